"""Conserved totals: weighted sums of states that never change. Each removes a state and adds a parameter."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import sympy as sp
from flint import fmpq_mat
from sympy.polys.matrices import DomainMatrix

from derive.algebra.polynomials.fractions import terms_of
from derive.algebra.polynomials.ring import Ring
from derive.algebra.polynomials.signs import NONNEGATIVE
from derive.algebra.shortening.inequalities import written
from derive.analysis.domain import parameter_region
from derive.analysis.preparation.as_declared import fresh_names
from derive.model.domains import Domain
from derive.model.frozen import FrozenDict
from derive.records import System, Total

Weights = tuple[sp.Expr, ...]


def reduce_totals(system: System) -> tuple[System, tuple[Total, ...]]:
    if not system.is_ordinary:  # what would be conserved at each place and instant then no longer is
        return system, ()
    if system.angles:  # a sum of angles has no one value
        return system, ()
    ring = parameter_region(system).ring
    minimal = _minimal(ring, _conserved(ring, system))
    laws = _independent(minimal)
    if not laws or len(laws) == len(system.states):
        return system, ()
    removed = _removable(system, laws)
    firsts = [next(x for x, weight in zip(system.states, law, strict=True) if weight != 0) for law in laws]
    stems = [["N", "T", "total"]] if len(laws) == 1 else [[f"{state.name}_total"] for state in firsts]
    names, totals, domains = fresh_names(system, stems), [], dict(system.domains)
    for law, state, name in zip(laws, removed, names, strict=True):
        sign = _sign(ring, system, law)
        domain = Domain(frozenset({sign})) if sign else Domain.REAL
        totals.append(Total(domain.symbol(name), _sum(system, law), state))
        domains[totals[-1].symbol] = domain
    matrix, right = sp.linear_eq_to_matrix([total.expression - total.symbol for total in totals], removed)
    values = FrozenDict(zip(removed, map(sp.expand, matrix.inv() * right), strict=True))
    kept = {x: rate for x, rate in zip(system.states, system.rates, strict=True) if x not in values}
    reduced = replace(
        system,
        states=tuple(kept),
        rates=tuple(rate.xreplace(values) for rate in kept.values()),
        parameters=(*system.parameters, *(total.symbol for total in totals)),
        domains=FrozenDict(domains),
        eliminated=values,
    )
    others = [_sum(system, law) * _sign(ring, system, law) for law in minimal if law not in laws]
    return _attainable(reduced, others), tuple(totals)


def _sum(system: System, law: Weights) -> sp.Expr:
    return sp.Add(*(weight * state for weight, state in zip(law, system.states, strict=True)))


def _sign(ring: Ring, system: System, law: Weights) -> int:
    """The sign that all its terms share, or 0."""
    terms = [(weight, state) for weight, state in zip(law, system.states, strict=True) if weight != 0]
    signs = {(ring.evident_sign(ring(w)) or 0) * s for w, x in terms for s in system.domains[x].value} - {0}
    return signs.pop() if len(signs) == 1 else 0


def _attainable(reduced: System, sums: list[sp.Expr]) -> System:
    """By Farkas's lemma some state has the totals iff no conserved sum of nonnegative terms is negative."""
    region, needed = parameter_region(reduced), []
    for each in sums:
        value = region.ring(each.xreplace(reduced.eliminated))
        if region.ring.support(value).isdisjoint(region.ring.index[state] for state in reduced.states):
            if not region.implies(bound := region.ring.has(value, NONNEGATIVE)):
                needed.append(written(region, bound))
                region = region.where(bound)
    return replace(reduced, assumptions=(*reduced.assumptions, *needed))


def _conserved(ring: Ring, system: System) -> list[Weights]:
    """A basis of the weights, which may hold parameters."""
    changes, common = [ring(each) for each in system.balances], ring.one.num
    for change in changes:
        common *= change.den / common.gcd(change.den)
    states = {ring.index[state] for state in system.states}
    varying = states | {index for index, kernel in ring.kernels.items() if kernel.depends_on & states}
    rows: dict[object, list[list[tuple[sp.Rational, list[tuple[int, int]]]]]] = defaultdict(
        lambda: [[] for _ in changes]
    )
    for column, change in enumerate(changes):
        for coefficient, powers in terms_of(change.num * (common / change.den)):
            key = tuple(power for power in powers if power[0] in varying)
            rows[key][column].append((coefficient, [power for power in powers if power[0] not in varying]))
    # Full rank at one point rules a law out, which is the usual case and far cheaper.
    trial = [
        [sum(c * sp.prod((i + 2) ** k for i, k in p) for c, p in cell) for cell in row]
        for row in rows.values()
    ]
    if not rows or fmpq_mat(trial).rank() == len(changes):
        return []
    matrix = sp.Matrix(
        [[sp.Add(*(ring.term(*term) for term in cell)) for cell in row] for row in rows.values()]
    )
    return _kernel(matrix)


def _kernel(matrix: sp.Matrix) -> list[Weights]:
    return [
        tuple(row) for row in DomainMatrix.from_Matrix(matrix).to_field().nullspace().to_Matrix().tolist()
    ]


def _minimal(ring: Ring, basis: list[Weights]) -> list[Weights]:
    """The laws in fewest states whose weights never vanish, those with positive weights first."""
    if not basis:
        return []
    matrix, ranked = sp.Matrix(basis), {}
    for left_out in combinations(range(matrix.cols), len(basis) - 1):
        mixes = _kernel(matrix[:, list(left_out)].T) if left_out else [(sp.S.One,)]
        if len(mixes) == 1:
            law = list(sp.Matrix([mixes[0]]) * matrix)
            first = next(weight for weight in law if sp.cancel(weight) != 0)
            weights = tuple(sp.factor(weight / first) for weight in law)
            signs = [ring.evident_sign(ring(weight)) for weight in weights]
            if None not in signs:
                ranked[weights] = (-1 in signs, -signs.count(0), [sign == 0 for sign in signs])
    return sorted(ranked, key=ranked.__getitem__)


def _independent(laws: list[Weights]) -> list[Weights]:
    chosen: list[Weights] = []
    for weights in laws:
        if sp.Matrix([*chosen, weights]).rank(simplify=True) > len(chosen):
            chosen.append(weights)
    return chosen


def _removable(system: System, laws: list[Weights]) -> list[sp.Symbol]:
    """One state of each law: preferably one that no rate needs, and that no other law holds."""
    matrix, chosen = sp.Matrix(laws), list[int]()
    for row in range(len(laws)):
        options = [
            (any(rate.has(state) for rate in system.rates), sum(law[i] != 0 for law in laws), i)
            for i, state in enumerate(system.states)
            if matrix[: row + 1, [*chosen, i]].rank(simplify=True) > row
        ]
        chosen.append(min(options)[-1])
    return [system.states[i] for i in chosen]
