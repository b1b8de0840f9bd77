"""The Jacobian at any state."""

from collections import defaultdict
from functools import lru_cache

import sympy as sp

from derive.algebra.cutoffs import CLAUSE, PARAGRAPH
from derive.algebra.polynomials.ring import Ring
from derive.algebra.shortening.compact import compact
from derive.analysis.domain import parameter_region
from derive.records import System
from derive.records.expressions import derivative, has_radicals, size


@lru_cache(maxsize=1)  # asked for with each batch of equilibria
def short_jacobian(system: System) -> sp.ImmutableMatrix:
    """As it is done by hand: process by process, each derivative tidied by itself."""
    if system.kinks:  # a ring would write each step as a quotient of roots
        return system.jacobian
    ring = parameter_region(system, system.states).ring
    return sp.ImmutableMatrix([[_short(ring, rate, x) for x in system.states] for rate in system.rates])


def _short(ring: Ring, rate: sp.Expr, state: sp.Symbol) -> sp.Expr:
    raw = derivative(rate, state)
    if size(raw) > PARAGRAPH or len(raw.free_symbols) > CLAUSE:  # no layout makes it readable
        return raw
    terms = _processes(rate)
    if has_radicals(rate):  # a ring would divide by the base
        return min(sp.Add(*(sp.powsimp(derivative(term, state)) for term in terms)), raw, key=size)
    alike = defaultdict[object, list[sp.Expr]](list)
    for term in terms:
        below = ring(term).den
        alike[len(below) > 1 and str(below), frozenset(term.atoms(sp.Function))].append(term)
    parts = (compact(ring, ring(derivative(sp.Add(*each), state)), divide=False) for each in alike.values())
    forms = [sp.Add(*parts), sp.Add(*(derivative(term, state) for term in terms)), raw]
    return min(forms, key=lambda form: sum(each.is_Symbol for each in sp.preorder_traversal(form)))


def _processes(rate: sp.Expr) -> list[sp.Expr]:
    """The terms, with a product of one bracket and plain factors multiplied out."""
    found = []
    for term in sp.Add.make_args(rate):
        sums = [factor for factor in sp.Mul.make_args(term) if factor.is_Add]
        if len(sums) == 1 and all(factor.is_Add or factor.is_Atom for factor in sp.Mul.make_args(term)):
            found += [each for part in sums[0].args for each in _processes(term / sums[0] * part)]
        else:
            found.append(term)
    return found
