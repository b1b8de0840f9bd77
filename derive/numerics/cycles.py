"""A cycle of a planar flow at given values, measured numerically and, if possible, proved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from derive.model.errors import ModelError
from derive.model.frozen import FrozenDict
from derive.numerics.field import Field, Floats
from derive.numerics.parameter_values import chosen_values, exact
from derive.records import Analysis, Bifurcation, Cycle, Values

if TYPE_CHECKING:
    from derive.numerics.return_map import Loop


STEPS, DIGITS = 400_000, 10  # of the integrator, for each equilibrium; and of what it measures


def cycle(analysis: Analysis, /, start: Sequence[float] | None = None, **values: Any) -> Cycle | None:
    """The cycle around a repeller, or the closed orbit that the orbit from `start` lies or settles on.

    With no `start` and no such cycle, the unstable one around an attracting equilibrium.
    `values` are scaled or original parameters; the others keep those of the figures. The start, period
    and ranges are in scaled variables. None means that no cycle was found, not that there is none.
    """
    if analysis.system.delayed:
        raise ModelError(f"cycles are not followed with a delay, which {analysis.name} has")
    if len(analysis.states) != 2 or analysis.system.discrete:
        raise ModelError(f"cycles are followed for flows in two states, which {analysis.name} is not")
    point, origin = chosen_values(analysis, values), None
    if start is not None:
        if not isinstance(start, Sequence | np.ndarray) or len(start) != 2:
            raise ModelError(f"start must be a pair of numbers, for {analysis.states}, not {start!r}")
        origin = np.array([exact("start", each) for each in start], float)
    return next(measured_cycles(analysis, point, origin, STEPS, DIGITS, unstable=start is None), None)


def measured_cycles(
    analysis: Analysis, values: Values, start: Floats | None, steps: int, digits: int, unstable: bool = False
) -> Iterator[Cycle]:
    """With `unstable`, those about attracting equilibria follow."""
    field = Field(analysis, values)
    if start is not None and not field.is_inside(start):
        raise ModelError(f"start must lie inside the domain of {analysis.states}, not at {start.tolist()}")
    for name, loop in chain(
        closed_orbits(field, start, steps), basin_edges(field, steps) if unstable else ()
    ):
        from derive.numerics.polygon_search import confined_polygon

        polygon = confined_polygon(field, field.equilibria[name], loop) if _repels(field, name) else None
        [period], low, high, point = (
            [float(f"{x:.{digits}g}") for x in each]
            for each in ([loop.period], loop.low, loop.high, loop.start)
        )
        ranges = FrozenDict(zip(analysis.states, zip(low, high, strict=True), strict=True))
        yield Cycle(values, name, polygon, period, ranges, tuple(point), loop.stable)


def hard_onsets(analysis: Analysis) -> list[Bifurcation]:
    """The Hopf bifurcations that may shed an unstable cycle."""
    kinds = ("subcritical", "both", "undecided")
    return [each for each in analysis.bifurcations if each.kind == "hopf" and each.criticality in kinds]


def basin_edges(field: Field, steps: int) -> Iterator[tuple[str, Loop]]:
    """The unstable cycle about each attracting equilibrium, and then any stable one around that."""
    for name, point in field.equilibria.items():
        if field.is_inside(point) and _repels(field, name, backwards=True):
            from derive.numerics.return_map import Section

            if edge := Section(field, point, steps, backwards=True).closed_orbit():
                yield name, edge
                outer = Section(field, point, steps).closed_orbit(point + 1.02 * (edge.start - point))
                if outer and outer.stable and outer.start[0] > edge.start[0]:
                    yield name, outer


def closed_orbits(field: Field, start: Floats | None, steps: int) -> Iterator[tuple[str, Loop]]:
    """Closed orbits, each with the name of an equilibrium inside it."""
    for name in _centres(field, start):
        # Importing scipy takes longer than most analyses, so it waits until there is a cycle to seek.
        from derive.numerics.return_map import Section

        if loop := Section(field, field.equilibria[name], steps).closed_orbit(start):
            yield name, loop


def _centres(field: Field, start: Floats | None) -> Iterator[str]:
    """A cycle surrounds an equilibrium that is no saddle. With no start, only repellers lead to one."""
    inner = [name for name, point in field.equilibria.items() if field.is_inside(point)]
    if start is None:
        return (name for name in inner if _repels(field, name))
    inner.sort(key=lambda name: float(np.hypot(*(field.equilibria[name] - start))))
    return (name for name in inner if field.eigenvalues(name).prod().real > 0)


def _repels(field: Field, name: str, backwards: bool = False) -> bool:
    eigenvalues = field.eigenvalues(name) * (-1 if backwards else 1)
    return bool((eigenvalues.real > 1e-9 * np.abs(eigenvalues)).all())
