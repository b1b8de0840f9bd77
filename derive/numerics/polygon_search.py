"""The search for a confined polygon with few, round vertices. Floats propose; `confinement` decides.

A walk goes once around the cycle, leaning a little outwards from the flow, which therefore crosses
each step inwards. If the walk still ends inside its start, its points can be joined into a confined
set. The polygon is the shortest such loop among these points and rounder ones near them.
"""

from itertools import product
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq
from scipy.sparse.csgraph import dijkstra

from derive.algebra.proof import effort
from derive.numerics.confinement import Point, RationalField, edges
from derive.numerics.field import Field, Floats
from derive.numerics.return_map import Loop, surrounds

LEANS = (0.8, 0.33, 0.16, 0.07)  # radians; a greater lean takes fewer steps but needs a stronger inward pull
MARGINS = (0.2, 1, 5)  # how far outside the cycle a walk starts, in widths of the cycle
LONGEST_WALK, MOST_STEPS, REPAIRS = 200, 900, 6
LENGTHS = np.geomspace(1e-3, 2, 20)  # of steps, in widths of the cycle
ALONG = np.r_[0, 1e-3, 0.02, np.linspace(0.1, 0.9, 7), 0.98, 0.999, 1]  # where an edge is sampled
CLEAR = 1e-4  # radians: the least crossing angle, so that no choice hangs on rounding errors


def confined_polygon(field: Field, centre: Floats, loop: Loop) -> tuple[tuple[sp.Expr, sp.Expr], ...] | None:
    """Anticlockwise vertices of a proved confined set whose only equilibrium is the repeller `centre`."""
    if sum(map(loop.surrounds, field.equilibria.values())) > 1:
        return None
    try:
        exact = RationalField(field.system.states, field.exact)
    except sp.polys.polyerrors.BasePolynomialError:
        return None
    with np.errstate(all="ignore"):
        search = Search(field, centre, loop)
        for lean, margin in product(LEANS, MARGINS):
            walk = None if effort.exhausted() else search.walk(lean, margin)
            polygon = None if walk is None else search.joined(walk, exact)
            corners = np.array([[float(x), float(y)] for x, y in polygon or ()])
            if polygon and surrounds(corners, loop.start) and exact.confines(polygon, list(centre)):
                return tuple((sp.Rational(str(x)), sp.Rational(str(y))) for x, y in polygon)
    return None


