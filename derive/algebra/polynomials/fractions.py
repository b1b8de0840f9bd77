"""Rational functions, and the few operations on polynomials that FLINT leaves out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

from flint import fmpq

Poly: TypeAlias = Any  # flint.fmpq_mpoly, whose stubs omit the mixed arithmetic used throughout


def variables(poly: Poly) -> frozenset[int]:
    return frozenset(i for i, power in enumerate(poly.degrees()) if power > 0)


def degree(poly: Poly, variable: int) -> int:
    return int(poly.degrees()[variable])


def coefficients(poly: Poly, variable: int) -> list[Poly]:
    """The coefficients of 1, v, v², ...; the zero polynomial has none."""
    generator, found = poly.context().gen(variable), []
    while not poly.is_zero():
        poly, lowest = divmod(poly, generator)
        found.append(lowest)
    return found


def by_monomials(poly: Poly, chosen: Sequence[int]) -> dict[tuple[int, ...], Poly]:
    """The nonzero coefficient of each monomial in the chosen variables."""
    found: dict[tuple[int, ...], Poly] = {(): poly}
    for variable in chosen:
        split = ((powers, coefficients(part, variable)) for powers, part in found.items())
        found = {(*powers, k): c for powers, parts in split for k, c in enumerate(parts) if not c.is_zero()}
    return found


def remainder(poly: Poly, divisor: Poly, variable: int) -> tuple[Poly, int]:
    """The pseudo-remainder r and the power k for which lead**k * poly = r modulo the divisor."""
    top = degree(divisor, variable)
    lead, generator, power = coefficients(divisor, variable)[-1], poly.context().gen(variable), 0
    while (excess := degree(poly, variable) - top) >= 0:
        poly = lead * poly - coefficients(poly, variable)[-1] * generator**excess * divisor
        power += 1
    return poly, power


def cleared(poly: Poly, variable: int, value: Fraction) -> Poly:
    """poly(value), times the value's denominator to the degree of poly."""
    parts = coefficients(poly, variable)
    if len(parts) < 2:
        return poly
    total, scale = parts[-1], value.den
    for part in reversed(parts[:-1]):
        total = total * value.num + part * scale
        scale = scale * value.den
    return total


class Fraction:
    """A quotient of polynomials in lowest terms, with a monic denominator."""

    __slots__ = ("den", "num")

    def __init__(self, num: Poly, den: Poly | None = None) -> None:
        if den is None:
            den = num.context().constant(1)
        elif den.is_zero():
            raise ZeroDivisionError("the denominator is identically zero")
        elif not den.is_one():
            common = num.gcd(den)
            common *= den.leading_coefficient() / common.leading_coefficient()
            num, den = num / common, den / common
        self.num: Poly = num
        self.den: Poly = den

    def _like(self, other: Fraction | int | fmpq) -> Fraction:
        return other if isinstance(other, Fraction) else Fraction(self.num.context().constant(other))

    def __add__(self, other: Fraction | int | fmpq) -> Fraction:
        other = self._like(other)
        if self.den == other.den:
            return Fraction(self.num + other.num, self.den)
        common = self.den.gcd(other.den)
        mine, theirs = self.den / common, other.den / common
        return Fraction(self.num * theirs + other.num * mine, self.den * theirs)

    def __neg__(self) -> Fraction:
        return Fraction(-self.num, self.den)

    def __sub__(self, other: Fraction | int | fmpq) -> Fraction:
        return self + -other

    def __rsub__(self, other: int) -> Fraction:
        return -self + other

    def __mul__(self, other: Fraction | int | fmpq) -> Fraction:
        other = self._like(other)
        return Fraction(self.num * other.num, self.den * other.den)

    def __truediv__(self, other: Fraction | int | fmpq) -> Fraction:
        other = self._like(other)
        return Fraction(self.num * other.den, self.den * other.num)

    def __pow__(self, power: int) -> Fraction:
        if power < 0:
            return Fraction(self.den**-power, self.num**-power)
        return Fraction(self.num**power, self.den**power)

    __radd__ = __add__
    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        if isinstance(other, int):
            return bool(self.den.is_one() and self.num == other)
        return isinstance(other, Fraction) and self.num == other.num and self.den == other.den

    def __hash__(self) -> int:
        return hash((len(self.num), len(self.den), self.num.degrees()))

    def __len__(self) -> int:
        return len(self.num) + len(self.den)

    def __repr__(self) -> str:
        return f"({self.num})/({self.den})"

    @property
    def variables(self) -> frozenset[int]:
        return variables(self.num) | variables(self.den)

    @property
    def number(self) -> fmpq | None:
        """The value, if it is a constant."""
        if not (self.num.is_constant() and self.den.is_one()):
            return None
        return fmpq(0) if self.num.is_zero() else self.num.leading_coefficient()

    def partial(self, variable: int) -> Fraction:
        """The derivative with every other generator held fixed, kernels included."""
        top = self.num.derivative(variable) * self.den - self.num * self.den.derivative(variable)
        return Fraction(top, self.den**2)

    def replace(self, variable: int, value: Fraction) -> Fraction:
        """Substitute for one generator, leaving the insides of kernels alone."""
        above, below = max(degree(self.num, variable), 0), degree(self.den, variable)
        if above == below == 0:
            return self
        num, den = cleared(self.num, variable, value), cleared(self.den, variable, value)
        return Fraction(num * value.den ** max(below - above, 0), den * value.den ** max(above - below, 0))

    def modulo(self, divisor: Poly, variable: int) -> Fraction:
        """An equal fraction where the divisor vanishes and its leading coefficient does not."""
        lead = coefficients(divisor, variable)[-1]
        (num, above), (den, below) = (remainder(part, divisor, variable) for part in (self.num, self.den))
        return Fraction(num * lead**below, den * lead**above)
