"""Closed orbits of a planar flow, as fixed points of the return to a half-line from an equilibrium."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import brentq

from derive.algebra.proof import effort
from derive.numerics.field import Field, Floats

ROUGH, FINE = 1e-7, 1e-12  # relative tolerances, for bracketing a cycle and for measuring it
CLOSED = 2e-9  # an orbit that returns within this share of its distance from the equilibrium
LONGEST_TURN, MOST_TURNS = 12_000, 30  # steps of the integrator, and turns to bracket a cycle


class NoReturnError(Exception):
    """The orbit escaped, came to rest, or took too much work."""


@dataclass(frozen=True)
class Loop:
    start: Floats  # on the half-line to the right of the equilibrium
    period: float
    low: Floats
    high: Floats
    path: Floats  # the integrator's points, one a row
    stable: bool | None  # None if its neighbours are closed too

    def surrounds(self, point: Floats) -> bool:
        return surrounds(self.path, point)


def surrounds(corners: Floats, point: Floats) -> bool:
    """Whether a closed polygon winds about the point."""
    offsets = (corners - point) @ (1, 1j)
    return bool(abs(np.angle(np.roll(offsets, 1) * offsets.conj()).sum()) > np.pi)


@dataclass
class Section:
    """The half-line to the right of `centre`, and how many steps may still be spent on it."""

    field: Field
    centre: Floats
    steps_left: int
    backwards: bool = False  # in reversed time, in which an unstable cycle attracts

    @property
    def scale(self) -> float:
        return float(abs(self.centre[0]) or 1)

    def rates(self, *point: float) -> Any:
        rates = self.field.rates(*point)
        return [-rate for rate in rates] if self.backwards else rates

    def _velocity(self, _: float, point: Floats) -> Any:
        """Plain floats are faster than numpy's, but raise or turn complex where those do not."""
        try:
            x, y = self.field.rates(*point.tolist())
            x, y = float(x), float(y)
        except (ArithmeticError, TypeError):
            x, y = self.field.rates(*point)
        return [-x, -y] if self.backwards else [x, y]

    def closed_orbit(self, start: Floats | None = None) -> Loop | None:
        """The closed orbit on which the orbit from `start`, or from near the centre, lies or settles."""
        with suppress(NoReturnError), np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the integrator's, whose status is checked
            if start is None:
                return self._measured(self._settled(self._near()), not self.backwards)
            distance = self._turn(start, FINE)[1]
            if abs(self._gain(distance, FINE)) < CLOSED * distance:
                return self._measured(distance, self._is_stable(distance))
            return self._measured(self._settled(distance), not self.backwards)
        return None

    def _is_stable(self, distance: float) -> bool | None:
        """Whether an orbit just inside a closed one draws nearer to it."""
        try:
            gain = self._gain(0.99 * distance, FINE)
        except NoReturnError:
            return False
        return None if abs(gain) < 10 * CLOSED * distance else (gain > 0) != self.backwards

    def _near(self) -> float:
        """A distance at which orbits still spiral outwards."""
        for distance in self.scale * 0.05 ** np.arange(1, 5):
            with suppress(NoReturnError):
                if self._gain(distance, ROUGH) > 0:
                    return float(distance)
        raise NoReturnError

    def _settled(self, distance: float) -> float:
        """Slow spirals are overtaken by leaps, until the gain of a turn changes sign."""
        gain, leap = self._gain(distance, ROUGH), 1.6
        for _ in range(MOST_TURNS):
            further = (
                max(distance + gain, distance * leap) if gain > 0 else min(distance + gain, distance / leap)
            )
            if further < 1e-6 * self.scale:
                break
            try:
                next_gain = self._gain(further, ROUGH)
            except NoReturnError:
                leap = leap**0.3
                continue
            if gain * next_gain <= 0:
                return self._refined(distance, further)
            distance, gain = further, next_gain
        raise NoReturnError

    def _refined(self, one: float, other: float) -> float:
        """Brent's method on cheap turns, then the secant method on accurate ones."""
        old = float(brentq(self._gain, one, other, (ROUGH,), xtol=1e-300, rtol=1e-5, disp=False))
        gain = cache(lambda distance: self._gain(distance, FINE))
        new = old + gain(old)
        for _ in range(8):
            if abs(gain(new)) < CLOSED * new / 100 or gain(new) == gain(old):
                break
            old, new = new, new - gain(new) * (new - old) / (gain(new) - gain(old))
        if abs(gain(new)) > 100 * CLOSED * new:
            raise NoReturnError  # the gain jumps there, across the separatrix of a saddle
        return new

    def _gain(self, distance: float, tolerance: float) -> float:
        return self._turn(self.centre + (distance, 0), tolerance)[1] - distance

    def _turn(
        self, start: Floats, tolerance: float, watch: Callable[[Any], None] | None = None
    ) -> tuple[float, float]:
        """The time and the distance of the next crossing that goes the same way as the flow at the start."""
        (x, y), side = self.centre, start[1] - self.centre[1]
        way = np.sign(self.rates(*start)[1]) if side == 0 and start[0] > x else 0
        for solver in self._steps(start, tolerance):
            before, side = side, solver.y[1] - y
            if watch:
                watch(solver)
            if before != 0 and before * side <= 0 and way * before <= 0:
                time, point = _crossing(solver, lambda point: point[1] - y)
                if point[0] > x:
                    return time, float(point[0] - x)
        raise NoReturnError

    def _steps(self, start: Floats, tolerance: float) -> Iterator[Any]:
        floors = 1e-3 * tolerance * np.where(self.centre == 0, 1, np.abs(self.centre)) * self.field.floors
        if effort.exhausted() or not self.field.is_inside(start):
            return
        solver = LSODA(self._velocity, 0, start, 1e12, rtol=tolerance, atol=floors)
        for _ in range(min(LONGEST_TURN, self.steps_left)):
            self.steps_left -= 1
            solver.step()
            if solver.status != "running" or not abs(solver.y[0]) + abs(solver.y[1]) < 1e100:
                return
            yield solver

    def _measured(self, distance: float, stable: bool | None) -> Loop:
        """A state is extreme where its rate changes sign."""
        start, rates = self.centre + (distance, 0), self.rates
        extremes, path, before = [start], [start], list(rates(*start))

        def watch(solver: Any) -> None:
            path.append(solver.y)
            for i, rate in enumerate(rates(*solver.y)):
                if before[i] * rate <= 0:
                    extremes.append(_crossing(solver, lambda point, i=i: rates(*point)[i])[1])
                before[i] = rate

        period = self._turn(start, FINE, watch)[0]
        loop = Loop(start, period, np.min(extremes, axis=0), np.max(extremes, axis=0), np.array(path), stable)
        if not (
            self.field.is_inside(loop.low) and self.field.is_inside(loop.high) and loop.surrounds(self.centre)
        ):
            raise NoReturnError
        return loop


def _crossing(solver: Any, function: Callable[..., float]) -> tuple[float, Floats]:
    """When and where, in the last step, the function is zero."""
    path, time = solver.dense_output(), solver.t_old
    if function(path(time)) * function(path(solver.t)) <= 0:  # rounding can put the zero just before the step
        time = brentq(lambda t: function(path(t)), time, solver.t, xtol=1e-300, disp=False)
    return float(time), path(time)
