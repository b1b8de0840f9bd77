"""The rightmost root of a delay equation by Chebyshev collocation, which shares nothing with the engine."""

import numpy as np
import sympy as sp

from derive import lag

NODES = 24


def growth(system, values, state):
    earlier = {x: sp.Dummy() for x in system.states}
    rates = sp.Matrix([rate.replace(lag, lambda x, _: earlier[x]) for rate in system.delayed])
    at = values | dict(zip([*earlier, *earlier.values()], [*state, *state], strict=True))
    present, past = (
        np.array(rates.jacobian(list(by)).xreplace(at), float) for by in (earlier, earlier.values())
    )
    x, n = np.cos(np.pi * np.arange(NODES + 1) / NODES), len(state)
    weights = np.r_[2, np.ones(NODES - 1), 2] * (-1) ** np.arange(NODES + 1)
    slope = np.outer(weights, 1 / weights) / (x[:, None] - x + np.eye(NODES + 1))
    slope -= np.diag(slope.sum(axis=1))
    generator = np.kron(slope * 2 / float(system.delay.xreplace(values)), np.eye(n))
    generator[:n] = np.hstack([present, np.zeros((n, n * (NODES - 1))), past])
    return np.linalg.eigvals(generator).real.max()
