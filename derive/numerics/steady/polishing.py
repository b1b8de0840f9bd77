"""In many digits: whether a guess is a steady state, whether that is isolated, and its eigenvalues."""

import mpmath as mp
import numpy as np
from flint import acb_mat, arb, arb_mat

from derive.numerics.steady.balance import Balance, Precise, from_ball, precise

STEPS = 40
ACCURACY = 1e-50
NEGLIGIBLE = 1e-22  # beside the greatest eigenvalue; a double one is known to the root of ACCURACY


def on_one_turn(balance: Balance, x: Precise) -> Precise:
    turned = x.copy()
    for k in balance.angles:
        angle = x[k] - 2 * mp.pi * mp.ceil(x[k] / (2 * mp.pi) - 0.5 - 1e-30)  # in (-π, π]
        turned[k] = angle * (abs(angle) > 1e-30)
    return turned


def polished(balance: Balance, guess: Precise) -> Precise | None:
    """The steady state on which Newton's method converges. Least squares carry it through a singular one."""
    x, last, last_ratio = guess, mp.inf, 0
    for count in range(STEPS):
        if (found := balance.precise(x)) is None:  # a step just past zero may leave a root's domain
            x = np.where((x * balance.signs < 0) & (abs(x) < 1e-6 * balance.scale), mp.mpf(0), x)
            if (found := balance.precise(x)) is None:
                return None
        if not any(found[0]):
            return x
        units = abs(x) + 1e-6 * balance.scale
        slopes = found[1] * units
        rows = np.array([max(abs(row)) or mp.mpf(10) ** -1000 for row in slopes])
        matrix, residuals = _balls(slopes / rows[:, None]), _balls((found[0] / rows)[:, None])
        normal = matrix.transpose() * matrix + _balls(np.eye(len(x)) * 1e-150)
        solved = normal.solve(matrix.transpose() * residuals, nonstop=True, algorithm="approx").entries()
        if not all(each.is_finite() for each in solved):
            return None
        step = np.array([from_ball(each) for each in solved])
        size = max(abs(step))
        if size > 1e6 or (count > 8 and size > 0.98 * last and size > 1e-3):
            return None
        if size < ACCURACY:
            x = x - step * units
            x = np.where(abs(x) < ACCURACY * units, mp.mpf(0), x)
            return x if max(abs(found[0] / rows)) < 1e3 * ACCURACY and balance.precise(x) else None
        ratio = size / last
        # Towards a multiple root the steps shrink by a fixed ratio, so their sum is known.
        is_geometric = 0.4 < ratio < 0.95 and abs(ratio - last_ratio) < 0.01
        multiple = mp.nint(1 / (1 - ratio)) if is_geometric else 1
        x = x - multiple * step * units
        last, last_ratio = (mp.inf, 0) if is_geometric else (size, ratio)
    return None


def same(balance: Balance, one: Precise, other: Precise) -> bool:
    return all(abs(one - other) <= 1e-20 * (abs(one) + 1e-6 * balance.scale))


def has_neighbours(balance: Balance, x: Precise) -> bool:
    """Whether steady states lie as near as one looks, at two distances."""
    for distance in (1e-4, 1e-7):
        units = abs(x) + 1e-6 * balance.scale
        other = polished(balance, x + distance * units * _direction(balance))
        if other is None or same(balance, x, other):
            return False
        if max(abs(other - x) / (abs(x) + balance.scale)) > 100 * distance:
            return False
    return True


def eigenvalues(balance: Balance, x: Precise, discrete: bool) -> list[mp.mpc] | None:
    """At fixed totals, the leading one first. None if the rates are not differentiable there."""
    nudge = np.where(x == 0, mp.mpf(10) ** -150, 1e-35 * abs(x)) * _direction(balance)
    is_edge = (x == 0) & (balance.signs != 0)
    here, *beside = (balance.precise(x + each) for each in (0, nudge, np.where(is_edge, 4, -4) * nudge))
    if here is None or any(
        each is None or (abs(each[1] - here[1]) > 1e-9 * abs(here[1]) + 1e-14).any() for each in beside
    ):
        return None
    matrix = balance.at_fixed_totals(here[1])
    balls = acb_mat(_balls(matrix)).eig(algorithm="approx") if matrix.size else []
    values = [mp.mpc(from_ball(z.real), from_ball(z.imag)) for z in balls]
    noise = max([1e-40, *(NEGLIGIBLE * abs(z) for z in values)])
    values = [mp.mpc(*(part * (abs(part) > noise) for part in (z.real, z.imag))) + discrete for z in values]
    return sorted(values, key=lambda z: (-float(growth(z, discrete)), -z.imag))


def growth(eigenvalue: mp.mpc, discrete: bool) -> mp.mpf:
    """Positive, zero or negative as the mode grows, persists or decays."""
    excess = abs(eigenvalue) - 1
    return excess * (abs(excess) > NEGLIGIBLE) if discrete else eigenvalue.real


def _direction(balance: Balance) -> Precise:
    """Into the states' own signs, and otherwise of no special kind."""
    return precise(np.where(balance.signs < 0, -1, 1) * np.sqrt(np.arange(2, len(balance.signs) + 2)))


def _balls(matrix: Precise) -> arb_mat:
    return arb_mat([[arb(mp.mpf(each)) for each in row] for row in matrix])
