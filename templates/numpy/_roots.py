"""Real roots for whole arrays of equations. Results have a row for each root, in order, padded with NaN."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ._arrays import point_count
from ._precise import IS_ACTIVE, precise, precise_roots, precisely
from ._rounding import NOISE, Array, Formula

MOST_STEPS = 100
LAST_STEP = 1e-9  # relative; the error after it is about its square
# Finest near 1, which is where scaling puts the switch of a steep Hill function.
GRID = 10.0 ** np.unique(np.r_[-300:-40:20, -40:-8:2, -8:8:129j, -0.125:0.125:33j, 10:41:2])


def polynomial_roots(coefficients: Sequence[Array], positive: bool) -> Array:
    """Distinct roots, given the coefficients from the highest power down."""
    kind, find = (object, precise_roots) if IS_ACTIVE.get() else (float, _positive_roots)
    table = np.array(np.broadcast_arrays(*coefficients, np.zeros(1))[:-1], kind)
    flat = table.reshape(len(table), -1)
    roots = find(flat)
    if not positive:
        mirrored = flat * (-1) ** np.arange(len(flat))[:, None]
        roots = np.vstack([-find(mirrored)[::-1], np.where(flat[-1] == 0, 0, np.nan), roots])
    return (precise(roots) if IS_ACTIVE.get() else roots).reshape(len(roots), *table.shape[1:])


def ranked_root(rank: int, positive: int, *coefficients: Array) -> Array:
    """The rank-th smallest real or positive root, or infinity if there are fewer."""
    roots = np.sort(np.asarray(polynomial_roots(coefficients, bool(positive)), float), axis=0)
    root = roots[rank - 1] if rank <= len(roots) else np.full(roots.shape[1:], np.nan)
    return np.where(np.isnan(root), np.inf, root)


def _positive_roots(table: Array) -> Array:
    """Between turning points a polynomial is monotone, so each change of sign brackets one root."""
    degree, count = len(table) - 1, table.shape[1]
    if degree == 2:
        return _quadratic_roots(*table)
    first, last, changes = _signs(table)
    # Descartes's rule leaves at most one root to most. A positive factor adds none, and sharpens the rule.
    several = np.flatnonzero(changes > 1)
    if several.size:
        several = several[_signs(_smoothed(table[:, several]))[2] != 1]
    turns = np.empty((0, count))
    if several.size:
        found = _positive_roots(table[:-1, several] * np.arange(degree, 0, -1)[:, None])
        turns = np.full((len(found), count), np.nan)
        turns[:, several] = found
    gains, losses = np.maximum(table, 0), np.maximum(-table, 0)
    least = np.where(table == 0, np.inf, gains + losses).min(axis=0) / (gains + losses).max(axis=0)
    left, before = least / 2, last  # Cauchy's bounds
    roots = np.full((len(turns) + 1, count), np.nan)
    brackets = []
    for row, right in enumerate([*turns, 2 / least]):
        after = first
        if row < len(turns):
            above, below = _horner(gains, right), _horner(losses, right)
            after = np.where(abs(above - below) <= NOISE * below, 0, np.sign(above - below))
            np.copyto(roots[row], right, where=after == 0)
        at = np.flatnonzero(before * after < 0)
        brackets.append((at + row * count, at, left[at], right[at], after[at]))
        left, before = np.fmax(left, right), np.where(np.isnan(after), before, after)
    places, at, low, high, rise = (np.concatenate(each) for each in zip(*brackets, strict=True))
    roots.flat[places] = _newton(table[:, at] * rise, low, high)
    return roots[~np.isnan(roots).all(axis=1) | (np.arange(len(roots)) == 0)]


def _signs(table: Array) -> Array:
    """Of the first and last coefficients that are not zero, and how often the sign changes."""
    signs = np.sign(table)
    if signs.all():
        return signs[0], signs[-1], (signs[1:] != signs[:-1]).sum(axis=0)
    first, last, changes = np.zeros((3, table.shape[1]))
    for sign in signs:
        changes += sign * last < 0
        first, last = np.where(first == 0, sign, first), np.where(sign == 0, last, sign)
    return first, last, changes


def _smoothed(table: Array) -> Array:
    """Times (x + s)**6, with s a typical size of the roots."""
    size = np.nan_to_num(abs(table[-1] / table[0]) ** (1 / (len(table) - 1)), nan=1, posinf=1)
    product = np.vstack([table, np.zeros((6, len(size)))])
    for rows in range(len(table), len(product)):
        product[1 : rows + 1] += product[:rows] * size
    return np.where(np.isfinite(product).all(axis=0), product, 1)


def _quadratic_roots(a: Array, b: Array, c: Array) -> Array:
    square = b * b - 4 * a * c
    double = abs(square) <= NOISE * b * b
    half = -(b + np.copysign(np.sqrt(np.where(double, 0, square)), b)) / 2
    one, other = (np.where((x > 0) & (x < np.inf), x, np.nan) for x in (c / half, half / a))
    return np.array([one, np.where(double, np.nan, other)])


def _horner(table: Array, x: Array) -> Array:
    value = table[0] * x
    for row in table[1:-1]:
        value += row
        value *= x
    return value + table[-1]


def _newton(table: Array, low: Array, high: Array) -> Array:
    """The root of each rising polynomial in its bracket.

    The logarithm of gains over losses is almost piecewise linear in log x, so Newton's method on that
    crosses many decades in a step. A step that leaves the bracket is replaced by bisection.
    """
    parts = np.stack([np.maximum(table, 0), np.maximum(-table, 0)], axis=1)
    x = np.sqrt(low) * np.sqrt(high)
    roots, places = x.copy(), np.arange(len(x))
    for _ in range(MOST_STEPS):
        value, slope = parts[0] * x + parts[1], parts[0].copy()
        for row in parts[2:]:
            slope *= x
            slope += value
            value *= x
            value += row
        slope /= value
        gap = np.log(value[0] / value[1])
        step = gap / (x * (slope[1] - slope[0]))
        past = gap > 0
        low, high = np.where(past, low, x), np.where(past, x, high)
        x = x * np.exp(step)
        going = ~(abs(step) < LAST_STEP)
        x = np.where(going & ~((x > low) & (x < high)), np.sqrt(low) * np.sqrt(high), x)
        going &= high > low * (1 + 1e-15)
        if np.count_nonzero(going) <= len(x) // 2:
            roots[places] = x
            keep = np.flatnonzero(going)
            places, x, low, high, parts = places[keep], x[keep], low[keep], high[keep], parts[..., keep]
            if not len(keep):
                break
    roots[places] = x
    return roots


def scanned_roots(equation: Formula, parameters: Sequence[Array], positive: bool) -> Array:
    """Roots of `equation(x, *parameters)`, which gives its value and slope.

    Turning points and the ends of its domain are found first, so that close pairs are told apart. Two
    turning points within one step of GRID can still hide a pair, if the slope shows no dip there.
    """
    whole = np.broadcast_arrays(*parameters, np.zeros(1))
    shape, columns = whole[0].shape, [column.astype(float).ravel() for column in whole[:-1]]
    grid = GRID if positive else np.concatenate([-GRID[::-1], [0], GRID])
    with precisely(False):
        pieces = [
            _scan(equation, [column[start : start + 512] for column in columns], grid)
            for start in range(0, int(np.prod(shape)), 512)
        ]
    rows = max(len(piece) for piece in pieces)
    padded = [np.pad(piece, ((0, rows - len(piece)), (0, 0)), constant_values=np.nan) for piece in pieces]
    roots = np.hstack(padded).reshape(rows, *shape)
    return _sharpened(equation, parameters, precise(roots)) if IS_ACTIVE.get() else roots


def _sharpened(equation: Formula, parameters: Sequence[Array], roots: Array) -> Array:
    """Each step of Newton's method doubles the digits, except at a double root, which is left alone."""
    for _ in range(3):
        value, slope = equation(roots, *parameters)
        step = value / slope
        roots = np.where(abs(step) < 1e-9 * abs(roots), roots - step, roots)
    return roots


