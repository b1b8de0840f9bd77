"""Stage: the results in the declared states and the original parameters."""

from __future__ import annotations

from sympy.logic.boolalg import Boolean

from derive.analysis.records import Original
from derive.analysis.study import Study
from derive.model.frozen import FrozenDict


def find_original(study: Study) -> None:
    analysis = study.analysis
    translator, scales = study.translator, analysis.scales

    def condition(given: Boolean | None) -> Boolean | None:
        return None if given is None else translator.condition(given)

    for each in analysis.equilibria:
        values = {**each.state, **each.eliminated}
        declared = ((scales.states[state], values[state]) for state in analysis.system.labels)
        state = FrozenDict({old: translator.value(value, scales.units[old]) for old, value in declared})
        conditions = map(condition, (each.exists_if, each.stable_if, each.attracts_if))
        study.amend(each.name, original=Original(state, *conditions))
