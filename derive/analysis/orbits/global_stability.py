"""Stage: where a stable equilibrium attracts every orbit that starts with all states positive."""

from collections.abc import Sequence

import sympy as sp

from derive.algebra.proof import effort
from derive.analysis.equilibria.locus import Locus
from derive.analysis.findings import Added, Findings
from derive.analysis.orbits.dulac import Loci, by_dulac
from derive.analysis.orbits.lyapunov import by_lyapunov
from derive.analysis.preparation.invariance import escape
from derive.analysis.stability.linearisation import Linearisations
from derive.model.domains import Domain
from derive.records import Analysis, Equilibrium, GlobalStability


def find_global_stability(
    analysis: Analysis, linearisations: Linearisations, loci: Sequence[Locus]
) -> Findings:
    system, others = analysis.system, {locus: linearisations.get(locus) for locus in loci}
    if len(system.states) == 1:  # see `find_phase_line`
        return
    if system.eliminated or any(system.domains[state] is not Domain.NONNEGATIVE for state in system.states):
        return
    confined = all(escape(system, state).empty for state in system.states)
    for equilibrium in analysis.equilibria:
        if equilibrium.stable_if not in (None, sp.false) and not equilibrium.special:
            effort.renew(equilibrium.name)
            found = _proofs(analysis, others, equilibrium, confined) or [
                GlobalStability(equilibrium.name, None)
            ]
            yield Added(global_stability=found)


def _proofs(
    analysis: Analysis, loci: Loci, equilibrium: Equilibrium, confined: bool
) -> list[GlobalStability]:
    parameters, interior = set(analysis.parameters), equilibrium.is_interior
    # A Lyapunov function for an interior point keeps orbits off the boundary by itself.
    if effort.exhausted() or len(equilibrium.counts) > 1 or not (confined or interior):
        return []
    alone = [regime.condition for regime in analysis.regimes if regime.stable == (equilibrium.name,)]
    conditions = [
        c
        for c in dict.fromkeys([equilibrium.attracts_if, *alone])
        if c is not None and c.free_symbols <= parameters
    ]
    found = by_lyapunov(equilibrium, conditions) if conditions else []
    if found or not (confined and interior and len(analysis.states) == 2):
        return found
    # Dulac's argument needs every equilibrium to be known.
    proof = None if "equilibria" not in analysis.settled or analysis.families else by_dulac(loci, equilibrium)
    return [proof] if proof else []
