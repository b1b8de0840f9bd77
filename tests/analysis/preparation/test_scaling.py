from dataclasses import replace

import pytest
import sympy as sp

import derive
from derive import Flow, ModelError, Scaling, catalogue
from derive.analysis.preparation.as_declared import system_of
from derive.analysis.preparation.scaling import nondimensionalise
from tests.support import equal, read, typed

x, u, r, K, h, e, g, m = sp.symbols("x u r K h e g m", positive=True)


def scaled(model):
    return nondimensionalise(system_of(model), model.scaling)


def assert_same_dynamics(model, system, scales):
    """The chain rule, in plain sympy."""
    back = {new: old / scales.units[old] for new, old in scales.states.items()} | dict(scales.groups)
    for new, rate in zip(system.states, system.rates, strict=True):
        old = scales.states[new]
        assert equal(rate.xreplace(back) * scales.rate * scales.units[old], model.equations[old])


@pytest.mark.parametrize(
    ("name", "count", "rate", "units"),
    [
        ("holling_tanner", 3, "r", "K, K/h"),
        ("may", 3, "a", "a/b, a/(b*f)"),
        ("rosenzweig_macarthur", 3, "r", "K, r/B"),
        ("lotka_volterra", 1, "a", "d/c, a/b"),
        ("logistic_prey", 2, "r", "K, r/a"),
        ("saturating_predation", 2, "r", "K,"),
        ("falling_fruit", 1, "d", "F/d, d/a"),
        ("mutualism", 3, "r1", "K1, K2"),
        ("competition", 3, "r1", "K1, K2"),
        ("nicholson_bailey", 1, "1", "1/(a*c), 1/a"),
    ],
)
def test_the_fewest_groups_on_natural_scales(name, count, rate, units):
    model = replace(catalogue.load(name), scaling="auto", solve_for=(), values={})
    system, scales = scaled(model)
    table = {p.name: p for p in model.parameters}
    assert len(system.parameters) == count
    assert (scales.rate, tuple(scales.units.values())) == (sp.sympify(rate, table), sp.sympify(units, table))
    assert_same_dynamics(model, system, scales)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("X' = k1*A - k2*B*X + k3*X^2*Y - k4*X; Y' = k2*B*X - k3*X^2*Y", 2),
        ("x' = a - b*x^2", 0),
        ("N' = r*N*log(K/N)", 0),
        ("N' = r*N*(1 - (N/K)^theta)", 1),
        ("x' = b*x^n/(K^n + x^n) - g*x", 2),
        ("N' = r*N*(1 - N/K) - a*sqrt(N)*P; P' = e*a*sqrt(N)*P - d*P", 2),
        ("u' = alpha*u*(1 - u/beta) - κ*u*v; v' = v*(gamma*u - delta)", 2),
    ],
)
def test_other_shapes_of_model(text, count):
    model = derive.parse(text)
    system, scales = scaled(model)
    assert len(system.parameters) == count
    assert_same_dynamics(model, system, scales)
    renamed = [new for new, old in (*scales.states.items(), *scales.groups.items()) if new != old]
    assert not {each.name for each in renamed} & {each.name for each in (*model.states, *model.parameters)}


def test_a_parameter_of_either_sign_is_never_a_unit():
    system, scales = scaled(derive.parse("x' = a*x - b*x^2 + c", real=["x", "a", "b"]))
    assert {p.name for unit in (scales.rate, *scales.units.values()) for p in unit.free_symbols} <= {"c"}


def test_a_model_that_cannot_lose_a_parameter_stays_as_written():
    assert scaled(derive.parse("x' = s*(y - x); y' = x*(r - z) - y; z' = x*y - b*z"))[1].is_identity


@pytest.mark.parametrize(
    ("scaling", "message"),
    [
        (Scaling({u: x / K}, r, {g: h}), "r left over"),
        (Scaling({u: x / K}, r, {g: h / r, m: r / h}), "not needed"),
        (Scaling({u: x**2 / K}, r, {g: h / r}), "over a unit"),
        (Scaling({u: x / K}, r - h, {g: h / r}), "not known to be positive"),
        (Scaling({u: x / K}, r, {g: 1 - h / r}), "real=True"),
        (Scaling({u: x / K}, r * x, {g: h / r}), "holds a state"),
    ],
)
def test_a_wrong_scaling_is_refused(scaling, message):
    with pytest.raises(ModelError, match=message):
        derive.analyse(Flow({x: r * x * (1 - x / K) - h * x}, name="model", scaling=scaling))


def test_new_symbols_may_reuse_old_names():
    model = Flow({x: r * x * (1 - x / K) - h * x}, name="model", scaling=Scaling({x: x / K}, r, {h: h / r}))
    interior = derive.analyse(model)["interior"]
    assert interior.state[x] == 1 - h and equal(interior.original.state[x], K * (1 - h / r))


def test_groups_with_sums_bring_their_bounds():
    S, I, beta, R0, s, i = sp.symbols("S I beta R0 s i", positive=True)
    equations = {S: m * K - beta * S * I - m * S, I: beta * S * I - (g + m) * I}
    scaling = Scaling({s: S / K, i: I / K}, g + m, {R0: beta * K / (g + m), e: m / (g + m)})
    analysis = derive.analyse(Flow(equations, name="sir", scaling=scaling))
    assert equal(sp.Matrix(analysis.system.rates), [e * (1 - s) - R0 * s * i, i * (R0 * s - 1)])
    assert analysis["interior"].exists_if == (R0 > 1)
    assert analysis["interior"].verify(e < 1).status == "proved"


def test_an_assumption_costs_a_group_only_if_it_must():
    text = "N' = r*N*(1 - N/K) - a*N*P; P' = e*a*N*P - d*P"
    assert len(typed(text, assume="e < 1").parameters) == 2
    narrowed = typed(text, assume=("e < 1", "d > a*K"))
    assert [each.name for each in narrowed.equilibria] == ["trivial", "N_only"]
    assert narrowed["N_only"].stable_if is sp.true


def test_a_threshold_is_given_in_the_group_of_the_parameter_asked_for():
    analysis = typed("N' = r*N*(1 - N/K) - a*N*P/(h + N); P' = e*a*N*P/(h + N) - d*P", solve_for="h")
    hopf = next(each for each in analysis.bifurcations if each.kind == "hopf")
    assert analysis.scales.groups[hopf.parameter] == read("h/K", analysis)
