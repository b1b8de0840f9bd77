import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from derive import Flow, Map, ModelError, parse

N = sp.Symbol("N", nonnegative=True)
r, K = sp.symbols("r K", positive=True)


@pytest.mark.parametrize(
    "text",
    [
        "N' = r*N*(1 - N/K)",
        "dN/dt = r·N·(1 − N/K)",
        "\ufeff dN / dt=r*N*[1 - N^1/K]\r\n",
        "N′ = r × N(t) * (1 – N(t)*K⁻¹)",
        "N'(t) = --r*N**2/N*(1. + -N/K)",
    ],
)
def test_ways_to_type_a_flow(text):
    model = parse(text)
    assert isinstance(model, Flow) and dict(model.equations) == {N: r * N * (1 - N / K)}


@pytest.mark.parametrize("text", ["N[t+1] = r*N[t]", "N[n + 1] = r*N[n]", "N(t+1) = r*N"])
def test_ways_to_type_a_map(text):
    model = parse(text, name="growth")
    assert isinstance(model, Map) and (model.name, dict(model.equations)) == ("growth", {N: r * N})


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^3^2/2^9", 1),
        ("2^-1", sp.S.Half),
        ("6/3*2", 4),
        ("1 - 2 - 3", -4),
        ("1.5e-1", sp.Rational(3, 20)),
    ],
)
def test_precedence_is_that_of_print(text, value):
    assert parse(f"N' = {text}").equations[N] == value


def test_names_that_sympy_or_python_reserve_are_plain_symbols():
    names = ["S", "I", "E", "Q", "O", "gamma", "beta", "lambda", "e", "np", "κ", "k_on", "pi", "__import__"]
    model = parse("N' = " + " + ".join(names))
    assert model.equations[N] == sum(sp.Symbol(name, positive=True) for name in names)


def test_signs_and_assumptions():
    model = parse("x' = a - e*x; y' = x - y", real=["x", "a"], assume=["0.5 < e ≤ 1"])
    (x, y), (a, e) = model.states, model.parameters
    assert (x.is_nonnegative, y.is_nonnegative, a.is_positive, e.is_positive) == (None, True, None, True)
    assert sp.And(*model.assume).subs(e, 1) and not sp.And(*model.assume).subs(e, 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("N' = t*N", "time"),
        ("dN/ds = s", "time"),
        ("N' = erf(N)", "unsupported function"),
        ("N' = (N", "missing"),
        ("N' = N +", "ends too soon"),
        ("N' = N; N' = 1", "two equations"),
        ("N' = 1; P[t+1] = P", "mix"),
        ("N[t+1] = N[t+2]", "another time"),
        ("N = 1", "starts like"),
        ("", "no equation"),
        ("N' = 1/(N - N)", "not finite"),
        ("N' = sqrt(-1)", "not real"),
        ("N' = __import__('os').getcwd()", "unsupported function"),
        ("N' = N.real", "not expected"),
        ("N' = 9^9^9^9", "limit"),
        ("N' = ((9^40)^40)^40", "limit"),
        ("N' = ((N + 1)^40)^40", "limit"),
        ("N' = exp(exp(exp(exp(9))))", "limit"),
        ("N' = 1e999999999", "limit"),
        ("N' = " + "(" * 500 + "N" + ")" * 500, "nested"),
        ("N' = " + "N^" * 500 + "N", "nested"),
        ("N' = " + "N + " * 10**5 + "N", "too long"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_text_is_named(text, message):
    with pytest.raises(ModelError, match=message):
        parse(text)


PIECES = [
    *"N P r t 0 1 2.5 1e3 99 + - * / ^ ** ( ) [ ] ' = ; , . − · ² exp( log( sqrt( tanh( lambda".split(),
    " ",
]
LEAVES = st.sampled_from(["N", "r", "0", "1", "2", "0.5", "40", "1e30", "-1"])
FORMULAS = st.recursive(
    LEAVES,
    lambda inner: (
        st.tuples(inner, st.sampled_from("+-*/^"), inner).map(lambda parts: "({} {} {})".format(*parts))
        | st.tuples(st.sampled_from(["exp", "log", "sqrt", "tanh"]), inner).map(
            lambda parts: "{}({})".format(*parts)
        )
    ),
    max_leaves=8,
)


@settings(max_examples=600, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(["", "N' = ", "N[t+1] = "]),
    st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | FORMULAS,
)
def test_any_text_gives_a_model_or_a_model_error(start, text):
    try:
        assert isinstance(parse(start + text), Flow | Map)
    except ModelError as error:
        assert str(error)
