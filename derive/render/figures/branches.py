"""The bifurcation diagram: equilibria, and what replaces them, against one parameter."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from derive.algebra.sampling import Floats
from derive.analysis.orbits.cycles import closed_orbits
from derive.analysis.orbits.field import Field
from derive.model.frozen import FrozenDict
from derive.render.figures import marks
from derive.render.figures.plan import Figure
from derive.render.figures.scene import Scene
from derive.render.figures.windows import window

POINTS, CYCLES, CYCLE_STEPS = 1500, 14, 12_000
SETTLING, SHOWN = 600, 80  # steps of a map


def bifurcation_diagram(ax: Axes, scene: Scene, figure: Figure) -> None:
    analysis, [parameter] = scene.analysis, figure.varied
    [sweep] = window(scene, figure.point, figure.varied, POINTS)
    index, outcomes = scene.outcomes({**figure.point, parameter: sweep})
    changes = np.flatnonzero(np.diff(index))[:12]
    names = scene.crossed(*({**figure.point, parameter: sweep[k]} for k in (changes, changes + 1)))
    for k, name in zip(changes, names, strict=True):
        ax.axvline(sweep[k : k + 2].mean(), color="0.7", linewidth=0.6, zorder=0)
    _name_changes(ax, (sweep[changes] - sweep[0]) / np.ptp(sweep), list(names))
    restless = sweep[np.array([bool(existing) and not stable for existing, stable in outcomes])[index]]
    # Branches rise steeply from a fold, so it gets more points.
    sweep = np.unique(np.r_[sweep, *(np.linspace(sweep[k], sweep[k + 1], 60) for k in changes)])
    at = scene.arguments({**figure.point, parameter: sweep})
    states = {name: scene.equilibria[name].state(*at) for name in scene.generic}
    row = _row(scene, states)
    shown = [_attractors(ax, scene, figure, restless, row)]
    for name, values in states.items():
        shown.append(_without_poles(values[row]))
    ax.set(xlim=(sweep[0], sweep[-1]), ylim=marks.padded(np.concatenate(shown), 0.08))
    for name, values in states.items():
        _branch(ax, sweep, values[row], scene.equilibria[name].is_stable(*at), scene.name(name))
    ax.set(xlabel=scene.symbol(parameter), ylabel=scene.symbol(analysis.states[row]))
    marks.legend(ax)


def _name_changes(ax: Axes, places: Floats, names: list[str]) -> None:
    """Above the axes, on a second line where two names would touch."""
    ends = [-1.0, -1.0]
    for place, name in zip(places, names, strict=True):
        half = 0.009 * len(name)
        line = next((k for k, end in enumerate(ends) if place - half > end), None)
        if name and line is not None:
            ends[line] = place + half + 0.01
            ax.annotate(
                name,
                (place, 1),
                (0, 3 + 10 * line),
                "axes fraction",
                "offset points",
                ha="center",
                size="small",
            )


def _row(scene: Scene, states: dict[str, Floats]) -> int:
    """The state to show: one that invades, such as the infected, or else the first that varies."""
    analysis = scene.analysis
    if analysis.invasions:
        return analysis.states.index(analysis.invasions[0].invaders[-1])
    rows = np.nan_to_num(np.hstack([np.zeros((len(analysis.states), 1)), *states.values()]))
    return int(np.argmax(np.ptp(rows, axis=1) > 0))


def _without_poles(values: Floats) -> Floats:
    """A branch that runs off to infinity should not flatten the rest."""
    values = values[np.isfinite(values)]
    return values[np.abs(values) <= 2 * np.percentile(np.abs(values), 80)] if values.size else values


def _branch(ax: Axes, sweep: Floats, values: Floats, stable: Floats, name: str) -> None:
    low, high = ax.get_ylim()
    for piece in _pieces(values, stable, (high - low) / 8):
        solid = stable[piece[0]]
        style = {"linestyle": "-", "linewidth": 2} if solid else {"linestyle": "--", "linewidth": 1.2}
        ax.plot(
            sweep[piece], values[piece], color=marks.BLUE, label="stable" if solid else "not stable", **style
        )
    seen = np.flatnonzero((values >= low) & (values <= high) & (sweep < sweep[-1] - 0.08 * np.ptp(sweep)))
    if len(seen):
        k = seen[np.argmin(np.abs(sweep[seen] - np.interp(0.7, (0, 1), sweep[seen[[0, -1]]])))]
        falling = values[min(k + 1, seen[-1])] <= values[k]
        marks.label(
            ax, name, sweep[k], values[k], (2 if falling else -2, 4), ha="left" if falling else "right"
        )


def _pieces(values: Floats, stable: Floats, leap: float) -> Iterator[list[int]]:
    """Runs of one stability. A branch named by its rank leaps at a fold, and is broken there."""
    runs = np.r_[0, np.cumsum(~(np.abs(np.diff(values)) < leap / 4) | np.diff(stable))]
    for _, run in groupby(range(len(values)), runs.__getitem__):
        if len(piece := list(run)) > 1:
            yield piece


def _attractors(ax: Axes, scene: Scene, figure: Figure, restless: Floats, row: int) -> Floats:
    """Where nothing is stable: the late points of a map's orbits, or the extremes of a planar cycle."""
    analysis, [parameter] = scene.analysis, figure.varied
    if not len(restless):
        return restless
    if analysis.system.discrete:
        at = scene.arguments({**figure.point, parameter: restless})
        states = np.full((len(analysis.states), len(restless)), np.nan)
        for name in scene.generic:  # the fullest comes last
            position = scene.equilibria[name].state(*at)
            states = np.where(np.isfinite(position), position, states)
        scale, states, late = np.abs(states).max(axis=0), 0.98 * states, []
        for _ in range(SETTLING + SHOWN):
            states = scene.rates(states, at)
            late.append(states[row])
        tail = np.array(late[SETTLING:])
        bounded = (np.abs(late) < 100 * scale).all(axis=0) & (np.ptp(tail, axis=0) > 0)
        x, y = np.broadcast_to(restless, tail.shape)[:, bounded].ravel(), tail[:, bounded].ravel()
        if len(x):
            ax.plot(x, y, ".", color="black", markersize=0.5, markeredgewidth=0, rasterized=True)
            ax.plot([], [], ".", color="black", markersize=2, label="long-run orbit")
        return y
    points = []
    if len(analysis.states) == 2:
        for value in np.unique(restless[np.linspace(0, len(restless) - 1, 2 * CYCLES + 1).astype(int)[1::2]]):
            field = Field(analysis, FrozenDict({**figure.point, parameter: sp.Float(value)}))
            for _, loop in closed_orbits(field, None, CYCLE_STEPS):
                points += [(value, loop.low[row]), (value, loop.high[row])]
    if points:
        ax.plot(*np.transpose(points), "o", color=marks.ORANGE, markersize=3, label="extremes of\nthe cycle")
    return np.array([y for _, y in points])
