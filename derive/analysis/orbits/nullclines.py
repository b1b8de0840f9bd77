"""Stage: the curves on which one state of a planar system does not change."""

from collections.abc import Iterator

import sympy as sp

from derive.algebra.polynomials.formulas import Atom, factors_in
from derive.algebra.polynomials.fractions import Fraction, Poly, coefficients, degree
from derive.algebra.polynomials.ring import Ring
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
