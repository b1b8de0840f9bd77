import itertools
import random

import pytest
import sympy as sp

from derive.algebra.polynomials.ring import Ring
from derive.algebra.proof.prover import Region
from derive.algebra.shortening.compact import compact
from derive.algebra.shortening.conditions import short_condition
from derive.records.expressions import put
from tests.support import holds, operations

a, b, c = SYMBOLS = sp.symbols("a b c")
HALVES = [sp.Rational(1, 2), sp.S.One, sp.S(2), sp.S(3)]  # round numbers land on boundaries
GRID = [dict(zip(SYMBOLS, values, strict=True)) for values in itertools.product(HALVES, repeat=3)]


def shortened(condition, given=sp.true):
    ring = Ring(SYMBOLS, SYMBOLS, spare=8)
    return short_condition(Region(ring, ring.formula(given)), ring.formula(condition)).written


@pytest.mark.parametrize(
    ("condition", "given", "expected"),
    [
        ((a + b) * (a - 1) / c**3 > 0, sp.true, a > 1),
        ((a < 1) & (b < 1) & (a * b < 1), sp.true, (a < 1) & (b < 1)),
        ((a - b) * (a * c - 1) > 0, a > b, a * c > 1),
        (a**2 - a * b + b**2 > 0, sp.true, sp.true),
        (sp.log(a) > 0, sp.true, a > 1),
        (
            ((1 - a) / (1 - a * b) > 0) & ((1 - b) / (1 - a * b) > 0),
            sp.true,
            (a < 1) & (b < 1) | (a > 1) & (b > 1),
        ),
    ],
)
def test_shortens_to_the_form_a_person_would_write(condition, given, expected):
    assert shortened(condition, given) == expected


def test_keeps_a_boundary_that_has_measure_zero():
    assert shortened((a - 1) ** 2 * (b + 1) > 0) == sp.Ne(a, 1)


@pytest.mark.parametrize("seed", range(40))
def test_a_short_condition_is_equivalent_on_the_boundaries_too(seed):
    draw = random.Random(seed)
    factors = [a - 1, b - 1, a - b, a * b - 1, c - 2, a + b - c, a * c - b, a + c]

    def comparison():
        product = sp.prod(draw.choice(factors) for _ in range(draw.randint(1, 3)))
        return draw.choice((sp.Gt, sp.Lt, sp.Ge, sp.Le))(product, 0)

    condition = draw.choice((sp.And, sp.Or))(comparison(), sp.And(comparison(), comparison()))
    short = shortened(condition)
    assert [holds(short, point) for point in GRID] == [holds(condition, point) for point in GRID]


@pytest.mark.parametrize(
    "printed",
    [
        (1 - a - b) ** 2 + 4 * b,
        (a + b) ** 3 + a - b,
        a * b - (a + c) * (b + c) - 1,
        a * (b / (a + c) ** 2 - 1),
    ],
)
def test_compact_recovers_a_printed_form_from_its_expansion(printed):
    ring = Ring(SYMBOLS, SYMBOLS)
    found = compact(ring, ring(sp.expand(printed)))
    assert sp.simplify(found - printed) == 0
    assert operations(found) <= operations(printed) + 1


def test_substitution_is_simultaneous():
    assert put(a - b, {a: a + b, b: a - b}).expand() == 2 * b
