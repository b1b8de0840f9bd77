"""The all-positive forms of Hurwitz determinants, against sympy's own characteristic polynomial."""

import pytest
import sympy as sp

from derive import analyse, parse
from derive.render.latex.notebook import markdown

MODELS = {
    "seir": "S' = m - b*S*I - m*S; E' = b*S*I - (s + m)*E; I' = s*E - (g + m)*I",
    "seirs": "S' = m - b*S*I - m*S + w*(1 - S - E - I); E' = b*S*I - (s + m)*E; I' = s*E - (g + m)*I",
    "virus": "T' = 1 - m*T - b*T*V; I' = b*T*V - g*I; V' = s*I - w*V - b*T*V",
}
VALUES = {"b": 7, "s": 5, "g": 2, "m": sp.Rational(1, 3), "w": 3}


@pytest.mark.parametrize("name", MODELS)
def test_the_form_is_the_hurwitz_determinant_and_has_no_minus_sign(name):
    model = parse(MODELS[name], name=name, scaling=None)
    analysis = analyse(model)
    [block] = analysis["interior"].blocks
    [form] = [each.form for each in block.evident.forms if each.kind == "hurwitz"]

    values = {each: VALUES[each.name] for each in model.parameters}
    rates = sp.Matrix(list(model.equations.values())).subs(values)
    [point] = [each for each in sp.solve(rates, model.states, dict=True) if all(each.values())]
    _, a1, a2, a3 = rates.jacobian(model.states).subs(point).charpoly().all_coeffs()

    assert form.subs(dict(block.evident.names)).subs(values | point) == a1 * a2 - a3
    assert all(number > 0 for number in sp.Poly(sp.numer(sp.together(form))).coeffs())
    assert name != "seir" or set(map(str, block.evident.names.values())) == {"m + s", "g + m"}
    assert "It was proved by machine" not in markdown(analysis)
