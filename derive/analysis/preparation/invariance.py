"""Stage: a warning for each state that is taken as nonnegative but can become negative."""

import sympy as sp

from derive.algebra.polynomials.formulas import all_of
from derive.algebra.polynomials.signs import NEGATIVE
from derive.algebra.proof.prover import Search
from derive.analysis.domain import parameter_region
from derive.analysis.findings import Added, Findings
from derive.model.domains import Domain
from derive.records import System


def find_escapes(system: System) -> Findings:
    for state, label in system.labels.items():
        if system.domains[state] is Domain.NONNEGATIVE and escape(system, state).found:
            how = (
                "its next value can be negative"
                if system.discrete
                else f"its rate can be negative at {label} = 0"
            )
            warning = (
                f"{label} is taken as nonnegative but can become negative: {how}. "
                "Equilibria with a negative coordinate are not listed."
            )
            yield Added(warnings=[warning])


def escape(system: System, state: sp.Symbol) -> Search:
    """A point from which the state becomes negative, the other such states being positive."""
    bounded = [each for each in system.labels if system.domains[each] is Domain.NONNEGATIVE]
    region = parameter_region(system, [each for each in bounded if system.discrete or each != state])
    ring, rates = region.ring, dict(zip(system.states, system.rates, strict=True))
    if state in rates:
        rate = rates[state]
    elif system.discrete:
        rate = system.eliminated[state].xreplace(rates)
    else:
        rate = sp.Add(*(system.eliminated[state].diff(each) * change for each, change in rates.items()))
    at = {} if system.discrete else {state: ring.zero}
    if (defined := ring.defined(rate, at)) is False:
        return Search()  # a pole, from which no orbit starts
    totals = [
        ring.formula(sp.Eq(each, value, evaluate=False), at) for each, value in system.eliminated.items()
    ]
    return region.find(all_of([defined, *totals, ring.has(ring(rate, at), NEGATIVE)]))
