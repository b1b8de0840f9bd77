from itertools import product

import pytest
import sympy as sp

from derive.algebra.polynomials.ring import Ring
from derive.algebra.proof import effort
from derive.algebra.proof.charts import Chart
from derive.algebra.proof.projection import projected
from derive.algebra.proof.prover import Region

a, b, c, s, x, y = SYMBOLS = sp.symbols("a b c s x y")


@pytest.mark.parametrize("relation", [sp.Gt, sp.Lt, sp.Eq])
@pytest.mark.parametrize("positive", [(), (y,)])
def test_the_projection_holds_just_where_the_quadratic_can_be_satisfied(relation, positive):
    ring = Ring(SYMBOLS, positive)
    constant = ring.formula(sp.Eq(s**2, 2))
    chart = Chart(ring, ring.formula(sp.Eq(s**2, 2) & relation(a * y**2 + b * y + c, 0)))
    shadow = projected(chart).residual
    # For these coefficients every root is a multiple of 1/2 or is irrational and simple.
    points = [sp.Rational(k, 4) for k in range(1 if positive else -16, 17)]
    for numbers in product((-1, 0, 1), (-2, -1, 0, 1, 2), (-1, 0, 1)):
        heights = [numbers[0] * t**2 + numbers[1] * t + numbers[2] for t in points]
        expected = (
            min(heights) <= 0 <= max(heights) if relation is sp.Eq else any(relation(h, 0) for h in heights)
        )
        there = ring.substitute_in(shadow, {i: ring.one * k for i, k in enumerate(numbers)})
        assert there == (constant if expected else False), numbers


def test_a_lyapunov_derivative_at_an_irrational_point_is_signed_without_a_stall():
    ring = Ring(SYMBOLS, (s, x, y))
    region = Region(ring, ring.formula(sp.Eq(s**2 + 2 * s, 1)))
    slope = x**4 - (s + 1) * x**3 + (s**2 - 4 * s + 1) * x**2 - (s + 1) * x + s**2
    loss = 2 * x * (x**2 + 1) * y**2 + slope * y + 2 * s * (1 - s) * x**2
    with effort.allowance() as spent:
        assert region.implies(ring.formula(loss >= 0))
    assert not spent.stalled
