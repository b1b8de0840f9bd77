"""Stage: the results in the declared states and the original parameters."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.algebra.compact import compact, product, put, size
from derive.algebra.formulas import Formula
from derive.algebra.fractions import Fraction
from derive.algebra.relations import joined, written
from derive.algebra.ring import RELATIONS
from derive.analysis.locus import parameter_region
from derive.analysis.records import Original
from derive.analysis.study import Study
from derive.analysis.system import Scales, System
from derive.model.frozen import FrozenDict


class Translator:
    """Carries expressions in the scaled variables to a ring of the original ones."""

    def __init__(
        self,
        reduced: System,
        scales: Scales,
        positive: Iterable[sp.Symbol] = (),
        extra: Sequence[sp.Basic] = (),
        spare: int = 0,
    ) -> None:
        self.scales = scales
        self.meaning = {
            **scales.groups,
            **{new: old / scales.units[old] for new, old in scales.states.items()},
        }
        extra = [*extra, *self.meaning.values()]
        self.region = parameter_region(reduced, [scales.states[state] for state in positive], extra, spare)
        self.ring = self.region.ring

    @cached_property
    def at(self) -> dict[sp.Symbol, Fraction]:
        return {symbol: self.ring(value) for symbol, value in self.meaning.items()}

    def fraction(self, expression: sp.Expr, unit: sp.Expr = sp.S.One) -> Fraction:
        return self.ring.without_root_powers(self.ring(expression, self.at) * self.ring(unit))

    def formula(self, condition: Boolean) -> Formula:
        return self.ring.formula(condition, self.at)

    def value(self, expression: sp.Expr, unit: sp.Expr = sp.S.One) -> sp.Expr:
        """The expression times a unit, multiplied out if it is rational and that is shorter."""
        direct = product(unit, put(expression, self.meaning))
        if not self._is_simple(expression):
            return direct
        return min(compact(self.ring, self.fraction(expression, unit)), direct, key=size)

    def condition(self, condition: Boolean) -> Boolean:
        if isinstance(condition, (sp.And, sp.Or)):
            return joined(type(condition), [self.condition(part) for part in condition.args])
        direct = put(condition, self.meaning)
        if not condition.is_Relational or direct is condition or not self._is_simple(condition):
            return direct
        gap = self.fraction(condition.lhs) - self.fraction(condition.rhs)
        return min(written(self.region, self.ring.has(gap, RELATIONS[type(condition)])), direct, key=size)

    @staticmethod
    def _is_simple(expression: sp.Basic) -> bool:
        rational = all(power.exp.is_Integer for power in expression.atoms(sp.Pow))
        return rational and not expression.has(sp.Function) and size(expression) < 60


def find_original(study: Study) -> None:
    analysis = study.analysis
    translator, scales = Translator(analysis.reduced, analysis.scales), analysis.scales

    def condition(given: Boolean | None) -> Boolean | None:
        return None if given is None else translator.condition(given)

    for each in analysis.equilibria:
        values = {**each.state, **each.eliminated}
        declared = ((scales.states[state], values[state]) for state in analysis.system.labels)
        state = FrozenDict({old: translator.value(value, scales.units[old]) for old, value in declared})
        conditions = map(condition, (each.exists_if, each.stable_if, each.attracts_if))
        study.amend(each.name, original=Original(state, *conditions))
