"""Numbers as decimals, for a model that was typed with decimals. The records stay exact."""

from collections.abc import Container, Iterable
from dataclasses import dataclass
from decimal import Context, Decimal

import sympy as sp

from derive.model.declaration import Model
from derive.records.expressions import length, product

DIGITS = 6
SHORT = 100  # a fraction of smaller numbers, like 2/3, is shorter than its rounded decimal


@dataclass(frozen=True)
class Numerals:
    typed: frozenset[sp.Rational] | None = None  # None if the model has no decimals
    sums: frozenset[sp.Expr] = frozenset()  # those of the equations

    @classmethod
    def of(cls, model: Model) -> "Numerals":
        numbers = (abs(each) for rate in model.equations.values() for each in rate.atoms(sp.Rational))
        sums = (each for rate in model.equations.values() for each in rate.atoms(sp.Add))
        return cls(frozenset(numbers), frozenset(sums)) if model.decimals else cls()

    def balanced(
        self, number: sp.Expr, factors: Iterable[sp.Expr], named: Container[sp.Expr] = ()
    ) -> tuple[sp.Expr, list[sp.Expr]]:
        """A product with its cleared denominators put back: 1300/(137 - 1000 m) is 1.3/(0.137 - m)."""
        kept = []
        for factor in factors:
            base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
            if self.typed is None or base in self.sums or base in named:
                kept.append(factor)
            elif base.is_Integer and base >= SHORT and power.is_Rational:
                number *= sp.Rational(str(factor.evalf(3 * DIGITS)))
            elif base.is_Add and power.is_Integer and (scale := self._cleared(base)) != 1:
                number *= scale**power
                terms = (product(1 / scale, term) for term in base.args)
                kept.append(sp.Add(*terms, evaluate=False) ** power)
            else:
                kept.append(factor)
        return number, kept

    def _cleared(self, total: sp.Add) -> sp.Expr:
        """The coefficient of the highest term, if the sum has only whole ones and some are large."""
        terms = [term.as_coeff_Mul() for term in total.args]
        terms.sort(key=lambda term: (term[1].count(sp.Symbol), length(term[1]), str(term[1])))
        sizes = [abs(self.balanced(number, sp.Mul.make_args(rest))[0]) for number, rest in terms]
        return sizes[-1] if all(number.is_Integer for number, _ in terms) and max(sizes) >= 10 else sp.S.One

    def split(self, number: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
        """What a positive decimal puts above and below the line. A typed x/3.7 keeps its divisor."""
        if number in (self.typed or ()) and number.q > 10 and not _ends(number) and _ends(1 / number):
            return sp.S.One, 1 / number
        return (number, sp.S.One) if self(number) else None

    def __call__(self, number: sp.Expr) -> str | None:
        """As in 0.45 or 1.2e-9; None where a whole number or a fraction reads better."""
        if self.typed is None or not number.is_Rational or (number.q == 1 and abs(number.p) < 10**DIGITS):
            return None
        ends = _ends(number)
        if not ends and max(abs(number.p), number.q) < SHORT:
            return None
        is_kept = ends and abs(number) in self.typed
        context = Context(prec=number.p.bit_length() + number.q.bit_length() if is_kept else DIGITS)
        value = context.divide(Decimal(number.p), Decimal(number.q)).normalize(context)
        return format(value, "f" if -5 < value.adjusted() < DIGITS else "e").replace("e+", "e")


def _ends(number: sp.Rational) -> bool:
    return bool(pow(10, number.q.bit_length(), number.q) == 0)
