"""Stage: when states that are absent from an equilibrium grow from rarity, as "ratio > 1"."""

from dataclasses import replace

import sympy as sp

from derive.algebra.polynomials.formulas import Formula, all_of, negation
from derive.algebra.polynomials.fractions import Fraction
from derive.algebra.polynomials.polynomial_ring import TooHardError
from derive.algebra.polynomials.signs import NONNEGATIVE, POSITIVE
from derive.algebra.proof.prover import Region
from derive.algebra.shortening.radicals import closed_form
from derive.analysis.equilibria.locus import Locus
from derive.analysis.findings import Findings, Found, left_open
from derive.analysis.preparation.totals import exchanged
from derive.analysis.stability import routh_hurwitz
from derive.analysis.stability.linearisation import Linearisation, Linearisations, linearise
from derive.analysis.translator import Translator
from derive.records import Invasion
from derive.records.expressions import derivative


def find_invasions(linearisations: Linearisations, translator: Translator) -> Findings:
    found = []
    for locus in (each for each in linearisations if not each.piece.special):
        linearisation = _with_absent_states(linearisations[locus])
        for block in linearisation.blocks:
            invaders = tuple(linearisation.locus.system.states[i] for i in block)
            if not set(invaders) <= set(locus.face.absent):
                continue
            try:
                ratio = _ratio(linearisation, block)
            except TooHardError as error:
                names = ", ".join(locus.system.labels[state] for state in invaders)
                yield left_open(f"No invasion threshold was found for {names} at {locus.label}: {error}.")
                continue
            if ratio is not None and ratio.number is None:
                value = closed_form(locus.region, ratio, locus.roots)
                found += [Invasion(name, invaders, value, translator.value(value)) for name in locus.names]
    yield Found(invasions=tuple(found))


def _with_absent_states(linearisation: Linearisation) -> Linearisation:
    """In coordinates that hold the absent states, where a conserved total has removed one of them."""
    locus = linearisation.locus
    system, ring, face = locus.system, locus.ring, locus.face
    for absent in (state for state in face.absent if state in locus.system.eliminated):
        slopes = ((x, system.eliminated[absent].diff(x)) for x in system.states if x not in face.absent)
        if present := [x for x, slope in slopes if ring.evident_sign(ring(slope))]:
            system = exchanged(system, absent, present[0])
    if system is locus.system:
        return linearisation
    equations = [ring(each, face.zeros) for each in system.balances]
    return linearise(replace(locus, face=replace(face, system=system, equations=equations)), system.jacobian)


def _holds(region: Region, formula: Formula) -> bool:
    """Whether it holds everywhere. A search that gives up is not a no."""
    if region.implies(formula):
        return True
    if region.seems_possible(negation(formula)) or region.find(negation(formula)).found:
        return False
    raise TooHardError("a sign that it rests on was not decided")


def _ratio(linearisation: Linearisation, block: tuple[int, ...]) -> Fraction | None:
    """Gains over losses, if the block grows just where they exceed them."""
    locus, ring, discrete = linearisation.locus, linearisation.locus.ring, linearisation.locus.system.discrete
    characteristic = linearisation.blocks[block]
    growth = -locus.reduce(routh_hurwitz.half_plane(characteristic, discrete)[-1])
    if ring.zero_powers(growth.variables):
        return None  # it jumps with the exponent
    entries = (linearisation.matrix[i][j] for i in block for j in block if discrete or i != j)
    if locus.region.sign(growth) is not None or any(
        not _holds(locus.region, ring.has(locus.reduce(entry), NONNEGATIVE)) for entry in entries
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
        if not _holds(locus.region.where(ring.has(-growth, POSITIVE)), stable):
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
