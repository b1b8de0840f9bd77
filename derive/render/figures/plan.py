"""Which figures a model gets, and at which parameter values. Nothing here draws."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from derive.model.frozen import FrozenDict
from derive.numerics.parameter_values import default_values, holds, regimes_with_examples
from derive.records import Analysis, Bifurcation, Values
from derive.render.wording import BIFURCATIONS

MOST_PORTRAITS = 4
MARKS = "Filled marks are stable equilibria and open ones unstable"


@dataclass(frozen=True)
class Figure:
    key: str  # the file is figures/<model>_<key>.pdf
    kind: str  # the key, without the number of a regime
    caption: str  # plain text, without the parameter values
    point: Values  # of every scaled parameter
    varied: tuple[sp.Symbol, ...] = ()  # the parameters along the axes
    surface: Bifurcation | None = None
    moved: sp.Symbol | None = None  # the parameter along whose rise the equilibria are traced

    @property
    def values(self) -> Values:
        """The parameters that are held fixed and matter to the picture."""
        used = self.surface.condition.free_symbols if self.surface else self.point.keys()
        return FrozenDict({p: value for p, value in self.point.items() if p in used and p not in self.varied})


def planned(analysis: Analysis) -> tuple[Figure, ...]:
    """The figures that apply to this model, in the order of a lecture."""
    point = default_values(analysis)
    if point is None or "stability" not in analysis.finished:
        return ()
    return (*_state_space(analysis, point), *_parameter_space(analysis, point))


def _state_space(analysis: Analysis, point: Values) -> Iterator[Figure]:
    kind, caption = _portrait(analysis, point)
    yield Figure(kind, kind, caption, point)
    regimes = analysis.regimes
    if len(analysis.states) <= 2 and 1 < len(regimes) <= MOST_PORTRAITS:
        for regime in regimes_with_examples(analysis):
            if regime.example != point and not holds(regime.condition, point):
                number = regimes.index(regime) + 1
                caption = _portrait(analysis, regime.example, f" in regime {number}")[1]
                yield Figure(f"{kind}_{number}", kind, caption, regime.example)
    yield Figure("time_series", "time_series", "The states against time.", point)


def _portrait(analysis: Analysis, point: Values, where: str = "") -> tuple[str, str]:
    states, discrete = analysis.states, analysis.system.discrete
    if len(states) == 1:
        if discrete:
            return "cobweb", f"Cobweb diagram{where}. {MARKS}."
        return "phase_line", f"The rate of change and the phase line{where}. {MARKS}."
    if len(states) > 2:
        return "phase_portrait", f"Orbits, projected on the plane of {states[0]} and {states[-1]}. {MARKS}."
    if discrete:
        return "phase_portrait", f"Successive points of orbits{where}. {MARKS}."
    caption = f"Phase portrait{where}, with nullclines and equilibria."
    for cycle in analysis.cycles:
        if cycle.values == point:
            proof = " The shaded polygon is a confined set." if cycle.polygon else ""
            return "phase_portrait", f"{caption} The heavy curve is the cycle.{proof}"
    return "phase_portrait", caption


def _parameter_space(analysis: Analysis, point: Values) -> Iterator[Figure]:
    ranked = _ranked(analysis)
    if ranked and analysis.equilibria:
        caption = f"Equilibria against {ranked[0]}: solid where stable, dashed where not."
        yield Figure("bifurcation_diagram", "bifurcation_diagram", caption, point, (ranked[0],))
    if len(ranked) > 1 and len(analysis.regimes) > 1:
        caption = f"The regimes in the plane of {ranked[1]} and {ranked[0]}."
        yield Figure("regime_map", "regime_map", caption, point, (ranked[1], ranked[0]))
    for each in _bifurcations(analysis):
        if each.value is not None and each.value.free_symbols <= point.keys():
            others = [p for p in ranked if p in each.value.free_symbols][:2]
            if len(others) == 2:
                caption = (
                    f"The {BIFURCATIONS[each.kind]} threshold of {each.parameter} as a surface "
                    f"over {others[1]} and {others[0]}. The floor is shaded where there is a threshold."
                )
                varied = (others[1], others[0], each.parameter)
                yield Figure("threshold_surface", "threshold_surface", caption, point, varied, each)
                break
    if len(analysis.states) == 2 and analysis.equilibria:
        path = f", and their paths as {ranked[0]} rises" if ranked else ""
        caption = f"The equilibria in the trace-determinant plane{path}. The stable region is shaded."
        yield Figure("trace_determinant", "trace_determinant", caption, point, moved=next(iter(ranked), None))


def _bifurcations(analysis: Analysis) -> list[Bifurcation]:
    return sorted(analysis.bifurcations, key=lambda each: list(BIFURCATIONS).index(each.kind))


def _ranked(analysis: Analysis) -> list[sp.Symbol]:
    """The parameters on which the outcome depends, the most telling first."""
    bifurcations = _bifurcations(analysis)
    conditions = [each.condition for each in bifurcations] + [each.condition for each in analysis.regimes]
    wanted = [
        *analysis.system.preferred,
        *(each.parameter for each in bifurcations),
        *(edge.parameter for each in bifurcations for edge in each.edges),
        *(p for condition in conditions for p in analysis.parameters if p in condition.free_symbols),
    ]
    matter = set(analysis.parameters) & set().union(*(each.free_symbols for each in conditions))
    if any(condition.free_symbols - set(analysis.parameters) for condition in conditions):
        wanted, matter = [*wanted, *analysis.parameters], set(analysis.parameters)  # through a root
    return [p for p in dict.fromkeys(wanted) if p in matter]
