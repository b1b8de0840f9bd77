"""The monomials that must be dimensionless: ratios of terms that are added, and what exp and log take."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, islice, product
from typing import Literal

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.model.delays import lag
from derive.records import System

TIME = sp.Dummy("t")
MOST_TERMS = 24  # that a product of sums is multiplied out to; its factors give the other ratios


class Monomial(dict[sp.Expr, Fraction]):
    """Exponents by symbol. Under a symbolic exponent n the key is the pair (x, n)."""

    def times(self, other: Mapping[sp.Expr, Fraction], power: Fraction | int = 1) -> Monomial:
        total = Monomial(self)
        for key, value in other.items():
            total[key] = total.get(key, 0) + (value if power == 1 else power * value)
            if not total[key]:
                del total[key]
        return total

    def raised(self, power: Fraction | int) -> Monomial:
        return Monomial().times(self, power)

    def expression(self) -> sp.Expr:
        return sp.Mul(*(symbol ** sp.Rational(power) for symbol, power in self.items()))


@dataclass(frozen=True)
class Ratio:
    """A "rate" is a term of an equation, per head and per unit time. A "flux" compares one process in two
    equations. A "balance" has terms of opposite signs, and a "sum" is any other."""

    monomial: Monomial
    kind: Literal["rate", "balance", "sum", "flux", "delay"]
    state: sp.Symbol | None  # whose equation it comes from
    grows: bool = False


Term = tuple[int, Monomial]  # with its sign


def ratios(system: System, assumptions: Iterable[Boolean]) -> list[Ratio]:
    walk, fluxes = _Walk(system), []
    for state, rate in [
        *zip(system.states, system.delayed or system.rates, strict=True),
        *system.eliminated.items(),
    ]:
        walk.state = state
        per_head = Monomial({state: Fraction(-1)})
        if state in system.states and not system.discrete:
            per_head[TIME] = Fraction(1)
        for sign, term in walk.terms(rate):
            walk.add(term.times(per_head), "rate", sign > 0)
            fluxes.append((state, walk.variable_part(term), term.times(per_head)))
    walk.state = None
    if system.delay is not None:
        walk.add(walk.terms(system.delay)[0][1].times({TIME: Fraction(-1)}), "delay")
    spreads = [walk.terms(each)[0][1] for each in system.diffusion.values()]
    for other in spreads[1:]:  # the first sets the unit of length
        walk.add(other.times(spreads[0], -1), "sum")
    for (first, shape, one), (second, other_shape, other) in combinations(fluxes, 2):
        if first != second and shape == other_shape:
            walk.add(other.times(one, -1), "flux")
    for comparison in (each for whole in assumptions for each in sp.ordered(whole.atoms(sp.Rel))):
        walk.terms(comparison.lhs - comparison.rhs)
    return walk.found


class _Walk:
    def __init__(self, system: System) -> None:
        self.system, self.found = system, list[Ratio]()
        self.state: sp.Symbol | None = None

    def variable_part(self, monomial: Monomial) -> Monomial:
        return Monomial({key: power for key, power in monomial.items() if key in self.system.labels})

    def add(
        self,
        monomial: Monomial,
        kind: Literal["rate", "balance", "sum", "flux", "delay"],
        grows: bool = False,
    ) -> None:
        for part in _by_exponent(monomial):
            self.found.append(Ratio(part, kind, self.state, grows))

    def terms(self, expression: sp.Expr) -> list[Term]:
        """The terms after multiplying out, a sum under a power standing for its plainest term."""
        if expression.is_Symbol:
            return [(1, Monomial({expression: Fraction(1)}))]
        if isinstance(expression, lag):
            return self.terms(expression.args[0])
        if expression.is_number:
            return [] if expression == 0 else [(-1 if expression.is_negative else 1, Monomial())]
        if expression.is_Add:
            terms = sorted((term for part in expression.args for term in self.terms(part)), key=self._weight)
            for (sign, first), (other_sign, second) in combinations(terms, 2):
                self.add(second.times(first, -1), "sum" if sign == other_sign else "balance")
            return terms
        if expression.is_Mul:
            terms = [(1, Monomial())]
            for factor in expression.args:
                pairs = islice(product(terms, self.terms(factor)), MOST_TERMS)
                terms = [(sign * other_sign, one.times(other)) for (sign, one), (other_sign, other) in pairs]
            return terms
        if isinstance(expression, sp.Abs | sp.Min | sp.Max):  # in the units of what they compare
            return self.terms(sp.Add(*expression.args, evaluate=False))[:1]
        self._dimensionless(expression.args[-1])
        if expression.is_Pow:
            return [(1, _power(self.terms(expression.base)[0][1], expression.exp))]
        return [(1, Monomial())]

    def _dimensionless(self, expression: sp.Expr) -> None:
        for _, term in self.terms(expression):
            self.add(term, "sum")

    def _weight(self, term: Term) -> tuple[int, int]:
        variables = self.variable_part(term[1])
        return len(term[1]) - len(variables), len(variables)


def _power(base: Monomial, exponent: sp.Expr) -> Monomial:
    total = Monomial()
    for part, number in sp.expand(exponent).as_coefficients_dict().items():
        keyed = base if part == 1 else {sp.Tuple(key, part): power for key, power in base.items()}
        total = total.times(keyed, Fraction(number.p, number.q))
    return total


def _by_exponent(monomial: Monomial) -> Iterator[Monomial]:
    """x K**n/y**n is dimensionless for every n only if x and K/y both are."""
    parts: dict[tuple[sp.Expr, ...], Monomial] = {}
    for key, power in monomial.items():
        exponents = []
        while isinstance(key, sp.Tuple):
            key, exponent = key
            exponents.append(exponent)
        parts.setdefault(tuple(exponents), Monomial())[key] = power
    return iter(parts.values())
