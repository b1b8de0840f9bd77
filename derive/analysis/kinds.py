"""Stage: saddle, node, focus or centre, for the equilibria of a planar flow."""

from __future__ import annotations

import sympy as sp

from derive.algebra.compact import product, size
from derive.algebra.conditions import Condition
from derive.algebra.formulas import NEGATIVE, NONNEGATIVE, POSITIVE, Signs, all_of, weight
from derive.algebra.fractions import Fraction
from derive.algebra.relations import joined, relation
from derive.analysis.linearisation import Linearisation
from derive.analysis.locus import Locus
from derive.analysis.records import Equilibrium
from derive.analysis.study import Study
from derive.model.frozen import FrozenDict

LONGEST_SHORTENED = 12  # terms; a longer discriminant reads better as trace² against 4 det


def find_kinds(study: Study) -> None:
    if study.system.discrete or len(study.system.states) != 2:
        return
    for locus, linearisation in study.linearisations.items():
        trace, determinant = locus.reduce(linearisation.trace), locus.reduce(linearisation.determinant)
        if not locus.ring.zero_powers(trace.variables):  # else the derivative exists for some exponents only
            kinds = FrozenDict(_kinds(locus, study.analysis[locus.names[0]], trace, determinant))
            for name in locus.names:
                study.amend(name, kinds=kinds, slope_rule=_slope_rule(linearisation, determinant))


def _slope_rule(linearisation: Linearisation, determinant: Fraction) -> tuple[sp.Symbol, int] | None:
    """If one state does not limit itself, the trace is a multiple of the slope of the other's nullcline."""
    locus, matrix = linearisation.locus, linearisation.matrix
    for own, other in ((0, 1), (1, 0)):
        if matrix[other][other] == 0 and not isinstance(linearisation.stable, bool):
            if (sign := locus.region.sign(locus.reduce(matrix[own][other]))) and locus.region.sign(
                determinant
            ) == 1:
                return locus.system.states[own], sign
    return None


def _kinds(locus: Locus, record: Equilibrium, trace: Fraction, determinant: Fraction) -> dict[str, sp.Basic]:
    ring, region, found = locus.ring, locus.region, {}
    if not region.excludes(saddle := ring.has(determinant, NEGATIVE)):
        found["saddle"] = locus.condition(saddle).written
    turning = ring.has(determinant, POSITIVE)
    if region.excludes(turning):
        return found
    if region.sign(trace) == 0:  # elsewhere a zero trace is a Hopf point, which is seldom a true centre
        return found | {"centre": locus.condition(turning).written}
    shapes = {"node": NONNEGATIVE, "focus": NEGATIVE}
    spreads = {
        shape: _spread(locus, record, trace**2 - determinant * 4, signs) for shape, signs in shapes.items()
    }
    for stability, signs in (("stable", NEGATIVE), ("unstable", POSITIVE)):
        side = all_of([turning, ring.has(trace, signs)])
        occurring = [shape for shape in shapes if not region.excludes(all_of([side, spreads[shape].formula]))]
        common = locus.condition(side).written if occurring else sp.false
        for shape in occurring:
            needed = [spreads[shape].written] * (len(occurring) > 1)
            forms = [joined(sp.And, [common, *needed])]
            if needed and weight(whole := all_of([side, spreads[shape].formula])) <= LONGEST_SHORTENED:
                forms.append(locus.condition(whole).written)
            found[f"{stability} {shape}"] = min(forms, key=size)
    return found


def _spread(locus: Locus, record: Equilibrium, discriminant: Fraction, signs: Signs) -> Condition:
    formula = locus.ring.has(discriminant, signs)
    assert record.trace is not None and record.determinant is not None
    plain = Condition(formula, relation(record.trace**2, signs, product(4, record.determinant)))
    if weight(formula) > LONGEST_SHORTENED:
        return plain
    return min(locus.condition(formula), plain, key=lambda condition: size(condition.written))
