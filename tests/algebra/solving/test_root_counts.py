import itertools

import pytest
import sympy as sp

from derive.algebra.polynomials.ring import Ring
from derive.algebra.polynomials.roots import at_root, roots_of
from derive.algebra.proof.prover import Region
from derive.algebra.shortening.inequalities import verbatim
from derive.algebra.solving.root_counts import count_roots
from tests.support import holds

x, a, b, c = SYMBOLS = sp.symbols("x a b c")


def real_roots(polynomial, point):
    fixed = sp.Poly(polynomial.xreplace(point), x)
    return [] if fixed.is_zero else sorted(set(fixed.real_roots()))


def test_conditions_on_a_quadratics_roots_hold_at_every_degenerate_point():
    ring, polynomial = Ring(SYMBOLS, ()), a * x**2 + b * x + c
    inside = ring.formula((x > 0) & (x <= 1))
    conditions = [
        verbatim(ring, at_root(ring, inside, root)) for root in roots_of(ring, ring(polynomial).num, 0)
    ]
    for values in itertools.product(map(sp.S, range(-2, 3)), repeat=3):
        point = dict(zip((a, b, c), values, strict=True))
        expected = sum(bool(0 < root <= 1) for root in real_roots(polynomial, point))
        assert sum(holds(condition, point) for condition in conditions) == expected, point


@pytest.mark.parametrize(
    ("polynomial", "positive", "feasible"),
    [
        (x**3 + a * x + b, False, sp.true),
        (x**3 + a * x**2 + b * x - 1, True, sp.true),
        (x**3 - 4 * x**2 + a * x + b, True, sp.true),
        (x**3 - 3 * x**2 + a * x + b, True, x < 2),
        (x**4 + a * x + b, False, sp.true),
        (x**5 + x - a * b, True, x < 1),
    ],
)
def test_counts_distinct_roots_at_double_and_triple_ones_too(polynomial, positive, feasible):
    ring = Ring(SYMBOLS, [x] * positive, spare=6)
    [root] = roots_of(ring, ring(polynomial).num, 0)
    count = count_roots(Region(ring), root, ring.formula(feasible))
    conditions = [verbatim(ring, formula) for formula in count.at_least]
    for values in itertools.product(map(sp.S, range(-4, 6)), repeat=2):
        point = dict(zip((a, b), values, strict=True))
        roots = [r for r in real_roots(polynomial, point) if (r > 0 or not positive) and feasible.subs(x, r)]
        assert [holds(each, point) for each in conditions] == [len(roots) > k for k in range(len(conditions))]
        assert len(roots) <= len(conditions)
