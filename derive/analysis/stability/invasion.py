"""Stage: when states that are absent from an equilibrium grow from rarity, as "ratio > 1"."""

import sympy as sp

from derive.algebra.polynomials.formulas import all_of
from derive.algebra.polynomials.fractions import Fraction
from derive.algebra.polynomials.signs import NONNEGATIVE, POSITIVE
from derive.algebra.shortening.radicals import closed_form
from derive.analysis.equilibria.locus import Locus
from derive.analysis.findings import Findings, Found
from derive.analysis.stability import routh_hurwitz
from derive.analysis.stability.linearisation import Linearisation, Linearisations
from derive.analysis.translator import Translator
from derive.records import Invasion
from derive.records.expressions import derivative


def find_invasions(linearisations: Linearisations, translator: Translator) -> Findings:
    found = []
    for locus, linearisation in linearisations.items():
        for block in linearisation.blocks:
            invaders = tuple(locus.system.states[i] for i in block)
            if locus.piece.special or not set(invaders) <= set(locus.face.absent):
                continue
            if (ratio := _ratio(linearisation, block)) is not None and ratio.number is None:
                value = closed_form(locus.region, ratio, locus.roots)
                found += [Invasion(name, invaders, value, translator.value(value)) for name in locus.names]
    yield Found(invasions=tuple(found))


def _ratio(linearisation: Linearisation, block: tuple[int, ...]) -> Fraction | None:
    """Gains over losses, if the block grows just where they exceed them."""
    locus, ring, discrete = linearisation.locus, linearisation.locus.ring, linearisation.locus.system.discrete
    characteristic = linearisation.blocks[block]
    growth = -locus.reduce(routh_hurwitz.half_plane(characteristic, discrete)[-1])
    if ring.zero_powers(growth.variables):
        return None  # it jumps with the exponent
    entries = (linearisation.matrix[i][j] for i in block for j in block if discrete or i != j)
    if locus.region.sign(growth) is not None or any(
        not locus.region.implies(ring.has(locus.reduce(entry), NONNEGATIVE)) for entry in entries
    ):
        return None
    if len(block) == 1:
        if discrete:
            return growth + 1
        terms = _signed_terms(locus, derivative(locus.system.rates[block[0]], locus.system.states[block[0]]))
        if terms and sum((value for value, _ in terms), ring.zero) == growth:
            gains, losses = (
                sum((value for value, sign in terms if sign == way), ring.zero) for way in (1, -1)
            )
            return -gains / losses
    else:
        tests = [
            *routh_hurwitz.sign_criteria(characteristic, discrete),
            *routh_hurwitz.hurwitz_criteria(characteristic, discrete),
        ]
        stable = all_of(ring.has(locus.reduce(test.value) * test.required, POSITIVE) for test in tests)
        if not locus.region.where(ring.has(-growth, POSITIVE)).implies(stable):
            return None
    top = growth.num * (locus.region.sign(growth.den) or 0)
    gains = Fraction(ring.context.from_dict({powers: c for powers, c in top.terms() if c > 0}))
    losses = gains - Fraction(top)
    return gains / losses if locus.region.sign(losses) == 1 else None


def _signed_terms(locus: Locus, expression: sp.Expr) -> list[tuple[Fraction, int]] | None:
    """The expression as a sum of terms of known sign, opening no more brackets than it takes."""
    try:
        value = locus.reduce(locus.ring(expression, locus.face.zeros))
    except ZeroDivisionError:
        return None
    if (sign := locus.region.sign(value)) is not None:
        return [(value, sign)]
    parts = sp.Add.make_args(expression if expression.is_Add else sp.expand_mul(expression, deep=False))
    found = [_signed_terms(locus, part) for part in parts] if len(parts) > 1 else [None]
    return None if None in found else [term for terms in found for term in terms or ()]
