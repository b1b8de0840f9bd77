"""Equilibria of a model with a delay."""

from typing import Any, NoReturn

import numpy as np

from ._equilibrium import Equilibrium
from ._rounding import Array

ON_AXIS = 1e-9  # a root this near an axis, relative to its size, lies on it


class DelayedEquilibrium(Equilibrium):
    """It has `exists`, `state` and `is_stable`, which means stable at the given delay."""

    @property
    def _quickened(self) -> tuple[str, ...]:  # type: ignore[override]
        return "exists", "state", "invasion", *["is_stable"] * hasattr(self._formulas, "is_stable")

    def _refuse(self, /, *args: Any, **named: Any) -> NoReturn:
        """Not defined with a delay."""
        raise TypeError(f"with a delay, {self.name} has infinitely many eigenvalues and no one Jacobian")

    jacobian = trace = determinant = eigenvalues = kind = lyapunov_coefficient = _refuse

    def _is_stable(self, *args: Any, **named: Any) -> Array:
        if not hasattr(self._formulas, "is_stable"):
            raise NotImplementedError(f"the stability of {self.name} was not settled; see OPEN_QUESTIONS")
        return super()._is_stable(*args, **named)


def unstable_roots(*arguments: Any) -> Array:
    """How many roots of P(z) + Q(z) exp(-z T) have a positive real part, by counting their crossings.

    The arguments are T, the n coefficients of the monic P after its first, and the n of Q.
    """
    delay, *rest = np.broadcast_arrays(*(np.asarray(each, float) for each in arguments))
    finite, n = np.isfinite(rest).all(axis=0), len(rest) // 2
    known = np.where(finite, rest, 1.0)
    p, q = np.array([np.ones_like(delay), *known[:n]]), np.array([np.zeros_like(delay), *known[n:]])
    gap = np.zeros_like(p)
    for j in range(n + 1):
        for k in range(j % 2, n + 1, 2):
            gap[(j + k) // 2] += (-1) ** (k + (j + k) // 2) * (p[j] * p[k] - q[j] * q[k])
    start, squares = _roots(p + q), _roots(gap)
    w = np.sqrt(np.where((squares.imag == 0) & (squares.real > 0), squares.real, np.nan))
    way = np.sign(_value([each * (n - k) for k, each in enumerate(gap[:-1])], w * w))
    phase = np.angle(-_value(q, 1j * w) / _value(p, 1j * w))
    phase = (phase + way * ON_AXIS) % (2 * np.pi)  # a pair that starts on the axis is not counted
    crossed = np.nansum(way * (np.floor((w * delay - phase) / (2 * np.pi)) + 1), axis=0)
    return np.where(finite, (start.real > ON_AXIS * abs(start)).sum(axis=0) + 2 * crossed, np.nan)


def _roots(monic: Array) -> Array:
    n = len(monic) - 1
    companion = np.zeros((*monic.shape[1:], n, n)) + np.eye(n, k=-1)
    companion[..., 0, :] = -np.moveaxis(monic[1:], 0, -1)
    return np.moveaxis(np.linalg.eigvals(companion), -1, 0)


def _value(coefficients: Any, x: Array) -> Array:
    total = 0 * x
    for each in coefficients:
        total = total * x + each
    return total
