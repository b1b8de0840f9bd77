"""Symbolic exponents, exp and log. Thresholds are solved by hand; the oracle checks the evaluators."""

from itertools import product

import pytest
import sympy as sp

from tests.oracle import compare
from tests.support import evaluators, read, typed


def threshold(analysis, kind, **values):
    [found] = [each for each in analysis.bifurcations if each.kind == kind]
    return float(found.value.xreplace({p: sp.Integer(values.get(p.name, 1)) for p in analysis.parameters}))


def test_solows_capital_has_a_closed_form():
    interior = typed("k' = s*k^a - k", assume=("a < 1",))["interior"]
    [capital] = interior.state.values()
    at = {p: {"s": sp.Integer(4), "a": sp.Rational(1, 3)}[p.name] for p in capital.free_symbols}
    assert float(capital.xreplace(at)) == pytest.approx(8)
    assert interior.exists_if == interior.stable_if == sp.true


def test_ramseys_interior_point_is_a_saddle():
    analysis = typed("k' = k^a - c - d*k; c' = c*(a*k^(a-1) - r - d)", assume=("a < 1",))
    assert analysis["interior"].kind == "saddle"


@pytest.mark.parametrize(
    ("equation", "assume", "pair"),
    [
        ("x' = x*exp(-x) - a", (), "a < exp(-1)"),
        ("x' = x^n/(1 + x^n) - a*x", ("n > 1",), "a < (n - 1)^((n - 1)/n)/n"),
    ],
)
def test_roots_are_counted_by_a_turning_point(equation, assume, pair):
    analysis = typed(equation, assume=assume)
    for a, n in product((0.3, 0.36, 0.38, 0.52, 0.56, 0.58, 0.9), (1.5, 4.0)):
        at = {p: sp.Float({"a": a, "n": n}[p.name]) for p in analysis.parameters}
        assert bool(analysis["interior_2"].exists_if.xreplace(at)) == bool(read(pair, analysis).xreplace(at))
    assert [analysis[f"interior_{k}"].branch_verdict.is_stable for k in (1, 2)] == [False, True]
    assert not analysis.open_questions
    compare(analysis, evaluators(analysis), count=4)


def test_goodwins_loop_oscillates_past_an_explicit_threshold():
    analysis = typed("x' = a/(1 + z^n) - x; y' = x - y; z' = y - z")
    # The gain n z**n/(1 + z**n) is 8 at z = 1 if n = 16, and then a = z (1 + z**n) = 2.
    assert threshold(analysis, "hopf", n=16) == pytest.approx(2)


def test_the_toggle_has_a_stable_mirror_pair_past_its_pitchfork():
    analysis = typed("u' = a/(1 + v^n) - u; v' = a/(1 + u^n) - v")
    assert threshold(analysis, "pitchfork", n=3) == pytest.approx(3 * 2 ** (-4 / 3))
    module = evaluators(analysis)
    # For n = 2 the pair has u + v = a and u v = 1.
    assert module.interior_1.state(2.5, 2) == pytest.approx([0.5, 2])
    assert module.interior_3.state(2.5, 2) == pytest.approx([2, 0.5])
    compare(analysis, module, count=2)
