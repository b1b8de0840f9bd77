"""The Routh-Hurwitz (Liénard-Chipart) and Jury conditions on a characteristic polynomial."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb
from typing import Any

from derive.algebra.polynomials.fractions import Fraction
from derive.algebra.polynomials.matrices import leading_minors


@dataclass(frozen=True)
class Criterion:
    """See `records.Test` for the kinds."""

    kind: Any
    index: int
    value: Fraction
    required: int = 1


def half_plane(coefficients: Sequence[Fraction], discrete: bool) -> list[Fraction]:
    """A polynomial whose roots are in the left half-plane just when these are stable."""
    if not discrete:
        return list(coefficients)
    n = len(coefficients) - 1

    def weight(k: int, power: int) -> int:  # of w**power in (1 + w)**(n - k) (1 - w)**k
        return int(sum((-1) ** j * comb(k, j) * comb(n - k, power - j) for j in range(min(k, power) + 1)))

    zero = coefficients[0] * 0
    return [
        sum((c * weight(k, power) for k, c in enumerate(coefficients)), zero) for power in range(n, -1, -1)
    ]


def hurwitz_minors(coefficients: Sequence[Any]) -> list[Any]:
    """The determinants of order 0 to n - 1."""
    n, zero = len(coefficients) - 1, coefficients[0] * 0
    rows = [
        [coefficients[k] if 0 <= (k := 2 * j - i + 1) <= n else zero for j in range(n - 1)]
        for i in range(n - 1)
    ]
    return [zero + 1, *leading_minors(rows)]


def sign_criteria(coefficients: Sequence[Fraction], discrete: bool) -> list[Criterion]:
    """Conditions on single coefficients. All are necessary, and up to degree 2 they suffice."""
    n, plane = len(coefficients) - 1, half_plane(coefficients, discrete)
    if discrete:
        ends = [Criterion("at_one", 0, plane[-1]), Criterion("at_minus_one", 0, plane[0])]
        if n == 2:
            return [*ends, Criterion("product", 0, plane[1] / 2)]
        return [*ends, *(Criterion("coefficient", k, plane[k]) for k in range(1, n))]
    if n == 1:
        return [Criterion("eigenvalue", 0, -plane[1], -1)]
    if n == 2:
        return [Criterion("trace", 0, -plane[1], -1), Criterion("determinant", 0, plane[2])]
    return [Criterion("coefficient", k, plane[k]) for k in range(1, n + 1)]


def hurwitz_criteria(coefficients: Sequence[Fraction], discrete: bool) -> list[Criterion]:
    """With positive coefficients, every other Hurwitz determinant is enough."""
    n = len(coefficients) - 1
    minors = hurwitz_minors(half_plane(coefficients, discrete)) if n > 2 else []
    return [Criterion("hurwitz", k, minors[k]) for k in reversed(range(n - 1, 1, -2))]
