"""Claims as text, and counterexamples that are true ones."""

import pytest
import sympy as sp

from derive import Flow, ModelError, analyse
from tests.support import typed

a = sp.Symbol("a", positive=True)


def at_a():
    return typed("x' = x*(a - x)", scaling=None)["interior"]


def test_text_is_not_decided_by_the_signs_of_its_symbols():
    analysis = typed("N' = N*(1 - N) - N*P; P' = P*(b*N - 1)")
    assert analysis["N_only"].verify("P > 0").status == "refuted"
    assert analysis["interior"].verify("P > 0 and N == 1/b").status == "proved"


@pytest.mark.parametrize("text", ["x", "x > ", "y > 0", "__import__('os')"])
def test_bad_text_is_refused(text):
    with pytest.raises(ModelError):
        at_a().verify(text)


@pytest.mark.parametrize("claim", [True, False, a > 0])
def test_a_bare_truth_value_is_warned_of(claim):
    with pytest.warns(UserWarning, match="bare"):
        at_a().verify(claim)


def test_a_counterexample_in_a_thin_region_is_inside_it():
    value = at_a().verify("x <= 1 or x >= 1 + 1/10^40").counterexample[a]
    assert value.is_Rational and 1 < value < 1 + sp.Rational(1, 10**40)


@pytest.mark.parametrize(("claim", "value"), [("3*x != 1", sp.Rational(1, 3)), ("x^2 != 2", sp.sqrt(2))])
def test_a_lone_counterexample_is_exact(claim, value):
    assert at_a().verify(claim).counterexample == {a: value}


def test_free_values_of_a_function_refute_nothing():
    x, f = sp.Symbol("x", nonnegative=True), sp.Function("f")
    trivial = analyse(Flow({x: x * f(x)}, "growth", assume=[f(x).diff(x) < 0]))["trivial"]
    assert trivial.verify(f(x).diff(x) < 0).status == "undecided"
    assert trivial.verify("x > 0").counterexample == {x: 0}
