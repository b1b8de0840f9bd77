"""The units and groups that a person would choose.

Setting independent dimensionless ratios to 1 fixes the units. Whichever are set, what remains of the
others spans a lattice of the same, least, rank (Hubert and Labahn), and its basis is the groups.
"""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd, lcm

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.analysis.preparation.as_declared import fresh_names
from derive.analysis.preparation.dimensionless_ratios import TIME, Monomial, Ratio, ratios
from derive.model.declaration import Scaling
from derive.model.domains import Domain
from derive.records import System

GROUP_NAMES = "alpha beta gamma delta epsilon eta theta kappa mu nu rho sigma phi chi psi".split()
KINDS = ("balance", "rate", "sum", "flux", "delay")


def choose_scaling(system: System, assumptions: Iterable[Boolean]) -> Scaling:
    found = ratios(system, assumptions)
    units = _units(system, found)
    direct = [(ratio, _in_units(ratio.monomial, units)) for ratio in found if ratio.kind != "flux"]
    groups = [each.expression() for each in _basis(system, direct)]
    scaled = {state: units[state].expression() for state in system.labels if units[state]}
    state_names = _state_names(system, list(scaled))
    new = [group for group in groups if not group.is_Symbol]
    wishes = [GROUP_NAMES + ["p"] if len(new) < 11 else [f"p{k}", "q"] for k in range(1, len(new) + 1)]
    names = dict(zip(new, fresh_names(system, wishes, state_names), strict=True))
    return Scaling(
        states={
            system.domains[state].symbol(name): state / unit
            for (state, unit), name in zip(scaled.items(), state_names, strict=True)
        },
        time=1 / units[TIME].expression(),
        groups={_symbol(system, names[group], group) if group in names else group: group for group in groups},
    )


def _symbol(system: System, name: str, group: sp.Expr) -> sp.Symbol:
    signed = [system.domains[p] for p in group.free_symbols if system.domains[p] is not Domain.POSITIVE]
    return (Domain.REAL if len(signed) > 1 else [*signed, Domain.POSITIVE][0]).symbol(name)


def _units(system: System, found: list[Ratio]) -> dict[sp.Expr, Monomial]:
    variables, units = [TIME, *system.labels], dict[sp.Expr, Monomial]()
    usable = [
        ratio
        for ratio in found
        if all(key in variables or system.domains[key] is Domain.POSITIVE for key in ratio.monomial)
    ]
    while True:
        options = []
        for ratio in usable:
            rest = _in_units(ratio.monomial, units)
            for variable in (each for each in variables if each in rest):
                unit = rest.raised(-1 / rest[variable]).times({variable: Fraction(1)})
                options.append((_awkwardness(system, ratio, variable, unit, units), variable, unit))
        if not options:
            free = {variable: Monomial() for variable in variables if variable not in units}
            return {variable: _in_units(unit, free) for variable, unit in units.items()} | free
        _, variable, unit = min(options, key=lambda option: option[0])
        units = {each: _in_units(old, {variable: unit}) for each, old in units.items()} | {variable: unit}


def _awkwardness(
    system: System, ratio: Ratio, variable: sp.Expr, unit: Monomial, units: dict[sp.Expr, Monomial]
) -> tuple[object, ...]:
    """Time goes in units of a linear rate, and a population in units of its carrying capacity."""
    own = [key for key in ratio.monomial if key is TIME or key in system.labels] == [variable]
    is_capacity = own and ratio.kind == "balance" and ratio.state in (variable, *system.eliminated)
    return (
        ratio.kind == "delay",  # which should stay a parameter
        any(power.denominator > 1 for power in unit.values()),
        sum(key is TIME or key in system.labels for key in unit),
        any(parameter in unit for parameter in system.preferred),
        bool(unit),
        not (own and variable is TIME),
        not (is_capacity and len(unit) == 1),
        not (ratio.kind == "flux" and unit in units.values()),
        not is_capacity,
        sum(map(abs, unit.values())),
        KINDS.index(ratio.kind),
        [*system.labels, None].index(ratio.state),
        not ratio.grows,
        variable == ratio.state,
    )


