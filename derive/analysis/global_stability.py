"""Stage: where a stable equilibrium attracts every orbit that starts with all states positive."""

from __future__ import annotations

import sympy as sp

from derive.algebra import effort
from derive.analysis.dulac import by_dulac
from derive.analysis.invariance import escape
from derive.analysis.locus import has_functions
from derive.analysis.lyapunov import by_lyapunov
from derive.analysis.records import Equilibrium, GlobalStability
from derive.analysis.study import Study
from derive.model.domains import Domain


def find_global_stability(study: Study) -> None:
    system = study.system
    if system.discrete or has_functions(system) or system.eliminated:
        return
    if any(system.domains[state] is not Domain.NONNEGATIVE for state in system.states):
        return
    confined = all(escape(system, state).empty for state in system.states)
    for equilibrium in study.analysis.equilibria:
        if equilibrium.stable_if not in (None, sp.false) and not equilibrium.special:
            found = _proofs(study, equilibrium, confined) or [GlobalStability(equilibrium.name, None)]
            study.record(global_stability=(*study.analysis.global_stability, *found))


def _proofs(study: Study, equilibrium: Equilibrium, confined: bool) -> list[GlobalStability]:
    analysis, parameters = study.analysis, set(study.analysis.parameters)
    interior = 0 not in equilibrium.coordinates.values()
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
    proof = None if analysis.open_questions else by_dulac(study, equilibrium)
    return [proof] if proof else []
