"""Short ways to write a polynomial or a fraction: factored, collected, or as a completed square."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np
import sympy as sp
from flint import fmpq

from derive.algebra.cutoffs import PAGE, PARAGRAPH
from derive.algebra.polynomials.formulas import Factor
from derive.algebra.polynomials.fractions import Fraction, Poly, coefficients, degree
from derive.algebra.polynomials.ring import Ring
from derive.algebra.proof.sampling import Cloud
from derive.records.expressions import length, product, raised

# An irreducible polynomial is written as a sum of summands, each of them factored in turn.
Layout: TypeAlias = tuple[int, tuple[Poly, ...]]  # the operations it takes, and the summands


def compact(ring: Ring, value: Fraction | Poly, cloud: Cloud | None = None, divide: bool = True) -> sp.Expr:
    """The value as a short expression. With a cloud, factors are turned to be positive on it."""
    value = value if isinstance(value, Fraction) else Fraction(value)
    if value == 0:
        return sp.S.Zero
    if len(value) == 2 and all(ring.symbols[index].is_Symbol for index in value.variables):
        [(number, rising)], [(_, falling)] = value.terms
        return ring.term(number, [*rising, *((index, -times) for index, times in falling)])
    key = value, cloud, divide, _meanings(ring, value.variables)
    if key not in ring.short_forms:
        ring.short_forms[key] = _factored(ring, value, cloud, divide)
    return ring.short_forms[key]


def _meanings(ring: Ring, indices: frozenset[int]) -> tuple[sp.Expr, ...]:
    """A generator may stand for different expressions in turn, so they are part of each key."""
    return tuple(ring.symbols[index] for index in sorted(indices))


def _factored(ring: Ring, value: Fraction, cloud: Cloud | None, divide: bool) -> sp.Expr:
    (above, top), (below, bottom) = ring.factor(value.num), ring.factor(value.den)
    powers = [*top, *((factor, -times) for factor, times in bottom)]
    turns = [_turn(factor, cloud) for factor, _ in powers]
    constant = above / below
    for (sign, _), (_, times) in zip(turns, powers, strict=True):
        constant *= sign ** abs(times)
    signs = [sign for sign, _ in turns]
    loose = [i for i, (_, fixed) in enumerate(turns) if not fixed and powers[i][1] % 2]
    if constant < 0 and loose:
        signs[loose[0]], constant = -signs[loose[0]], -constant
    written = {
        f: raised(summed(ring, f, sign, cloud), times) for (f, times), sign in zip(powers, signs, strict=True)
    }
    whole = product(ring.term(constant, ()), *written.values())
    if not divide or not bottom:
        return whole
    # (a u - (d + u)**2)/(d + u)**2 reads better as a u/(d + u)**2 - 1.
    for (factor, times), sign in zip(top, signs, strict=False):
        summands = _layout(ring, factor)[1] if times == 1 and 1 < len(factor.poly) <= PARAGRAPH else ()
        shared = {f: k for f, k in bottom if any((summand % f.poly).is_zero() for summand in summands)}
        if shared and len(summands) <= 4:
            scale = ring.one * sign * (-1 if constant < 0 else 1)
            for (f, k), turn in zip(powers, signs, strict=True):
                scale *= Fraction(f.poly * turn) ** k if f in shared else ring.one
            spread = sp.Add(*(compact(ring, scale * Fraction(summand), cloud, False) for summand in summands))
            rest = (each for f, each in written.items() if f is not factor and f not in shared)
            if spread.as_coeff_Add()[0] != 0 or any(len(f.poly) > 1 for f in shared):
                whole = min(whole, product(ring.term(abs(constant), ()), spread, *rest), key=length)
    return whole


def summed(ring: Ring, factor: Factor, sign: int = 1, cloud: Cloud | None = None) -> sp.Expr:
    """An irreducible polynomial, or its negative, as a short sum."""
    if len(factor.poly) == 1:
        symbol = ring.symbols[min(factor.variables)]
        return symbol if sign == 1 and symbol.is_Symbol else product(sign, symbol)
    key = factor, sign, cloud, _meanings(ring, factor.variables)
    if key not in ring.short_forms:
        ring.short_forms[key] = sp.Add(
            *(compact(ring, part * sign, cloud) for part in _layout(ring, factor)[1])
        )
    return ring.short_forms[key]


def cost(ring: Ring, factor: Factor) -> int:
    """About how many operations the short form takes."""
    return 0 if len(factor.poly) == 1 else _layout(ring, factor)[0]


def _turn(factor: Factor, cloud: Cloud | None) -> tuple[int, bool]:
    """The sign to give a factor, and whether there is good reason for it."""
    if not factor.has_both_signs:
        return 1, True  # a factor's first coefficient is positive
    if cloud is not None and len(cloud):
        lean = (np.count_nonzero(cloud.sign(factor) > 0) - np.count_nonzero(cloud.sign(factor) < 0)) / len(
            cloud
        )
        if abs(lean) > 0.97:
            return (1 if lean > 0 else -1), True
    signs = [1 if coefficient > 0 else -1 for coefficient, _ in factor.terms]
    has_number = not factor.terms[-1][1]
    return (signs[-1] if has_number and len(signs) == 2 else 1 if sum(signs) >= 0 else -1), False


def _layout(ring: Ring, factor: Factor) -> Layout:
    if factor not in ring.layouts:
        poly, count = factor.poly, len(factor.poly)
        best: Layout = _expanded(factor), tuple(ring.context.term(c, m) for m, c in poly.terms())
        if 2 < count <= 2 * PAGE:  # no layout makes a longer one readable
            splits = list(_splits(factor)) if count <= PARAGRAPH else [_collected(factor)]
            if len(splits) > 1:
                splits.sort(key=lambda split: _sum_cost(ring, split, _expanded))
            for split in splits[: 3 if count <= 8 else 1]:
                found = _sum_cost(ring, split, lambda each: cost(ring, each)), tuple(split)
                best = min(best, found, key=lambda layout: (layout[0], len(layout[1])))
        ring.layouts[factor] = best
    return ring.layouts[factor]  # type: ignore[no-any-return]


def _expanded(factor: Factor) -> int:
    return len(factor.poly) - 1 + sum(_product_cost(c, [k for _, k in powers]) for c, powers in factor.terms)


def _product_cost(constant: fmpq, powers: Sequence[int]) -> int:
    numbers = (abs(constant.p) != 1) + (constant.q != 1)
    return max(len(powers) + numbers - 1, 0) + sum(power > 1 for power in powers)


def _sum_cost(ring: Ring, summands: Sequence[Poly], measure: Callable[[Factor], int]) -> int:
    total, seen = len(summands) - 1, set[Factor]()
    for summand in summands:
        constant, factors = ring.factor(summand)
        total += _product_cost(constant, [times for _, times in factors])
        seen.update(factor for factor, _ in factors)
    return total + sum(map(measure, seen))


def _collected(factor: Factor) -> list[Poly]:
    return _by_powers(factor.poly, min(factor.variables, key=lambda i: (degree(factor.poly, i), i)))


def _by_powers(poly: Poly, variable: int) -> list[Poly]:
    generator = poly.context().gen(variable)
    return [part * generator**k for k, part in enumerate(coefficients(poly, variable)) if not part.is_zero()]


def _splits(factor: Factor) -> Iterator[list[Poly]]:
    poly, context = factor.poly, factor.poly.context()
    for variable in sorted(factor.variables):
        powers = _by_powers(poly, variable)
        yield powers
        if len(powers) > 2:
            yield [powers[0], poly - powers[0]]
        if (whole := _completed_power(poly, variable)) is not None:
            yield [whole, poly - whole]
    terms = poly.to_dict()
    top = poly.total_degree()
    for chosen in (
        {m: c for m, c in terms.items() if c > 0},
        {m: c for m, c in terms.items() if sum(m) == top},
    ):
        if 0 < len(chosen) < len(terms):
            yield [context.from_dict(chosen), poly - context.from_dict(chosen)]


def _completed_power(poly: Poly, variable: int) -> Poly | None:
    """The power a (v + s)**n that matches the two leading terms in v, if it is a polynomial and helps."""
    parts = coefficients(poly, variable)
    top = len(parts) - 1
    if top < 2 or parts[-2].is_zero() or any(part.is_zero() for part in parts[1:]):
        return None
    shifted = Fraction(poly.context().gen(variable)) + Fraction(parts[-2], parts[-1] * top)
    whole = Fraction(parts[-1]) * shifted**top
    integral = whole.den.is_one() and all(coefficient.q == 1 for coefficient in whole.num.coeffs())
    return whole.num if integral and len(poly - whole.num) < len(poly) - 1 else None
