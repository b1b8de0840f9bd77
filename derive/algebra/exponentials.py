"""Signs of polynomials in x and exp(x), proved by differentiating, as lemmas for the solver."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from derive.algebra.formulas import NONZERO, POSITIVE, Formula, all_of, factors_in, implication
from derive.algebra.fractions import Fraction, Poly, cleared, coefficients, degree, variables
from derive.algebra.ring import Ring

LARGEST_FACTOR = 400  # terms


def lemmas(ring: Ring, formula: Formula) -> Formula:
    """True statements about those factors that depend only on one exp or log and on its argument."""
    found = []
    for factor in factors_in(formula):
        inside = sorted(factor.variables.intersection(ring.kernels))
        if (
            len(inside) == 1
            and ring.kernels[inside[0]].kind in ("exp", "log")
            and len(factor.poly) < LARGEST_FACTOR
        ):
            found += list(_about(ring, factor.poly, inside[0]))
    return all_of(found)


def _about(ring: Ring, poly: Poly, index: int) -> Iterator[Formula]:
    kernel = ring.kernels[index]
    argument = kernel.arguments[0]
    with ring.standing_for(sp.Dummy()) as name:
        tie = (argument - ring.generator(name)).num
        variable = next((each for each in sorted(argument.variables) if degree(tie, each) == 1), None)
        if variable is None:
            return
        constant, slope = coefficients(tie, variable)
        x, y = (name, index) if kernel.kind == "exp" else (index, name)
        exponent = argument if kernel.kind == "exp" else ring.generator(index)
        defined = all_of(
            [ring.has(argument.den, NONZERO), kernel.kind == "exp" or ring.has(argument, POSITIVE)]
        )
        for part, _ in ring.factor(cleared(poly, variable, Fraction(-constant, slope)))[1]:
            if part.variables == {x, y}:
                for way in (1, -1):
                    if sign := _sign(part.poly, x, y, way):
                        value = Fraction(part.poly * sign).replace(name, argument)
                        side = all_of([defined, ring.has(exponent * way, POSITIVE)])
                        yield implication(side, ring.has(value, POSITIVE))


def _sign(poly: Poly, x: int, y: int, way: int) -> int | None:
    """The sign of poly(x, exp(x)) for all x of one sign, if it starts and keeps moving one way.

    Dividing by exp(x) keeps the sign, and so each polynomial coefficient is differentiated away in turn.
    """
    signs, growth = set(), poly.context().gen(y)
    while variables(poly):
        if coefficients(poly, y)[0] == 0:
            poly = poly / growth
            continue
        start = poly.subs({x: 0, y: 1})
        if start != 0:
            signs.add(1 if start.leading_coefficient() > 0 else -1)
        poly = (poly.derivative(x) + growth * poly.derivative(y)) * way
    signs.add(1 if poly.leading_coefficient() > 0 else -1)
    return signs.pop() if len(signs) == 1 else None
