"""Routh-Hurwitz quantities that are too long to multiply out, kept as functions of a matrix.

They become numbers once the entries do, and `doit` expands them. For a map they belong to the polynomial
(1 - w)**n p((1 + w)/(1 - w)), whose roots lie in the left half-plane just when the multipliers are stable.
"""

from collections.abc import Callable
from functools import lru_cache
from math import isqrt
from typing import Any

import sympy as sp

from derive.records.expressions import put


class NamedTest(sp.Function):  # type: ignore[misc]
    """Its arguments are an index, 1 for a map or else 0, and the matrix's entries, row by row."""

    letter: str
    operations = 1000  # at the least, or it would have been multiplied out
    is_commutative = True

    @classmethod
    def eval(cls, index: sp.Integer, discrete: sp.Integer, entries: sp.Tuple) -> sp.Expr | None:
        return (
            cls._value(int(index), _polynomial(bool(discrete), entries))
            if all(e.is_Number for e in entries)
            else None
        )

    def _eval_evalf(self, precision: int) -> sp.Expr:
        return self.func(*self.args[:2], sp.Tuple(*(each.evalf(precision) for each in self.args[2])))

    def sort_key(self, order: Any = None) -> Any:
        return sp.Symbol(f"{self.letter}_{self.args[0]}").sort_key(order)

    def doit(self, **_: Any) -> sp.Expr:
        return self._value(int(self.args[0]), _polynomial(bool(self.args[1]), self.args[2]))

    _value: Callable[[int, list[sp.Expr]], sp.Expr]  # from the index and the polynomial's coefficients


class Coefficient(NamedTest):
    letter = "a"

    @staticmethod
    def _value(index: int, coefficients: list[sp.Expr]) -> sp.Expr:
        return coefficients[index]


class Hurwitz(NamedTest):
    letter = "Delta"

    @staticmethod
    def _value(index: int, coefficients: list[sp.Expr]) -> sp.Expr:
        entry = dict(enumerate(coefficients))
        return sp.Matrix(index, index, lambda i, j: entry.get(2 * j - i + 1, 0)).det(method="berkowitz")


@lru_cache(maxsize=8)  # the tests of one matrix are evaluated one after another
def _polynomial(discrete: bool, entries: sp.Tuple) -> list[sp.Expr]:
    size, w = isqrt(len(entries)), sp.Dummy()
    rounded = entries.has(sp.Float)
    exact = entries.xreplace({each: sp.Rational(each) for each in entries.atoms(sp.Float)})
    found = sp.Matrix(size, size, list(exact)).charpoly(w).all_coeffs()
    if discrete:
        moved = sp.Poly(sum(c * (1 + w) ** (size - k) * (1 - w) ** k for k, c in enumerate(found)), w)
        found = [moved.nth(size - k) for k in range(size + 1)]
    return [each.evalf(60) if rounded else each for each in found]


def by_name(expression: sp.Basic) -> sp.Basic:
    """With a symbol such as a_1 in place of each named test. Looking inside one would be slow."""
    if isinstance(expression, NamedTest):
        return sp.Symbol(f"{expression.letter}_{expression.args[0]}")
    return put(expression, {part: by_name(part) for part in expression.args})
