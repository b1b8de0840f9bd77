"""The spectral radius of F V⁻¹, laid out by routes of transmission and never multiplied out."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import combinations

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.algebra.polynomials.matrices import diagonal_blocks, leading_minors
from derive.analysis.reproduction.boundary import Boundary
from derive.analysis.reproduction.splitting import Splitting
from derive.records.expressions import joined, length, product, put, raised
from derive.records.reproduction import Route, SpectralRadius, Strain

MUCH_SHORTER = 1.6  # what a formula must gain to be worth losing its routes


def strain_of(at: Boundary, splitting: Splitting, state: Mapping[sp.Symbol, sp.Expr]) -> Strain:
    """With `state` put in for the residents."""
    states = splitting.states
    gains, moves = (evaluated(at, each, state) for each in (splitting.F, splitting.V))
    kinds = _kinds(at, gains)
    times = [_times(at, moves, shares) for shares, _ in kinds]
    parts = [[[product(*pair) for pair in zip(row, time, strict=True)] for time in times] for _, row in kinds]
    matrix = sp.ImmutableMatrix([[at.tidy(factored(each), MUCH_SHORTER) for each in row] for row in parts])
    routes = [Route(x, each) for x, each in zip(states, parts[0][0], strict=True) if each != 0]
    entered = tuple(tuple(states[i] for i in shares) for shares, _ in kinds)
    return Strain(states, *_radius(at, matrix), entered, matrix, tuple(routes) if len(kinds) == 1 else ())


def evaluated(at: Boundary, matrix: sp.Matrix, state: Mapping[sp.Symbol, sp.Expr]) -> sp.ImmutableMatrix:
    def entry(value: sp.Expr) -> sp.Expr:
        fixed, varying = at.tidy(value, MUCH_SHORTER).as_independent(*at.residents, as_Add=False)
        return product(fixed, at.tidy(put(varying, state)))

    return sp.ImmutableMatrix(matrix.applyfunc(entry))


def _shared(terms: Sequence[sp.Expr]) -> sp.Expr:
    first, *others = (sp.Mul.make_args(each) for each in terms)
    return sp.Mul(*(each for each in first if all(each in other for other in others)))


def factored(terms: Iterable[sp.Expr]) -> sp.Expr:
    """Their sum, with the factors that all of them have taken outside."""
    kept = [each for each in terms if each != 0]
    if len(kept) < 2:
        return sp.Add(*kept)
    common = _shared(kept)
    return product(common, sp.Add(*(product(each, raised(common, -1)) for each in kept)))


def _kinds(at: Boundary, gains: sp.Matrix) -> list[tuple[dict[int, sp.Expr], list[sp.Expr]]]:
    """Rows of F that are in proportion are one kind of new case: their shares, and the common row."""
    classes: list[list[int]] = []
    columns = range(gains.cols)

    def alike(i: int, j: int) -> bool:
        minors = (gains[i, a] * gains[j, b] - gains[i, b] * gains[j, a] for a, b in combinations(columns, 2))
        return all(map(at.is_zero, minors))

    for i in (i for i in columns if any(each != 0 for each in gains[i, :])):
        if known := next((each for each in classes if alike(each[0], i)), None):
            known.append(i)
        else:
            classes.append([i])
    found = []
    for rows in classes:
        column = next(j for j in columns if gains[rows[0], j] != 0)
        common = raised(_shared([gains[i, column] for i in rows]), -1)
        shares = {i: product(gains[i, column], common) for i in rows}
        row = [at.tidy(product(each, raised(shares[rows[0]], -1)), 2) for each in gains[rows[0], :]]
        found.append((shares, row))
    return found


def _determinant(matrix: sp.Matrix) -> sp.Expr:
    return leading_minors(matrix.tolist())[-1] if matrix.rows else sp.S.One


def _times(at: Boundary, moves: sp.Matrix, shares: Mapping[int, sp.Expr]) -> list[sp.Expr]:
    """V⁻¹ times the shares: how long a new case spends in each state, on average."""
    loops = {i: loop for loop in diagonal_blocks(moves.tolist()) for i in loop}

    @cache
    def time(i: int) -> sp.Expr:
        loop = loops[i]
        inner, place = moves.extract(loop, loop), loop.index(i)
        terms = []
        for k, j in enumerate(loop):
            sources = (s for s in range(moves.cols) if s not in loop and moves[j, s] != 0)
            inflow = factored([shares.get(j, sp.S.Zero), *(product(-moves[j, s], time(s)) for s in sources)])
            minor = _determinant(inner.minor_submatrix(k, place)) if len(loop) > 1 else sp.S.One
            terms.append(product(inflow, at.tidy((-1) ** (k + place) * minor)))
        return product(factored(terms), raised(at.tidy(_determinant(inner)), -1))

    return [time(i) for i in range(moves.rows)]


def _radius(at: Boundary, matrix: sp.Matrix) -> tuple[sp.Expr, Boolean]:
    """Of a nonnegative matrix, and the condition for it to be below 1."""
    size, rows = matrix.rows, matrix.tolist()
    if size == 1:
        return matrix[0], _below(matrix[0])
    entries = [each for each in matrix if each != 0]
    if len(entries) == size and len(diagonal_blocks(rows)) == 1:  # one cycle, as from host to vector and back
        return sp.Pow(product(*entries), sp.Rational(1, size), evaluate=False), _below(product(*entries))
    for lines in (rows, matrix.T.tolist()):  # equal sums are the radius, as between like patches
        sums = [factored(line) for line in lines]
        if all(at.is_zero(each - sums[0]) for each in sums[1:]):
            value = at.tidy(min(sums, key=length))
            return value, _below(value)
    if size > 2:
        minors = leading_minors((sp.eye(size) - matrix).tolist())
        return SpectralRadius(*matrix), joined(sp.And, [sp.Gt(each, 0, evaluate=False) for each in minors])
    (a, b), (c, d) = rows
    below = joined(sp.And, [_below(a), sp.Lt(product(b, c), product(1 - a, 1 - d), evaluate=False)])
    if at.is_zero(a - d):
        return a + (b if at.is_zero(b - c) and at.is_positive(b) else raised(product(b, c), sp.S.Half)), below
    common = _shared(entries)
    common = common if at.is_positive(common) else sp.S.One
    a, b, c, d = (product(each, raised(common, -1)) for each in matrix)
    root = sp.sqrt((a - d) ** 2 + product(4, b, c))
    return product(sp.S.Half, common, a + d + root), below


def _below(value: sp.Expr) -> Boolean:
    return sp.Lt(value, 1, evaluate=False)
