"""Stage: the curves on which one state of a planar system does not change."""

from collections.abc import Iterator

import sympy as sp

from derive.algebra.polynomials.formulas import Atom, factors_in
from derive.algebra.polynomials.fractions import Fraction, coefficients, degree
from derive.algebra.polynomials.signs import ZERO
from derive.algebra.proof.prover import Region
from derive.algebra.shortening.compact import compact
from derive.algebra.shortening.inequalities import relation, written
from derive.analysis.domain import interior_region
from derive.analysis.findings import Findings, Found
from derive.records import Nullcline
from derive.records.system import System


def find_nullclines(system: System) -> Findings:
    yield Found(nullclines=tuple(_nullclines(system, interior_region(system))))


def _nullclines(system: System, region: Region) -> Iterator[Nullcline]:
    ring, states = region.ring, system.states
    indices = [ring.index[state] for state in states]
    for state, balance in zip(states, system.balances, strict=False):
        top = ring(balance).num
        for axis, index in zip(states, indices, strict=True):
            if index in ring.positive and top != 0 and _vanishes_on_axis(region, balance, axis):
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


def _vanishes_on_axis(region: Region, rate: sp.Expr, state: sp.Symbol) -> bool:
    ring, at = region.ring, {state: region.ring.zero}
    if region.excludes(ring.defined(rate, at)):
        return False
    value = ring(rate, at)
    for index in ring.zero_powers(value.variables):
        if region.sign(ring.kernels[index].arguments[1]) == 1:
            value = value.replace(index, ring.zero)
    return value == 0
