"""Stage: the nullclines of a planar system, and a first integral if the flow separates."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from derive.algebra.compact import compact, product, put, raised
from derive.algebra.formulas import NONZERO, POSITIVE, ZERO, Atom, all_of, factors_in
from derive.algebra.fractions import Fraction, Poly, coefficients, degree
from derive.algebra.prover import Region
from derive.algebra.relations import relation, written
from derive.algebra.ring import Ring
from derive.analysis.faces import balances
from derive.analysis.locus import has_functions, parameter_region
from derive.analysis.records import Centre, FirstIntegral, Nullcline
from derive.analysis.study import Study
from derive.analysis.system import System
from derive.model.domains import Domain


def find_plane_geometry(study: Study) -> None:
    system = study.system
    if len(system.states) != 2:
        return
    region = parameter_region(
        system, [s for s in system.states if system.domains[s] is Domain.NONNEGATIVE], spare=4
    )
    study.record(nullclines=tuple(_nullclines(study, region)))
    if not system.discrete and not has_functions(system):
        study.record(first_integral=_first_integral(study, region.ring))
    _settle_centres(study, region.ring)


def _settle_centres(study: Study, ring: Ring) -> None:
    """A linear centre is a true one given a first integral, or if area is kept in x or in log x."""
    system, integral = study.system, study.analysis.first_integral
    for each in (each for each in study.analysis.equilibria if "centre" in each.kinds):
        proofs = (
            [centre for centre in integral.centres if centre.equilibrium == each.name] if integral else []
        )
        inside = [x for x in system.states if ring.index[x] in ring.positive and each.coordinates[x] != 0]
        if proofs or any(_divergence(ring, system, weight) == 0 for weight in (1, sp.Mul(*inside))):
            study.amend(each.name, is_true_centre=True)
        else:
            study.leave_open(
                f"At {each.name} the linearisation is a centre; whether orbits are closed was not decided."
            )


def _divergence(ring: Ring, system: System, weight: sp.Expr) -> Fraction:
    """Of the rates over the weight."""
    pairs = zip(system.states, system.rates, strict=True)
    return sum((ring.derivative(ring(rate / weight), ring.index[x]) for x, rate in pairs), ring.zero)


def _nullclines(study: Study, region: Region) -> Iterator[Nullcline]:
    ring, states = region.ring, study.system.states
    indices = [ring.index[state] for state in states]
    for state, balance in zip(states, balances(study.system), strict=False):
        top = ring(balance).num
        for axis, index in zip(states, indices, strict=True):
            if index in ring.positive and top != 0 and _vanishes_at_zero(ring, top, index):
                yield Nullcline(state, relation(axis, ZERO, sp.S.Zero))
        for factor in factors_in(ring.has(top, ZERO)):
            if ring.support(factor.variables).isdisjoint(indices):
                continue
            hidden = ring.support(factor.variables.intersection(ring.kernels))
            linear = [index for index in indices if degree(factor.poly, index) == 1 and index not in hidden]
            if linear:
                constant, slope = coefficients(factor.poly, linear[-1])
                yield Nullcline(
                    state, relation(ring.symbols[linear[-1]], ZERO, compact(ring, Fraction(-constant, slope)))
                )
            else:
                yield Nullcline(state, written(region, Atom((factor,), ZERO)))


def _vanishes_at_zero(ring: Ring, poly: Poly, index: int) -> bool:
    try:
        return bool(ring.substitute(Fraction(poly), {index: ring.zero}) == 0)
    except ZeroDivisionError:  # as in x log x
        return bool(coefficients(poly, index)[0] == 0)


def _separated(ring: Ring, rate: Fraction, own: int, other: int) -> tuple[Fraction, Fraction] | None:
    """The rate as a function of its own state times a function of the other, if it is one."""
    inner = ring.one
    for part, way in ((rate.num, 1), (rate.den, -1)):
        for factor, times in ring.factor(part)[1]:
            support = ring.support(factor.variables)
            if {own, other} <= support:
                return None
            if own in support:
                inner *= Fraction(factor.poly) ** (times * way)
    return (inner, rate / inner) if other in ring.support(rate) else None


def _first_integral(study: Study, ring: Ring) -> FirstIntegral | None:
    """For x' = p(x) q(y) and y' = r(y) s(x), H is the integral of s/p dx - q/r dy."""
    system = study.system
    x, y = (ring.index[state] for state in system.states)
    first, second = (
        _separated(ring, ring(system.rates[0]), x, y),
        _separated(ring, ring(system.rates[1]), y, x),
    )
    if first is None or second is None:
        return None
    slopes = {x: second[1] / first[0], y: -first[1] / second[0]}
    if slopes[y].num.leading_coefficient() < 0:  # so that a centre is a least value, as energy is
        slopes = {index: -slope for index, slope in slopes.items()}
    parts = [_antiderivative(ring, slope, index) for index, slope in slopes.items()]
    if parts[0] is None or parts[1] is None:
        return None
    integral = parts[0] + parts[1]
    scales = [ring.expression(each[0]) for each in (first, second)]
    curvatures = [ring.expression(ring.derivative(slope, index)) for index, slope in slopes.items()]
    return FirstIntegral(integral, tuple(_centres(study, integral, scales, curvatures)))


def _antiderivative(ring: Ring, slope: Fraction, index: int) -> sp.Expr | None:
    """Checked by differentiating, and real wherever the states are in their domain."""
    state, expression = ring.symbols[index], ring.expression(slope)
    signed = {
        s: sp.Dummy(real=True, positive=ring.index[s] in ring.positive or None)
        for s in expression.free_symbols | {state}
    }
    expression = expression.xreplace(signed)
    split = (
        sp.apart(expression, signed[state]) if expression.is_rational_function() else sp.expand(expression)
    )
    found = sp.Add(*(sp.integrate(term, signed[state]) for term in sp.Add.make_args(split)))
    found = found.xreplace({dummy: symbol for symbol, dummy in signed.items()})
    if found.has(sp.Integral, sp.I, sp.RootSum) or not all(
        isinstance(f, (sp.exp, sp.log)) for f in found.atoms(sp.Function)
    ):
        return None
    found = found.replace(
        sp.log, lambda inside: sp.log(inside if ring.evident_sign(ring(inside)) == 1 else sp.Abs(inside))
    )
    return found if ring.without_root_powers(ring.derivative(ring(found), index) - slope) == 0 else None


def _centres(
    study: Study, integral: sp.Expr, scales: list[sp.Expr], curvatures: list[sp.Expr]
) -> Iterator[Centre]:
    """Where H is smooth, a positive determinant makes the equilibrium a strict extremum of H."""
    analysis, translator = study.analysis, study.translator
    for locus, linearisation in study.linearisations.items():
        ring, determinant = locus.ring, locus.reduce(linearisation.determinant)
        smooth = all_of(ring.has(locus.reduce(ring(scale)), NONZERO) for scale in scales)
        closed = all_of([smooth, ring.has(determinant, POSITIVE)])
        if not locus.region.find(closed).found:
            continue
        square = locus.closed_form(determinant)
        periods = [
            product(2 * sp.pi, raised(each, -sp.S.Half))
            for each in (square, translator.value(square, analysis.scales.rate**2))
        ]
        hessian = tuple(locus.closed_form(ring(each)) for each in curvatures)
        for name in locus.names:
            yield Centre(name, locus.condition(closed).written, put(integral, locus.state), hessian, *periods)
