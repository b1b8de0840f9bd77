import pickle

import pytest
import sympy as sp

import derive
from derive import Flow, Map, ModelError, Scaling
from derive.model.domains import Domain, parameter_domain, state_domain

x, y, a, b, t = sp.symbols("x y a b t", positive=True)
f = sp.Function("f")


@pytest.mark.parametrize(
    ("equations", "options", "message"),
    [
        ({x: a * t - x}, {}, "time"),
        ({f(t): a}, {}, "plain sympy symbols"),
        ({x: a - sp.Symbol("x")}, {}, "two different symbols are named x"),
        ({x: a - x}, {"assume": [sp.Symbol("a") < 1]}, "two different symbols are named a"),
        ({x: sp.erf(x)}, {}, "unsupported function erf"),
        ({x: sp.gamma(x)}, {}, "unsupported function gamma"),
        ({x: sp.Piecewise((1, x > 1), (0, True))}, {}, "unsupported function Piecewise"),
        ({x: sp.I * x}, {}, "not real"),
        ({x: x / 0}, {}, "not finite"),
        ({x: float("nan")}, {}, "not finite"),
        ({x: "a - x"}, {}, "derive.parse"),
        ({x: x > 1}, {}, "sympy expression"),
        ({x: f(2 * x)}, {}, "distinct states"),
        ({}, {}, "1 to 12 states"),
        ([x], {}, "must be a dict"),
        (dict.fromkeys(sp.symbols("x:13"), 1), {}, "1 to 12 states"),
        ({x: (1 + x) ** 10**9}, {}, "degree"),
        ({x: x * 10**70}, {}, "digits"),
        ({x: -x}, {"name": "two words"}, "module"),
        ({x: -x}, {"name": "../up"}, "module"),
        ({x: -x}, {"name": "class"}, "module"),
        ({x: -x}, {"name": "__init__"}, "module"),
        ({x: -x}, {"name": ""}, "needs a name"),
        ({x: -x}, {"scaling": "yes"}, "scaling must be"),
        ({x: -x}, {"scaling": Scaling(states={y: x / a})}, "uses a"),
        ({x: -a * x}, {"assume": [a < 0]}, "false as it stands"),
        ({x: -a * x}, {"assume": [x**2 < 1]}, "holds a state"),
        ({x: -a * x}, {"assume": [b < 1]}, "not in the equations"),
        ({x: -a * x}, {"assume": [a]}, "comparison"),
        ({x: -a * x}, {"solve_for": [b]}, "solve_for names b"),
        ({x: -a * x}, {"names": {"trivial": "rhs"}}, "uses that name"),
        ({x: -a * x}, {"names": {"trivial": "z", "interior": "z"}}, "same name"),
        ({x: -a * x}, {"values": {a: b}}, "must be a number"),
        ({x: -a * x}, {"title": 3}, "must be text"),
    ],
)
def test_bad_input_is_named(equations, options, message):
    with pytest.raises(ModelError, match=message):
        Flow(equations, **{"name": "model"} | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"assume": [a < b, b < a]}, "no parameter values"),
        ({"names": {"trivial": "interior"}}, "another result has that name"),
    ],
)
def test_faults_that_only_the_analysis_shows(options, message):
    with pytest.raises(ModelError, match=message):
        derive.analyse(Flow({x: x * (a - b * x)}, name="model", **options))


def test_renaming_nothing_is_a_warning():
    analysis = derive.analyse(Flow({x: x * (1 - x)}, name="model", names={"trivial": "extinct", "typo": "z"}))
    assert [each.name for each in analysis.equilibria] == ["extinct", "interior"]
    assert "typo" in analysis.warnings[0]


def test_decimals_are_made_exact():
    model = Map({x: 0.1 * x + 0.2 * x + 1 / 3 + x**1.37 + 1.23456789e-7 * a}, name="model")
    R = sp.Rational
    assert model.equations[x] == R(3, 10) * x + R(1, 3) + x ** R(137, 100) + R(123456789, 10**15) * a


@pytest.mark.parametrize(
    ("assumptions", "as_parameter", "as_state"),
    [
        ({}, Domain.POSITIVE, Domain.NONNEGATIVE),
        ({"positive": True}, Domain.POSITIVE, Domain.NONNEGATIVE),
        ({"integer": True}, Domain.POSITIVE, Domain.NONNEGATIVE),
        ({"nonnegative": True}, Domain.NONNEGATIVE, Domain.NONNEGATIVE),
        ({"negative": True}, Domain.NEGATIVE, Domain.NONPOSITIVE),
        ({"real": True}, Domain.REAL, Domain.REAL),
    ],
)
def test_a_symbol_states_its_domain(assumptions, as_parameter, as_state):
    symbol = sp.Symbol("s", **assumptions)
    assert (parameter_domain(symbol), state_domain(symbol)) == (as_parameter, as_state)


def test_a_model_is_frozen_and_pickles():
    model = Flow({x: x * f(x)}, name="model", assume=[f(x).diff(x) < 0])
    assert pickle.loads(pickle.dumps(model)) == model
    with pytest.raises(TypeError):
        model.equations[y] = x
    with pytest.raises(AttributeError):
        model.name = "other"
