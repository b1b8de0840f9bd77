"""Stage: how many an epidemic without births infects (Arino and others 2007).

If S' = -S b·x and x' = p S b·x - V x, then integrating both over all time gives
log(S(0)/S(∞)) = b V⁻¹ (p (S(0) - S(∞)) + x(0)).
"""

from dataclasses import replace

import sympy as sp

from derive.algebra.polynomials.fractions import Fraction
from derive.algebra.polynomials.matrices import dot, leading_minors, resolvent
from derive.algebra.shortening.compact import compact
from derive.analysis.findings import Findings, Found
from derive.analysis.orbits.compartments import Compartments, compartments, summed
from derive.model.domains import Domain
from derive.model.frozen import FrozenDict
from derive.records import Analysis
from derive.records.orbits import Outbreak


def find_outbreak(analysis: Analysis) -> Findings:
    if all(each.special for each in analysis.families):
        return
    declared, reduced = analysis.declared, analysis.reduced
    totals = {each.expression: each.symbol for each in analysis.totals}
    system = replace(
        reduced,
        states=declared.states,
        rates=tuple(rate.xreplace(totals) for rate in declared.rates),
        eliminated=FrozenDict(),
    )
    if any(system.domains[x] is not Domain.NONNEGATIVE for x in system.states):
        return
    if (model := compartments(system)) is None or model.settled:
        return
    found = [each for i in model.places if (each := _outbreak(model, i, totals))]
    if len(found) == 1:
        yield Found(outbreak=found[0])


def _outbreak(model: Compartments, s: int, totals: dict[sp.Expr, sp.Symbol]) -> Outbreak | None:
    ring, loss = model.ring, model.rates[s]
    contacts = {j: -loss[shape] for j in model.places if j != s and (shape := model.monomial(s, j)) in loss}
    if not contacts or len(contacts) < len(loss) or any(model.sign(c) != 1 for c in contacts.values()):
        return None
    infected = list(contacts)
    for i in infected:
        infected += {j for shape in model.rates[i] for j in model.held(shape)}.difference([s, *infected])
    infected.sort()
    first, shares, moves = next(iter(loss)), [], []
    for i in infected:
        shares.append(share := -model.rates[i].get(first, ring.zero) / loss[first])
        rest = summed([*model.rates[i].items(), *((shape, c * share) for shape, c in loss.items())])
        moves.append([-rest.pop(model.monomial(j), ring.zero) for j in infected])
        if rest or model.sign(share) not in (0, 1):
            return None
    across = (c for i, row in enumerate(moves) for j, c in enumerate(row) if i != j and c != 0)
    if any(model.sign(c) != -1 for c in across) or any(model.sign(m) != 1 for m in leading_minors(moves)):
        return None
    coefficients, adjugates = resolvent([[-c for c in row] for row in moves])
    force = [contacts.get(j, ring.zero) for j in infected]
    weights = [dot(force, column) / coefficients[-1] for column in zip(*adjugates[-1], strict=True)]
    if (each := dot(weights, shares)) == 0:
        return None
    x = model.system.states[s]
    # With everyone susceptible, each such total is just the susceptibles.
    sizes = [symbol for total, symbol in totals.items() if total.coeff(x) == 1]

    def short(value: Fraction) -> sp.Expr:
        return compact(ring, value)

    return Outbreak(
        susceptible=x,
        per_susceptible=short(each),
        seeds=FrozenDict(zip(model.symbols(infected), map(short, weights), strict=True)),
        population=sizes[0] if sizes else None,
        R0=short(each * ring(sizes[0])) if sizes else None,
    )
