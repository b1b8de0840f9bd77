"""Which terms are new infections: the linearisation in the absent states, as F - V."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product as pairs

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.algebra.polynomials.matrices import diagonal_blocks, leading_minors
from derive.analysis.reproduction.boundary import Boundary
from derive.records.expressions import derivative, joined, put


class NoSplittingError(Exception):
    """Its text says why the next-generation matrix does not apply."""


@dataclass(frozen=True)
class Term:
    """A term of the equation for `target`, and its derivative by the absent state `source`."""

    target: sp.Symbol
    source: sp.Symbol
    expression: sp.Expr
    slope: sp.Expr
    is_gain: bool
    is_linear: bool  # as it was written, before any bracket was opened


@dataclass(frozen=True)
class Splitting:
    states: tuple[sp.Symbol, ...]
    new: tuple[Term, ...]
    F: sp.ImmutableMatrix
    V: sp.ImmutableMatrix
    provided: Boolean


def blocks(at: Boundary) -> list[tuple[sp.Symbol, ...]]:
    """The sets of absent states that all lead to one another, and that the residents alone do not feed."""
    slopes = [[int(not at.is_zero(at.slope(at.rates[x], y))) for y in at.absent] for x in at.absent]
    if not all(at.is_zero(at.slope(at.rates[x], y)) for x in at.absent for y in at.residents):
        return []
    return [tuple(at.absent[i] for i in block) for block in diagonal_blocks(slopes)]


def terms_in(at: Boundary, block: Sequence[sp.Symbol]) -> list[Term]:
    return [term for x, y in pairs(block, block) for term in _terms(at, x, y, at.rates[x])]


def _terms(at: Boundary, target: sp.Symbol, source: sp.Symbol, expression: sp.Expr) -> Iterator[Term]:
    """Gains and losses, with no more brackets opened than it takes to tell them apart."""
    for part in sp.Add.make_args(expression):
        if at.is_zero(slope := at.slope(part, source)):
            continue
        is_linear = not derivative(part, source).has(*at.declared.states)
        shares = [each for each in sp.Mul.make_args(slope) if _is_share(at, each)]
        rest = slope / sp.Mul(*shares)
        if (is_gain := at.proves(rest)) or at.proves(-rest):
            yield Term(target, source, part, slope, is_gain, is_linear)
        elif brackets := [each for each in sp.Mul.make_args(part) if each.is_Add]:
            unsigned = [each for each in brackets if not at.proves(put(each, at.zeros))]
            bracket = (unsigned or [each for each in brackets if each.has(source)] or brackets)[0]
            for each in bracket.args:
                yield from _terms(at, target, source, part / bracket * each)
        else:
            yield Term(target, source, part, slope, not slope.could_extract_minus_sign(), is_linear)


def _is_share(at: Boundary, factor: sp.Expr) -> bool:
    """Such as 1 - p, which is meant to be positive even where nobody has said so."""
    constant, rest = factor.as_coeff_Add()
    return bool(constant == 1 and not rest.has(*at.declared.states) and rest.could_extract_minus_sign())


def split(
    at: Boundary, block: tuple[sp.Symbol, ...], given: Mapping[sp.Symbol, sp.Expr]
) -> Iterator[Splitting]:
    """The splittings that may be valid, the customary one first. Empty if nothing there multiplies."""
    if any(x in given for x in block):
        found = ((x, y, at.slope(given[x], y)) for x, y in pairs(block, block) if x in given)
        choices = [[Term(x, y, given[x], slope, True, False) for x, y, slope in found if slope != 0]]
    else:
        choices = [*_choices(at, terms_in(at, block))]
    options, reasons = dict.fromkeys(tuple(each) for each in choices if each), []
    for new in options:
        try:
            yield _checked(at, block, new)
        except NoSplittingError as reason:
            reasons.append(reason)
    if reasons and len(reasons) == len(options):
        raise reasons[0]


def _choices(at: Boundary, terms: list[Term]) -> Iterator[list[Term]]:
    gains = [each for each in terms if each.is_gain]
    births = [each for each in gains if not _is_passage(at, each, terms)]
    contacts = [each for each in births if not each.is_linear]
    own = [each for each in births if each.is_linear and each.source == each.target]
    if at.declared.discrete:  # where a linear gain from itself is survival
        yield contacts or _into_first_stage([each for each in births if each not in own]) or own
    else:
        yield [*contacts, *own] if contacts else births
    yield births
    yield [each for each in gains if each.slope != 1 or not at.declared.discrete]
    yield terms if at.declared.discrete else gains


def _into_first_stage(births: list[Term]) -> list[Term]:
    """In a projection matrix every entry looks alike, but several stages give birth into one."""
    sources = defaultdict(set)
    for each in births:
        sources[each.target].add(each.source)
    several = [x for x, found in sources.items() if len(found) > 1]
    return [each for each in births if [each.target] == several] or births


def _is_passage(at: Boundary, gain: Term, terms: list[Term]) -> bool:
    """Whether the gain only moves individuals on, so that its source loses as much."""
    if gain.expression.has(*at.residents):
        return False
    if at.declared.discrete:
        return at.proves(1 - gain.slope)
    losses = [t for t in terms if t.target == t.source == gain.source != gain.target and not t.is_gain]
    if gain.is_linear:
        return bool(losses) and at.proves(-sp.Add(*(each.slope for each in losses)) - gain.slope)
    return any(each.expression == -gain.expression for each in losses)


def _checked(at: Boundary, block: tuple[sp.Symbol, ...], new: tuple[Term, ...]) -> Splitting:
    size, discrete = len(block), at.declared.discrete
    gains, moves = sp.zeros(size), sp.zeros(size)
    for each in new:
        gains[block.index(each.target), block.index(each.source)] += each.slope
    for (i, x), (j, y) in pairs(enumerate(block), repeat=2):
        kept = [each.slope for each in _terms(at, x, y, at.rates[x])]
        rest = sp.Add(int(discrete and i == j), *(-each for each in kept), gains[i, j])
        moves[i, j] = sp.S.Zero if at.is_zero(rest) else at.tidy(rest, 1.5)
    needed = [(-moves[i, j], False) for i, j in pairs(range(size), repeat=2) if i != j]
    if size > 1:
        needed += [(each, False) for each in gains]
        needed += [(1 - moves[i, i], False) for i in range(size) if discrete]
    elif discrete:  # one state has the threshold whatever the sign of F, unless it overshoots
        needed.append((gains[0] + 1 - moves[0], False))
    for part in diagonal_blocks(moves.tolist()):
        needed += [(minor, True) for minor in leading_minors(moves.extract(part, part).tolist())]
    provided = joined(sp.And, [_condition(at, value, strict) for value, strict in needed])
    return Splitting(block, new, sp.ImmutableMatrix(gains), sp.ImmutableMatrix(moves), provided)


def _condition(at: Boundary, value: sp.Expr, strict: bool) -> Boolean:
    """For being positive, or else nonnegative; true if that is proved."""
    if at.is_positive(value) if strict else at.proves(value):
        return sp.true
    if at.proves(-value):
        raise NoSplittingError(
            "without new cases they would not die out, so V is not a nonsingular M-matrix"
            if strict
            else "one of them lowers the growth of another, or of itself past zero"
        )
    unsigned = sp.Mul(*(each for each in sp.Mul.make_args(value) if not at.is_positive(each)))
    terms = sp.Add.make_args(unsigned)
    less = sp.Add(*(-each for each in terms if each.could_extract_minus_sign()))
    return (sp.Lt if strict else sp.Le)(less, unsigned + less, evaluate=False)
