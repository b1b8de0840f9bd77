"""Stage: saddle, node, focus or centre, for the equilibria of a planar flow."""

from __future__ import annotations

from derive.algebra.formulas import NEGATIVE, NONNEGATIVE, POSITIVE, ZERO, all_of
from derive.algebra.shortening import simplify
from derive.analysis.study import Study
from derive.model.frozen import FrozenDict


def find_kinds(study: Study) -> None:
    if study.system.discrete or len(study.system.states) != 2:
        return
    for locus, linearisation in study.linearisations.items():
        ring, region = locus.ring, locus.region
        trace, determinant = locus.reduce(linearisation.trace), locus.reduce(linearisation.determinant)
        if any(
            ring.kernels[i].arguments[:1] == (ring.zero,) for i in trace.variables.intersection(ring.kernels)
        ):
            continue  # the derivative exists for some exponents only
        turning = simplify(region, ring.has(determinant, POSITIVE))
        kinds = {
            "saddle": ring.has(determinant, NEGATIVE),
            "centre": all_of([turning, ring.has(trace, ZERO)]),
        }
        for stability, signs in (("stable", NEGATIVE), ("unstable", POSITIVE)):
            for shape, spread in (("node", NONNEGATIVE), ("focus", NEGATIVE)):
                parts = [turning, ring.has(trace, signs), ring.has(trace**2 - determinant * 4, spread)]
                kinds[f"{stability} {shape}"] = all_of(parts)
        if region.sign(trace) != 0:
            del kinds["centre"]  # elsewhere a zero trace is a Hopf point, which is seldom a true centre
        occurring = {kind: formula for kind, formula in kinds.items() if not region.excludes(formula)}
        written = FrozenDict({kind: locus.condition(formula).written for kind, formula in occurring.items()})
        for name in locus.names:
            study.amend(name, kinds=written)
