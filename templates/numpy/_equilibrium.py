"""The evaluators of one equilibrium, built from its formulas."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ._arrays import BLOCK, Domain, Field, fill, point_count
from ._precise import precise, precisely
from ._rounding import NEUTRAL, NUDGE, RESIDUAL, SENSITIVITY, Array, Formula, minus
from ._single_equilibrium import SingleEquilibrium

LONGEST_STEP = 1e-4  # of Newton's method, relative; a longer one might lead to another equilibrium
NO_KIND = np.array("absent", "U14")


def _are_finite(roots: Sequence[Array]) -> Array:
    return np.logical_and.reduce([np.isfinite(np.asarray(root, float)) for root in roots])


def _evaluator(rank: int = 0, missing: Any = np.nan, when_present: bool = True) -> Formula:
    """Makes a method of one block of points into a function of any parameter arrays.

    The result has `rank` leading axes of the states' length.
    """

    def decorate(method: Formula) -> Formula:
        @functools.wraps(method)
        def call(self: "Equilibrium", /, *args: Any, **named: Any) -> Array:
            def located(present: Formula, point: Sequence[Array], count: int) -> Array:
                if not when_present:
                    return method(self, present, point)
                result = fill(
                    np.empty((*shape, count), np.asarray(missing).dtype), method(self, point, count)
                )
                np.copyto(result, missing, where=np.logical_not(present()))
                return result

            shape = (self._size,) * rank
            is_light = not when_present and not self._is_implicit
            block = BLOCK if is_light else max(BLOCK // 8 // max(self._size - 1, 1) ** 2, 64)
            values = self._domain.bind(self._formulas.exists, args, named)
            return self._domain.run(functools.partial(self._apply, located), values, shape, missing, block)

        del call.__wrapped__  # so that help() shows what it takes, and not what the method does
        return call

    return decorate


class Equilibrium:
    """Every method takes the scaled parameters, by position or by keyword, and broadcasts them.

    Where the equilibrium is absent, or a parameter is outside its domain, the result is NaN or False.
    """

    # The methods that have a shortcut for single numbers.
    _quickened: tuple[str, ...] = (
        "exists",
        "is_stable",
        "state",
        "invasion",
        "jacobian",
        "trace",
        "determinant",
        "eigenvalues",
        "kind",
    )

    def __init__(
        self,
        name: str,
        formulas: Any,
        domain: Domain,
        jacobian: Field,
        *,
        rank: int = 1,
        discrete: bool = False,
        curvature: Formula | None = None,
        check: Field | None = None,
    ) -> None:
        self.name, self._formulas, self._domain, self._field = name, formulas, domain, jacobian
        self._rank, self._discrete, self._curvature, self._size = rank, discrete, curvature, jacobian.size
        self._rates = check
        self._is_implicit = hasattr(formulas, "roots")
        self._single = SingleEquilibrium(
            formulas, jacobian.formula, jacobian.size, discrete, rank, check and check.formula
        )
        spelt = formulas.exists.__code__.co_varnames
        for method in self._quickened:
            if plan := self._single.plan(method):
                setattr(self, method, domain.quickened(getattr(self, method), spelt, **plan))

    def __repr__(self) -> str:
        return f"<equilibrium {self.name}, a function of {', '.join(self._domain.names) or 'no parameters'}>"

    @_evaluator(missing=False, when_present=False)
    def exists(self, present: Formula, point: Sequence[Array]) -> Array:
        return present()

    @_evaluator(missing=False, when_present=False)
    def is_stable(self, present: Formula, point: Sequence[Array]) -> Array:
        """Whether it exists and is linearly asymptotically stable."""
        return self._is_stable(present, point)

    @_evaluator(rank=1)
    def state(self, point: Sequence[Array], count: int) -> Array:
        return self._formulas.state(*point)

    @_evaluator(rank=2)
    def jacobian(self, point: Sequence[Array], count: int) -> Array:
        return self._jacobian(point, count)

    @_evaluator()
    def trace(self, point: Sequence[Array], count: int) -> Array:
        return self._invariants(point, count)[0]

    @_evaluator()
    def determinant(self, point: Sequence[Array], count: int) -> Array:
        return self._invariants(point, count)[1]

    @_evaluator(rank=1, missing=complex(np.nan, np.nan))
    def eigenvalues(self, point: Sequence[Array], count: int) -> Array:
        """Complex, in increasing order of real part. For a map, the multipliers."""
        return self._eigenvalues(point, count)

    @_evaluator(missing=NO_KIND)
    def kind(self, point: Sequence[Array], count: int) -> Array:
        """A "saddle", "centre" or "non-hyperbolic"; or "stable" or "unstable", with "node" or "focus"."""
        values = self._eigenvalues(point, count)
        growth = abs(values) - 1 if self._discrete else values.real
        # In the plane a flow's eigenvalues come from formulas that are exactly zero on a boundary.
        scale = 1 if self._discrete else abs(values).max(axis=0) * (self._size > 2)
        neutral = ~(abs(growth) > NEUTRAL * scale).all(axis=0)
        if self._size > 1 and not self._discrete:
            neutral |= self._invariants(point, count)[1] == 0
        stable, turns = self._is_stable(lambda: True, point), (values.imag != 0).any(axis=0)
        shape = "" if self._size == 1 else np.where(turns, " focus", " node")
        rest = "centre" if getattr(self._formulas, "is_centre", False) else "non-hyperbolic"
        named = np.char.add(np.where(stable, "stable", "unstable"), shape)
        return np.select(
            [stable & np.ones(count, bool), neutral, growth.min(axis=0) < 0], [named, rest, "saddle"], named
        )

    def invasion(self, /, *args: Any, **named: Any) -> dict[str, Array]:
        """For each set of absent states, the ratio that exceeds 1 just where they grow when rare."""
        invaders = getattr(self._formulas, "invaders", ())

        def located(present: Formula, point: Sequence[Array], count: int) -> Array:
            ratios = fill(np.empty((len(invaders), count)), self._formulas.invasion(*point))
            return np.where(present(), ratios, np.nan)

        formula = functools.partial(self._apply, located)
        values = self._domain.bind(self._formulas.exists, args, named)
        return (
            dict(zip(invaders, self._domain.run(formula, values, (len(invaders),)), strict=True))
            if invaders
            else {}
        )

    @_evaluator()
    def lyapunov_coefficient(self, point: Sequence[Array], count: int) -> Array:
        """At a Hopf point, negative if it is supercritical and positive if subcritical.

        Kuznetsov's formula with a unit eigenvector, for the complex pair nearest the imaginary axis.
        """
        if self._curvature is None:
            return np.nan
        matrix, usable = self._matrices(point, count)
        values, vectors = np.linalg.eig(matrix)
        chosen = np.where(values.imag > 0, abs(values.real), np.inf).argmin(axis=1)
        rows = np.arange(count)
        frequency, q = values[rows, chosen].imag, vectors[rows, :, chosen].T
        p = np.linalg.pinv(vectors)[rows, chosen].T
        arguments = (*self._formulas.state(*point), *point[: len(self._domain.names)])
        derivatives = self._curvature(*map(np.float64, arguments))

        def form(*factors: Array) -> Array:
            total = np.zeros_like(q, complex)
            for (i, *by), value in derivatives.items():
                for order in sorted(set(itertools.permutations(by))) if len(by) == len(factors) else ():
                    total[i] += value * np.prod([f[j] for f, j in zip(factors, order, strict=True)], axis=0)
            return total

        def solved(left: Array, right: Array) -> Array:
            return np.einsum("kij,jk->ik", np.linalg.pinv(left), right)

        shifted = 2j * frequency[:, None, None] * np.eye(self._size) - matrix
        mean, double = solved(matrix, form(q, q.conj())), solved(shifted, form(q, q))
        total = form(q, q, q.conj()) - 2 * form(q, mean) + form(q.conj(), double)
        return np.where(usable & (frequency > 0), (p * total).sum(axis=0).real / (2 * frequency), np.nan)

    def point(self, *columns: Array) -> Sequence[Array]:
        """The parameters and then the roots, which are NaN where there are none: what the formulas take."""
        if not self._is_implicit:
            return columns
        columns = np.broadcast_arrays(*columns)
        roots = self._apply(lambda _, point, count: np.array(point[len(columns) :], float), *columns)
        return (*columns, *roots)

    def _apply(self, located: Formula, *columns: Array) -> Array:
        """`located(present, point, count)`, where `present()` says where it exists, if that is needed.

        Points at which floats lose too many digits are done again with more.
        """
        count = point_count(columns)
        if not self._is_implicit:
            return located(lambda: self._formulas.exists(*columns), columns, count)
        roots = self._roots(columns, count)
        again = self._mend(self._rates, columns, roots) if self._rates else ()
        result = located(*self._ranked(columns, roots), count)
        if len(again):
            with precisely():
                columns = tuple(precise(column[again]) for column in columns)
                result[..., again] = located(
                    *self._ranked(columns, self._roots(columns, len(again))), len(again)
                )
        return result

    def _roots(self, columns: Sequence[Array], count: int) -> Sequence[Array]:
        """For each unknown, a row for each solution, feasible or not."""
        roots = np.broadcast_arrays(*self._formulas.roots(*columns), np.empty((1, count)))[:-1]
        # Each later root adds a leading axis, but the first root decides the order.
        return [np.moveaxis(each, -1, 0).reshape(count, -1, order="F").T.copy() for each in roots]

    def _ranked(self, columns: Sequence[Array], roots: Sequence[Array]) -> tuple[Formula, Sequence[Array]]:
        feasible = _are_finite(roots) & self._formulas.exists(*columns, *roots)
        seen, picked = np.zeros(feasible.shape[1], int), [root[0] * np.nan for root in roots]
        for row, is_feasible in enumerate(feasible):
            seen += is_feasible
            for target, root in zip(picked, roots, strict=True):
                np.copyto(target, root[row], where=is_feasible & (seen == self._rank))
        return lambda: seen >= self._rank, (*columns, *picked)

    def _mend(self, rates: Field, columns: Sequence[Array], roots: Sequence[Array]) -> Array:
        """Polishes doubtful roots in place, and gives the points at which some are still doubtful."""
        row, at = np.nonzero(self._is_doubtful(rates, columns, roots))
        if not len(at):
            return at
        columns, chosen = [each[at] for each in columns], [each[row, at] for each in roots]
        coordinates, identity = self._formulas.state(*columns, *chosen), np.eye(self._size)
        free = [k for k, x in enumerate(coordinates) if np.ndim(x)]
        state = fill(np.empty((self._size, len(at))), coordinates)
        change = fill(np.empty_like(state), rates.at(*state, *columns)) - state * self._discrete
        slopes = fill(np.empty((self._size, *state.shape)), self._field.at(*state, *columns))
        matrices = (np.moveaxis(slopes, -1, 0) - identity * self._discrete)[:, free][:, :, free]
        matrices[~(abs(np.linalg.det(matrices)) > 0)] = np.eye(len(free)) * np.nan
        step = np.linalg.solve(matrices, change[free].T[..., None])[..., 0].T
        is_near = (abs(step) < LONGEST_STEP * abs(state[free])).all(axis=0)
        for root, each in zip(roots, chosen, strict=True):
            each -= is_near * sum(step[i] for i, k in enumerate(free) if coordinates[k] is each)
            root[row, at] = each
        return np.unique(at[~is_near | self._is_doubtful(rates, columns, chosen)])

    def _is_doubtful(self, rates: Field, columns: Sequence[Array], roots: Sequence[Array]) -> Array:
        """Where a solution fails the model's own equations, or a coordinate is very sensitive to a root.

        Elimination can crowd the roots of distant equilibria together. Every solution is examined, since a
        wrong sign in one would change the ranks of the others.
        """
        state = self._formulas.state(*columns, *roots)
        nudged = self._formulas.state(*columns, *(root * (1 + NUDGE) for root in roots))
        doubtful = np.zeros(roots[0].shape, bool)
        for x, moved in zip(state, nudged, strict=True):
            doubtful |= (abs(moved - x) > NUDGE * SENSITIVITY * abs(x)) | (
                np.isfinite(x) != np.isfinite(moved)
            )
        state = [np.float64(x) for x in state]
        changes, slopes = rates.at(*state, *columns), self._field.at(*state, *columns)
        for x, change, row in zip(state, changes, slopes, strict=True):
            own = x * self._discrete
            scale = sum(abs(slope * y) for slope, y in zip(row, state, strict=True)) + abs(own)
            doubtful |= abs(change - own) > RESIDUAL * scale
        return doubtful & _are_finite(roots)

    def _is_stable(self, present: Formula, point: Sequence[Array]) -> Array:
        if hasattr(self._formulas, "is_stable"):
            stable = self._formulas.is_stable(*point)
            return stable & present() if self._is_implicit else stable
        values = self._eigenvalues(point, point_count(point))
        return ((abs(values) - 1 if self._discrete else values.real) < -NEUTRAL).all(axis=0) & present()

    def _jacobian(self, point: Sequence[Array], count: int) -> Array:
        if hasattr(self._formulas, "jacobian"):
            entries = self._formulas.jacobian(*point)
        else:
            state = map(np.float64, self._formulas.state(*point))
            entries = self._field.at(*state, *point[: len(self._domain.names)])
        return fill(np.empty((self._size, self._size, count)), entries)

    def _matrices(self, point: Sequence[Array], count: int) -> tuple[Array, Array]:
        matrices = np.moveaxis(self._jacobian(point, count), -1, 0)
        usable = np.isfinite(matrices).all(axis=(1, 2))
        matrices[~usable] = 0
        return matrices, usable

    def _invariants(self, point: Sequence[Array], count: int) -> Array:
        if hasattr(self._formulas, "trace"):
            return fill(
                np.empty((2, count)), [self._formulas.trace(*point), self._formulas.determinant(*point)]
            )
        matrices, usable = self._matrices(point, count)
        return np.where(usable, [np.trace(matrices, axis1=1, axis2=2), np.linalg.det(matrices)], np.nan)

    def _eigenvalues(self, point: Sequence[Array], count: int) -> Array:
        if self._size > 2:
            matrices, usable = self._matrices(point, count)
            return np.where(usable, np.sort(np.linalg.eigvals(matrices).astype(complex)).T, np.nan)
        (a, *b), *rest = self._jacobian(point, count)
        if self._size == 1:
            return a[None].astype(complex)
        trace, determinant = self._invariants(point, count)
        spread = minus((a - rest[0][1]) ** 2, -4 * b[0] * rest[0][0])
        root = np.sqrt(abs(spread))
        larger = (trace + np.copysign(root, trace)) / 2
        smaller = np.where(larger == 0, 0, determinant / larger)
        real = [np.minimum(smaller, larger), np.maximum(smaller, larger)]
        return np.where(spread < 0, [(trace - 1j * root) / 2, (trace + 1j * root) / 2], real)
