"""Conserved totals: weighted sums of states that never change. Each removes a state and adds a parameter."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations

import sympy as sp
from flint import fmpq_mat
from sympy.polys.matrices import DomainMatrix

from derive.algebra.polynomials.formulas import terms_of
from derive.algebra.polynomials.ring import Ring
from derive.analysis.domain import parameter_region
from derive.analysis.preparation.as_declared import fresh_names
from derive.model.domains import Domain
from derive.model.frozen import FrozenDict
from derive.records import System, Total

Weights = tuple[sp.Expr, ...]


def reduce_totals(system: System) -> tuple[System, tuple[Total, ...]]:
    ring = parameter_region(system).ring
    laws = _simplest(ring, _conserved(ring, system))
    if not laws or len(laws) == len(system.states):
        return system, ()
    removed = _removable(system, laws)
    firsts = [next(x for x, weight in zip(system.states, law, strict=True) if weight != 0) for law in laws]
    stems = [["N", "T", "total"]] if len(laws) == 1 else [[f"{state.name}_total"] for state in firsts]
    names, totals, domains = fresh_names(system, stems), [], dict(system.domains)
    for law, state, name in zip(laws, removed, names, strict=True):
        terms = [(weight, each) for weight, each in zip(law, system.states, strict=True) if weight != 0]
        signs = {(ring.evident_sign(ring(w)) or 0) * s for w, each in terms for s in domains[each].value} - {
            0
        }
        domain = Domain(frozenset(signs)) if len(signs) == 1 else Domain.REAL
        totals.append(Total(domain.symbol(name), sp.Add(*(weight * each for weight, each in terms)), state))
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
    return reduced, tuple(totals)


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


def _simplest(ring: Ring, basis: list[Weights]) -> list[Weights]:
    """Independent laws in few states, with weights that never vanish and, if possible, are positive."""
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
    chosen: list[Weights] = []
    for weights in sorted(ranked, key=ranked.__getitem__):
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
