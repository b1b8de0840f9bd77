"""Naming the nonlinearity: given the force of infection, or any such loss per head, the rest is linear."""

from collections.abc import Iterator, Sequence
from itertools import count

import sympy as sp

from derive.algebra.cutoffs import WORKABLE
from derive.algebra.polynomials.formulas import all_of
from derive.algebra.polynomials.fractions import Fraction, Poly, by_monomials, coefficients
from derive.algebra.polynomials.polynomial_ring import TooHardError
from derive.algebra.polynomials.ring import Ring
from derive.algebra.polynomials.signs import POSITIVE
from derive.algebra.solving.triangular import Link, Piece
from derive.analysis.equilibria.locus import Face
from derive.analysis.equilibria.zero_patterns import with_unknowns
from derive.records.expressions import is_rational

MOST_FORCES = 2  # host and vector; with more, what remains is no easier than the whole


def reduced_to_forces(face: Face) -> tuple[Face, Piece] | None:
    """The face with its forces named, and what is left to solve once the states are rational in them.

    None unless the equations are of that kind, and every pivot is proved not to vanish.
    """
    system = face.system
    if not all(map(is_rational, system.balances)) or face.given is not True:
        return None
    forces = _forces(face)
    if not 0 < len(forces) <= MOST_FORCES:
        return None
    spelt = {symbol.name for symbol in system.domains}
    names = ("lambda" if len(forces) == 1 and k == 1 else f"lambda_{k}" for k in count(1))
    fresh = (sp.Symbol(name, positive=True) for name in names if name not in spelt)
    meaning = {force if force.is_Symbol else next(fresh): force for force in forces}
    face = with_unknowns(face, {name: force for name, force in meaning.items() if name != force})
    ring = face.ring
    values = {ring.index[name]: ring(force) for name, force in meaning.items()}
    rows = {}
    for state, balance in zip((*system.states, *system.eliminated), system.balances, strict=True):
        if (row := _linear_row(face, balance, values)) is None or (state in face.absent and row != 0):
            return None
        if state not in face.absent:
            rows[ring.index[state]] = row
    piece = _eliminated(face, rows, values)
    return None if piece is None else (face, piece)


def _states(face: Face) -> list[int]:
    return [face.ring.index[state] for state in face.system.labels]


def _order(poly: Poly, states: Sequence[int]) -> int:
    return max(map(sum, by_monomials(poly, states)), default=0)


def _is_linear(value: Fraction, states: Sequence[int]) -> bool:
    return _order(value.den, states) == 0 and _order(value.num, states) <= 1


def _terms(expression: sp.Expr, states: set[sp.Symbol]) -> Iterator[sp.Expr]:
    """With a bracket opened if it holds a state in a denominator, which may hide linear terms."""
    for term in sp.Add.make_args(expression):
        sums = (each for each in sp.Mul.make_args(term) if each.is_Add and not each.is_polynomial(*states))
        if (bracket := next(sums, None)) is None:
            yield term
        else:
            yield from _terms(sp.Add(*(term / bracket * part for part in bracket.args)), states)


def _nonlinear_part(face: Face, balance: sp.Expr) -> Fraction:
    """What is left of it without the terms that are linear, or constant, in the states."""
    ring, states = face.ring, _states(face)
    found = ring.zero
    for term in _terms(balance, set(face.system.labels)):
        value = ring(term, face.zeros)
        if _order(value.den, states):
            found += value
        else:
            low = (
                Fraction(part, value.den) * (ring.generator(states[powers.index(1)]) if any(powers) else 1)
                for powers, part in by_monomials(value.num, states).items()
                if sum(powers) <= 1
            )
            found += value - sum(low, ring.zero)
    return found


def _forces(face: Face) -> list[sp.Expr]:
    """The distinct nonlinear losses per head. One that is a multiple of a state is that state."""
    ring, states, system = face.ring, _states(face), face.system
    found = list[Fraction]()
    for state, balance in zip(system.states, system.balances, strict=False):
        part = _nonlinear_part(face, balance)
        if part == 0 or any(_is_linear(part / force, states) for force in found):
            continue
        loss = -part / ring(state)
        is_simple = loss.den == part.den and max(_order(loss.num, states), _order(loss.den, states)) == 1
        if is_simple and face.parameters.evidently_implies(ring.has(loss, POSITIVE)):
            first = ring.generator(min(loss.variables.intersection(states)))
            found.append(first if (loss / first).variables.isdisjoint(states) else loss)
    return [ring.expression(force) for force in found]


def _linear_row(face: Face, balance: sp.Expr, forces: dict[int, Fraction]) -> Fraction | None:
    ring, part = face.ring, _nonlinear_part(face, balance)
    for index, force in forces.items():
        if _is_linear(exposed := part / force, _states(face)):
            return ring(balance, face.zeros) - part + exposed * ring.generator(index)
    return None


def _eliminated(face: Face, rows: dict[int, Fraction], forces: dict[int, Fraction]) -> Piece | None:
    """Each state from its own equation, the last first, which follows a chain of classes to its source."""
    ring, links = face.ring, list[Link]()
    solved = [index for index in reversed(rows) if index not in forces]
    for index in solved:
        row = rows.pop(index)
        parts = coefficients(row.num, index)
        if len(parts) != 2 or not _is_signed(face, parts[1]):
            return None
        links.append(Link("linear", index, row.num, value := Fraction(-parts[0], parts[1])))
        rows = {other: _bounded(each.replace(index, value)) for other, each in rows.items()}
    values = Piece((), (), True, tuple(links)).values(ring)
    named = (ring.generator(index) - _put(ring, force, values) for index, force in forces.items())
    equations = tuple(each.num for each in (*rows.values(), *named) if each != 0)
    signs = [ring.has(value, POSITIVE) for index, value in values.items() if index in ring.positive]
    sides = [ring.substitute_in(face.side, values), *signs]
    side = all_of(each for each in sides if each is False or not face.parameters.evidently_implies(each))
    return Piece(equations, tuple(forces), side, tuple(links))


def _is_signed(face: Face, pivot: Poly) -> bool:
    return any(face.parameters.evidently_implies(face.ring.has(pivot * sign, POSITIVE)) for sign in (1, -1))


def _put(ring: Ring, force: Fraction, values: dict[int, Fraction]) -> Fraction:
    """Term by term, since the states' denominators have most of their factors in common."""
    states = [index for index in values if index in force.variables]
    above, below = (
        sum(
            (
                Fraction(part) * (values[states[powers.index(1)]] if any(powers) else 1)
                for powers, part in by_monomials(poly, states).items()
            ),
            ring.zero,
        )
        for poly in (force.num, force.den)
    )
    return _bounded(above) / _bounded(below)


def _bounded(value: Fraction) -> Fraction:
    if len(value) > WORKABLE:
        raise TooHardError("the equations grow too long")
    return value