def _in_units(monomial: Monomial, units: dict[sp.Expr, Monomial]) -> Monomial:
    for variable in [key for key in monomial if key in units]:
        monomial = monomial.times(units[variable].times({variable: Fraction(-1)}), monomial[variable])
    return monomial


def _basis(system: System, found: list[tuple[Ratio, Monomial]]) -> list[Monomial]:
    """Plain coefficients of which every other is a product of whole powers, in order of appearance."""
    options: dict[sp.Expr, tuple[tuple[object, ...], Monomial]] = {}
    for ratio, monomial in found:
        if group := _oriented(
            system, Monomial({p: k for p, k in monomial.items() if p in system.parameters})
        ):
            signed = sum(system.domains[p] is not Domain.POSITIVE for p in group)
            cost = (ratio.kind != "delay", signed, sum(map(abs, group.values())), ratio.kind != "rate")
            options[group.expression()] = min(
                options.get(group.expression(), (cost, group)), (cost, group), key=lambda each: each[0]
            )
    ranked = [group for _, group in sorted(options.values(), key=lambda option: option[0])]
    basis = [ranked[i] for i in _matrix(system, ranked).rref()[1]] if ranked else []
    while exchange := _finer(system, basis, ranked):
        basis[exchange[0]] = exchange[1]
    # A parameter that can vanish goes in one group only, so that none is ever divided by another.
    # So does the delay, which can then be varied alone.
    for signed_one in (
        p for p in system.parameters if system.domains[p] is not Domain.POSITIVE or p == system.delay
    ):
        if holders := [group for group in basis if group.get(signed_one) == 1]:
            own = holders[0] if signed_one == system.delay else min(holders, key=len)
            basis = [g if g is own else _oriented(system, g.times(own, -g.get(signed_one, 0))) for g in basis]
    order = [group for _, group in options.values()]
    return sorted(basis, key=lambda group: order.index(group) if group in order else len(order))


def _oriented(system: System, group: Monomial) -> Monomial:
    """K**2/A**2 stands for K/A, and a parameter that can vanish stays above the line."""
    if not group:
        return group
    whole = (
        gcd(*(k.numerator for k in group.values()))
        if lcm(*(k.denominator for k in group.values())) == 1
        else 1
    )
    signed = [k for p, k in group.items() if system.domains[p] is not Domain.POSITIVE]
    return group.raised(Fraction(-1 if max(signed or group.values()) < 0 else 1, whole))


def _matrix(system: System, groups: Sequence[Monomial]) -> sp.Matrix:
    return sp.Matrix([[sp.Rational(group.get(p, 0)) for group in groups] for p in system.parameters])


def _finer(system: System, basis: list[Monomial], groups: list[Monomial]) -> tuple[int, Monomial] | None:
    """An exchange that makes the basis span more of the lattice, as in Euclid's algorithm."""
    powers = _matrix(system, [*basis, *groups]).rref()[0][: len(basis), len(basis) :]
    for column, group in enumerate(groups):
        for row, power in enumerate(powers[:, column]):
            if not power.is_Integer:
                return row, group.times(basis[row], -int(power))
    return None


def _state_names(system: System, states: list[sp.Symbol]) -> list[str]:
    """u and v; u1 and u2 for N1 and N2; and for more states their small letters, if those are free."""
    numbered = [re.fullmatch(r"(\D+?)(_?\d+)", state.name) for state in states]
    stems = list(dict.fromkeys(each[1] for each in numbered if each))
    options = []
    if all(numbered) and len(stems) <= 3:
        options.append(["uvw"[stems.index(each[1])] + each[2] for each in numbered if each])
    if len(states) <= 3:
        options += [list("uvw"[: len(states)]), list("xyz"[: len(states)])]
    options += [[state.name.lower() for state in states], [f"u{k + 1}" for k in range(len(states))]]
    for names in options:
        if "t" not in names and fresh_names(system, [[name] for name in names]) == names:
            break
    return fresh_names(system, [[name] for name in names])
