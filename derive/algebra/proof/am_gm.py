"""Signs of polynomials in positive variables, by the inequality of arithmetic and geometric means.

If a monomial t is the geometric mean of a and b, then a + b - 2t is nonnegative, and likewise for three.
Whether such pieces can cover every negative term is a linear problem, solved exactly.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations_with_replacement

import z3
from flint import fmpq

from derive.algebra.polynomials.formulas import Factor, Formula, all_of, factors_in, product_has
from derive.algebra.polynomials.signs import NONNEGATIVE, POSITIVE, scaled
from derive.algebra.proof.charts import Chart

LARGEST_FACTOR = 1500  # terms; the search for means of two is quadratic in them
LARGEST_TRIPLES = 150  # terms; the search for means of three is cubic
MOST_PIECES = 4000  # unknowns that the linear solver handles within its steps
STEPS = 2_000_000  # of z3: about a second
Monomial = tuple[int, ...]
Piece = list[tuple[Monomial, fmpq]]


def lemmas(chart: Chart) -> Formula:
    """True statements about the factors of the chart's residual."""
    positive = chart.positive | chart.ring.positive
    return all_of(
        _lemma(factor)
        for factor in factors_in(chart.residual)
        if factor.variables <= positive and 2 < len(factor.poly) <= LARGEST_FACTOR
    )


def _lemma(factor: Factor) -> Formula:
    # The leading term is a corner of the Newton polytope, so it is the mean of no others.
    sign = 1 if factor.poly.leading_coefficient() > 0 else -1
    terms = {tuple(map(int, powers)): coefficient * sign for powers, coefficient in factor.poly.terms()}
    gains, pieces = {monomial for monomial, c in terms.items() if c > 0}, list[Piece]()
    for loss in sorted(terms.keys() - gains):
        if not (own := list(_pieces(loss, gains))) or len(pieces := pieces + own) > MOST_PIECES:
            return True
    used = defaultdict[Monomial, list[str]](list)
    for number, piece in enumerate(pieces):
        for monomial, weight in piece:
            used[monomial].append(f"(* {_number(weight)} w{number})")
    left = [f"(- {_number(terms[monomial])} (+ 0 {' '.join(used[monomial])}))" for monomial in terms]
    lines = [f"(declare-const w{number} Real) (assert (>= w{number} 0))" for number in range(len(pieces))]
    lines += [f"(assert (>= {each} 0))" for each in left]
    for signs, extra in ((POSITIVE, f"(assert (> (+ {' '.join(left)}) 0))"), (NONNEGATIVE, "")):
        solver = z3.SolverFor("QF_LRA", z3.Context())
        solver.set("rlimit", STEPS)
        solver.from_string("\n".join([*lines, extra]))
        if solver.check() == z3.sat:
            return product_has([factor], scaled(signs, sign))
    return True


def _pieces(loss: Monomial, gains: set[Monomial]) -> Iterator[Piece]:
    ordered = sorted(gains)
    for first in ordered:
        if first < (second := tuple(2 * t - a for t, a in zip(loss, first, strict=True))) and second in gains:
            for ratio in (fmpq(1), fmpq(2), fmpq(1, 2)):
                yield [(first, ratio), (second, 1 / ratio), (loss, fmpq(-2))]
    for first, second in combinations_with_replacement(ordered, 2) if len(gains) <= LARGEST_TRIPLES else ():
        third = tuple(3 * t - a - b for t, a, b in zip(loss, first, second, strict=True))
        if second <= third and third in gains:
            yield [(first, fmpq(1)), (second, fmpq(1)), (third, fmpq(1)), (loss, fmpq(-3))]


def _number(value: fmpq) -> str:
    return f"(/ {value.p} {value.q})" if value > 0 else f"(- (/ {-value.p} {value.q}))"
