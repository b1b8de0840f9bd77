"""A threshold with its edges and limits, and the choice of parameters that makes that chain say most."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.algebra.cutoffs import LINE
from derive.algebra.polynomials.formulas import Formula, all_of, any_of, negation
from derive.algebra.polynomials.fractions import Fraction, coefficients, degree
from derive.algebra.polynomials.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO
from derive.algebra.proof import effort
from derive.algebra.shortening.inequalities import PREFERENCE, relation, written
from derive.algebra.shortening.radicals import closed_form
from derive.analysis.bifurcations import thresholds
from derive.analysis.bifurcations.side_conditions import side_condition
from derive.analysis.bifurcations.surfaces import Surface
from derive.analysis.bifurcations.thresholds import Step, Threshold
from derive.analysis.stability.linearisation import Linearisations
from derive.records import Bifurcation, Edge, Limit
from derive.records.expressions import is_rational, raised, size

MOST_PARAMETERS = 4  # on a surface with more, a chain is too long to teach and slow to find
SEARCH = effort.BUDGET // 20  # steps for one surface: a better telling is a luxury


def frequency(surface: Surface, threshold: Threshold | None) -> sp.Expr:
    locus, square = surface.locus, surface.square
    assert square is not None
    forms = [square]
    if threshold is not None and isinstance(threshold.solved, Fraction):
        forms.append(locus.ring.substitute(square, {threshold.variable: threshold.solved}))
    inside = min((closed_form(surface.region, form, locus.roots) for form in forms), key=size)
    return raised(inside, sp.S.Half)


def with_chain(record: Bifurcation, surface: Surface, first: Threshold, steps: Sequence[Step]) -> Bifurcation:
    locus, symbols = surface.locus, surface.locus.ring.symbols
    parameter = symbols[first.variable]
    record = replace(record, name=f"{parameter.name}_{record.kind}", parameter=parameter, value=first.value)
    edges, limits = list[Edge](), list[Limit]()
    name, threshold = str(record.name), first
    for following, _, condition in steps:
        parameter = symbols[following.variable]
        limits += thresholds.limits_of(locus.given, name, threshold, following.variable)
        name, threshold = f"{parameter.name}_{record.kind}_edge", following
        edges.append(Edge(name, parameter, following.value, condition))
    return replace(record, edges=tuple(edges), limits=tuple(limits))


def enough_for_stability(surface: Surface, steps: Sequence[Step], stable: Formula) -> Boolean | None:
    """The far side of the last edge beyond which the equilibrium is proved stable."""
    for _, inside, condition in reversed(steps):
        outside = surface.locus.region.where(negation(inside))
        if surface.kind and stable is not True and len(outside.cloud) and outside.implies(stable):
            return condition.negated.func(*condition.args, evaluate=False)
    return None


def beyond_the_curve(surface: Surface, stable: Formula) -> Boolean | None:
    """A bound on one of two parameters that is enough for stability: the curve's furthest reach in it."""
    locus, ring, curve = surface.locus, surface.locus.ring, surface.equation.poly
    variables = sorted(surface.equation.variables)
    if len(variables) != 2 or len(curve) > LINE or locus.roots or not ring.positive.issuperset(variables):
        return None
    if isinstance(stable, bool) or any(each in ring.kernels for each in variables):
        return None
    for kept, gone in (variables, variables[::-1]):
        # It turns back, meets the axis or runs off to infinity.
        parts = coefficients(curve, gone)
        critical = curve.resultant(curve.derivative(gone), gone) * parts[0] * parts[-1]
        factors = (factor.poly for factor, _ in ring.factor(critical)[1] if degree(factor.poly, kept) <= 2)
        symbol, plain = ring.symbols[kept], sp.Dummy()
        equations = (ring.expression(each).xreplace({symbol: plain}) for each in factors)
        values = sorted({root for each in equations for root in sp.roots(each, plain) if root.is_positive})
        bounds = [(v, signs) for v in values for signs in (NONNEGATIVE, POSITIVE)]
        bounds += [(v, signs) for v in values[::-1] for signs in (NONPOSITIVE, NEGATIVE)]
        for value, signs in bounds:
            # A square root of a number would add a kernel to the ring, so its square is compared.
            power = 1 if value.is_Rational else 2
            if (value**power).is_Rational:
                gap = ring.generator(kept) ** power - ring(value**power)
                outside = locus.region.where(ring.has(gap, signs))
                if len(outside.cloud) and outside.implies(stable):
                    return relation(symbol, signs, value)
    return None


def by_coefficients(surface: Surface, stable: Formula) -> Boolean | None:
    """A short factor of a coefficient of the surface's equation whose sign is enough for stability."""
    locus, ring, poly = surface.locus, surface.locus.ring, surface.equation.poly
    if isinstance(stable, bool) or len(poly) > LINE:
        return None
    parameters = {ring.index[p] for p in locus.system.parameters}
    linear = [each for each in sorted(surface.equation.variables & parameters) if degree(poly, each) == 1]
    parts = (part for each in linear for part in coefficients(poly, each))
    factors = dict.fromkeys(factor for part in parts for factor, _ in ring.factor(part)[1])
    short = (each for each in factors if len(each.poly) == 2 and each.variables <= parameters)
    for factor in sorted(short, key=lambda each: len(each.variables)):
        for signs in (NONNEGATIVE, NONPOSITIVE):
            side = ring.has(factor.poly, signs)
            if locus.region.seems_possible(side) and locus.region.where(side).implies(stable):
                return written(locus.given, side)
    return None


