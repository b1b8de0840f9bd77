"""Stability of a large block from the signs of its entries, with no Hurwitz determinant.

`records.Argument` describes each kind. docs/methods.md has the proofs.
"""

from itertools import permutations
from math import prod

import sympy as sp

from derive.algebra.cutoffs import PAGE, WORKABLE
from derive.algebra.polynomials.formulas import Formula, all_of
from derive.algebra.polynomials.fractions import Fraction
from derive.algebra.polynomials.matrices import diagonal_blocks, dot
from derive.algebra.polynomials.signs import NEGATIVE, POSITIVE
from derive.algebra.shortening.compact import compact
from derive.algebra.shortening.inequalities import relation
from derive.analysis.equilibria.locus import Locus
from derive.analysis.stability.linearisation import Matrix, Part
from derive.records.expressions import joined, product, put, raised, size
from derive.records.named_tests import Coefficient, Hurwitz
from derive.records.stability import Argument

MOST_PRODUCTS = 50_000  # of terms, in a determinant: past this the expansion alone takes seconds


def settle(locus: Locus, part: Part) -> Formula | None:
    """Sets the part's argument if one applies, and gives its condition unless that is too long to expand."""
    size, states = len(part.indices), tuple(locus.system.states[i] for i in part.indices)
    if size > 3 and not locus.system.discrete and not locus.system.has_functions:  # a cubic is done by hand
        if _is_chain(locus, part.matrix):
            part.argument = Argument("chain", states, sp.true)
        elif (resources := _damped(locus, part)) is not None:
            part.argument = Argument("damped", states, sp.true, tuple(states[k] for k in resources))
    if part.argument is None and size > 2 and not locus.system.has_functions:
        return _cooperative(locus, part, states)
    return True


def _sign(locus: Locus, value: Fraction) -> int | None:
    """Of a function of the states: for all positive ones if possible, which is far cheaper."""
    if (sign := locus.face.parameters.sign(value)) is not None or locus.is_opaque or locus.is_bulky(value):
        return sign
    reduced = locus.reduce(value)
    return locus.region.sign(reduced) if len(reduced) <= PAGE else None


def _is_chain(locus: Locus, matrix: Matrix) -> bool:
    places = range(len(matrix))
    neighbours = {
        i: {j for j in places if j != i and (matrix[i][j] != 0 or matrix[j][i] != 0)} for i in places
    }
    if sum(map(len, neighbours.values())) != 2 * (len(matrix) - 1):
        return False
    if any(_sign(locus, matrix[i][j] * matrix[j][i]) != -1 for i in places for j in neighbours[i] if i < j):
        return False
    diagonal = [_sign(locus, matrix[i][i]) for i in places]
    # An undamped motion leaves the damped states at rest, and so the one neighbour that could disturb any.
    resting = {i for i in places if diagonal[i] == -1}
    while lone := [neighbours[i] - resting for i in resting if len(neighbours[i] - resting) == 1]:
        resting |= lone[0]
    return set(diagonal) <= {0, -1} and len(resting) == len(matrix)


def _damped(locus: Locus, part: Part) -> list[int] | None:
    """The places of the resources, if the block is stable by the comparison of Hethcote and Thieme."""
    ring, matrix, places = locus.ring, part.general, range(len(part.indices))
    states = [ring(locus.system.states[i]) for i in part.indices]
    if any(ring.evident_sign(each) != 1 for each in states):
        return None
    signs = {}
    for i, j in permutations(places, 2):
        signs[i, j] = _sign(locus, matrix[i][j])
        if signs[i, j] is None:
            return None
    resources = [i for i in places if any(signs[i, j] == -1 for j in places if j != i)]
    users = [i for i in places if i not in resources]
    for s in resources:
        if any(signs[s, j] == 1 or (j in resources and signs[s, j]) for j in places if j != s):
            return None
        if _sign(locus, matrix[s][s]) != -1:
            return None
    if len(diagonal_blocks([[signs.get((i, j), 0) for j in users] for i in users])) != 1:
        return None
    for i, j in permutations(users, 2):
        left = matrix[i][j] - sum((matrix[i][s] * matrix[s][j] / matrix[s][s] for s in resources), ring.zero)
        if _sign(locus, left) not in (0, 1):
            return None
    # Each rate grows no faster than in proportion to the users, and it vanishes here.
    excess = {
        _sign(
            locus,
            dot([matrix[i][j] for j in users], [states[j] for j in users])
            - locus.face.equations[part.indices[i]],
        )
        for i in users
    }
    return resources if excess <= {0, -1} and (resources or -1 in excess) else None


