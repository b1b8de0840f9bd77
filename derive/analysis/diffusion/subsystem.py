"""One diagonal block of a Jacobian, with the diffusion coefficients of its states."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp
from flint import fmpq
from sympy.logic.boolalg import Boolean

from derive.algebra.polynomials.formulas import Formula
from derive.algebra.polynomials.fractions import Fraction
from derive.algebra.polynomials.kernels import whole_root
from derive.algebra.polynomials.ring import Ring
from derive.algebra.polynomials.signs import Signs
from derive.algebra.shortening.compact import compact
from derive.analysis.stability.linearisation import Linearisation
from derive.records.diffusion import Coupling
from derive.records.expressions import has_radicals, length, product, raised, size


@dataclass(frozen=True)
class Outcome:
    coupling: Coupling
    grows_if: Boolean  # given stability
    is_possible: bool
    whole: Boolean | None = None  # with stability, shortened as one condition
    original: Boolean | None = None  # `grows_if`, shortened afresh in the original parameters


class Subsystem:
    def __init__(self, linearisation: Linearisation, indices: tuple[int, ...]) -> None:
        self.linearisation, self.locus = linearisation, linearisation.locus
        self.ring, system = self.locus.ring, self.locus.system
        self.states = tuple(system.states[i] for i in indices)
        self.matrix = [[linearisation.matrix[i][j] for j in indices] for i in indices]
        self.spreads = [self.ring(system.diffusion.get(x, sp.S.Zero)) for x in self.states]
        self.stable = self.locus.region.where(linearisation.stable)

    def has(self, value: Fraction, signs: Signs) -> Formula:
        return self.ring.has(self.locus.reduce(value), signs)

    def written(self, value: Fraction) -> sp.Expr:
        """In the parameters, unless radicals make that far longer than in the coordinates."""
        closed = self.locus.closed_form(value)
        if self.locus.roots and has_radicals(closed):
            return min(closed, compact(self.ring, value, self.locus.region.cloud), key=size)
        return closed

    @property
    def written_matrix(self) -> sp.ImmutableMatrix:
        return sp.ImmutableMatrix([[self.written(entry) for entry in row] for row in self.matrix])

    def root(self, value: Fraction, times: Fraction | int = 1) -> sp.Expr:
        value = value if self.locus.roots else self.locus.reduce(value)
        return square_root(self.ring, value, self.ring.one * times, self.written)


def square_root(
    ring: Ring, value: Fraction, times: Fraction, write: Callable[[Fraction], sp.Expr]
) -> sp.Expr:
    """times √value, with squares taken outside the root, and its denominator too if that is shorter."""
    outside = whole_root(ring, value, 2)
    constant = abs(ring.factor(value.num)[0] / ring.factor(value.den)[0]) if value != 0 else fmpq(1)
    whole = sp.sqrt(int(constant.p * constant.q)).as_coeff_Mul()[0]
    outside *= fmpq(int(whole), constant.q)
    below = Fraction((value / outside**2).den)
    choices = [outside, *([outside / below] if ring.evident_sign(below) == 1 else [])]
    forms = (product(write(each * times), raised(write(value / each**2), sp.S.Half)) for each in choices)
    return min(forms, key=length)
