"""Stage: a cycle of a planar flow, at the default values or in a regime with nothing stable."""

from derive.algebra.proof import effort
from derive.analysis.findings import Findings, Found, skipped
from derive.model.domains import Domain
from derive.numerics.cycles import measured_cycle
from derive.numerics.parameter_values import default_values, regimes_with_examples
from derive.records import Analysis

STEPS = 40_000  # of the integrator, for each equilibrium: enough for a relaxation oscillation
DIGITS = 6  # these numbers are printed, and must be the same on every machine
MOST_EXAMPLES = 2  # each costs about a second where there is no cycle


def find_cycles(analysis: Analysis) -> Findings:
    if (default := default_values(analysis)) is None:
        return
    restless = [each.example for each in regimes_with_examples(analysis) if each.existing and not each.stable]
    for values in list(dict.fromkeys([default, *restless]))[:MOST_EXAMPLES]:
        if not effort.exhausted() and (found := measured_cycle(analysis, values, None, STEPS, DIGITS)):
            yield Found(cycles=(found,))
            return
    signed = any(analysis.system.domains[x] is Domain.REAL for x in analysis.states)
    inner = {
        each.name for each in analysis.equilibria if (signed or each.is_interior) and not each.higher_order
    }
    if (
        any(inner & set(each.existing) and not each.stable for each in analysis.regimes)
        and not analysis.first_integral
    ):
        yield skipped(
            "Cycles were sought at example values only, and none was found there; there may be some."
        )
