"""The Jacobian at an equilibrium, reduced with the equilibrium equations, and its spectrum."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import sympy as sp

from derive.algebra.polynomials import matrices
from derive.algebra.polynomials.formulas import Formula
from derive.algebra.polynomials.fractions import Fraction, coefficients
from derive.algebra.polynomials.signs import NONNEGATIVE, POSITIVE
from derive.analysis.equilibria.locus import Locus
from derive.records.expressions import derivative


@dataclass(frozen=True)
class SpectralFactor:
    """An irreducible monic factor of the characteristic polynomial of one diagonal block."""

    indices: tuple[int, ...]
    coefficients: tuple[Fraction, ...]  # highest power first

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1


@dataclass(eq=False)
class Linearisation:
    """Entries are functions of the states, kept so wherever that shows their signs better."""

    locus: Locus
    matrix: list[list[Fraction]]
    stable: Formula = field(default=False, init=False)  # set by the stability stage

    @cached_property
    def blocks(self) -> dict[tuple[int, ...], list[Fraction]]:
        """The characteristic polynomial of each diagonal block."""
        return {
            block: matrices.resolvent([[self.matrix[i][j] for j in block] for i in block])[0]
            for block in matrices.diagonal_blocks(self.matrix)
        }

    @cached_property
    def factors(self) -> list[SpectralFactor]:
        ring, found = self.locus.ring, []
        for block, characteristic in self.blocks.items():
            with ring.standing_for(sp.Dummy()) as index:
                whole = ring.zero
                for coefficient in characteristic:
                    whole = whole * ring.generator(index) + coefficient
                for factor, times in ring.factor(whole.num)[1]:
                    parts = coefficients(factor.poly, index)[::-1]
                    monic = tuple(Fraction(part, parts[0]) for part in parts)
                    found += [SpectralFactor(block, monic)] * (times if len(parts) > 1 else 0)
        return found

    def is_signed(self, quantity: Fraction) -> bool:
        """Whether a function of the states shows that it keeps one sign, with nothing put in."""
        ring, region = self.locus.ring, self.locus.face.region
        if ring.evident_sign(quantity) is not None:
            return True
        bulky = self.locus.is_bulky(quantity)
        return bulky and any(
            region.evidently_implies(ring.has(quantity * sign, POSITIVE)) for sign in (1, -1)
        )

    @cached_property
    def is_smooth(self) -> bool:
        """Whether no slope holds a power x**e of an absent state with an e that may be negative."""
        locus, ring = self.locus, self.locus.ring
        powers = (each for each in locus.system.jacobian.atoms(sp.Pow) if not each.exp.is_Number)
        vanishing = (
            each.exp
            for each in sp.ordered(powers)
            if each.base.xreplace(dict.fromkeys(locus.face.absent, 0)) == 0
        )
        return all(locus.region.implies(ring.has(ring(each), NONNEGATIVE)) for each in vanishing)

    @cached_property
    def trace(self) -> Fraction:
        return sum((row[i] for i, row in enumerate(self.matrix)), self.locus.ring.zero)

    @cached_property
    def determinant(self) -> Fraction:
        total = self.locus.ring.one * (-1) ** len(self.matrix)
        for characteristic in self.blocks.values():
            total *= characteristic[-1]
        return total


def linearise(locus: Locus, jacobian: sp.ImmutableMatrix) -> Linearisation:
    """Raises ZeroDivisionError where the rates have no derivative."""
    size = len(locus.system.states)
    return Linearisation(locus, [[_entry(locus, jacobian, i, j) for j in range(size)] for i in range(size)])


def _entry(locus: Locus, jacobian: sp.ImmutableMatrix, i: int, j: int) -> Fraction:
    ring, system, zeros = locus.ring, locus.system, locus.face.zeros
    state = system.states[j]
    try:
        forms = [ring(jacobian[i, j], zeros)]
    except ZeroDivisionError:  # a partial derivative can exist along its axis though the formula is 0/0
        if not (_is_bounded_nearby(locus, jacobian[i, j]) and _is_differentiable(locus, system.rates[i])):
            raise
        on_axis = system.rates[i].xreplace({other: sp.S.Zero for other in zeros if other != state})
        forms = [ring(derivative(on_axis, state), zeros)]
    if i == j and ring.index[state] in ring.positive:
        # Where x' = x F the diagonal entry is x F_x, since F vanishes.
        forms.insert(0, forms[0] - locus.face.equations[i] / ring(state))
    reduced = [locus.reduce(form) for form in forms]
    if any(_vanishes(locus, form) for form in reduced):
        return ring.zero

    def hides_states(form: Fraction) -> bool:
        return not ring.support(form.variables.intersection(ring.computed)).isdisjoint(locus.values)

    return min(
        [*reduced, *forms],
        key=lambda form: (hides_states(form), not ring.evident_sign(form), _bulk(locus, form)),
    )


def _is_bounded_nearby(locus: Locus, slope: sp.Expr) -> bool:
    """A linearisation needs derivatives near the point too, and y/sqrt(x) has none along x = 0."""
    absent = [state for state in locus.face.absent if slope.has(state)]
    return len(absent) > 1 and all(
        locus.ring.defined(slope, {x: locus.ring.zero}) is not False for x in absent
    )


def _is_differentiable(locus: Locus, rate: sp.Expr) -> bool:
    """Partial derivatives are not enough: those of sqrt(x y) vanish, yet it grows linearly off the axes."""
    if not all(power.exp.is_Number for power in rate.atoms(sp.Pow)):
        return False  # sympy's limits guess at the size of an exponent
    step = sp.Dummy(positive=True)
    plain = {symbol: sp.Dummy(positive=True) for symbol in rate.free_symbols}
    directions = [plain[state] for state in locus.face.absent if state in plain]
    along = rate.xreplace(plain).xreplace({each: step * each for each in directions})
    try:
        slope = sp.limit((along - along.xreplace({step: sp.S.Zero})) / step, step, 0)
    except (NotImplementedError, TypeError, ValueError):
        return False
    linear = slope.is_polynomial(*directions) and not slope.has(sp.oo, -sp.oo, sp.zoo, sp.nan, sp.Limit)
    return bool(linear)


def _vanishes(locus: Locus, value: Fraction) -> bool:
    return value == 0 or any((value.num % root.poly).is_zero() for root in locus.roots)


def _bulk(locus: Locus, value: Fraction) -> int:
    factors = [factor for part in (value.num, value.den) for factor, _ in locus.ring.factor(part)[1]]
    return sum(len(factor.poly) for factor in factors if len(factor.poly) > 1) * 2 + len(factors) // 3


Linearisations: TypeAlias = Mapping[Locus, Linearisation]  # less the loci where the rates have no derivative
