import pytest
import sympy as sp

from derive import Flow, Map, ModelError, analyse

t, a, b, k, c = sp.symbols("t a b k c", positive=True)
x, y = sp.Function("x"), sp.Function("y", real=True)
X, Y = sp.Symbol("x"), sp.Symbol("y", real=True)


def test_equations_in_functions_of_time():
    equations = [sp.Eq(b * x(t).diff(t), a - x(t)), sp.Eq(y(t).diff(t) + y(t), x(t))]
    model = Flow(equations, name="m", initial={x(t): 1})
    assert dict(model.equations) == {X: (a - X) / b, Y: X - Y} and dict(model.initial) == {X: 1}
    assert dict(Map([sp.Eq(x(t + 1), a * x(t))], name="m").equations) == {X: a * X}


def test_a_matrix_of_rates():
    assert dict(Flow(sp.Matrix([a - k, k - c]), states=[k, c], name="m").equations) == {k: a - k, c: k - c}
    with pytest.raises(ModelError, match="states="):
        Flow(sp.Matrix([a - k]), name="m")


@pytest.mark.parametrize("rate", [t * x(t), x(t - a), x(t).diff(t, 2)])
def test_other_uses_of_time_are_refused(rate):
    with pytest.raises(ModelError, match="time"):
        Flow([sp.Eq(x(t).diff(t), rate)], name="m")


def test_the_interior_state_of_ramseys_model_is_a_saddle():
    f = sp.Function("f")(k)
    signs = [f > 0, f.diff(k) > 0, f.diff(k, 2) < 0]
    model = Flow({k: f - c - a * k, c: c * (f.diff(k) - a - b)}, name="ramsey", assume=signs)
    assert analyse(model)["interior"].stable_if == sp.false