def _cooperative(locus: Locus, part: Part, states: tuple[sp.Symbol, ...]) -> Formula | None:
    """Eliminate one state after another, as Gauss would: at each, its gains must be less than its losses."""
    ring, discrete, places = locus.ring, locus.system.discrete, list(range(len(states)))
    couplings = [(i, j) for i in places for j in places if (discrete or i != j) and part.matrix[i][j] != 0]
    if locus.roots or any(_sign(locus, part.matrix[i][j]) != 1 for i, j in couplings):
        return True
    gains = {(i, j): locus.closed_form(part.matrix[i][j]) for i, j in couplings if i != j}
    losses: dict[int, sp.Expr] = {}
    for i in places:
        own = locus.reduce(part.matrix[i][i]) - int(discrete)
        loss = _losses(locus, part.indices[i], own)
        if locus.region.sign(loss) != 1:
            return True
        losses[i] = compact(ring, loss)
        gains |= {(i, i): compact(ring, own + loss)} if own + loss != 0 else {}
    is_small = prod(len(ring(each).num) for each in losses.values()) <= WORKABLE
    conditions, formulas, pivot = [], [], ring.zero
    while places:
        k = min(
            places,
            key=lambda k: ((k, k) in gains, sum(i == k for i, _ in gains) * sum(j == k for _, j in gains)),
        )
        places.remove(k)
        net = losses[k] - gains[k, k] if (k, k) in gains else losses[k]
        if (k, k) in gains:
            pivot = ring(net) if is_small else pivot
            if not is_small or locus.region.sign(pivot) != 1:
                conditions.append(relation(gains[k, k], NEGATIVE, losses[k]))
                formulas.append(ring.has(pivot, POSITIVE))
            else:
                net = min(net, compact(ring, pivot), key=size)
        for i, j in ((i, j) for i in places for j in places if (i, k) in gains and (k, j) in gains):
            gains[i, j] = _added(gains.get((i, j)), product(gains[i, k], gains[k, j], raised(net, -1)))
        gains = {pair: value for pair, value in gains.items() if k not in pair}
    formula = all_of(formulas) if is_small else None
    if formula is not None and locus.region.excludes(formula):
        return True  # the usual tests tell whether it is unstable or only neutral
    part.argument = Argument("cooperative", states, joined(sp.And, conditions))
    part.pivot = pivot if is_small else None
    return formula


def _losses(locus: Locus, index: int, own: Fraction) -> Fraction:
    """Of a diagonal entry: all of it if it is negative, or else its negative terms as declared."""
    ring, system = locus.ring, locus.system
    if locus.region.sign(own) == -1:
        return -own
    terms = [
        locus.reduce(ring(each, locus.face.zeros)) for each in sp.Add.make_args(system.jacobian[index, index])
    ]
    return sum((-each for each in terms if locus.region.sign(each) == -1), ring.one * int(system.discrete))


def _added(first: sp.Expr | None, second: sp.Expr) -> sp.Expr:
    """With their common factors outside the sum."""
    if first is None:
        return second
    common = set(sp.Mul.make_args(first)) & set(sp.Mul.make_args(second))
    rests = (
        product(*(each for each in sp.Mul.make_args(term) if each not in common)) for term in (first, second)
    )
    return product(*sp.ordered(common), sp.Add(*rests))


def name_tests(locus: Locus, part: Part) -> None:
    """Settle the part by conditions that are exact, but not multiplied out."""
    size, discrete = len(part.indices), int(locus.system.discrete)
    entries = entries_of(locus, part.matrix)
    tests = [Coefficient(k, discrete, entries) for k in range(1 - discrete, size + 1)]
    tests += [Hurwitz(k, discrete, entries) for k in range(size - 1, 1, -2)]
    if size < 3:  # which need no names
        a, b, c, d = entries if size == 2 else (entries[0], 0, 0, 0)
        trace, determinant = a + d, product(a, d) - product(b, c)
        tests = (
            [1 - trace + determinant, 1 + trace + determinant, 1 - determinant]
            if discrete
            else [-trace, determinant]
        )
        tests = tests[: size + discrete]
    condition = joined(sp.And, [relation(each, POSITIVE, sp.S.Zero) for each in tests])
    part.argument = Argument("named", tuple(locus.system.states[i] for i in part.indices), condition)


def entries_of(locus: Locus, matrix: Matrix) -> sp.Tuple:
    known = locus.state if locus.closed else {}
    return sp.Tuple(*(put(compact(locus.ring, entry), known) for row in matrix for entry in row))


def is_out_of_reach(locus: Locus, part: Part) -> bool:
    """Whether the part's Hurwitz determinants would be too long to be of use, by a bound on their terms."""
    size = len(part.indices)
    if locus.is_opaque and not locus.system.has_functions:
        plain = size < 3 and not locus.system.discrete
        return not (plain and all(locus.ring.evident_sign(each) is not None for each in part.characteristic))
    if size < 3 or len(locus.system.states) < 4:
        return False
    trace = sum((part.matrix[i][i] for i in range(size)), locus.ring.zero)
    if not locus.system.discrete and locus.ring.evident_sign(trace) in (0, 1):
        return False  # the first test fails
    if prod(sum(len(entry.num) * len(entry.den) for entry in row) for row in part.matrix) > MOST_PRODUCTS:
        return True
    return prod(len(each.num) for each in part.characteristic[:size]) > MOST_PRODUCTS