def retell(
    records: Sequence[Bifurcation],
    surfaces: Sequence[Surface],
    linearisations: Linearisations,
    names: Mapping[str, str],
) -> Iterator[tuple[Bifurcation, Boolean | None]]:
    """Each record with the chain that says most, if that is new, and its condition for stability."""
    taken = {name: value for each in records for name, value in each.thresholds.items()}
    best: dict[int, tuple[Bifurcation | None, Boolean | None]] = {}
    for record, surface in zip(records, surfaces, strict=True):
        stable = linearisations[surface.locus].stable
        if isinstance(stable, bool) or not (record.matters and record.name and surface.locus.closed):
            yield record, None
            continue
        if id(surface) not in best:
            best[id(surface)] = None, None
            with effort.allowance(SEARCH):  # the record is complete without it, so nothing is left open
                choice = _best_chain(record, surface, stable)
            if choice:
                first, steps, enough = choice
                best[id(surface)] = _renamed(_retold(record, surface, first, steps), taken, names), enough
        retold, always = best[id(surface)]
        yield replace(record, retold=retold), always


def solved_condition(record: Bifurcation, surface: Surface, stable_if: Boolean | None) -> Boolean | None:
    """The stability condition as a bound on the threshold's parameter, if it is one and about as short."""
    locus, ring, parameter, value = surface.locus, surface.locus.ring, record.parameter, record.value
    if not isinstance(stable_if, sp.Rel) or value is None or locus.roots or not is_rational(value):
        return None
    if stable_if.lhs.is_Symbol and not stable_if.rhs.has(stable_if.lhs):
        return None
    stable = ring.formula(stable_if)
    for signs in (POSITIVE, NEGATIVE):
        solved, bound = relation(parameter, signs, value), ring.has(ring(parameter) - ring(value), signs)
        same = any_of([all_of([stable, bound]), all_of([negation(stable), negation(bound)])])
        if size(solved) <= size(stable_if) + PREFERENCE and locus.region.implies(
            all_of([ring.defined(value), same])
        ):
            return solved
    return None


def _best_chain(
    record: Bifurcation, surface: Surface, stable: Formula
) -> tuple[Threshold, list[Step], Boolean] | None:
    """The one whose condition for stability has the fewest parameters, and then the shortest formulas."""
    if record.edges and record.edges[-1].value.is_number:
        return None
    options = []
    for first, steps in _chains(surface):
        values = [first.value, *(step[0].value for step in steps)]
        if (
            max(map(size, values)) <= LINE
            and (always := enough_for_stability(surface, steps, stable)) is not None
        ):
            options.append(((len(always.free_symbols), sum(map(size, values))), (first, steps, always)))
    if not options:
        return None
    (parameters, _), best = min(options, key=lambda option: option[0])
    return None if record.edges and len(record.edges[-1].condition.free_symbols) <= parameters else best


def _chains(surface: Surface) -> Iterator[tuple[Threshold, list[Step]]]:
    """For each choice of the first two parameters."""
    locus, ring, equation = surface.locus, surface.locus.ring, surface.equation
    held = ring.support(equation.poly).union(*(ring.support(root.poly) for root in locus.roots))
    variables = [ring.index[p] for p in locus.system.parameters if ring.index[p] in held]
    if not 2 <= len(variables) <= MOST_PARAMETERS:
        return
    side = side_condition(surface).formula
    for variable in (each for each in variables if degree(equation.poly, each) == 1):
        first = thresholds.solve_surface(locus, surface.region, equation, [variable])
        if first is None or first.variable != variable or size(first.value) > LINE:
            continue
        others = [each for each in variables if each != variable]
        for second in others:
            if effort.exhausted():
                return
            if steps := list(thresholds.edges(locus, first, side, [second])):
                yield first, steps


def _retold(record: Bifurcation, surface: Surface, first: Threshold, steps: Sequence[Step]) -> Bifurcation:
    equation = relation(surface.locus.ring.symbols[first.variable], ZERO, first.value)
    return replace(
        with_chain(record, surface, first, steps),
        equation=equation,
        frequency=None if record.frequency is None else frequency(surface, first),
    )


def _renamed(record: Bifurcation, taken: dict[str, sp.Expr], names: Mapping[str, str]) -> Bifurcation:
    """A name that another value has, numbered or not, gets a suffix, so that no other name changes."""
    final = {}
    for name, value in record.thresholds.items():
        family = [each for each in taken if each == names.get(name, name) or each.rpartition("_")[0] == name]
        family = [each for each in family if not each.endswith("_edge") or each == name]
        same = [each for each in family if taken[each] == value]
        spare = (f"{name}_alt{number if number > 1 else ''}" for number in count(1))
        fresh = next(each for each in spare if each not in taken) if family else name
        final[name] = same[0] if same else names.get(fresh, fresh)
        taken[final[name]] = value
    return replace(
        record,
        name=final[str(record.name)],
        edges=tuple(replace(edge, name=final[edge.name]) for edge in record.edges),
        limits=tuple(replace(limit, name=final[limit.name]) for limit in record.limits),
    )
