"""What is said of a bifurcation or a regime goes no further than what is proved."""

import pytest

from tests.support import printed, typed


def test_only_the_branches_that_meet_are_named():
    """x² = (1 ± √(1 + 4a))/2: the inner pair reaches 0 at a = 0, and meets the outer at a = -1/4."""
    analysis = typed("x' = a*x + x^3 - x^5", real=("x", "a"))
    assert {(each.kind, *sorted([each.equilibrium, *each.partners])) for each in analysis.bifurcations} == {
        ("pitchfork", "interior_2", "interior_3", "trivial"),
        ("fold", "interior_1", "interior_2"),
        ("fold", "interior_3", "interior_4"),
    }


def test_hopf_points_on_different_branches_are_told_apart():
    analysis = typed("x' = D*(1-x)*exp(y) - x; y' = 7.06*D*(1-x)*exp(y) - 1.74*y")
    [hopf] = [each for each in analysis.bifurcations if each.kind == "hopf"]
    seen = {each.equilibria: float(*each.values.values()) for each in hopf.witnesses}
    assert seen[("interior_3",)] == pytest.approx(0.131551) and len(seen) == 2
    assert hopf.scope == "witness" and all("one of" in text for text in printed(analysis))


def test_a_bifurcation_that_changes_nothing_is_set_apart():
    analysis = typed("x' = x*(1-x) + d*(y-x); y' = y*(1-y) + d*(x-y)")
    assert [(each.name, each.matters) for each in analysis.bifurcations] == [("d_pitchfork", False)]
    assert all("f no consequence" in text for text in printed(analysis))


@pytest.mark.parametrize(("factor", "scope"), [("(c-1)^2", "generic"), ("(c+1)^2", "everywhere")])
def test_a_lyapunov_coefficient_that_can_vanish_is_not_negative_all_along(factor, scope):
    analysis = typed(f"x' = m*x - y - {factor}*x*(x^2+y^2); y' = x + m*y", real=("x", "y", "m"))
    [hopf] = [each for each in analysis.bifurcations if each.kind == "hopf"]
    assert (hopf.criticality, hopf.criticality_scope) == ("supercritical", scope)
    assert ("all along" in printed(analysis)[1]) == (scope == "everywhere")


def test_no_bifurcation_is_said_of_equilibria_alone():
    growth = "(-m + (x^2+y^2) - (x^2+y^2)^2)"
    for text in printed(typed(f"x' = x*{growth} - y; y' = y*{growth} + x", real=("x", "y"))):
        assert "cycles were not sought" in text


def test_an_example_lies_strictly_inside_its_regime():
    assert [each for each in typed("x' = x*(a-x)^2*(1-x)").regimes if 1 in each.example.values()] == []