class Search:
    """Arrays of points have the two coordinates on their first axis."""

    def __init__(self, field: Field, centre: Floats, loop: Loop) -> None:
        self.field, self.centre, self.steps_left = field, centre, MOST_STEPS
        self.start, self.low, self.high = (_rounded(each, 4) for each in (loop.start, loop.low, loop.high))
        self.width = _rounded(loop.high - loop.low, 2)
        self.sense = np.sign(field.rates(*loop.start)[1])  # 1 if orbits go anticlockwise
        self.positive = np.array([-1 not in field.system.domains[x].value for x in field.system.states])

    def units(self, points: Floats) -> Floats:
        """Lengths are in widths of the cycle, but near an axis relative to the distance from it."""
        width, positive = (each.reshape(2, *[1] * (points.ndim - 1)) for each in (self.width, self.positive))
        return np.where(positive, 1 / (1 / width + 0.25 / points), width)

    def angles(self, starts: Floats, ends: Floats) -> Floats:
        """The angles at which the flow crosses edges inwards, at the samples along the first axis."""
        along = ALONG[:, None]
        points = starts[:, None] * (1 - along) + ends[:, None] * along
        units = self.units(points)
        (ex, ey), (fx, fy) = (ends - starts)[:, None] / units, self.flow(points) / units
        return np.arctan2(self.sense * (ex * fy - ey * fx), ex * fx + ey * fy)

    def flow(self, points: Floats) -> Floats:
        return np.array(np.broadcast_arrays(*self.field.rates(*points)), float)

    def crossings(self, starts: Floats, ends: Floats) -> Any:
        """1 or -1 where an edge crosses the half-line to the right of the centre, with or against orbits."""
        (x0, y0), (x1, y1) = (
            (each.T - _rounded(self.centre, 6) - 1e-7 * self.width).T for each in (starts, ends)
        )
        up = np.sign(y1 - y0)
        return np.where((y0 * y1 < 0) & ((x0 * y1 - x1 * y0) * up > 0), up * self.sense, 0)

    def walk(self, lean: float, margin: float) -> Floats | None:
        """One turn, in the longest steps that keep within the lean, if it ends inside its start."""
        right = self.start[0] + margin * self.width[0]
        points = [_rounded(np.array([right, self.start[1] + self.sense * self.width[1] / 100]), 4)]
        turns, lengths = (
            each.ravel() for each in np.meshgrid(lean * np.array([0.1, 0.35, 0.6, 0.9]), LENGTHS)
        )
        for _ in range(min(LONGEST_WALK, self.steps_left)):
            self.steps_left -= 1
            here = points[-1][:, None]
            units = self.units(here)
            heading = np.arctan2(*(self.flow(here) / units)[::-1]) - self.sense * turns
            ends = here + units * lengths * np.array([np.cos(heading), np.sin(heading)])
            grain = 10 ** np.floor(np.log10(units * lengths * lean / 5))
            ends = np.round(ends / grain) * grain
            angles = self.angles(here, ends)
            good = ((angles > CLEAR) & (angles < lean)).all(axis=0) & self.field.is_inside(ends)
            if not good.any():
                return None
            points.append(ends[:, np.argmax(good * lengths)])
            if self.crossings(points[-2], points[-1]) > 0:
                x = np.interp(self.sense * self.start[1], *(np.array(points[-2:]) * (1, self.sense)).T[::-1])
                return np.array(points).T if x < right else None
        return None

    def joined(self, walk: Floats, exact: RationalField) -> list[Point] | None:
        """The cheapest loop around the centre whose edges pass the exact test."""
        ticks = [np.unique(_rounded(row, 1 if np.ptp(row) > np.abs(row).max() / 2 else 2)) for row in walk]
        grid = np.array(list(product(*(row[:: -(len(row) // 12 + 1)] for row in ticks)))).T
        nodes = np.unique(_rounded(np.hstack([walk, _rounded(walk, 2), grid]), 12), axis=1)
        costs = self.costs(nodes)
        crossings = self.crossings(*(nodes[:, each.ravel()] for each in np.indices(costs.shape))).reshape(
            costs.shape
        )
        for _ in range(REPAIRS):
            distances, before = dijkstra(np.where(crossings == 0, costs, np.inf), return_predecessors=True)
            totals = distances + np.where(crossings > 0, costs, np.inf).T
            first, last = np.unravel_index(np.argmin(totals), totals.shape)
            if totals[first, last] == np.inf:
                return None
            order = [last]
            while order[-1] != first:
                order.append(before[first, order[-1]])
            order = order[::-1] if self.sense > 0 else order
            points = {k: (_fraction(nodes[0, k]), _fraction(nodes[1, k])) for k in order}
            failed = [(i, j) for i, j in edges(order) if not exact.enters(points[i], points[j])]
            if not failed:
                return list(points.values())
            for i, j in failed:
                costs[i, j] = costs[j, i] = np.inf
        return None

    def costs(self, nodes: Floats) -> Floats:
        """Whole numbers that count edges first, then digits and area; infinite where the flow leaves."""
        (x, y), (fx, fy) = nodes, self.flow(nodes)
        dx, dy = x - x[:, None], y - y[:, None]
        possible = (self.sense * (dx * fy - dy * fx) > 0) & (
            self.sense * (dx * fy[:, None] - dy * fx[:, None]) > 0
        )
        i, j = np.nonzero(possible)
        angles = self.angles(nodes[:, i], nodes[:, j])
        possible[i, j] = ((angles > CLEAR) & (angles < np.pi - CLEAR)).all(axis=0)
        digits = sum(~np.isclose(_rounded(nodes, k), nodes, 1e-11, 0) for k in range(1, 6)).sum(axis=0)  # type: ignore[union-attr]
        u, v = ((nodes.T - self.centre) / np.ptp(nodes, axis=1)).T
        area = np.round(
            100 * np.abs(u[:, None] * v - v[:, None] * u) + 0.123
        )  # off the ties of round numbers
        return np.where(possible, 100 + 15 * digits + area, np.inf)


def _rounded(numbers: Floats, digits: int) -> Floats:
    """To significant digits, by way of text so that the result is the nearest float on every machine."""
    return np.array([float(f"{float(f'{x:.13g}'):.{digits}g}") for x in numbers.ravel()]).reshape(
        numbers.shape
    )


def _fraction(number: float) -> fmpq:
    value = sp.Rational(f"{number:.12g}")
    return fmpq(value.p, value.q)
