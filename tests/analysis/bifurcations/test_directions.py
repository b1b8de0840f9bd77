"""Forward and backward bifurcations, against print and against counts of endemic states."""

import numpy as np
import pytest
import sympy as sp

from tests.support import evaluators, holds, points, printed, read, typed

TREATMENT = "S' = m - b*S*I - m*S + g*I + c*I/(h+I); I' = b*S*I - (m+g)*I - c*I/(h+I)"


def onset(analysis):
    return next(each for each in analysis.bifurcations if each.kind == "transcritical")


def test_saturated_treatment_is_backward_where_the_branch_leans_back():
    """With S = 1 - I the branch is b = (m + g + c/(h + I))/(1 - I), which falls at I = 0 or does not."""
    analysis = typed(TREATMENT)
    b, c, g, h, m, infected = read("[b, c, g, h, m, I]", analysis)
    branch = (m + g + c / (h + infected)) / (1 - infected)
    seen = set()
    for point in points([c, g, h, m], 30):
        leans = bool(branch.diff(infected).subs(infected, 0).subs(point) < 0)
        point[b] = branch.subs(infected, 0).subs(point)
        assert holds(onset(analysis).direction.original, point) == leans
        seen.add(leans)
    assert seen == {True, False}
    assert all("backward" in text for text in printed(analysis))


def test_the_fold_is_the_least_reproduction_number_on_the_branch():
    analysis = typed(TREATMENT)
    [turn] = [each.turn for each in analysis.bifurcations if each.turn]
    infected = np.linspace(0, 0.9, 100_001)
    least = ((0.3 + 2 / (0.1 + infected)) / (1 - infected)).min() / (0.3 + 2 / 0.1)
    point = dict(zip(read("[c, g, h, m]", analysis), (2, 0.2, 0.1, 0.1), strict=True))
    assert float(turn.original.subs(point)) == pytest.approx(least)


def test_the_module_tells_backward_from_forward():
    """The branch r = 1/(1 + a x) + x falls at x = 0 just if a > 1."""
    analysis = typed("x' = x*(r - x - 1/(1 + a*x))")
    test = getattr(evaluators(analysis), f"{onset(analysis).name}_is_backward")
    assert list(test(a=np.array([0.5, 2]))) == [False, True]


@pytest.mark.parametrize(
    "equations",
    [
        "S' = m - b*S*I - m*S + w*R; I' = b*S*I - (m+g)*I; R' = g*I - (m+w)*R",
        "S' = -b*S*I + g*I; I' = b*S*I - g*I",
        "x[t+1] = r*x/(1 + x)",
    ],
)
def test_the_classical_thresholds_are_forward(equations):
    found = onset(typed(equations))
    assert found.backward_if is sp.false and found.direction.forward_if is sp.true
