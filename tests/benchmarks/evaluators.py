from functools import partial

import numpy as np
import sympy as sp

from tests.benchmarks.timing import best, extra_megabytes, row
from tests.support import analysed, evaluators, module, typed

POINTS = 10**7
IMPLICIT = {
    "budworm (cubic)": "u' = r*u*(1 - u/q) - u^2/(1 + u^2)",
    "toggle switch (quintic)": "u' = a/(1 + v^2) - u; v' = b/(1 + u^2) - v",
}


def draw(count, size):
    return list(10 ** np.random.default_rng(0).uniform(-1, 1, (count, size)))


def closed_forms():
    for name in ("holling_tanner", "rosenzweig_macarthur"):
        with np.errstate(all="ignore"):
            _is_stable(name)
        _rhs(name)


def _is_stable(name):
    analysis, evaluator = analysed(name), module(name).interior
    interior, symbols = analysis["interior"], analysis.parameters
    values = draw(len(symbols), POINTS)
    ours = best(lambda: evaluator.is_stable(*values))
    row(f"{name}: is_stable, a point", f"{ours / POINTS * 1e9:.1f} ns")
    raw = (
        sp.Matrix(analysis.system.rates)
        .jacobian(analysis.states)
        .subs(dict(interior.state), simultaneous=True)
    )
    tests = sp.lambdify(symbols, [raw.trace(), raw.det()], cse=True)

    def unshortened():
        trace, determinant = tests(*values)
        return (trace < 0) & (determinant > 0)

    has_radical = not all(each.is_rational_function() for each in interior.state.values())
    row(
        "  faster than lambdify of trace and determinant",
        f"{best(unshortened, 2) / ours:.1f}x",
        "10x" * has_radical,
    )
    matrices = np.nan_to_num(
        np.moveaxis(evaluator.jacobian(*(x[: 10**5] for x in values)), -1, 0), nan=1
    ).copy()
    spectral = best(lambda: np.linalg.eigvals(matrices)) / len(matrices)
    row("  faster than eigvals on ready-made Jacobians", f"{spectral * POINTS / ours:.0f}x", "50x")
    short = sp.lambdify(symbols, interior.attracts_if, cse=True)
    row(
        "  faster than lambdify of the short condition", f"{best(lambda: short(*values)) / ours:.1f}x", "1.5x"
    )
    grids = [(values[0][:side, None], 0.05, values[2][None, :side]) for side in (1000, 3163)]
    inputs = [values, [x[: 10**6] for x in values], *grids]
    peak = max(
        extra_megabytes(partial(call, *each))
        for each in inputs
        for call in (evaluator.is_stable, evaluator.state)
    )
    row("  extra memory at 1e6 and 1e7 points, flat and grid", f"{peak:.1f} MB", "under 16 MB")


def _rhs(name):
    analysis, rhs = analysed(name), module(name).rhs
    plain = sp.lambdify([sp.Dummy(), analysis.states, *analysis.parameters], list(analysis.system.rates))
    y = np.array([0.4, 0.3])
    ours, theirs = (best(lambda: call(0.0, y, 1.0, 0.05, 0.2), 9, 20000) for call in (rhs, plain))  # noqa: B023
    row("  rhs on one state vector, over a lambdify call", f"{ours / theirs:.2f}x", "at most 1.5x")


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
