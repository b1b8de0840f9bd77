"""Orbits of a model with a delay, by the method of steps."""

from collections.abc import Mapping

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

from derive.model.delays import lag
from derive.numerics.field import Floats, compiled
from derive.records import System

POINTS = 40  # returned for each delay
ESCAPE = 50  # an orbit ends once it has grown by this factor


def delayed_orbit(
    system: System, values: Mapping[sp.Symbol, sp.Expr], start: Floats, end: float
) -> tuple[Floats, Floats]:
    """The times, and a row for each state. Before time 0 the states are constant at `start`."""
    assert system.delay is not None
    earlier = {x: sp.Dummy() for x in system.states}
    rates = [rate.replace(lag, lambda x, _: earlier[x]) for rate in system.delayed]
    field = compiled((*system.states, *earlier.values(), *system.parameters), rates)
    at, delay = [float(values[p]) for p in system.parameters], float(system.delay.xreplace(values))
    steps, pieces = np.linspace(0, delay, POINTS + 1)[1:], [start[:, None]]
    history = None

    def rate(time: float, state: Floats) -> Floats:
        return np.array(field(*state, *(history(time) if history else start), *at), float)

    for _ in range(int(np.ceil(end / delay))):
        found = solve_ivp(rate, (0, delay), pieces[-1][:, -1], rtol=1e-6, atol=1e-10, dense_output=True)
        if not (found.success and np.abs(found.y).max() < ESCAPE * np.abs(start).max()):
            break
        history = found.sol
        pieces.append(found.sol(steps))
    path = np.hstack(pieces)
    return np.arange(path.shape[1]) * delay / POINTS, path
