"""One picture for each regime, side by side, with one legend."""

from collections.abc import Callable, Mapping
from math import ceil
from typing import Any

from matplotlib.axes import Axes

from derive.render.figures.plan import Figure
from derive.render.figures.scene import Scene

WIDTH, ROW, LEGEND = 7.4, 2.75, 0.55  # inches
LEFT, BELOW, ABOVE = 0.62, 0.5, 0.42  # inches around a panel, for its labels and title


def size(figure: Figure) -> tuple[float, float]:
    return WIDTH, ROW * _shape(figure)[0] + LEGEND


def side_by_side(
    ax: Axes, scene: Scene, figure: Figure, painters: Mapping[str, Callable[[Any, Scene, Figure], None]]
) -> None:
    """The panels are the `child_axes` of `ax`."""
    (rows, columns), height = _shape(figure), size(figure)[1]
    entries: dict[str, Any] = {}
    ax.set_axis_off()
    for k, (number, each) in enumerate(figure.panels):
        row, column = divmod(k, columns)
        left, bottom = column / columns + LEFT / WIDTH, (LEGEND + (rows - 1 - row) * ROW + BELOW) / height
        panel = ax.inset_axes(
            (left, bottom, 1 / columns - (LEFT + 0.08) / WIDTH, (ROW - BELOW - ABOVE) / height)
        )
        locate: Any = panel.get_axes_locator()  # it needs no renderer
        panel.apply_aspect(locate(panel, None))  # labels are placed by its size in pixels
        painters[each.kind](panel, scene, each)
        if legend := panel.get_legend():
            legend.remove()
        handles, names = panel.get_legend_handles_labels()
        entries |= zip(names, handles, strict=True)
        own = [f"{scene.symbol(p)} = {float(x):.4g}" for p, x in each.point.items() if p in figure.varied]
        panel.set_title(f"Regime {number}" + ("\n" if len(own) > 1 else ": ") + ", ".join(own), size="medium")
        panel.locator_params(nbins=4)
        panel.tick_params(labelsize="small")
    if entries:
        style: dict[str, Any] = {"frameon": False, "fontsize": "small", "borderaxespad": 0, "borderpad": 0}
        ax.legend(list(entries.values()), list(entries), loc="lower center", ncols=5, **style)


def _shape(figure: Figure) -> tuple[int, int]:
    rows = ceil(len(figure.panels) / 3)
    return rows, ceil(len(figure.panels) / rows)
