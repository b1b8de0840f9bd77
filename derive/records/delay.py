"""The characteristic equation of an equilibrium under one delay, and the crossings of its roots."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import sympy as sp
from sympy import Expr, ImmutableMatrix
from sympy.logic.boolalg import Boolean

FREQUENCY = sp.Dummy("omega", positive=True)
ON_AXIS = 1e-9  # a root this near an axis, relative to its size, lies on it


@dataclass(frozen=True)
class Crossing:
    """The roots ±i `frequency` occur where the factor's delay times the frequency is `phase` + 2πk."""

    frequency: Expr
    phase: Expr
    delay: Expr  # the least delay of the model at which they do
    direction: int  # 1 if they move to the right as the delay grows, -1 if to the left


@dataclass(frozen=True)
class CrossingCase:
    """Where `condition` holds, these are all the crossings, and the factor is stable just if `stable_if`."""

    condition: Boolean
    crossings: tuple[Crossing, ...]
    stable_if: Boolean
    start: Literal["stable", "neutral", "unstable"] = "stable"  # with no delay in the exponential


@dataclass(frozen=True)
class DelayFactor:
    """The sum over k of `terms[k]`(λ) exp(-kλτ). Polynomials have the highest power first.

    "instant": it holds no delay. "harmless": the delay is proved to change nothing. "cases": the `cases`
    cover all that can be stable. "counted": the crossings have no closed form. "open": it has three terms.
    "moot": the equilibrium is never stable, whatever this factor's crossings are.
    """

    terms: tuple[tuple[Expr, ...], ...]
    method: Literal["instant", "harmless", "cases", "counted", "open", "moot"]
    required: Boolean  # at every delay; enough if it is "instant" or "harmless"
    gap: tuple[Expr, ...] = ()  # |P(iω)|² - |Q(iω)|², as a polynomial in ω²
    cosine: Expr | None = None  # of the phase, in FREQUENCY
    sine: Expr | None = None
    cases: tuple[CrossingCase, ...] = ()

    @property
    def multiple(self) -> int:
        """Of the model's delay, in the last exponential."""
        return len(self.terms) - 1


@dataclass(frozen=True)
class Characteristic:
    """Small disturbances obey y' = `present` y(t) + `past` y(t - τ)."""

    present: ImmutableMatrix
    past: ImmutableMatrix
    factors: tuple[DelayFactor, ...]
    has_growing_root: bool  # a real one, wherever the equilibrium exists
    holds_delay: bool  # the matrices depend on the delay, as through a survival factor

    @property
    def is_harmless(self) -> bool:
        """Whether it is proved to be stable just where it would be with the delayed states not delayed."""
        return all(each.method in ("instant", "harmless") for each in self.factors)


class unstable_roots(sp.Function):  # type: ignore[misc]
    """How many roots of P(λ) + Q(λ) exp(-λT) have a positive real part, by counting their crossings.

    The arguments are T, the n coefficients of the monic P after its first, and the n of Q.
    """

    @classmethod
    def eval(cls, *arguments: Expr) -> Expr | None:
        if not all(each.is_number and each.is_real for each in arguments):
            return None
        delay, *rest = map(float, arguments)
        p, q = np.array([1, *rest[: len(rest) // 2]]), np.array([0, *rest[len(rest) // 2 :]])
        turn = (-1) ** np.arange(len(p))
        gap = (np.convolve(p, p * turn) - np.convolve(q, q * turn))[::2] * turn
        count = sum(z.real > ON_AXIS * abs(z) for z in np.roots(p + q))
        for square in np.roots(gap):
            if square.imag == 0 and square.real > 0:
                w, way = square.real**0.5, np.sign(np.polyval(np.polyder(gap), square.real))
                phase = np.angle(-np.polyval(q, 1j * w) / np.polyval(p, 1j * w))
                phase = (phase + way * ON_AXIS) % (2 * np.pi)  # a pair that starts on the axis is not counted
                count += 2 * way * (np.floor((w * delay - phase) / (2 * np.pi)) + 1)
        return sp.Integer(int(count))
