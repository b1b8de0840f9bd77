"""The region of parameter space on which every claim is made."""

from collections.abc import Iterable, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.polynomials.formulas import all_of
from derive.algebra.polynomials.ring import Ring, room_for
from derive.algebra.proof.prover import Region
from derive.model.domains import Domain
from derive.records.system import System

LARGE = 9  # states and parameters together


def parameter_region(
    system: System, positive: Iterable[sp.Symbol] = (), extra: Sequence[sp.Basic] = (), spare: int = 0
) -> Region:
    """The parameters' domain, in a fresh ring that also has the states and room for `extra`."""
    signed = [*positive, *(p for p in system.parameters if system.domains[p] is Domain.POSITIVE)]
    others = sorted({s for each in extra for s in each.free_symbols}, key=sp.default_sort_key)
    symbols = [*system.states, *system.eliminated, *system.parameters, *others]
    ring = Ring(
        symbols,
        signed,
        spare + room_for([*system.rates, *system.delayed, *system.assumptions, *system.bounds, *extra]),
    )
    facts = [ring.has(ring(parameter), system.domains[parameter].value) for parameter in system.parameters]
    for assumption in system.assumptions:
        if assumption.free_symbols.isdisjoint(system.states):
            if isinstance(assumption, sp.Equality) and isinstance(assumption.lhs, AppliedUndef):
                ring.identify(assumption.lhs, assumption.rhs)
            facts.append(ring.formula(assumption))
    region = Region(ring, all_of(facts))
    ring.assumed_sign = region.sign
    return region


def is_large(system: System, states: int = 3) -> bool:
    """Whether it is of a paper's size, where only what a paper would report is worth the time."""
    return len(system.states) >= states and len(system.states) + len(system.parameters) >= LARGE


def preferred(system: System, ring: Ring) -> list[int]:
    """The generators of the parameters that the reader wants conditions in."""
    return [ring.index[p] for p in system.preferred if p in system.parameters]


def interior_region(system: System) -> Region:
    """The parameters' domain, with every nonnegative state taken as positive."""
    return parameter_region(
        system, [s for s in system.states if system.domains[s] is Domain.NONNEGATIVE], spare=4
    )
