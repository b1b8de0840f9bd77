"""Parametric curves, points of codimension two and hysteresis, against the books."""

import numpy as np
import pytest
import sympy as sp

from derive.render.latex.formulas import formulas
from tests.support import agree, analysed, equal, module, printed, read, typed

PLANE = ("x", "y", "a", "b")


def by_name(values):
    return {symbol.name: value for symbol, value in values.items()}


def points(analysis):
    return {each.kind: by_name(each.values) for each in analysis.codimension_two}


def test_the_budworm_has_the_folds_and_cusp_of_strogatz():
    analysis = analysed("spruce_budworm")
    for fold in analysis.bifurcations:
        found = by_name(fold.parametric)
        assert equal(found["r"], read("2*u**3/(1 + u**2)**2", analysis))
        assert equal(found["q"], read("2*u**3/(u**2 - 1)", analysis))
        assert agree(fold.curve.side, read("u > 1", analysis))
    assert points(analysis) == {"cusp": {"r": 3 * sp.sqrt(3) / 8, "q": 3 * sp.sqrt(3)}}
    assert all("ysteresis" in text and "cusp" in text for text in printed(analysis))
    assert {"cusp", "cusp.r", "fold_curve.q", "fold_curve.range"} <= formulas(analysis).keys()


def test_the_module_evaluates_them():
    located = module("spruce_budworm").LOCATED
    assert located["cusp"]() == pytest.approx({"r": 27**0.5 / 8, "q": 27**0.5})
    np.testing.assert_allclose(located["fold_curve"]([0.5, 2])["r"], [np.nan, 16 / 25])


def test_the_toggle_switch_has_its_cusp_and_a_singular_jacobian_along_its_curve():
    analysis = analysed("toggle_switch")
    assert points(analysis) == {"cusp": {"a": 2, "b": 2}}
    assert analysis.hysteresis
    curve = analysis.bifurcations[0].curve
    assert curve.coordinate.name == "u"
    for u in (0.7, 1.5, 4):
        at = {p.name: float(value.subs(curve.coordinate, u)) for p, value in curve.values.items()}
        v = at["b"] / (1 + u**2)
        assert at["a"] / (1 + v**2) == pytest.approx(u)
        assert 4 * u**2 * v**2 == pytest.approx((1 + u**2) * (1 + v**2))


def test_the_logistic_map_is_stable_up_to_three():
    analysis = analysed("logistic_map")
    interior = analysis["interior"]
    assert equal(*interior.state.values(), read("1 - 1/r", analysis))
    assert agree(interior.stable_if, read("r < 3", analysis), interior.exists_if)
    assert {(each.kind, each.value) for each in analysis.bifurcations} == {("transcritical", 1), ("flip", 3)}
    assert not any(each.parametric for each in analysis.bifurcations) and analysis.hysteresis is None


def test_one_parameter_gives_numbers():
    analysis = typed("u' = r*u*(1 - u/10) - u^2/(1 + u^2)")
    roots = [u for u in np.roots([2, -10, 0, 10]) if u > 1]  # of q = 2u³/(u² - 1)
    expected = sorted(2 * u**3 / (1 + u**2) ** 2 for u in roots)
    assert list(map(float, analysis.hysteresis.between)) == pytest.approx(expected, rel=1e-10)


def test_an_isola_is_no_hysteresis():
    analysis = typed("x' = (x + 5)*(1 - x^2 - (a - 2)^2)", real=("x",))
    assert any(len(each.stable) == 2 for each in analysis.regimes) and analysis.hysteresis is None


def test_the_stirred_reactor():
    analysis = typed("x' = -x + D*(1 - x)*exp(B*x)")
    assert equal(by_name(analysis.bifurcations[0].parametric)["B"], read("1/(x*(1 - x))", analysis))
    assert points(analysis) == {"cusp": {"B": 4, "D": sp.exp(-2)}}


def test_gray_and_scott():
    analysis = typed("u' = -u*v^2 + F*(1 - u)", "v' = u*v^2 - (F + k)*v")
    assert points(analysis) == {
        "bogdanov_takens": {"F": sp.Rational(1, 16), "k": sp.Rational(1, 16)},
        "bautin": {"F": sp.Rational(3, 256), "k": sp.Rational(9, 256)},
    }


@pytest.mark.parametrize(("sign", "attracts"), [("-", True), ("+", False)])
def test_the_cusp_normal_form_has_hysteresis_only_if_it_attracts(sign, attracts):
    analysis = typed(f"x' = a + b*x {sign} x^3", real=("x", "a", "b"))
    assert points(analysis) == {"cusp": {"a": 0, "b": 0}}
    assert bool(analysis.hysteresis) == attracts


@pytest.mark.parametrize(("term", "count"), [("- x*y", 1), ("- x^2*y + b*y", 0)])
def test_a_double_zero_eigenvalue_needs_both_quadratic_terms(term, count):
    analysis = typed("x' = y", f"y' = a + b*x + x^2 {term}", real=PLANE)
    at_origin = [each for each in analysis.codimension_two if not any(map(float, each.example.values()))]
    assert [each.kind for each in at_origin] == ["bogdanov_takens"] * count


@pytest.mark.parametrize(("term", "attracts"), [("+ x^5", [True]), ("- x^5", [False]), ("", [])])
def test_a_bautin_point_needs_a_second_lyapunov_coefficient(term, attracts):
    """In a Liénard system the first odd term decides, and with none there is a centre."""
    analysis = typed(f"x' = y - (a*x + x^2 + b*x^3 {term})", "y' = -x", real=PLANE)
    assert [each.is_stable for each in analysis.codimension_two if each.kind == "bautin"] == attracts
