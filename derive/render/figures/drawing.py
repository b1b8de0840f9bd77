"""From a planned figure to axes, or to a PDF that does not depend on the user's matplotlib settings."""

import io
from collections.abc import Callable
from typing import Any

import matplotlib.figure
import matplotlib.style
import numpy as np
from matplotlib.axes import Axes

from derive.model.errors import ModelError
from derive.render.figures.painters import (
    bifurcation_diagram,
    delay,
    flow_diagram,
    one_state,
    panels,
    parameter_maps,
    portraits,
    threshold_diagram,
    time_series,
    trace_determinant,
    turing,
)
from derive.render.figures.plan import Figure
from derive.render.figures.scene import Scene

PAINTERS: dict[str, Callable[[Any, Scene, Figure], None]] = {
    "phase_portrait": portraits.phase_portrait,
    "phase_line": one_state.phase_line,
    "stable_region": delay.stable_region,
    "delayed_orbits": delay.delayed_orbits,
    "cobweb": one_state.cobweb,
    "time_series": time_series.time_series,
    "bifurcation_diagram": bifurcation_diagram.bifurcation_diagram,
    "threshold_diagram": threshold_diagram.threshold_diagram,
    "flow_diagram": flow_diagram.flow_diagram,
    "dispersion": turing.dispersion,
    "turing_region": turing.turing_region,
    "regime_map": parameter_maps.regime_map,
    "threshold_surface": parameter_maps.threshold_surface,
    "trace_determinant": trace_determinant.trace_determinant,
}
SIZE = (5.2, 3.2)  # inches, with the legend at the right
STYLE = {"font.family": ["STIXGeneral", "DejaVu Sans"], "mathtext.fontset": "stix", "font.size": 11}


def draw(scene: Scene, figure: Figure, ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = _axes(pyplot.figure(figsize=_size(scene, figure), layout="constrained"), figure)
    elif not isinstance(ax, Axes) or ax.name != _projection(figure):
        raise ModelError(f'{figure.key} needs matplotlib axes with projection="{_projection(figure)}"')
    with np.errstate(all="ignore"):
        if figure.panels:
            panels.side_by_side(ax, scene, figure, PAINTERS)
        else:
            PAINTERS[figure.kind](ax, scene, figure)
    return ax


def pdf(scene: Scene, figure: Figure, creator: str) -> bytes:
    stream = io.BytesIO()
    with matplotlib.style.context(["default", STYLE]):
        page = matplotlib.figure.Figure(figsize=_size(scene, figure), layout="constrained")
        draw(scene, figure, _axes(page, figure))
        page.savefig(stream, format="pdf", dpi=300, metadata={"CreationDate": None, "Creator": creator})
    return stream.getvalue()


def _size(scene: Scene, figure: Figure) -> tuple[float, float]:
    if figure.kind == "flow_diagram":
        return flow_diagram.size(scene.analysis)
    return panels.size(figure) if figure.panels else SIZE


def _projection(figure: Figure) -> str:
    return "3d" if figure.kind == "threshold_surface" else "rectilinear"


def _axes(page: matplotlib.figure.Figure, figure: Figure) -> Axes:
    return page.add_subplot(projection=_projection(figure))
