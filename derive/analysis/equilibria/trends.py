"""Stage: comparative statics, or how each equilibrium value answers each original parameter."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from derive.algebra.cutoffs import MANY_PARAMETERS, PARAGRAPH
from derive.algebra.polynomials.formulas import Formula, all_of, weight
from derive.algebra.polynomials.fractions import Fraction
from derive.algebra.polynomials.roots import total_derivative
from derive.algebra.polynomials.signs import NONZERO, POSITIVE, ZERO
from derive.algebra.proof import effort
from derive.algebra.shortening.conditions import short_condition
from derive.algebra.shortening.inequalities import verbatim, written
from derive.analysis.equilibria.locus import Locus
from derive.analysis.findings import Added, Findings
from derive.analysis.translator import Translator
from derive.records import Equilibrium, Trend

DIRECTIONS: dict[int, Any] = {1: "rises", -1: "falls", 0: "constant"}


def find_trends(loci: Sequence[Locus], equilibria: Sequence[Equilibrium]) -> Findings:
    records = {each.name: each for each in equilibria}
    for locus in loci:
        if locus.is_triangular and not locus.piece.special and not effort.exhausted():
            by_slope: dict[Formula, list[Trend]] = {}
            for rank, name in enumerate(locus.names):
                if (slope := locus.generic_slope(rank)) not in by_slope:
                    by_slope[slope] = list(_trends(locus, records[name], slope))
                yield Added(trends=[replace(trend, equilibrium=name) for trend in by_slope[slope]])


def _trends(locus: Locus, equilibrium: Equilibrium, slope: Formula) -> Iterator[Trend]:
    reduced, scales, source = equilibrium.reduced, equilibrium.scales, locus.ring
    positive = [s for s in locus.system.labels if source.index[s] in source.positive]
    translator = Translator(reduced, scales, positive, spare=len(source.kernels) * 2)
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
        for parameter in reduced.parameters if value != 0 else ():
            index = ring.index[parameter]
            rate = ring.without_root_powers(total_derivative(ring, value, roots, index))
            rising = ring.has(rate, POSITIVE)
            if weight(rising) > PARAGRAPH or effort.exhausted():
                continue
            if (sign := region.sign(rate)) is not None:
                yield Trend(equilibrium.name, old, parameter, DIRECTIONS[sign], sp.S(sign == 1))
                continue
            if any(region.excludes(ring.has(rate * way, POSITIVE)) for way in (1, -1)):
                continue  # of one sign but sometimes zero, which is none of the directions
            # A closed form in the original parameters would be long, so a root keeps its symbol.
            implicit = [replace(root, kind="implicit") for root in roots]
            if len(reduced.parameters) > MANY_PARAMETERS:
                condition = written(region, rising)
            else:
                condition = short_condition(region, rising, implicit, [index]).written
            trend = Trend(equilibrium.name, old, parameter, "depends", condition)
            turns = isinstance(condition, (sp.Lt, sp.Gt)) and condition.lhs == parameter
            if turns and condition.rhs.free_symbols <= set(reduced.parameters) - {parameter}:
                there = region.where(ring.has(ring(parameter - condition.rhs), ZERO))
                both_ways = (region.find(ring.has(rate * way, POSITIVE)).found for way in (1, -1))
                if all(both_ways) and there.find().found:  # at a pole it jumps, and does not turn
                    shape: Any = "peak" if isinstance(condition, sp.Lt) else "trough"
                    trend = replace(trend, direction=shape, turning_point=condition.rhs)
            yield trend
