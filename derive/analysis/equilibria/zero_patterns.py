"""Splitting the equilibrium equations by which states vanish."""

from collections.abc import Iterator
from itertools import combinations

import sympy as sp

from derive.algebra.polynomials.formulas import all_of
from derive.analysis.domain import parameter_region
from derive.analysis.equilibria.locus import Face
from derive.model.domains import Domain
from derive.records import System


def faces(system: System) -> Iterator[Face]:
    """Each face that may hold an equilibrium, the emptiest first."""
    bounded = [state for state in system.labels if system.domains[state] is Domain.NONNEGATIVE]
    ring = parameter_region(system, bounded).ring
    # A rate whose terms all have one sign rules a face out before any ring is made for it.
    rational = [ring(each).num for each in system.balances if ring(each).variables.isdisjoint(ring.kernels)]
    for count in range(len(bounded) + 1):
        for present in combinations(bounded, count):
            absent = tuple(state for state in bounded if state not in present)
            zeros = {ring.index[state]: 0 for state in absent}
            if not any(ring.evident_sign(poly.subs(zeros)) for poly in rational):
                if face := _face(system, present, absent):
                    yield face


def _face(system: System, present: tuple[sp.Symbol, ...], absent: tuple[sp.Symbol, ...]) -> Face | None:
    region = parameter_region(system, present)
    ring = region.ring
    zeros = dict.fromkeys(absent, ring.zero)
    defined = all_of(ring.defined(rate, zeros) for rate in system.rates)
    if defined is False:
        return None
    signs = [ring.has(ring(state, zeros), system.domains[state].value) for state in system.labels]
    given = [
        ring.formula(assumption)
        for assumption in system.assumptions
        if assumption.free_symbols.intersection(system.states) and assumption.free_symbols.isdisjoint(absent)
    ]
    equations = [ring(each, zeros) for each in system.balances]
    return Face(system, absent, region, equations, all_of([defined, *signs]), all_of(given))
