"""The equilibria of a planar model in the plane of trace and determinant."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from derive.render.figures import marks
from derive.render.figures.plan import Figure
from derive.render.figures.scene import Scene
from derive.render.figures.windows import window


def trace_determinant(ax: Axes, scene: Scene, figure: Figure) -> None:
    at, rests = scene.arguments(figure.point), scene.rests(figure.point)
    points = [(scene.equilibria[r.name].trace(*at), scene.equilibria[r.name].determinant(*at)) for r in rests]
    traces, determinants = np.abs(np.nan_to_num([(0.0, 0.0), *points])).T
    width = 1.35 * max(traces.max(), 2.2 * np.sqrt(determinants.max())) or 1.0
    if scene.analysis.system.discrete:
        width, height = max(3, 1.2 * traces.max()), max(2, 1.2 * determinants.max())
        _triangle(ax, width)
    else:
        height = max(1.3 * determinants.max(), width**2 / 6)
        _quadrants(ax, width, height)
    trace = np.linspace(-width, width, 200)
    ax.plot(trace, trace**2 / 4, color="black", linewidth=0.8, linestyle=":", label="equal eigenvalues")
    ax.set(xlim=(-width, width), ylim=(-height, height), xlabel="trace", ylabel="determinant")
    if figure.moved is not None:
        [sweep] = window(scene, figure.point, [figure.moved], 400)
        along = scene.arguments({**figure.point, figure.moved: sweep})
        for rest in rests:
            each = scene.equilibria[rest.name]
            path = np.array([each.trace(*along), each.determinant(*along)])
            path[:, 1:][:, np.hypot(*(np.diff(path).T / (width, height)).T) > 0.3] = np.nan
            ax.plot(*path, color=marks.BLUE, linewidth=1.2, label=f"{scene.symbol(figure.moved)} rising")
            marks.arrow_along(ax, path, marks.BLUE, 1)
    for rest, (x, y) in zip(rests, points, strict=True):
        marks.mark(ax, rest, x, y, scene.name(rest.name))
    marks.legend(ax)


def _quadrants(ax: Axes, width: float, height: float) -> None:
    ax.fill_between([-width, 0], 0, height, color=marks.PALE, linewidth=0)
    ax.axhline(0, color="black", linewidth=0.8)
    ax.plot([0, 0], [0, height], color="black", linewidth=0.8)
    node = min(0.08, 0.05 * width**2 / height)
    for side, word in ((-1, "stable"), (1, "unstable")):
        _caption(ax, f"{word}\nfocus", side * 0.22 * width, 0.82 * height)
        _caption(ax, f"{word}\nnode", side * 0.82 * width, 2 * node * height)
    _caption(ax, "saddle", 0.8 * width, -0.88 * height)


def _triangle(ax: Axes, width: float) -> None:
    ax.fill([-2, 2, 0], [1, 1, -1], facecolor=marks.PALE, edgecolor="black", linewidth=0.8)
    _caption(ax, "Neimark-Sacker", 0, 1 + width / 20)
    _caption(ax, "flip", -1.35, -0.1)
    _caption(ax, "fold", 1.35, -0.1)


def _caption(ax: Axes, text: str, x: float, y: float) -> None:
    ax.text(x, y, text, ha="center", va="center", size="small", style="italic", color="0.3")
