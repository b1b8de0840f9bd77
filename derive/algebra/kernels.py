"""Subexpressions that are not rational: each stands as one more variable, with known facts."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Literal

import sympy as sp
from flint import fmpq

from derive.algebra.formulas import (
    ANY_SIGN,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Formula,
    all_of,
    any_of,
    implication,
)
from derive.algebra.fractions import Fraction, Poly

if TYPE_CHECKING:
    from derive.algebra.ring import Ring

Kind = Literal["exp", "log", "root", "power", "constant", "function"]
LARGEST_ROOT = 6  # x**(137/100) as a hundredth root would give polynomials of hopeless degree


@dataclass(frozen=True)
class Kernel:
    """exp(a), log(a), a**(1/n), a**b, a number such as pi, or a value of an unspecified function."""

    kind: Kind
    expression: sp.Expr
    arguments: tuple[Fraction, ...]
    depends_on: frozenset[int]  # every generator inside, at any depth

    @property
    def order(self) -> int:
        """The n of a root."""
        return int(self.arguments[1].number.q)  # type: ignore[union-attr]


def exponential(ring: Ring, argument: Fraction) -> Fraction:
    if argument == 0:
        return ring.one
    for index, kernel in ring.kernels.items():
        if kernel.kind in ("exp", "log"):
            inner, outer = kernel.arguments[0], ring.generator(index)
            exponent, value = (inner, outer) if kernel.kind == "exp" else (outer, inner)
            if (times := _whole(argument / exponent)) is not None:
                return value**times
    return ring.kernel("exp", sp.exp(ring.expression(argument)), argument)


def logarithm(ring: Ring, argument: Fraction) -> Fraction:
    if ring.evident_sign(argument) in (0, -1):
        raise ZeroDivisionError("the logarithm of a number that is not positive")
    if argument == 1:
        return ring.zero
    for index, kernel in ring.kernels.items():
        if kernel.kind in ("exp", "log"):
            inner, outer = kernel.arguments[0], ring.generator(index)
            exponent, value = (inner, outer) if kernel.kind == "exp" else (outer, inner)
            for times in (1, -1):
                if argument == value**times:
                    return exponent * times
    if ring.evident_sign(argument - 1) == -1 or argument.num.is_one():  # keep the logarithm positive
        return -logarithm(ring, argument**-1)
    return ring.kernel("log", sp.log(ring.expression(argument), evaluate=False), argument)


def power(ring: Ring, base: Fraction, exponent: Fraction) -> Fraction:
    number = exponent.number
    if (times := _whole(exponent)) is not None:
        return base**times
    if base == 1:
        return base
    if base == 0:
        return _power_of_zero(ring, exponent)
    for index, kernel in ring.kernels.items():
        if kernel.kind in ("root", "power") and base == ring.generator(index) and kernel.arguments[0] != 0:
            return power(ring, kernel.arguments[0], kernel.arguments[1] * exponent)
    if number is not None and number.q <= LARGEST_ROOT:
        whole, rest = divmod(int(number.p), int(number.q))
        part, outside = ring.one / int(number.q), whole_root(ring, base, int(number.q))
        if outside != 1:
            return outside ** int(number.p) * power(ring, base / outside ** int(number.q), exponent)
        root = sp.Pow(ring.expression(base), ring.expression(part))
        if root.is_Rational:
            return ring(root) ** int(number.p)
        return base**whole * ring.kernel("root", root, base, part) ** rest
    # x**(n - 1) and x**(2*n) share the kernel of x**n.
    constant = exponent.num(*[fmpq(0)] * ring.capacity) if exponent.den.is_one() else fmpq(0)
    whole = int(constant.floor())
    exponent = exponent - whole
    for index, kernel in ring.kernels.items():
        same_base = kernel.kind == "power" and kernel.arguments[0] == base
        if same_base and (times := _whole(exponent / kernel.arguments[1])) is not None:
            return base**whole * ring.generator(index) ** times
    written = sp.Pow(ring.expression(base), ring.expression(exponent))
    return base**whole * ring.kernel("power", written, base, exponent)


def whole_root(
    ring: Ring, value: Fraction, order: int, sign_of: Callable[[Poly], int | None] | None = None
) -> Fraction:
    """The positive factors that can be taken outside a root of this order."""
    outside = ring.one
    for part, way in ((value.num, 1), (value.den, -1)):
        for factor, times in ring.factor(part)[1]:
            if times >= order and (sign := (sign_of or ring.evident_sign)(factor.poly)):
                outside *= Fraction(factor.poly * sign) ** (times // order * way)
    return outside


def _power_of_zero(ring: Ring, exponent: Fraction) -> Fraction:
    sign = ring.evident_sign(exponent)
    if sign == -1:
        raise ZeroDivisionError("a negative power of zero")
    if sign == 1:
        return ring.zero
    return ring.kernel("power", sp.Pow(0, ring.expression(exponent), evaluate=False), ring.zero, exponent)


def _whole(fraction: Fraction) -> int | None:
    number = fraction.number
    return int(number.p) if number is not None and number.q == 1 else None


def derivative(ring: Ring, index: int, variable: int) -> Fraction:
    kernel, value = ring.kernels[index], ring.generator(index)
    if kernel.kind == "function":
        return ring(kernel.expression.diff(ring.symbols[variable]))
    base = kernel.arguments[0]
    slope = ring.derivative(base, variable)
    if kernel.kind == "exp":
        return value * slope
    if kernel.kind == "log":
        return slope / base
    if base == 0:
        return ring.zero
    exponent = kernel.arguments[1]
    growth = ring.derivative(exponent, variable)
    return value * (exponent * slope / base + (growth if growth == 0 else growth * logarithm(ring, base)))


def axioms(ring: Ring, indices: Iterable[int]) -> Formula:
    """True statements about these kernels. They define a root, but only bound the others."""
    chosen = {i: ring.kernels[i] for i in sorted(indices) if i in ring.kernels}
    facts: list[Formula] = []
    graph: list[tuple[Formula, Fraction, Fraction]] = []  # (where defined, x, exp(x))
    for index, kernel in chosen.items():
        value = ring.generator(index)
        if kernel.kind == "exp":
            graph.append((True, kernel.arguments[0], value))
        elif kernel.kind == "log":
            graph.append((ring.has(kernel.arguments[0], POSITIVE), value, kernel.arguments[0]))
        elif kernel.kind == "root":
            base = kernel.arguments[0]
            defining = all_of([ring.has(value, NONNEGATIVE), ring.has(value**kernel.order - base, ZERO)])
            facts.append(implication(_where(ring, ring.has(base, NONNEGATIVE), base), defining))
        elif kernel.kind == "power":
            facts.append(_power_facts(ring, value, *kernel.arguments))
        if not kernel.depends_on and kernel.kind != "function" and kernel.expression.is_real:
            close = ring(sp.Rational(str(kernel.expression.evalf(12))))
            facts.append(ring.has(close**2 - (value - close) ** 2 * 10**20, NONNEGATIVE))
    for defined, x, y in graph:
        facts.append(implication(_where(ring, defined, x, y), _exponential_facts(ring, x, y)))
    for (first, x1, y1), (second, x2, y2) in combinations(graph, 2):
        both = _where(ring, all_of([first, second]), x1, y1, x2, y2)
        facts.append(
            implication(
                both, all_of([_same_sign(ring, x1 - x2, y1 - y2), _same_sign(ring, x1 + x2, y1 * y2 - 1)])
            )
        )
    return all_of(facts)


def _where(ring: Ring, condition: Formula, *fractions: Fraction) -> Formula:
    return all_of([condition, *(ring.has(each.den, NONZERO) for each in fractions)])


def _same_sign(ring: Ring, first: Fraction, second: Fraction) -> Formula:
    signs = (frozenset({sign}) for sign in sorted(ANY_SIGN))
    return any_of(all_of([ring.has(first, sign), ring.has(second, sign)]) for sign in signs)


def _exponential_facts(ring: Ring, x: Fraction, y: Fraction) -> Formula:
    """y = exp(x) lies above its tangent, so does 1/y, and tanh(x/2) lies between 0 and x/2."""
    tangents = [ring.has(y - 1 - x, POSITIVE), ring.has(y * (1 - x) - 1, NEGATIVE)]
    bounds = all_of([*tangents, ring.has(x * (x * (y + 1) - (y - 1) * 2), POSITIVE)])
    return all_of([_same_sign(ring, x, y - 1), any_of([ring.has(x, ZERO), bounds])])


def _power_facts(ring: Ring, value: Fraction, base: Fraction, exponent: Fraction) -> Formula:
    """A power of a positive base is positive, on the base's side of 1, and obeys Bernoulli's inequality."""
    tangent = value - 1 - exponent * (base - 1)
    facts = [
        ring.has(value, POSITIVE),
        _same_sign(ring, value - 1, exponent * (base - 1)),
        _same_sign(ring, value - base, (exponent - 1) * (base - 1)),
        ring.has(tangent * exponent * (exponent - 1), NONNEGATIVE),
    ]
    return implication(_where(ring, ring.has(base, POSITIVE), base, exponent), all_of(facts))
