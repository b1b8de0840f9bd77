"""A flow read as gains and losses, which is all that the standard global arguments look at.

They work in the declared states, since scaling hides which states add up to a population.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import NamedTuple, TypeAlias

import sympy as sp

from derive.algebra.polynomials.fractions import Fraction, by_monomials
from derive.algebra.proof.prover import Region
from derive.algebra.shortening.compact import compact
from derive.analysis.domain import parameter_region
from derive.model.frozen import FrozenDict
from derive.records import System

Powers: TypeAlias = tuple[int, ...]


class Shape(NamedTuple):
    """A term without its coefficient: a monomial in the states, over factors that hold states."""

    powers: Powers
    below: tuple[Fraction, ...] = ()


Terms: TypeAlias = dict[Shape, Fraction]


def summed(terms: Iterable[tuple[Shape, Fraction]]) -> Terms:
    total: Terms = {}
    for shape, c in terms:
        total[shape] = total[shape] + c if shape in total else c
    return {shape: c for shape, c in total.items() if c != 0}


@dataclass
class Compartments:
    """States are known by their places, which are also their indices in the ring."""

    system: System
    region: Region
    starred: FrozenDict[sp.Symbol, sp.Symbol]
    rates: list[Terms]
    settled: FrozenDict[sp.Expr, sp.Expr]  # each total that has been replaced by its limit, in denominators

    def __post_init__(self) -> None:
        self.ring, self.places = self.region.ring, range(len(self.system.states))
        self._signs: dict[Fraction, int | None] = {}

    def sign(self, value: Fraction) -> int | None:
        if value not in self._signs:
            self._signs[value] = self.ring.evident_sign(value) or self.region.sign(value)
        return self._signs[value]

    def monomial(self, *places: int) -> Shape:
        return Shape(tuple(places.count(i) for i in self.places))

    def held(self, shape: Shape) -> set[int]:
        below = {i for factor in shape.below for i in factor.variables}
        return {i for i in self.places if shape.powers[i] or i in below}

    def value(self, terms: Terms) -> Fraction:
        ring, total = self.ring, self.ring.zero
        for shape, c in terms.items():
            above = prod((ring.generator(i) ** k for i, k in enumerate(shape.powers)), start=c)
            total += above / prod(shape.below, start=ring.one)
        return total

    def total(self, places: Iterable[int]) -> Terms:
        """The rate of a sum of states."""
        return summed(term for i in places for term in self.rates[i].items())

    def symbols(self, places: Iterable[int]) -> tuple[sp.Symbol, ...]:
        return tuple(self.system.states[i] for i in sorted(places))

    def leaders(self) -> list[int]:
        """Without the states that feed nothing back and decay at a fixed rate, which follow the rest."""
        kept = list(self.places)
        while follower := [i for i in kept if self._follows(i, kept)]:
            kept.remove(follower[-1])
        return kept

    def _follows(self, i: int, kept: list[int]) -> bool:
        uses = [(j, shape) for j in kept for shape in self.rates[j] if i in self.held(shape)]
        return uses == [(i, self.monomial(i))] and self.sign(self.rates[i][self.monomial(i)]) == -1


def compartments(system: System) -> Compartments | None:
    """None unless the rates are rational in the states, with denominators that are plainly positive."""
    starred = FrozenDict({x: sp.Symbol(f"{x.name}^*") for x in system.states})
    stars = list(starred.values())
    region = parameter_region(system, [*system.states, *stars], stars)
    model = Compartments(system, region, starred, [], FrozenDict())
    for rate in system.rates:
        terms = [term for part in _parts(model, rate) for term in _split(model, part)]
        if None in terms:
            return None
        model.rates.append(summed(filter(None, terms)))
    _settle(model)
    return model


def _parts(model: Compartments, rate: sp.Expr) -> list[Fraction]:
    """Multiplied out, but not brought over one denominator."""
    if rate.is_Add and rate.has(*model.system.states):
        return [part for each in rate.args for part in _parts(model, each)]
    if rate.is_Mul:
        choices = product(*(_parts(model, each) for each in rate.args))
        return [prod(choice, start=model.ring.one) for choice in choices]
    return [model.ring(rate)]


def _split(model: Compartments, part: Fraction) -> Iterator[tuple[Shape, Fraction] | None]:
    ring, places = model.ring, model.places
    if not ring.support(part.variables.intersection(ring.kernels)).isdisjoint(places):
        yield None
        return
    factors = [Fraction(f.poly) for f, times in ring.factor(part.den)[1] for _ in range(times)]
    below = tuple(sorted((f for f in factors if not f.variables.isdisjoint(places)), key=repr))
    if any(ring.evident_sign(factor) != 1 for factor in below):
        yield None
        return
    rest = Fraction(part.den) / prod(below, start=ring.one)
    for powers, c in by_monomials(part.num, places).items():
        yield Shape(powers, below), Fraction(c) / rest


def _settle(model: Compartments) -> None:
    """Put a/b for each denominator N with N' = a - b N.

    The error decays exponentially. It is harmless on bounded orbits, so every state must be in such a total.
    """
    ring, limits = model.ring, dict[Fraction, Fraction]()
    denominators = dict.fromkeys(f for rate in model.rates for shape in rate for f in shape.below)
    counted: set[int] = set()
    for total in denominators:
        places = total.variables.intersection(model.places)
        if total == sum(map(ring.generator, places), ring.zero) and (limit := _limit(model, places)):
            limits[total] = limit
            counted |= places
    rest = set(model.places) - counted
    if not limits or (rest and not _limit(model, rest)):
        return
    model.settled = FrozenDict({ring.expression(total): compact(ring, v) for total, v in limits.items()})
    model.rates = [
        summed(
            (
                Shape(shape.powers, tuple(f for f in shape.below if f not in limits)),
                c / prod((limits[f] for f in shape.below if f in limits), start=ring.one),
            )
            for shape, c in rate.items()
        )
        for rate in model.rates
    ]


def _limit(model: Compartments, places: Iterable[int]) -> Fraction | None:
    rate = model.total(places)
    inflow = rate.pop(model.monomial(), None)
    if inflow is None or set(rate) != set(map(model.monomial, places)) or len(set(rate.values())) > 1:
        return None
    [decay] = set(rate.values())
    return -inflow / decay if (model.sign(inflow), model.sign(decay)) == (1, -1) else None
