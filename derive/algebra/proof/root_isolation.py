"""A condition on one variable, decided by isolating every real root."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

from flint import arb, ctx, fmpq_poly

from derive.algebra.polynomials.formulas import AllOf, Atom, Factor, Formula, factors_in
from derive.algebra.polynomials.ring import Ring
from derive.algebra.proof.sampling import BITS, Balls, ball_sign


def decide(ring: Ring, formula: Formula, variable: int, positive: bool) -> Balls | bool | None:
    """A solution, False if there is none, or None if two roots could not be told apart."""
    polys = {factor: _univariate(factor, variable) for factor in factors_in(formula)}
    with ctx.workprec(BITS):
        roots: list[tuple[Any, Factor | None]] = [
            (root.real, factor)
            for factor, poly in polys.items()
            for root, _ in poly.complex_roots()
            if root.imag == 0 and not (positive and root.real <= 0)
        ]
        roots.sort(key=lambda each: each[0].mid())
        ends = [arb(0)] * positive + [root for root, _ in roots] or [arb(0)]
        if not all(left < right for left, right in pairwise(ends)):
            return None
        between = [((left + right) / 2).mid() for left, right in pairwise(ends)]
        outside = [(ends[-1] + 1).mid(), *[(ends[0] - 1).mid()] * (not positive)]
        # Distinct irreducible factors share no root, so at a root only its own factor vanishes.
        for value, vanishing in [*((x, None) for x in (*between, *outside)), *roots]:
            signs = {f: 0 if f is vanishing else ball_sign(_at(poly, value)) for f, poly in polys.items()}
            if None in signs.values():
                return None
            if _holds(formula, signs.__getitem__):
                return [value if index == variable else arb(1) for index in range(ring.capacity)]
    return False


def _univariate(factor: Factor, variable: int) -> Any:
    by_power = {powers[variable]: coefficient for powers, coefficient in factor.poly.terms()}
    return fmpq_poly([by_power.get(k, 0) for k in range(max(by_power) + 1)])


def _at(poly: Any, value: Any) -> Any:
    total = arb(0)
    for coefficient in reversed(poly.coeffs()):
        total = total * value + coefficient
    return total


def _holds(formula: Formula, sign: Callable[[Factor], Any]) -> bool:
    if isinstance(formula, bool):
        return formula
    if isinstance(formula, Atom):
        product = 1
        for factor in formula.factors:
            product *= sign(factor)
        return product in formula.signs
    return (all if isinstance(formula, AllOf) else any)(_holds(part, sign) for part in formula.parts)
