"""One diagonal block of a Jacobian, with the diffusion coefficients of its states."""

from dataclasses import dataclass

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.algebra.polynomials.formulas import Formula
from derive.algebra.polynomials.fractions import Fraction
from derive.algebra.polynomials.kernels import whole_root
from derive.algebra.polynomials.signs import Signs
from derive.algebra.shortening.compact import compact
from derive.analysis.stability.linearisation import Linearisation
from derive.records.diffusion import Coupling
from derive.records.expressions import has_radicals, product, raised, size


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
        """A multiple of the square root, with squares taken outside it."""
        value = value if self.locus.roots else self.locus.reduce(value)
        outside = whole_root(self.ring, value, 2)
        return product(self.written(outside * times), raised(self.written(value / outside**2), sp.S.Half))
