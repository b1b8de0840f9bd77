"""Guesses at steady states, in floats: where an orbit ends, and Newton's method from many starts at once."""

from contextlib import suppress
from itertools import product

import numpy as np
import scipy  # which loads its subpackages on first use

from derive.numerics.field import Floats
from derive.numerics.steady.balance import Balance

STARTS = 360
ROUNDS = 3  # of starts between the points found, while they bring new ones
NEWTON_STEPS = 70
ORBIT_STEPS = 3000  # an orbit that settles takes ever longer steps, and needs far fewer
NOISE = 1e-13  # the share of a state's scale below which a float counts as zero


def orbit(balance: Balance, start: Floats, discrete: bool) -> Floats:
    """Its points, for as long as they are finite."""
    points = [start]
    solver = scipy.integrate.LSODA(
        lambda _, x: balance.rates(x), 0, start, 1e12, rtol=1e-7, atol=1e-12 * balance.scale
    )
    while len(points) < ORBIT_STEPS and (discrete or (solver.status == "running" and not solver.step())):
        x = points[-1] + balance.rates(points[-1]) if discrete else solver.y.copy()
        if not np.isfinite(x).all():
            break
        points.append(x)
    return np.array(points)


def guesses(balance: Balance, visited: Floats) -> Floats:
    """Distinct points at which the residuals are lost in rounding, those nearest the orbit's end first."""
    random, n = np.random.default_rng(0), len(balance.states)
    along = visited[np.linspace(len(visited) - 1, 0, 12).astype(int)]
    scaled = [x * 10.0**k for x in (visited[0], balance.scale, np.ones(n)) for k in range(-3, 4)]
    spread = random.choice([0.3, 1, 2, 4], (STARTS, 1))
    sizes = np.where(random.random((STARTS, 1)) < 0.75, balance.scale, 1)
    scattered = sizes * 10 ** (
        spread * (random.normal(size=(STARTS, n)) + random.normal(size=(STARTS, 1))) / 1.4
    )
    scattered[::3] *= random.random((STARTS // 3, n)) < random.random((STARTS // 3, 1))  # on the faces
    flipped = random.random((STARTS, n)) < random.choice([0, 0.5], (STARTS, 1))
    scattered *= np.where(balance.signs, balance.signs, np.where(flipped, -1, 1))
    faces = np.array(list(product((0, 1), repeat=n))) if 2**n < STARTS else np.tri(n + 1, n, -1)
    # A steep switch shows its slope only nearby, and a cycle winds about a steady state.
    middle = visited[len(visited) // 2 :].mean(axis=0)
    inside = np.vstack([middle * random.uniform(0.7, 1.3, (40, n)), balance.scale * random.random((80, n))])
    starts = np.vstack([along, middle, scaled, inside, faces * balance.scale, scattered])
    found = _distinct(
        balance, np.vstack([_newton(balance, starts), _dogleg(balance, starts[: -STARTS * 5 // 6])])
    )
    known = 0
    for _ in range(ROUNDS):  # a saddle lies between two attractors, and shuns most starts
        if not known < len(found) <= 100:
            break
        known, count = len(found), min(30 * len(found), STARTS)
        pairs, shares = random.integers(known, size=(2, count)), random.random((count, n))
        shares[::3], shares[1::3] = shares[::3, :1], shares[1::3].round()
        between = shares * found[pairs[0]] + (1 - shares) * found[pairs[1]]
        between[::4] *= 10 ** random.normal(0, 0.5, between[::4].shape)
        found = _distinct(balance, np.vstack([found, _newton(balance, between)]))
    return found


def equilibrated(balance: Balance, points: Floats) -> tuple[Floats, Floats, Floats]:
    """Residuals and Jacobians in units that make each row of size one, and the units of the states."""
    residuals, slopes = balance.floats(points)
    units = np.abs(points) + 1e-6 * balance.scale
    slopes = np.nan_to_num(slopes, posinf=1e100, neginf=-1e100) * units[:, None, :]
    rows = np.abs(slopes).max(axis=2) + 1e-300
    return residuals / rows, slopes / rows[:, :, None], units


def _newton(balance: Balance, starts: Floats) -> Floats:
    """Each start runs thrice: held to its signs and to moderate growth, freely, and in short steps."""
    points, manner = np.tile(starts, (3, 1)), np.repeat(["held", "free", "short"], len(starts))
    active = np.arange(len(points))
    for count in range(NEWTON_STEPS):
        residuals, slopes, units = equilibrated(balance, points[active])
        finite = np.isfinite(residuals).all(axis=1) & np.isfinite(slopes).all(axis=(1, 2))
        active, residuals, slopes, units = active[finite], residuals[finite], slopes[finite], units[finite]
        if not active.size:
            break
        x, steps, regular = points[active], np.empty_like(residuals), np.abs(np.linalg.det(slopes)) > 1e-18
        steps[regular] = np.linalg.solve(slopes[regular], residuals[regular, :, None])[..., 0]
        steps[~regular] = (np.linalg.pinv(slopes[~regular], 1e-14) @ residuals[~regular, :, None])[..., 0]
        length = (np.abs(steps) * units / (np.abs(x) + 0.3 * balance.scale)).max(axis=1)
        steps /= np.where(manner[active] == "short", np.maximum(length / (0.3 * 0.96**count), 1), 1)[:, None]
        new, reach = x - steps * units, 3 * np.abs(x) + 0.1 * balance.scale
        held = np.clip(new, x - reach, x + reach)
        keeps_sign = (balance.signs != 0) | (count < 20)
        held = np.where(keeps_sign & (held * np.where(x, np.sign(x), balance.signs) < 0), x / 10, held)
        points[active] = np.where(manner[active, None] == "held", held, new)
        active = active[(np.abs(points[active] - x) / units).max(axis=1) > 1e-11]
    return points


def _dogleg(balance: Balance, starts: Floats) -> Floats:
    """Powell's method, whose trust region succeeds where Newton's steps overshoot."""

    def residuals(x: Floats) -> Floats:
        values = balance.rates(x)
        for k, (law, total) in laws.items():
            values[k] = law @ x - total
        return values

    laws = {k: (np.array(balance.laws[k], float), float(total)) for k, total in balance.totals.items()}
    ends = starts.copy()
    for x in ends:
        with suppress(ArithmeticError, ValueError):
            x[:] = scipy.optimize.root(residuals, x, tol=1e-12, options={"maxfev": 200}).x
    return _newton(balance, ends)


def _distinct(balance: Balance, points: Floats) -> Floats:
    points = points[np.isfinite(points).all(axis=1)]
    points[:, balance.angles] -= 2 * np.pi * np.round(points[:, balance.angles] / (2 * np.pi) - 1e-6)
    points = np.where(np.abs(points) < NOISE * balance.scale, 0, points)
    residuals, _, units = equilibrated(balance, points)
    allowed = (points * balance.signs >= -1e-6 * units).all(axis=1) & (units < 1e15 * balance.scale).all(
        axis=1
    )
    points, kept = points[allowed & (np.abs(residuals) < 1e-6).all(axis=1)], []
    while len(points):
        kept.append(x := points[0])
        points = points[(np.abs(points - x) > 1e-6 * np.abs(x) + 1e-10 * balance.scale).any(axis=1)]
    return np.array(kept).reshape(-1, len(balance.states))
