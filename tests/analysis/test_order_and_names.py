"""The order of the equations and the names of the symbols change nothing but order and names."""

import pytest
import sympy as sp

from tests.support import equal, typed

RENAMED = str.maketrans("bg", "za")
MODELS = {
    "S' = g*I - b*S*I; I' = b*S*I - g*I": {"I": "N*b/g"},
    "S' = w*R - b*S*I; R' = g*I - w*R; I' = b*S*I - g*I": {"I": "N*b/g"},
    "S' = g*I - b*S*I; I' = k*E - g*I; E' = b*S*I - k*E": {"EI": "N*b/g"},
    "S' = m - b*S*I - m*S; I' = b*S*I - g*I": {"I": "b/g"},
}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("step", "table"), [(1, {}), (-1, {}), (-1, RENAMED)])
def test_the_invasion_thresholds_are_the_same(model, step, table):
    analysis = typed(*model.translate(table).split("; ")[::step])
    assert [each.name for each in analysis.equilibria] == ["S_only", "interior"]
    symbols = {each.name: each for each in analysis.reduced.parameters}
    labels = analysis.system.labels
    found = {"".join(sorted(labels[x] for x in each.invaders)): each.original for each in analysis.invasions}
    assert found.keys() == MODELS[model].keys()
    for invaders, ratio in MODELS[model].items():
        assert equal(found[invaders], sp.sympify(ratio.translate(table), symbols))
