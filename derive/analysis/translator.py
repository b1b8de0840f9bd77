"""From the scaled variables back to the declared states and the original parameters."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.algebra.cutoffs import PAGE, PARAGRAPH
from derive.algebra.polynomials.formulas import Formula
from derive.algebra.polynomials.fractions import Fraction
from derive.algebra.polynomials.kernels import whole_root
from derive.algebra.polynomials.signs import RELATIONS
from derive.algebra.shortening.compact import compact
from derive.algebra.shortening.inequalities import written
from derive.analysis.domain import is_large, parameter_region
from derive.records import Scales, System
from derive.records.delay import unstable_roots
from derive.records.expressions import gathered, is_rational, joined, length, product, put, raised, size

OPENED = (sp.exp, sp.log, sp.acos, sp.floor, unstable_roots)  # their arguments are shortened one by one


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
        self.reduced, self.scales = reduced, scales
        self.meaning = {
            **scales.groups,
            **{new: old / scales.units[old] for new, old in scales.states.items()},
        }
        extra = [*extra, *self.meaning.values()]
        self.region = parameter_region(reduced, [scales.states[state] for state in positive], extra, spare)
        self.ring = self.region.ring
        self._parts: dict[sp.Basic, sp.Basic] = {}

    @cached_property
    def at(self) -> dict[sp.Symbol, Fraction]:
        return {symbol: self.ring(value) for symbol, value in self.meaning.items()}

    def fraction(self, expression: sp.Expr, unit: sp.Expr = sp.S.One) -> Fraction:
        return self.ring.without_root_powers(self.ring(expression, self.at) * self.ring(unit))

    def formula(self, condition: Boolean) -> Formula:
        return self.ring.formula(condition, self.at)

    def value(self, expression: sp.Expr, unit: sp.Expr = sp.S.One) -> sp.Expr:
        """The expression times a unit, each rational part multiplied out if that is shorter."""
        direct = product(unit, put(expression, self.meaning))
        if self._is_simple(expression):
            return min(compact(self.ring, self.fraction(expression, unit)), direct, key=size)
        is_long = is_large(self.reduced) and size(expression) > PARAGRAPH
        afresh = None if is_long else self._with_one_radical(expression, unit)
        if afresh is not None and length(afresh) <= length(direct) + 2:  # fractions within fractions cost
            return afresh
        if not expression.is_Mul:
            return min(direct, product(unit, self._by_parts(expression)), key=size)
        rational = product(*filter(self._is_simple, expression.args))
        rest = (self._by_parts(part) for part in expression.args if not self._is_simple(part))
        together = self.value(rational, unit) if self._is_simple(rational) else None
        return direct if together is None else min(direct, product(together, *rest), key=size)

    def _with_one_radical(self, expression: sp.Expr, unit: sp.Expr) -> sp.Expr | None:
        """With the denominators that the groups bring in taken out of the square root."""
        bases, stand_in, ring = set[sp.Expr](), sp.Dummy(), self.ring

        def standing(part: sp.Expr) -> sp.Expr:
            if part.is_Pow and not part.exp.is_Integer and (2 * part.exp).is_Integer:
                bases.add(part.base)
                return stand_in ** (2 * part.exp)
            if not (part.is_Add or part.is_Mul or part.is_Pow):
                return part
            return part.func(*map(standing, gathered(part.args) if part.is_Mul else part.args))

        rest = standing(expression)
        if len(bases) != 1 or not self._is_simple(base := bases.pop()):
            return None
        if (
            not self._is_simple(rest)
            or not is_rational(unit)
            or (inside := self.fraction(base)).variables & ring.kernels.keys()
        ):
            return None
        outside = whole_root(ring, inside, 2)
        with ring.standing_for(raised(compact(ring, inside / outside**2), sp.S.Half)) as index:
            whole = ring(rest, self.at | {stand_in: outside * ring.generator(index)}) * ring(unit)
            return compact(ring, whole)

    def _by_parts(self, expression: sp.Expr) -> sp.Expr:
        if expression not in self._parts:
            is_open = expression.is_Add or expression.is_Pow or isinstance(expression, OPENED)
            parts = {part: self.value(part) for part in expression.args} if is_open else self.meaning
            self._parts[expression] = put(expression, parts)
        return self._parts[expression]

    def condition(self, condition: Boolean) -> Boolean:
        if isinstance(condition, (sp.And, sp.Or)):
            return joined(type(condition), [self.condition(part) for part in condition.args])
        direct = put(condition, self.meaning)
        is_long = is_large(self.reduced) and size(condition) > PAGE  # it would come out no more readable
        if not condition.is_Relational or direct == condition or is_long:
            return direct
        if condition.lhs.is_Symbol and condition.rhs.is_number and condition.rhs.has(sp.pi):
            return direct  # an angle reads best as a fraction of π
        if (delay := self.reduced.delay) and self.meaning.get(condition.lhs) == delay * self.scales.rate:
            critical = self.value(condition.rhs, 1 / self.scales.rate)
            if critical.has(sp.acos, sp.atan2, sp.pi):
                return condition.func(delay, critical, evaluate=False)
        if condition not in self._parts:
            self._parts[condition] = min(*self._forms(condition), direct, key=size)
        return self._parts[condition]

    def _forms(self, condition: sp.Rel) -> Iterator[Boolean]:
        if self._is_simple(condition):
            gap = self.fraction(condition.lhs) - self.fraction(condition.rhs)
            yield written(self.region, self.ring.has(gap, RELATIONS[type(condition)]))
            return
        # A group on the left keeps only what is above its line.
        unit = sp.denom(self.meaning.get(condition.lhs, sp.S.One))
        for each in dict.fromkeys(
            [unit if self.ring.evident_sign(self.ring(unit)) == 1 else sp.S.One, sp.S.One]
        ):
            yield condition.func(*(self.value(side, each) for side in condition.args), evaluate=False)

    @staticmethod
    def _is_simple(expression: sp.Basic) -> bool:
        return is_rational(expression) and size(expression) < PARAGRAPH
