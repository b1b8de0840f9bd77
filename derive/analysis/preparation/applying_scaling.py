"""Carrying a system into a scaling's variables, and proving that no original parameter is left."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.algebra.cutoffs import PAGE
from derive.algebra.polynomials.formulas import Atom, Formula, all_of, variables_in
from derive.algebra.polynomials.fractions import coefficients
from derive.algebra.polynomials.ring import Ring, room_for
from derive.algebra.polynomials.signs import ANY_SIGN, NONNEGATIVE, POSITIVE, ZERO
from derive.algebra.proof.prover import Region
from derive.algebra.shortening.compact import compact
from derive.algebra.shortening.inequalities import relation, written
from derive.analysis.domain import parameter_region
from derive.analysis.translator import Translator
from derive.model.declaration import Scaling
from derive.model.delays import lag
from derive.model.domains import Domain
from derive.model.errors import ModelError
from derive.model.frozen import FrozenDict
from derive.records import Scales, System
from derive.records.expressions import is_rational, put, size

Substitution = dict[sp.Symbol, sp.Expr]


def apply_scaling(system: System, scaling: Scaling) -> tuple[System, Scales]:
    defined = [*scaling.states.values(), scaling.time, *scaling.groups.values()]
    region = parameter_region(system, extra=defined)
    scales = _scales(system, scaling, region)
    domains = {new: system.domains[old] for new, old in scales.states.items()}
    domains |= {group: _domain(region, group, value) for group, value in scales.groups.items()}
    # The new symbols may reuse the old ones' names, so the old ones are set aside first.
    aside = {p: sp.Dummy(p.name, **{system.domains[p].name.lower(): True}) for p in system.parameters}
    originals, needs = _solved(system, scales, aside)
    units = {old: unit.xreplace(originals) for old, unit in scales.units.items()}
    change = originals | {old: units[old] * new for new, old in scales.states.items()}
    rate = scales.rate.xreplace(originals)
    equations = dict(zip(system.states, system.rates, strict=True)) | system.eliminated
    changed = {
        new: sp.expand_power_base(equations[old].xreplace(change), force=False)
        / (units[old] if old in system.eliminated else units[old] * rate)
        for new, old in scales.states.items()
    }
    conditions = [*needs, *(put(each, originals) for each in system.assumptions)]
    conditions += [
        relation(value, system.domains[p].value, sp.S.Zero)
        for p, value in originals.items()
        if system.domains[p] is not Domain.REAL and value != aside[p]
    ]
    spare = {dummy: system.domains[p] for p, dummy in aside.items() if originals[p] == dummy}
    signs = domains | spare
    positive = [symbol for symbol, domain in signs.items() if domain is Domain.POSITIVE]
    earlier = {old: sp.Dummy(new.name) for new, old in scales.states.items() if system.delayed}
    past = {lag(old, system.delay): units[old] * each for old, each in earlier.items()}
    delayed = {
        new: sp.expand_power_base(each.xreplace(past | change), force=False) / (units[old] * rate)
        for (new, old), each in zip(scales.states.items(), system.delayed, strict=False)
    }
    ring = Ring(
        [*signs, *earlier.values()],
        positive,
        room_for([*changed.values(), *delayed.values(), *conditions, *system.bounds]),
    )
    results = {new: _without(ring, new, value, spare, scales) for new, value in changed.items()}
    if delayed:
        wider = replace(
            scales, states=FrozenDict(scales.states | {each: old for old, each in earlier.items()})
        )
        delay = _without(
            ring, sp.Symbol("the delay"), (system.delay * scales.rate).xreplace(originals), spare, scales
        )
        lags = {earlier[old]: lag(new, delay) for new, old in scales.states.items()}
        delayed = {x: _without(ring, x, each, spare, wider).xreplace(lags) for x, each in delayed.items()}
    spread = scales.rate * scales.length**2
    scaled = System(
        delayed=tuple(delayed.values()),
        diffusion=FrozenDict(
            {
                new: _without(ring, new, (system.diffusion[old] / spread).xreplace(originals), spare, scales)
                for new, old in scales.states.items()
                if old in system.diffusion
            }
        ),
        discrete=system.discrete,
        states=tuple(new for new, old in scales.states.items() if old in system.states),
        parameters=tuple(scales.groups),
        rates=tuple(results[new] for new, old in scales.states.items() if old in system.states),
        domains=FrozenDict(domains),
        assumptions=_assumptions(ring, conditions, signs, spare),
        eliminated=FrozenDict(
            {n: results[n] for n, old in scales.states.items() if old in system.eliminated}
        ),
        labels=FrozenDict({new: system.labels[old] for new, old in scales.states.items()}),
        preferred=_preferred(system.preferred, scales),
        bounds=tuple(_bound(ring, each, change, spare, scales) for each in system.bounds),
    )
    _check_whole_domain(system, scaled, scales)
    return scaled, scales


def _bound(
    ring: Ring, bound: Boolean, change: Substitution, spare: Iterable[sp.Symbol], scales: Scales
) -> Boolean:
    """Without the positive factors that its sides share."""
    margin = ring((bound.gts - bound.lts).xreplace(change))
    constant, factors = ring.factor(margin.num * margin.den)
    kept = sp.Mul(*((ring.evident_sign(f.poly) or ring.expression(f.poly)) ** k for f, k in factors))
    if kept.has(*spare):
        raise ModelError(f"the scaling is wrong: the bound {bound} cannot be put in the groups alone")
    rest, varying = sp.expand(kept if constant > 0 else -kept).as_independent(*scales.states, as_Add=True)
    if varying.could_extract_minus_sign():
        return sp.Le(-varying, rest, evaluate=False)
    return sp.Ge(varying, -rest, evaluate=False)


def _check_whole_domain(system: System, scaled: System, scales: Scales) -> None:
    """Dividing by a group that can vanish would silently leave out some parameter values."""
    translator = Translator(system, scales, extra=scaled.assumptions)
    region, ring = translator.region, translator.ring
    needed = [*map(ring.defined, scales.groups.values()), *map(translator.formula, scaled.assumptions)]
    needed += [ring.defined(rate, translator.at) for rate in _denominators(scaled)]
    if not all(map(region.where(all_of(map(ring.defined, _denominators(system)))).implies, needed)):
        raise ModelError("the scaling is wrong: it divides by something that can be zero")


def _denominators(system: System) -> list[sp.Expr]:
    powers = (power for rate in system.rates for power in rate.atoms(sp.Pow))
    return list(sp.ordered(each for each in powers if each.exp.is_negative and not each.has(*system.labels)))


def _scales(system: System, scaling: Scaling, region: Region) -> Scales:
    """A state or a parameter that the scaling does not mention stays as it is."""
    if system.has_functions:
        raise ModelError("a model with unspecified functions cannot be scaled; leave its scaling out")
    if system.discrete and scaling.time != 1:
        raise ModelError("a map's time counts steps, so it cannot be scaled")
    renamed, units = {}, dict.fromkeys(system.labels, sp.S.One)
    for new, value in scaling.states.items():
        olds = [state for state in system.labels if value.has(state)]
        unit = sp.factor_terms(olds[0] / sp.factor_terms(value)) if olds else value
        if len(olds) != 1 or unit.has(*olds) or olds[0] in renamed:
            raise ModelError(f"the scaling is wrong: {new} = {value} must be a state of its own over a unit")
        renamed[olds[0]], units[olds[0]] = new, unit
    for value in (scaling.time, *scaling.groups.values()):
        if value.has(*system.labels):
            raise ModelError(f"the scaling is wrong: {value} holds a state, but it must be a constant")
    for unit in (*units.values(), scaling.time):
        if not region.implies(region.ring.has(region.ring(unit), POSITIVE)):
            raise ModelError(f"the scaling is wrong: the unit {unit} is not known to be positive")
    used = set().union(
        *(each.free_symbols for each in (*units.values(), scaling.time, *scaling.groups.values()))
    )
    kept = [p for p in system.parameters if p not in used and _matters(system, p)]
    states = [renamed.get(old, old) for old in system.labels]
    names = [symbol.name for symbol in (*states, *scaling.groups, *kept)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ModelError(f"the scaling is wrong: it leaves two things named {twice[0]}")
    return Scales(
        FrozenDict(zip(states, system.labels, strict=True)),
        FrozenDict(units),
        scaling.time,
        FrozenDict({**scaling.groups, **{p: p for p in kept}}),
        sp.sqrt(next(iter(system.diffusion.values())) / scaling.time) if system.diffusion else sp.S.One,
    )


def _matters(system: System, parameter: sp.Symbol) -> bool:
    spreads = [each / next(iter(system.diffusion.values())) for each in system.diffusion.values()]
    held = (*system.rates, *system.delayed, *system.eliminated.values(), *spreads)
    return any(each.has(parameter) for each in held)


def _domain(region: Region, group: sp.Symbol, value: sp.Expr) -> Domain:
    fraction = region.ring(value)
    signs = {sign for sign in ANY_SIGN if not region.excludes(region.ring.has(fraction, frozenset({sign})))}
    domain = min((each for each in Domain if signs <= each.value), key=lambda each: len(each.value))
    if (-1 in signs and group.is_nonnegative) or (1 in signs and group.is_nonpositive):
        raise ModelError(
            f"the scaling is wrong: {value} need not have the sign declared for {group}; "
            f"declare {group} with real=True, or assume its sign"
        )
    return domain


def _solved(system: System, scales: Scales, aside: Substitution) -> tuple[Substitution, list[Boolean]]:
    """Each original parameter, in the groups and in spare ones that should cancel; and what that takes."""
    originals, needs = dict(aside), []
    in_units = set().union(scales.rate.free_symbols, *(unit.free_symbols for unit in scales.units.values()))
    for group, definition in scales.groups.items():
        value = sp.factor(definition.xreplace(originals))
        free = [p for p in system.parameters if value.has(aside[p])]
        if not free:
            raise ModelError(f"the scaling is wrong: the group {group} equals {value}, so it is not needed")
        options = [
            (not is_rational(solution), system.domains[p] is Domain.POSITIVE, p in in_units, k, solution)
            for k, p in enumerate(free)
            if (solution := _inverse(value, aside[p], group)) is not None
        ]
        if not options:
            raise ModelError(f"the group {group} = {definition} cannot be solved for any of its parameters")
        *_, k, solution = min(options)
        # Undoing a radical raises it to a power, which forgets its sign.
        for radical in value.atoms(sp.Pow):
            if radical.has(aside[free[k]]) and not radical.exp.is_Integer:
                size_of = sp.Dummy()
                if (target := _inverse(value.xreplace({radical: size_of}), size_of, group)) is not None:
                    needs.append(relation(target, NONNEGATIVE, sp.S.Zero))
        originals = {p: each.xreplace({aside[free[k]]: solution}) for p, each in originals.items()}
    return originals, needs


def _inverse(value: sp.Expr, unknown: sp.Symbol, target: sp.Expr) -> sp.Expr | None:
    """The one solution of value = target, by undoing the outermost operation."""
    if value == unknown:
        return target
    constant, rest = value.as_independent(unknown, as_Add=value.is_Add)
    if rest != value:
        return _inverse(rest, unknown, target - constant if value.is_Add else target / constant)
    if value.is_Pow and not value.exp.has(unknown) and (value.exp == -1 or value.base.is_nonnegative):
        return _inverse(value.base, unknown, sp.expand_power_base(target ** (1 / value.exp)))
    if isinstance(value, sp.exp | sp.log):
        return _inverse(value.args[0], unknown, value.inverse()(target))
    above, below = sp.fraction(sp.together(value))
    line = (above - target * below).as_poly(unknown)
    return sp.factor(-line.nth(0) / line.nth(1)) if line is not None and line.degree() == 1 else None


def _without(
    ring: Ring, state: sp.Symbol, value: sp.Expr, spare: dict[sp.Symbol, Domain], scales: Scales
) -> sp.Expr:
    """The equation in its declared shape, once the spare parameters are proved to cancel."""
    fraction = ring.without_root_powers(ring(value))
    if left := [
        p
        for p in spare
        if ring.index[p] in ring.support(fraction)
        and ring.without_root_powers(ring.derivative(fraction, ring.index[p])) != 0
    ]:
        shown = _tidied(value, scales).xreplace({p: sp.Symbol(p.name) for p in spare})
        raise ModelError(
            f"the scaling is wrong: {', '.join(p.name for p in left)} left over in the equation for {state}, "
            f"which becomes {shown}"
        )
    factored = compact(ring, fraction) if len(fraction) <= 2 * PAGE else None  # or it is surely the longer
    shaped = value.xreplace({p: sp.Integer(max(domain.value) or -1) for p, domain in spare.items()})
    if not shaped.has(sp.nan, sp.zoo) and ring.without_root_powers(ring(shaped)) == fraction:
        shaped = _tidied(_tidied(shaped, scales), scales)  # a factor moved inwards may move again
        is_shorter = factored is None or size(shaped) <= size(factored) + 4 or factored.has(*spare)
        return shaped if is_shorter else factored
    factored = compact(ring, fraction)
    if factored.has(*spare):
        raise ModelError(f"the equation for {state} could not be written in the groups alone")
    return factored


def _tidied(expression: sp.Expr, scales: Scales) -> sp.Expr:
    """With constant factors moved out of sums, or into them, where that is shorter."""
    if not expression.args:
        return expression
    expression = expression.func(*(_tidied(part, scales) for part in expression.args))
    forms = [expression]
    if expression.is_Add:
        constants = [
            term.as_independent(*scales.states, as_Add=False)[0].as_coeff_Mul()[1] for term in expression.args
        ]
        forms += [each * sp.Add(*(term / each for term in expression.args)) for each in constants]
    elif expression.is_Mul:
        constant = expression.as_independent(*scales.states, as_Add=False)[0].as_coeff_Mul()[1]
        for factor in expression.args:
            base, power = factor.as_base_exp()
            if base.is_Add and abs(power) == 1 and base.has(*scales.states):
                for moved in (constant, *constant.args * constant.is_Mul):
                    spread = sp.Add(*(term * moved**power for term in base.args))
                    forms.append(sp.Mul(expression / factor, 1 / moved, spread**power))
    return min(forms, key=lambda form: sum(part.is_Symbol for part in sp.preorder_traversal(form)))


def _assumptions(
    ring: Ring, conditions: Iterable[Boolean], signs: dict[sp.Symbol, Domain], spare: Iterable[sp.Symbol]
) -> tuple[Boolean, ...]:
    """What the original domain says about the groups."""
    known = [ring.has(ring(symbol), domain.value) for symbol, domain in signs.items()]
    formulas = [each for each in dict.fromkeys(map(ring.formula, conditions)) if each not in (True, *known)]
    hidden = [ring.support(variables_in(each)) & {ring.index[p] for p in spare} for each in formulas]
    for formula, inside in zip(formulas, hidden, strict=True):
        private = [index for index in inside if sum(index in each for each in hidden) == 1]
        if inside and not _can_always_hold(ring, formula, private):
            shown = written(Region(ring, True), formula).xreplace({p: sp.Symbol(p.name) for p in spare})
            raise ModelError(f"the scaling is wrong: the condition {shown} cannot be put in the groups alone")
    return tuple(
        written(Region(ring, True), f) for f, inside in zip(formulas, hidden, strict=True) if not inside
    )


def _can_always_hold(ring: Ring, formula: Formula, free: Sequence[int]) -> bool:
    """Whether some value of a free positive variable satisfies it, whatever the groups are."""
    if not isinstance(formula, Atom) or len(formula.factors) > 1 or formula.signs == ZERO:
        return False
    poly = formula.factors[0].poly
    if not formula.factors[0].variables.isdisjoint(ring.kernels):
        return False
    ends = (coefficients(poly, index) for index in free if index in ring.positive)
    return any(ring.evident_sign(parts[k]) in formula.signs - {0} for parts in ends for k in (0, -1))


def _preferred(wanted: Iterable[sp.Symbol], scales: Scales) -> tuple[sp.Symbol, ...]:
    """An original parameter stands for the groups that hold it."""
    found = (
        [each]
        if each in scales.groups
        else [group for group, value in scales.groups.items() if value.has(each)]
        for each in wanted
    )
    return tuple(dict.fromkeys(group for groups in found for group in groups))


def in_groups(reduced: System, scales: Scales) -> Substitution:
    """Values for the original parameters that turn any dimensionless expression into one in the groups."""
    aside = {p: sp.Dummy(p.name, **{reduced.domains[p].name.lower(): True}) for p in reduced.parameters}
    spare = {dummy: sp.Integer(max(reduced.domains[p].value) or -1) for p, dummy in aside.items()}
    return {p: value.xreplace(spare) for p, value in _solved(reduced, scales, aside)[0].items()}
