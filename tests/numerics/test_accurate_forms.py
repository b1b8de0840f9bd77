"""Generated formulas against the printed ones in 150 digits, for parameters from 1e-8 to 1e8."""

import random

import mpmath
import numpy as np
import pytest
import sympy as sp

from derive import catalogue
from tests.support import analysed, evaluators, holds, module, typed

WITHOUT_CLOSED_FORMS = ("gause", "kolmogorov", "spruce_budworm", "toggle_switch")
NUMERIC = [name for name in catalogue.NAMES if name not in WITHOUT_CLOSED_FORMS]
CANCELLING = {
    "ivlev": "N' = N*(1 - N/K) - P*(1 - exp(-N)); P' = P*(b*(1 - exp(-N)) - d)",
    "hassell": "N[t+1] = R*N/(1 + N)^b",
    "beddington": "N' = N*(1 - N) - N*P/(1 + b*N + P); P' = e*N*P/(1 + b*N + P) - d*P",
    "harvest": "N' = N*(1 - N) - h",
    "ross": "x' = a*y*(1 - x) - x; y' = b*x*(1 - y) - m*y",
}


def extremes(symbols, count, seed=0):
    draw = random.Random(seed)
    return [[10 ** draw.uniform(-8, 8) for _ in symbols] for _ in range(count)]


def precise(number):
    return sp.Float(number, 150)


def assert_accurate(value, formula, point):
    """Unless a relative change of the parameters is itself magnified ten thousand times."""
    with mpmath.workdps(150):
        exact = [mpmath.mpf(x) for x in point]
        expected, nudge = formula(*exact), mpmath.mpf(10) ** -40
        if isinstance(expected, mpmath.mpc) or not 1e-300 < abs(expected) < 1e300:
            return 0
        moved = ([x * (1 + nudge * (i == k)) for i, x in enumerate(exact)] for k in range(len(exact)))
        if sum(abs(formula(*each) / expected - 1) for each in moved) > 1e4 * nudge:
            return 0
        assert abs(value / expected - 1) < 1e-10, point
        return 1


def check(analysis, generated, count=40):
    symbols, checked = analysis.parameters, 0
    for record in analysis.equilibria:
        formulas = [sp.lambdify(symbols, each, "mpmath") for each in record.state.values()]
        for point in extremes(symbols, count):
            evaluator, exact = (
                generated.EQUILIBRIA[record.name],
                dict(zip(symbols, map(precise, point), strict=True)),
            )
            exists = holds(record.exists_if, exact, tie=0)
            assert evaluator.exists(*point) == exists, point
            assert evaluator.is_stable(*point) == (exists and holds(record.stable_if, exact, tie=0)), point
            if exists:
                checked += sum(
                    assert_accurate(*each, point)
                    for each in zip(evaluator.state(*point), formulas, strict=True)
                )
    for name, value in analysis.thresholds.items():
        used = [p for p in symbols if value.has(p)]
        formula = sp.lambdify(used, value, "mpmath")
        for point in extremes(used, count):
            assert_accurate(getattr(generated, name)(*point), formula, point)
    assert checked


@pytest.mark.parametrize("name", NUMERIC)
def test_the_catalogue_keeps_ten_digits(name):
    check(analysed(name), module(name))


@pytest.mark.parametrize("name", CANCELLING)
def test_exponentials_logarithms_and_radicals_keep_ten_digits(name):
    analysis = typed(CANCELLING[name], scaling=None)
    check(analysis, evaluators(analysis))


def test_the_root_that_cancels_in_the_textbook_form():
    assert module("holling_tanner").interior.state(1e6, 1, 1e-6)[0] == pytest.approx(1.000001e-12, rel=1e-11)


@pytest.mark.parametrize(
    "equations",
    [
        "u' = r*u*(1 - u/q) - u^2/(1 + u^2)",
        "u' = a/(1 + v^2) - u; v' = b/(1 + u^2) - v",
        "x' = x*(1 - x) - x*y/(b + x); y' = y*(x/(b + x) - m - c*y)",
    ],
)
def test_roots_with_no_closed_form_keep_ten_digits(equations):
    analysis = typed(equations, scaling=None)
    generated, symbols = evaluators(analysis), (*analysis.states, *analysis.parameters)
    rates = sp.Matrix(analysis.system.rates)
    field, slopes = (
        sp.lambdify(symbols, each, "mpmath") for each in (rates, rates.jacobian(analysis.states))
    )
    checked = 0
    for point in extremes(analysis.parameters, 60):
        for record in (each for each in analysis.equilibria if each.rank):
            evaluator = generated.EQUILIBRIA[record.name]
            exact = dict(zip(analysis.parameters, map(precise, point), strict=True))
            assert evaluator.exists(*point) == holds(record.exists_if, exact, tie=0), point
            state = evaluator.state(*point)

            def polished(*values, state=state):
                x = mpmath.matrix(state.tolist())
                for _ in range(6):
                    x -= mpmath.lu_solve(slopes(*x, *values), field(*x, *values))
                return x

            for k in np.flatnonzero(np.isfinite(state)).tolist():
                checked += assert_accurate(state[k], lambda *values, k=k: polished(*values)[k], point)
    assert checked > 20