def _scan(equation: Formula, columns: Sequence[Array], grid: Array) -> Array:
    def at(x: Array, which: Any = slice(None)) -> Array:
        return np.broadcast_arrays(*equation(x, *(column[which] for column in columns)), x)[:2]

    value, slope = at(grid[:, None])
    x = np.broadcast_to(grid[:, None], value.shape).copy()
    # Where the slope dips towards zero it may cross twice between two points, so one moves to the bottom.
    size, same = abs(slope), np.sign(slope[:-1]) == np.sign(slope[1:])
    row, which = np.nonzero(same[:-1] & same[1:] & (size[1:-1] < 0.999 * np.minimum(size[:-2], size[2:])))
    sign = np.sign(slope[row + 1, which])
    if len(row):
        x[row + 1, which] = _lowest(lambda z: sign * at(z, which)[1], grid[row], grid[row + 2])
        value, slope = at(x)
    between = np.full((len(grid) - 1, value.shape[1]), np.nan)
    row, which = np.nonzero(np.sign(slope[:-1]) * np.sign(slope[1:]) < 0)
    rising = slope[row, which] > 0
    between[row, which] = _bisected(
        lambda z: (at(z, which)[1] > 0) == rising, x[row, which], x[row + 1, which]
    )
    row, which = np.nonzero(np.isnan(value[:-1]) != np.isnan(value[1:]))
    inner = row + np.isnan(value[row, which])
    between[row, which] = _bisected(
        lambda z: ~np.isnan(at(z, which)[0]), x[inner, which], x[2 * row + 1 - inner, which]
    )
    x = np.sort(np.vstack([x, between[~np.isnan(between).all(axis=1)]]), axis=0)
    value = at(x)[0]
    roots = np.full(x.shape, np.nan)
    # Rounding and underflow give runs of zeros, so a bracket reaches back to the last sign that is known.
    signs, rows = np.sign(value), np.arange(len(x))[:, None]
    known = np.maximum.accumulate(np.where(signs == 0, 0, rows), axis=0)[:-1]
    change = np.take_along_axis(signs, known, axis=0) * signs[1:]
    touches = (change > 0) & (rows[1:] - known == 2)
    roots[:-1][touches] = x[:-1][touches]
    row, which = np.nonzero(change < 0)
    first, last = (known[row, which], which), (row + 1, which)
    found = _bisected(lambda z: np.sign(at(z, which)[0]) == signs[first], x[first], x[last])
    found[(x[first] < 0) & (x[last] > 0)] = 0  # which is on the grid, so the value there is zero
    is_pole = abs(at(found, which)[0]) > np.maximum(abs(value[first]), abs(value[last]))
    roots[row, which] = np.where(is_pole, np.nan, found)
    roots.sort(axis=0)
    return roots[: max(np.isfinite(roots).sum(axis=0).max(), 1)]


