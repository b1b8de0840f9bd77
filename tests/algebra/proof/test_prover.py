import random

import pytest
import sympy as sp

from derive.algebra.polynomials.formulas import negation
from derive.algebra.polynomials.ring import Ring
from derive.algebra.proof import effort
from derive.algebra.proof.prover import Region
from tests.support import holds

a, b, c, x = SYMBOLS = sp.symbols("a b c x")


def region_of(*facts, positive=(a, b, c)):
    ring = Ring(SYMBOLS, positive, spare=12)
    return Region(ring, ring.formula(sp.And(*facts)))


@pytest.mark.parametrize(
    ("facts", "claim"),
    [
        ((), a**2 + b**2 >= 2 * a * b),
        ((), a**3 + b**3 + c**3 >= 3 * a * b * c),
        ((), a**4 * b**2 + a**2 * b**4 + 1 >= 3 * a**2 * b**2),  # Motzkin: not a sum of squares
        ((a < 1, b < 1), a * b < 1),
        ((sp.Eq(x**2 + (a + b - 1) * x, b), x > 0), x < 1),
        ((), sp.sqrt(a**2 + 4 * a) < a + 2),
        ((a > 1,), a * sp.log(a) > a - 1),
        ((), sp.exp(a) > 1 + a + a**2 / 2 + a**3 / 6),
        ((a < 1,), a**b < 1),
        ((), sp.pi * a < 4 * a),
    ],
)
def test_proves_known_inequalities(facts, claim):
    region = region_of(*facts)
    assert region.implies(region.ring.formula(claim))


@pytest.mark.parametrize(
    "claim",
    [
        a**2 + b**2 > 2 * a * b,  # fails on a line only
        (a - 1000) ** 2 > sp.Rational(1, 10**12),  # fails on a sliver
        sp.Ne(a**2, 2),  # fails at an irrational point
        x**2 > 0,
        x**2 * a + b * x + c > 0,
        sp.sqrt(x) >= 0,  # not real for x < 0
        sp.exp(a) < 1 + a + a**2 + a**50,
    ],
)
def test_finds_the_points_that_samples_miss(claim):
    region = region_of()
    formula = region.ring.formula(claim)
    assert not region.implies(formula)
    assert region.find(negation(formula)).found


def test_a_loose_bound_on_exp_is_not_taken_for_a_point():
    region = region_of(a < 1, b < 1)
    impossible = sp.exp(a) * sp.exp(b) > sp.exp(a + b) + c
    assert not region.find(region.ring.formula(impossible)).found


def test_without_steps_the_answer_is_unknown_and_says_so():
    region = region_of()
    with effort.allowance(0) as allowance:
        search = region.find(region.ring.formula(a**3 + b**3 + c**3 < 3 * a * b * c))
    assert allowance.ran_out
    assert not search.settled


@pytest.mark.parametrize("seed", range(60))
def test_never_excludes_a_condition_that_holds_at_a_known_point(seed):
    draw = random.Random(seed)
    point = {s: sp.Rational(draw.randint(1, 9), draw.randint(1, 4)) for s in SYMBOLS}
    point[x] *= draw.choice((-1, 0, 1))

    def comparison():
        terms = (
            draw.randint(-3, 3) * sp.prod(s ** draw.choice((0, 0, 1, 2)) for s in SYMBOLS) for _ in range(3)
        )
        polynomial = sum(terms) + draw.choice(SYMBOLS)
        value, slack = polynomial.xreplace(point), sp.Rational(1, 1000)
        return draw.choice((sp.Eq(polynomial, value), polynomial >= value, polynomial < value + slack))

    condition = sp.And(*(comparison() for _ in range(draw.randint(1, 3))))
    assert holds(condition, point)
    region = region_of()
    search = region.find(region.ring.formula(condition))
    assert not search.empty
    if search.found:
        found = {s: sp.Float(search.point[i].mid().str(80, radius=False), 80) for i, s in enumerate(SYMBOLS)}
        assert holds(condition, found)
        assert all(found[s] > 0 for s in (a, b, c))
