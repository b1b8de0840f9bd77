"""No equilibrium is lost, invented or split in two. The expected values are solved by hand."""

import pytest
import sympy as sp

from tests.support import agree, equal, read, typed


def names(analysis):
    return [each.name for each in analysis.equilibria]


@pytest.mark.parametrize(("exponent", "exists"), [("0.3", "True"), ("n", "True"), ("(1 - n)", "n < 1")])
def test_a_power_vanishes_with_its_base(exponent, exists):
    analysis = typed(f"x' = x*(1 - x)^{exponent}")
    assert [list(each.state.values()) for each in analysis.equilibria] == [[0], [1]]
    assert agree(analysis["interior"].exists_if, read(exists, analysis))


def test_a_vanishing_base_is_no_root_of_the_other_terms():
    analysis = typed("x' = (1 - x)^(n - 1) - c", assume=("n > 1",))
    assert all(each.verify("x < 1").status == "proved" for each in analysis.equilibria)
    assert analysis.equilibria


@pytest.mark.parametrize("number", ["log(1 + 1/10^20)", "exp(1/10^20) - 1"])
def test_a_tiny_number_is_not_rounded_to_zero(number):
    interior = typed(f"x' = x*({number}) - x^2")["interior"]
    assert equal(*interior.state.values(), sp.sympify(number))
    assert interior.exists_if == interior.stable_if == sp.true


@pytest.mark.parametrize("assume", [(), ("a < 1",)])
def test_a_power_of_zero_is_zero(assume):
    assert names(typed("K' = K^a*L^(1 - a) - K; L' = n*L", assume=assume)) == ["trivial"]


def test_a_pivot_of_the_solver_does_not_split_an_equilibrium():
    analysis = typed("x' = x*(1-x-a*y-b*z); y' = y*(1-y-a*z-b*x); z' = z*(1-z-a*x-b*y)")
    assert not any(each.special for each in analysis.equilibria)
    assert analysis["interior"].exists_if == sp.true
    assert all(equal(each, read("1/(1 + a + b)", analysis)) for each in analysis["interior"].state.values())


def test_totals_that_no_state_has_are_outside_the_domain():
    flux = "(k*A*B - l*C*D)"
    analysis = typed(f"A' = -{flux}; B' = -{flux}; C' = {flux}; D' = {flux}")
    total = {str(each.expression): each.symbol for each in analysis.totals}
    b_plus_d = total["B + C"] + total["A + D"] - total["A + C"]
    assert agree(sp.And(*analysis.reduced.assumptions), b_plus_d >= 0)
    assert [regime.stable for regime in analysis.regimes] == [("interior",)]
