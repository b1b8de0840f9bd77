"""The evaluators of one equilibrium, built from its formulas."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from ._arrays import BLOCK, Domain, Field, fill
from ._rounding import Array, Formula, minus

NEUTRAL = 1e-12  # an eigenvalue this near the boundary, relative to the largest, lies on it
NO_KIND = np.array("absent", "U14")


def _evaluator(rank: int = 0, missing: Any = np.nan, when_present: bool = True) -> Formula:
    """Makes a method of one block of points into a function of any parameter arrays.

    The result has `rank` leading axes of the states' length.
    """

    def decorate(method: Formula) -> Formula:
        @functools.wraps(method)
        def call(self: "Equilibrium", /, *args: Any, **named: Any) -> Array:
            def formula(*columns: Array) -> Array:
                count = len(columns[0]) if columns else 1
                present, point = self._locate(columns, count)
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
            return self._domain.run(formula, values, shape, missing, block)

        del call.__wrapped__  # so that help() shows what it takes, and not what the method does
        return call

    return decorate


class Equilibrium:
    """Every method takes the scaled parameters, by position or by keyword, and broadcasts them.

    Where the equilibrium is absent, or a parameter is outside its domain, the result is NaN or False.
    """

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
        polish: Field | None = None,
    ) -> None:
        self.name, self._formulas, self._domain, self._field = name, formulas, domain, jacobian
        self._rank, self._discrete, self._curvature, self._size = rank, discrete, curvature, jacobian.size
        self._rates = polish
        self._is_implicit = hasattr(formulas, "roots")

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
        state = fill(np.empty((self._size, count)), self._formulas.state(*point))
        for rates in [self._rates] * 2 if self._rates else ():
            state = self._polished(rates, state, point[: len(self._domain.names)])
        return state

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

        def formula(*columns: Array) -> Array:
            present, point = self._locate(columns, len(columns[0]) if columns else 1)
            return [np.where(present(), ratio, np.nan) for ratio in self._formulas.invasion(*point)]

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
        derivatives = self._curvature(*self._formulas.state(*point), *point[: len(self._domain.names)])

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
        return self._locate(columns, np.broadcast(*columns, 0).size)[1]

    def _locate(self, columns: Sequence[Array], count: int) -> tuple[Formula, Sequence[Array]]:
        """A function that says where it exists, since not every formula needs that; and the point."""
        if not self._is_implicit:
            return lambda: self._formulas.exists(*columns), columns
        roots = np.broadcast_arrays(*self._formulas.roots(*columns), np.empty((1, count)))[:-1]
        feasible = np.logical_and.reduce(np.isfinite(roots)) & self._formulas.exists(*columns, *roots)
        # Each later root adds a leading axis, but the first root decides the order.
        flat = [np.moveaxis(each, -1, 0).reshape(count, -1, order="F").T for each in (feasible, *roots)]
        seen, picked = np.zeros(count, int), [np.full(count, np.nan) for _ in roots]
        for row in range(len(flat[0])):
            seen += flat[0][row]
            for target, root in zip(picked, flat[1:], strict=True):
                np.copyto(target, root[row], where=flat[0][row] & (seen == self._rank))
        return lambda: seen >= self._rank, (*columns, *picked)

    def _polished(self, rates: Field, state: Array, parameters: Sequence[Array]) -> Array:
        """A step of Newton's method, since a coordinate such as 1 - u keeps fewer digits than the root u."""
        identity, moves = np.eye(self._size), (state != 0) & np.isfinite(state)
        change = fill(np.empty_like(state), rates.at(*state, *parameters)) - state * self._discrete
        slopes = fill(np.empty((self._size, *state.shape)), self._field.at(*state, *parameters))
        matrices = np.where(
            moves.T[:, None] & moves.T[..., None],
            np.moveaxis(slopes, -1, 0) - identity * self._discrete,
            identity,
        )
        matrices[~(abs(np.linalg.det(matrices)) > 0)] = identity * np.nan
        step = np.linalg.solve(matrices, np.where(moves, change, 0).T[..., None])[..., 0].T
        # At a fold the matrix is singular, and a step would move even the root, which is already right.
        shares = np.where(moves, abs(step / state), np.nan)
        return np.where(
            (np.fmin.reduce(shares) < 1e-12) & (np.fmax.reduce(shares) < 0.5), state - step, state
        )

    def _is_stable(self, present: Formula, point: Sequence[Array]) -> Array:
        if hasattr(self._formulas, "is_stable"):
            stable = self._formulas.is_stable(*point)
            return stable & present() if self._is_implicit else stable
        values = self._eigenvalues(point, np.broadcast(*point, 0).size)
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
