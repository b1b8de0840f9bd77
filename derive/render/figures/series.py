"""The states against time."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from derive.render.figures import marks
from derive.render.figures.motion import box, duration, orbit, typical_start
from derive.render.figures.plan import Figure
from derive.render.figures.portraits import cycle_at
from derive.render.figures.scene import Scene


def time_series(ax: Axes, scene: Scene, figure: Figure) -> None:
    states, discrete = scene.analysis.states, scene.analysis.system.discrete
    rests, found = scene.rests(figure.point), cycle_at(scene, figure.point)
    low, high = box(scene, [rest.position for rest in rests])
    time = 6 * found.period if found and found.period else duration(rests, discrete)
    dots = {"marker": ".", "linewidth": 0.8} if discrete else {}
    if len(states) == 1 and not discrete:
        ends = np.unique([low[0], *(rest.position[0] for rest in rests), high[0]])
        for start in (ends[:-1] + np.outer([0.15, 0.85], np.diff(ends))).ravel():
            times, path = orbit(scene, figure.point, np.array([start]), time, high - low)
            ax.plot(times, path[0], color=marks.BLUE, linewidth=1, label="orbits")
        for rest in rests:
            dashes, name = ("-", "stable") if rest.stable else ("--", "not stable")
            ax.axhline(rest.position[0], color="black", linewidth=0.7, linestyle=dashes, label=name)
        ax.set(ylim=marks.padded(ends), ylabel=scene.symbol(states[0]))
    else:
        times, path = orbit(scene, figure.point, typical_start(scene, rests), time, high - low)
        for number, state in enumerate(states):
            ax.plot(times, path[number], label=scene.symbol(state), **marks.line_style(number), **dots)
        ax.set(ylabel=", ".join(map(scene.symbol, states[:6])) + ", …" * (len(states) > 6))
        time = times[-1] or time
    ax.set(xlim=(0, time), xlabel=f"${scene.time}$")
    if len(states) > 1 or not discrete:
        marks.legend(ax)
