"""Where the linearisation is silent or missing. Centre manifolds are worked by hand, as in Carr's book."""

import pytest
import sympy as sp

from tests.support import agree, equal, printed, read, typed


@pytest.mark.parametrize(
    ("equations", "real", "order", "coefficient", "attracts"),
    [
        ("A' = -k*A^2", (), 2, "-k", "True"),
        ("x' = x^4*(x - 1)", (), 4, "-1", "True"),
        ("x' = x^2*(1 - x)", (), 2, "1", "False"),
        ("x' = -x^2", ("x",), 2, "-1", "False"),
        ("x' = x*y + a*x^3; y' = -y - x^2", ("x", "y"), 3, "a - 1", "a < 1"),  # y = -x² + ...
        ("x[t+1] = x/(1 + x)", (), 2, "-1", "True"),
        ("x[t+1] = -x + x^2", ("x",), 3, "-2", "True"),  # f(f(x)) = x - 2x³ + x⁴
    ],
)
def test_the_first_nonzero_term_decides(equations, real, order, coefficient, attracts):
    analysis = typed(equations, real=real, scaling=None)
    term = analysis["trivial"].higher_order
    assert analysis["trivial"].stable_if is sp.false and term.order == order
    assert equal(term.coefficient, read(coefficient, analysis))
    assert agree(term.attracts_if, read(attracts, analysis))


def test_both_renderers_say_that_it_attracts():
    for text in printed(typed("A' = -k*A^2")):
        assert "attracts all nearby feasible orbits" in text and "never" not in text


def test_a_point_with_no_linearisation_has_no_type():
    analysis = typed("x' = x*(1-x) - sqrt(x)*y; y' = a*sqrt(x)*y - c*y")
    assert not analysis["trivial"].kinds and "trivial" in analysis.open_questions[0]


def test_a_type_that_depends_on_an_exponent_is_withheld():
    assert not typed("x' = x*(1-x) - x^n*y; y' = a*x^n*y - c*y")["trivial"].kinds


@pytest.mark.parametrize(
    ("equations", "points"),
    [
        ("x' = x*(1-x) - a*x*y/(x+y); y' = b*y*(x/(x+y) - c)", [(0, 0)]),
        ("x' = r*x*log(K/x)", [(0,)]),
        ("z' = 1 - z; x' = x*y/(x+y) - x; y' = y - x*y/(x+y)", [(1, 0, 0)]),
        ("S' = L - b*S*I/(S+I) - S; I' = b*S*I/(S+I) - 2*I", []),  # the inflow leaves the origin
    ],
)
def test_a_warning_names_each_point_where_the_rates_are_0_over_0(equations, points):
    analysis = typed(equations)
    assert [tuple(each.values()) for each in analysis.singular_points] == points
    assert sum("0/0" in each for each in analysis.warnings) == len(points)
