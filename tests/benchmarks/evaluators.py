import os
import time
import timeit
from functools import partial
from unittest import mock

import numpy as np
import sympy as sp

from tests.benchmarks.timing import extra_megabytes, row
from tests.support import analysed, evaluators, module, typed

try:
    import numba
except ImportError:  # only a baseline, so it is no dependency
    numba = None

POINTS = 10**7
IMPLICIT = {
    "budworm (cubic)": "u' = r*u*(1 - u/q) - u^2/(1 + u^2)",
    "toggle switch (quintic)": "u' = a/(1 + v^2) - u; v' = b/(1 + u^2) - v",
}
one_thread = mock.patch.dict(os.environ, OMP_NUM_THREADS="1")


def draw(count, size):
    return list(10 ** np.random.default_rng(0).uniform(-1, 1, (count, size)))


def best(call, repeat=5, number=1):
    """Seconds of CPU for one call, in the quickest of several runs."""
    return min(timeit.repeat(call, timer=time.process_time, repeat=repeat, number=number)) / number


def closed_forms():
    for name in ("holling_tanner", "rosenzweig_macarthur"):
        values = draw(len(analysed(name).parameters), POINTS)
        with np.errstate(all="ignore"):
            _is_stable(name, values)
        _memory(module(name).interior, values)
        _single_numbers(name)
        _rhs(name)


@one_thread
def _is_stable(name, values):
    analysis, evaluator = analysed(name), module(name).interior
    interior, symbols = analysis["interior"], analysis.parameters
    ours = best(lambda: evaluator.is_stable(*values)) / POINTS
    row(f"{name}: is_stable on one thread, a point", f"{ours * 1e9:.1f} ns")

    def compare(what, seconds, target=""):
        row(f"  {what}", f"{seconds * 1e9:.1f} ns, {seconds / ours:.2f}x", target)

    slopes = sp.Matrix(analysis.system.rates).jacobian(analysis.states)
    a, b, c, d = slopes.subs(dict(interior.state), simultaneous=True)
    tests = sp.lambdify(symbols, [a + d, a * d - b * c], cse=True)

    def unshortened():
        trace, determinant = tests(*values)
        return (trace < 0) & (determinant > 0)

    compare("lambdify of a + d and ad - bc, with cse", best(unshortened, 3) / POINTS)
    short = sp.lambdify(symbols, interior.attracts_if, cse=True)
    compare("lambdify of the short condition, with cse", best(lambda: short(*values)) / POINTS, "2.5x")
    some = evaluator.jacobian(*(x[: 10**5] for x in values))
    matrices = np.nan_to_num(np.moveaxis(some, -1, 0), nan=1).copy()
    compare("eigvals on ready-made Jacobians", best(lambda: np.linalg.eigvals(matrices)) / len(matrices))
    if numba is None:
        row("  a numba kernel of the short condition", "needs numba")
        return
    start = time.process_time()
    formula = sp.lambdify(symbols, interior.attracts_if, "math", cse=True)
    kernel = numba.vectorize([numba.boolean(*[numba.float64] * len(symbols))])(formula)
    row("  compiling a numba kernel of the short condition", f"{time.process_time() - start:.2f} s")
    compare("that kernel", best(lambda: kernel(*values)) / POINTS)


def _memory(evaluator, values):
    grids = [(values[0][:side, None], 0.05, values[2][None, :side]) for side in (1000, 3163)]
    inputs = [values, [x[: 10**6] for x in values], *grids]
    peak = max(
        extra_megabytes(partial(call, *each))
        for each in inputs
        for call in (evaluator.is_stable, evaluator.state)
    )
    row("  extra memory at 1e6 and 1e7 points, flat and grid", f"{peak:.1f} MB", "under 16 MB")


def _single_numbers(name):
    analysis, generated = analysed(name), module(name)
    interior, evaluator, scaled = analysis["interior"], generated.interior, analysis.parameters
    hopf = next(each for each in analysis.bifurcations if each.kind == "hopf" and each.name)
    groups = analysis.reduced.parameters, tuple(analysis.scales.groups[p] for p in scaled)
    cases = {
        "is_stable": (evaluator.is_stable, scaled, interior.attracts_if),
        "state": (evaluator.state, scaled, sp.Array(list(interior.state.values()))),
        "jacobian": (evaluator.jacobian, scaled, interior.jacobian),
        "trace": (evaluator.trace, scaled, interior.trace),
        hopf.name: (getattr(generated, hopf.name), [p for p in scaled if hopf.value.has(p)], hopf.value),
        "groups": (generated.groups, *groups),
        "regime": (generated.regime, scaled, [each.condition for each in analysis.regimes]),
    }
    for label, (function, symbols, formula) in cases.items():
        point = [0.9 / (k + 1) ** 2 for k in range(len(symbols))]
        calls = (partial(each, *point) for each in (function, sp.lambdify(symbols, formula, cse=True)))
        ours, theirs = (best(call, 9, 5000) for call in calls)
        row(
            f"  {label} on single numbers, over lambdify",
            f"{ours * 1e6:.2f} us, {ours / theirs:.1f}x",
            "at most 3x",
        )
    assert evaluator.exists(0.9, 0.9 / 4, 0.1), "an absent equilibrium would flatter these times"


def _rhs(name):
    analysis, rhs = analysed(name), module(name).rhs
    plain = sp.lambdify([sp.Dummy(), analysis.states, *analysis.parameters], list(analysis.system.rates))
    y = np.array([0.4, 0.3])
    ours, theirs = (best(lambda: call(0.0, y, 1.0, 0.05, 0.2), 9, 20000) for call in (rhs, plain))  # noqa: B023
    row("  rhs on one state vector, over a lambdify call", f"{ours / theirs:.2f}x", "at most 1.5x")


@one_thread
def roots():
    for name, text in IMPLICIT.items():
        analysis = typed(text, scaling=None)
        evaluator, [root] = evaluators(analysis).interior_1, analysis["interior_1"].roots
        values = draw(len(analysis.parameters), 10**6)
        ours = best(lambda: evaluator.state(*values), 3) / 10**6  # noqa: B023
        some = sp.lambdify(analysis.parameters, root.coefficients)(*(x[:5000] for x in values))
        table = np.array(np.broadcast_arrays(*some), float).T.copy()
        theirs = best(lambda: [np.roots(each) for each in table], 3) / len(table)  # noqa: B023
        row(
            f"{name}: faster than numpy.roots, at {ours * 1e9:.0f} ns a point", f"{theirs / ours:.0f}x", "20x"
        )
        single = best(partial(evaluator.state, *(float(x[0]) for x in values)), 5, 50)
        row("  state on single numbers", f"{single * 1e6:.0f} us")
