"""A union of cells as a short condition, which is right off the cells' boundaries.

Each inequality offered keeps its truth on every cell, so one that sorts the cells correctly is proved.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import and_, or_

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.algebra.cutoffs import PARAGRAPH
from derive.algebra.polynomials.formulas import AllOf, Atom, Factor, Formula, all_of, any_of
from derive.algebra.polynomials.fractions import coefficients, degree
from derive.algebra.polynomials.signs import NEGATIVE, POSITIVE
from derive.algebra.shortening.guessing import Literal, separate
from derive.algebra.shortening.inequalities import relation, verbatim, written
from derive.algebra.solving.cells import Cell, Decomposition
from derive.records.expressions import joined
from derive.records.ranked_root import RankedRoot

BOUND_COST = 8  # terms that a reader would take on to be spared a bounding root


class _Bound(Factor):
    """Stands for the variable less the rank-th root of a polynomial in it."""

    def __init__(self, factor: Factor, variable: int, rank: int) -> None:
        super().__init__(factor.poly, factor.serial)
        self.variable, self.rank = variable, rank


def describe(space: Decomposition, chosen: Sequence[bool], prefer: Sequence[int] = ()) -> Boolean:
    """The condition that holds on the chosen cells and fails on the others."""
    inside, outside = _bits(chosen), _bits([not each for each in chosen])
    if not inside or not outside:
        return sp.S(bool(inside))
    literals = list(_literals(space))
    clauses = _clauses(literals, inside, outside)
    cost = sum(literal.cost for clause in clauses for literal in clause)
    formula = separate(literals, inside, outside, cost)
    if formula is None:
        formula = any_of(all_of(literal.formula for literal in clause) for clause in clauses)
    return _written(space, formula, prefer)


def roundest(cells: Sequence[Cell]) -> dict[sp.Expr, sp.Expr]:
    best = min(cells, key=lambda cell: sum(len(str(abs(x.p) * x.q)) + (x != 1) for x in cell.point.values()))
    return {symbol: sp.Rational(int(x.p), int(x.q)) for symbol, x in best.point.items()}


def _bits(truths: Sequence[bool]) -> int:
    return sum(1 << place for place, truth in enumerate(truths) if truth)


def _literals(space: Decomposition) -> Iterator[Literal]:
    """Together they tell any two cells apart."""
    everywhere = (1 << len(space.cells)) - 1
    for variable, factors in space.levels.items():
        for factor in factors:
            cost = len(factor.poly) + 1
            options = [(factor, cost, _bits([cell.signs[factor] > 0 for cell in space.cells]))]
            below = [cell.roots_below[factor] for cell in space.cells]
            if degree(factor.poly, variable) > 1:
                cost = BOUND_COST + (cost if len(factor.variables) > 1 else 0)  # else it is a number
                options += [
                    (_Bound(factor, variable, rank), cost, _bits([count >= rank for count in below]))
                    for rank in range(1, max(below) + 1)
                ]
            for each, cost, holds in options:
                if 0 < holds < everywhere:
                    yield Literal(Atom((each,), POSITIVE), cost, holds)
                    yield Literal(Atom((each,), NEGATIVE), cost, everywhere & ~holds)


def _clauses(literals: Sequence[Literal], inside: int, outside: int) -> list[list[Literal]]:
    """A greedy cover by conjunctions. Unlike `separate`, it always finds one."""

    def covered(clause: Sequence[Literal]) -> int:
        return reduce(and_, (each.holds for each in clause), inside | outside)

    clauses, left = list[list[Literal]](), inside
    while left:
        options, clause = [each for each in literals if each.holds & left & -left], list[Literal]()
        while wrong := covered(clause) & outside:
            kept = covered(clause) & left
            gains = [
                (wrong & ~each.holds).bit_count() * (kept & each.holds).bit_count() / each.cost
                for each in options
            ]
            assert max(gains) > 0
            clause.append(options[gains.index(max(gains))])
        for literal in sorted(clause, key=lambda each: -each.cost):
            if not covered(rest := [each for each in clause if each is not literal]) & outside:
                clause = rest
        clauses.append(clause)
        left &= ~covered(clause)
    for clause in list(clauses):
        if reduce(or_, (covered(each) for each in clauses if each is not clause), 0) == inside:
            clauses.remove(clause)
    return clauses


def _written(space: Decomposition, formula: Formula, prefer: Sequence[int]) -> Boolean:
    ring = space.region.ring
    if isinstance(formula, bool):
        return sp.S(formula)
    if not isinstance(formula, Atom):
        parts = [_written(space, part, prefer) for part in formula.parts]
        return joined(sp.And if isinstance(formula, AllOf) else sp.Or, parts)
    [bound] = formula.factors
    if not isinstance(bound, _Bound):
        is_long = len(bound.poly) > PARAGRAPH
        return verbatim(ring, formula) if is_long else written(space.region, formula, prefer)
    symbol, parts = ring.symbols[bound.variable], coefficients(bound.poly, bound.variable)
    is_positive = int(bound.variable in ring.positive)
    root = RankedRoot(symbol, bound.rank, is_positive, *map(ring.expression, reversed(parts)))
    return relation(symbol, formula.signs, root)
