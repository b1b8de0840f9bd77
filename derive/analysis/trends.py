"""Stage: comparative statics, or how each equilibrium value answers each original parameter."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy as sp

from derive.algebra import effort
from derive.algebra.conditions import short_condition
from derive.algebra.formulas import NONZERO, POSITIVE, ZERO, Formula, all_of, weight
from derive.algebra.fractions import Fraction
from derive.algebra.relations import verbatim, written
from derive.algebra.roots import total_derivative
from derive.analysis.locus import Locus, has_functions
from derive.analysis.records import Equilibrium, Trend
from derive.analysis.study import Study
from derive.analysis.translator import Translator

LONGEST_RATE = 60  # terms; a longer rate of change would give a condition that nobody reads
MOST_SHORTENED = 16  # parameters; with more there are too many conditions to shorten each
DIRECTIONS: dict[int, Any] = {1: "rises", -1: "falls", 0: "constant"}


def find_trends(study: Study) -> None:
    if has_functions(study.system):
        return
    for locus in study.loci:
        if locus.is_triangular and not locus.piece.special and not effort.exhausted():
            by_slope: dict[Formula, list[Trend]] = {}
            for rank, name in enumerate(locus.names):
                if (slope := locus.generic_slope(rank)) not in by_slope:
                    by_slope[slope] = list(_trends(study, locus, study.analysis[name], slope))
                found = (replace(trend, equilibrium=name) for trend in by_slope[slope])
                study.record(trends=(*study.analysis.trends, *found))


def _trends(study: Study, locus: Locus, equilibrium: Equilibrium, slope: Formula) -> Iterator[Trend]:
    analysis, source = study.analysis, locus.ring
    scales, positive = (
        analysis.scales,
        [s for s in analysis.system.labels if source.index[s] in source.positive],
    )
    translator = Translator(analysis.reduced, scales, positive, spare=len(source.kernels) * 2)
    ring, roots = translator.ring, []
    for root in locus.roots:
        equation = translator.fraction(source.expression(root.poly))
        variable = ring.index[scales.states[source.symbols[root.variable]]]
        roots.append(
            replace(root, variable=variable, poly=equation.num * (ring.evident_sign(equation.den) or 1))
        )
    smooth = [ring.has(ring.derivative(Fraction(root.poly), root.variable), NONZERO) for root in roots]
    region = translator.region.where(
        all_of([*map(translator.formula, (equilibrium.facts, verbatim(source, slope))), *smooth])
    )
    for new, old in scales.states.items():
        value = translator.fraction(equilibrium.coordinates[new], scales.units[old])
        for parameter in analysis.reduced.parameters if value != 0 else ():
            index = ring.index[parameter]
            rate = ring.without_root_powers(total_derivative(ring, value, roots, index))
            rising = ring.has(rate, POSITIVE)
            if weight(rising) > LONGEST_RATE or effort.exhausted():
                continue
            if (sign := region.sign(rate)) is not None:
                yield Trend(equilibrium.name, old, parameter, DIRECTIONS[sign], sp.S(sign == 1))
                continue
            if any(region.excludes(ring.has(rate * way, POSITIVE)) for way in (1, -1)):
                continue  # of one sign but sometimes zero, which is none of the directions
            # A closed form in the original parameters would be long, so a root keeps its symbol.
            implicit = [replace(root, kind="implicit") for root in roots]
            if len(analysis.reduced.parameters) > MOST_SHORTENED:
                condition = written(region, rising)
            else:
                condition = short_condition(region, rising, implicit, [index]).written
            trend = Trend(equilibrium.name, old, parameter, "depends", condition)
            turns = isinstance(condition, (sp.Lt, sp.Gt)) and condition.lhs == parameter
            if turns and condition.rhs.free_symbols <= set(analysis.reduced.parameters) - {parameter}:
                there = region.where(ring.has(ring(parameter - condition.rhs), ZERO))
                both_ways = (region.find(ring.has(rate * way, POSITIVE)).found for way in (1, -1))
                if all(both_ways) and there.find().found:  # at a pole it jumps, and does not turn
                    shape: Any = "peak" if isinstance(condition, sp.Lt) else "trough"
                    trend = replace(trend, direction=shape, turning_point=condition.rhs)
            yield trend