def _lowest(height: Formula, low: Array, high: Array) -> Array:
    """The bottom of a valley between the two."""
    for _ in range(20):
        middle, gap = (low + high) / 2, (high - low) / 1e3
        falls = height(middle + gap) < height(middle - gap)
        low, high = np.where(falls, middle - gap, low), np.where(falls, high, middle + gap)
    return (low + high) / 2


def _bisected(holds: Formula, inside: Array, outside: Array) -> Array:
    """The last point from `inside` towards `outside` at which the test holds."""
    for _ in range(60 if len(inside) else 0):
        ratio = outside / np.where(inside == 0, np.inf, inside)
        is_wide = (ratio > 4) | ((ratio > 0) & (ratio < 0.25))  # then the exponent is halved
        middle = np.where(is_wide, inside * np.sqrt(abs(ratio)), (inside + outside) / 2)
        kept = holds(middle)
        inside, outside = np.where(kept, middle, inside), np.where(kept, outside, middle)
    return inside


def joint_root(equations: Formula, size: int, parameters: Sequence[Array], feasible: Formula) -> Array:
    """The least feasible solution that Newton's method reaches from a grid of starts.

    Some runs move by factors and divide the equations by the sum of the unknowns. That keeps positive
    unknowns so, and off the origin, where the equations of an epidemic hold too.
    """
    count = point_count(parameters)
    plain = [*itertools.islice(itertools.product((0.5, 0.05, 3.0), repeat=size), 27)]
    wide = [*itertools.islice(itertools.product((30.0, 0.3, 3e3, 3e-3), repeat=size), 16)]
    runs = len(plain) + len(wide)
    columns = [np.tile(np.broadcast_to(each, count), runs) for each in parameters]
    x = np.repeat(np.transpose([*plain, *wide]), count, axis=1)
    moving, settled = np.arange(runs * count), np.zeros(runs * count, bool)
    for _ in range(60):
        here, by_factors = x[:, moving], moving >= len(plain) * count
        given = [each[moving] for each in columns]
        shifts = [here + 1e-30j * np.eye(size)[:, [k]] for k in range(size)]
        values = np.array([np.broadcast_arrays(*equations(*z, *given), here[0])[:-1] for z in shifts])
        values /= np.where(by_factors, np.sum(shifts, axis=1, keepdims=True), 1)
        slopes = np.nan_to_num(values.imag.T * 1e30, posinf=0, neginf=0)
        rows = abs(slopes).max(axis=2, keepdims=True) + 1e-300  # the equations may differ in scale
        slopes, change = slopes / rows, values[0].real / rows[..., 0].T
        regular = abs(np.linalg.det(slopes)) > 1e-15
        slopes[~regular] = np.eye(size)
        step = np.linalg.solve(slopes, change.T[..., None])[..., 0].T
        damping = np.maximum(1, 1.25 * (abs(step) / (abs(here) + 1e-3)).max(axis=0))
        x[:, moving] = np.where(
            by_factors, here * np.exp(-np.clip(step / here, -1, 1)), here - step / damping
        )
        alive = regular & (abs(here) > 1e-25).all(axis=0)
        settled[moving] = alive & (abs(step) <= 1e-10 * abs(here)).all(axis=0)
        if not len(moving := moving[alive & ~settled[moving]]):
            break
    found = np.where(settled & feasible(*columns, *x), x, np.inf).reshape(size, runs, count)
    return np.take_along_axis(found, found[:1].argmin(axis=1)[:, None], axis=1)
