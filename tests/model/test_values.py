import pytest
import sympy as sp

from derive import Flow, ModelError

x, a, b = sp.symbols("x a b", positive=True)
MODEL = Flow({x: a * x - b * x**2}, name="m", values={a: 0.5, b: 2}, initial={x: 3}, assume=[a < 1])


def test_with_values_changes_parameters_and_initial_states():
    model = MODEL.with_values(b=4, x=1)
    assert (model.values, model.initial) == ({a: sp.Rational(1, 2), b: 4}, {x: 1})
    assert MODEL.values[b] == 2


def test_a_value_of_a_new_sign_widens_the_symbol():
    [_, wider] = MODEL.with_values(b=0).parameters
    assert wider.is_nonnegative and not wider.is_positive


def test_with_free_fixes_the_rest():
    model = MODEL.with_free("b")
    assert model.equations == {x: x / 2 - b * x**2} and model.values == {b: 2} and not model.assume


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda: MODEL.with_values(c=1), "none of: a, b, x"),
        (lambda: MODEL.with_values(a="one"), "value of a"),
        (lambda: MODEL.with_free("x"), "none of: a, b"),
        (lambda: MODEL.with_values(a=2).with_free(), "break the assumption"),
        (lambda: Flow({x: a - x}, name="m").with_free(), "no value for a"),
        (lambda: Flow({x: 1 - x / (a - 1)}, name="m", values={a: 1}).with_free(), "not finite"),
    ],
)
def test_bad_values_are_named(change, cause):
    with pytest.raises(ModelError, match=cause):
        change()
