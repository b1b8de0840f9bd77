"""Stage: a warning for each state that is taken as nonnegative but can become negative."""

from __future__ import annotations

import sympy as sp

from derive.algebra.formulas import NEGATIVE, all_of
from derive.algebra.prover import Search
from derive.analysis.locus import has_functions, parameter_region
from derive.analysis.study import Study
from derive.analysis.system import System
from derive.model.domains import Domain


def find_escapes(study: Study) -> None:
    system = study.system
    if has_functions(system):
        return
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
            study.record(warnings=(*study.analysis.warnings, warning))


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
