"""What vanishes at a steady state, in floats for searching and in many digits for judging."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp

from derive.numerics.field import Floats
from derive.records import System

DIGITS = 200  # the caller's working precision: enough to square the condition of a triple root
Precise = Any  # an array of mpmath's numbers


class Balance:
    """The change of each state. Once `fix_totals` is called, each total replaces the change of one."""

    def __init__(self, system: System, values: Mapping[sp.Symbol, sp.Expr], start: Floats) -> None:
        changes = {x: _at(each, values) for x, each in zip(system.states, system.balances, strict=True)}
        self.states = [sp.Symbol(f"x{k}", real=True) for k in range(len(changes))]
        renamed = dict(zip(changes, self.states, strict=True))
        self.changes = sp.Matrix([each.xreplace(renamed) for each in changes.values()])
        self.signs = np.array([sum(system.domains[x].value) for x in changes])  # 0 for either sign
        self.angles = [system.states.index(x) for x in system.angles]
        sizes = np.abs(start[start != 0])
        self.scale = np.where(start != 0, np.abs(start), np.exp(np.log(sizes).mean()) if sizes.size else 1)
        slopes = self.changes.jacobian(self.states).replace(sp.DiracDelta, lambda *_: sp.S.Zero)
        both = sp.Tuple(*self.changes, *slopes)
        # numpy has no functions of integers beyond a machine word.
        rounded = both.xreplace({k: sp.Float(k, 17) for k in both.atoms(sp.Integer) if abs(k) > 2**53})
        self._floats = _compiled(self.states, rounded, ["scipy", "numpy"])
        self._rates = _compiled(self.states, rounded[: len(changes)], ["scipy", "numpy"])
        self._precise = _compiled(self.states, both, "mpmath")
        self.laws = self._conserved()  # by the state that each fixes, whose weight is 1
        self.totals: dict[int, sp.Expr] = {}

    def fix_totals(self, initial: Sequence[sp.Expr]) -> None:
        self.totals = {k: sp.Add(*map(sp.Mul, law, initial)) for k, law in self.laws.items()}

    def rates(self, x: Floats) -> Floats:
        return np.array(self._rates(*x), float)

    def floats(self, points: Floats) -> tuple[Floats, Floats]:
        """The residuals and the Jacobian for each row of `points`."""
        count, n = points.shape
        table = np.empty((n + n * n, count))
        for row, values in zip(table, self._floats(*points.T), strict=True):
            row[:] = values
        residuals, slopes = table[:n].T, table[n:].T.reshape(count, n, n)
        for k, total in self.totals.items():
            slopes[:, k] = law = np.array(self.laws[k], float)
            residuals[:, k] = points @ law - float(total)
        return residuals, slopes

    def precise(self, x: Precise) -> tuple[Precise, Precise] | None:
        """The same at one point, or None where the rates are not real and finite."""
        n = len(x)
        if (values := self._evaluated(x)) is None:
            # A root of zero has a value but no slope.
            beside = self._evaluated(x + (x == 0) * np.where(self.signs < 0, -1, 1) * mp.mpf(10) ** -DIGITS)
            if beside is None or not np.isfinite(self.rates(x.astype(float))).all():
                return None
            values = np.concatenate([[v if abs(v) > 1e-20 else mp.mpf(0) for v in beside[:n]], beside[n:]])
        residuals, slopes = values[:n], values[n:].reshape(n, n)
        for k, total in self.totals.items():
            slopes[k] = precise(self.laws[k])
            residuals[k] = slopes[k] @ x - precise([total])[0]
        return residuals, slopes

    def at_fixed_totals(self, slopes: Precise) -> Precise:
        """The Jacobian of the states that no total fixes."""
        kept = [k for k in range(len(slopes)) if k not in self.laws]
        for k, law in self.laws.items():
            slopes = slopes - np.outer(slopes[:, k], precise(law))
        return slopes[np.ix_(kept, kept)]

    def _evaluated(self, x: Precise) -> Precise | None:
        if not np.isfinite(x.astype(float)).all():
            return None
        try:
            values = [mp.mpf(each) for each in self._precise(*x)]
        except (ArithmeticError, TypeError, ValueError, MemoryError):
            return None
        return np.array(values) if all(map(mp.isfinite, values)) else None

    def _samples(self, count: int) -> list[Precise]:
        """The changes at points of many sizes."""
        random, found, n = np.random.default_rng(0), [], len(self.states)
        for k in range(20 * count):
            signs = np.where(self.signs, self.signs, random.choice([-1, 1], n) if k % 2 else 1)
            x = signs * (self.scale if k % 3 else 1) * 10 ** random.normal(-0.3, 0.2 + k % 4 / 2, n)
            if np.isfinite(self.rates(x)).all() and (values := self._evaluated(precise(x))) is not None:
                found.append(values[:n])
                if len(found) == count:
                    break
        return found

    def _conserved(self) -> dict[int, list[sp.Rational]]:
        """The weighted sums of the changes that vanish, to over a hundred digits, at every sample."""
        n = len(self.states)
        samples = self._samples(n + 12)
        if len(samples) <= n:
            return {}
        columns = np.array([row / (max(abs(row)) or 1) for row in samples]).T
        laws, basis = {}, list[tuple[int, Precise, Precise]]()
        for k, column in enumerate(columns):
            rest, weights = column, precise(np.eye(n)[k])
            for pivot, other, its_weights in basis:
                factor = rest[pivot] / other[pivot]
                rest, weights = rest - factor * other, weights - factor * its_weights
            if max(abs(rest)) <= max(abs(column)) * mp.mpf(10) ** (50 - DIGITS):
                fractions = (Fraction(int(w * 10**DIGITS), 10**DIGITS) for w in weights)
                laws[k] = [sp.Rational(each.limit_denominator(10**60)) for each in fractions]
            else:
                basis.append((int(np.argmax(abs(rest))), rest, weights))
        return laws


def precise(numbers: Any) -> Precise:
    return np.array([mp.mpf(sp.N(each, DIGITS) if isinstance(each, sp.Expr) else each) for each in numbers])


def _at(change: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Exact, but for roots of numbers: sympy would write 2.1^1.648773 with integers of a million digits."""
    roots = {
        each: sp.N(each.base.xreplace(values), DIGITS) ** sp.N(power, DIGITS)
        for each in change.atoms(sp.Pow)
        if each.free_symbols <= values.keys() and not (power := each.exp.xreplace(values)).is_Integer
    }
    return change.xreplace({**values, **roots})


def _compiled(states: Sequence[sp.Symbol], expressions: sp.Tuple, modules: Any) -> Any:
    def shared(parts: Any) -> Any:
        return sp.cse(parts, sp.numbered_symbols("part"), order="none")

    return sp.lambdify(states, list(expressions), modules, cse=shared, docstring_limit=0)


def from_ball(ball: Any) -> Any:
    """The midpoint of one of FLINT's balls."""
    return mp.mpf(tuple(map(int, ball.mid().man_exp())))
