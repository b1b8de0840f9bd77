"""The linearisation with a delay, and the irreducible factors of its characteristic function."""

from dataclasses import dataclass

import sympy as sp

from derive.algebra.polynomials import matrices
from derive.algebra.polynomials.fractions import Fraction, coefficients
from derive.algebra.polynomials.polynomial_ring import TooHardError
from derive.analysis.equilibria.locus import Locus
from derive.model.delays import lag
from derive.records import System
from derive.records.expressions import derivative

EXPONENTIAL = sp.Dummy("z")  # exp(-λτ)
Polynomial = list[Fraction]  # highest power first
Matrix = list[list[Fraction]]


@dataclass(frozen=True)
class Quasipolynomial:
    """The sum over k of `terms[k]`(λ) exp(-kλτ). The first is monic, and the others are as long."""

    terms: list[Polynomial]

    @property
    def degree(self) -> int:
        return len(self.terms[0]) - 1

    @property
    def undelayed(self) -> Polynomial:
        return [sum(column[1:], column[0]) for column in zip(*self.terms, strict=True)]

    @property
    def has_one_exponential(self) -> bool:
        return len(self.terms) > 1 and all(c == 0 for term in self.terms[1:-1] for c in term)

    @property
    def gap(self) -> Polynomial:
        """|P(iω)|² - |Q(iω)|², in ω²."""
        p, q = self.terms[0], self.terms[-1]
        return [a - b for a, b in zip(on_axis(p, p)[0], on_axis(q, q)[0], strict=True)]


def on_axis(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The real part of p(iω) q(-iω), and its imaginary part over ω, as polynomials in ω²."""
    parts = [[p[0] * 0] * len(p), [p[0] * 0] * len(p)]
    for j, a in enumerate(reversed(p)):
        for k, b in enumerate(reversed(q)):
            half, odd = divmod(j + k, 2)
            parts[odd][half] += a * b * (-1) ** (half + k)
    return parts[0][::-1], parts[1][::-1]


def slopes(system: System) -> tuple[sp.ImmutableMatrix, sp.ImmutableMatrix]:
    """The derivatives by the present states and by the delayed ones, where the two are equal."""
    earlier = {x: sp.Dummy(x.name, **x.assumptions0) for x in system.states}
    rates = [rate.replace(lag, lambda x, _: earlier[x]) for rate in system.delayed]
    same = {old: x for x, old in earlier.items()}
    present, past = (
        sp.ImmutableMatrix([[derivative(rate, x).xreplace(same) for x in by] for rate in rates])
        for by in (system.states, earlier.values())
    )
    return present, past


def at_equilibrium(locus: Locus, matrix: sp.ImmutableMatrix) -> Matrix:
    ring = locus.ring
    found = [[locus.reduce(ring(entry, locus.face.zeros)) for entry in row] for row in matrix.tolist()]
    if ring.zero_powers(frozenset().union(*(entry.variables for row in found for entry in row))):
        raise TooHardError("whether the rates have a derivative there depends on an exponent")
    return found


def factors(locus: Locus, present: Matrix, past: Matrix) -> list[Quasipolynomial]:
    ring, found = locus.ring, []
    z = ring.variable(EXPONENTIAL)
    whole = [
        [a + b * ring.generator(z) for a, b in zip(*rows, strict=True)]
        for rows in zip(present, past, strict=True)
    ]
    for block in matrices.diagonal_blocks(whole):
        with ring.standing_for(sp.Dummy()) as root:
            total = ring.zero
            for each in matrices.resolvent([[whole[i][j] for j in block] for i in block])[0]:
                total = total * ring.generator(root) + locus.reduce(each)
            for factor, times in ring.factor(total.num)[1]:
                rows = [coefficients(each, root) for each in coefficients(factor.poly, z)]
                if (count := len(rows[0])) > 1:
                    terms = [[Fraction(c) / Fraction(rows[0][-1]) for c in row[::-1]] for row in rows]
                    found += [Quasipolynomial([[ring.zero] * (count - len(t)) + t for t in terms])] * times
    return found
