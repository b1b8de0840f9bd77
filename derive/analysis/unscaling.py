"""Stage: the results in the declared states and the original parameters."""

from collections.abc import Sequence

from sympy.logic.boolalg import Boolean

from derive.analysis.findings import Amended, Findings
from derive.analysis.translator import Translator
from derive.model.frozen import FrozenDict
from derive.records import Equilibrium, Original


def find_original(equilibria: Sequence[Equilibrium], translator: Translator) -> Findings:
    scales = translator.scales

    def condition(given: Boolean | None) -> Boolean | None:
        return None if given is None else translator.condition(given)

    for each in equilibria:
        values = {**each.state, **each.eliminated}
        declared = ((scales.states[state], values[state]) for state in each.system.labels)
        state = FrozenDict({old: translator.value(value, scales.units[old]) for old, value in declared})
        conditions = map(condition, (each.exists_if, each.stable_if, each.attracts_if))
        yield Amended(each.name, original=Original(state, *conditions))
