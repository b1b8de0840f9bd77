"""The evaluators of an equilibrium in a model with diffusion. Lengths and wavenumbers are scaled."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ._arrays import fill
from ._equilibrium import Equilibrium, _evaluator
from ._rounding import Array, Formula

MOST_MODES = 10_000  # with an immobile activator there is no last unstable mode


class DiffusiveEquilibrium(Equilibrium):
    """`is_stable`, `kind` and `eigenvalues` are for uniform perturbations."""

    _quickened = (*Equilibrium._quickened, "is_turing", "critical_ratio", "critical_wavenumber")

    @_evaluator(missing=False, when_present=False)
    def is_turing(self, present: Formula, point: Sequence[Array]) -> Array:
        """Whether it exists, is stable without diffusion, and is unstable at some wavenumber."""
        if not hasattr(self._formulas, "grows"):
            raise NotImplementedError(f"this was left open for {self.name}; growth_rate gives the numbers")
        return self._is_stable(present, point) & self._formulas.grows(*point)

    def growth_rate(self, wavenumber: Any, /, *args: Any, **named: Any) -> Array:
        """The dispersion relation: the eigenvalue of J - k² D with the largest real part, as a complex."""
        slopes = np.moveaxis(self.jacobian(*args, **named), (0, 1), (-2, -1))
        spreads = np.moveaxis(self._spreads(*args, **named), 0, -1)[..., None] * np.eye(self._size)
        matrices = slopes - np.asarray(wavenumber, float)[..., None, None] ** 2 * spreads
        usable = np.isfinite(matrices).all(axis=(-2, -1))
        values = np.linalg.eigvals(np.where(usable[..., None, None], matrices, 0)).astype(complex)
        return np.where(usable, np.sort(values)[..., -1], np.nan)[()]

    def unstable_modes(self, length: float, /, *args: Any, **named: Any) -> list[int]:
        """Each n from 0 to MOST_MODES for which cos(n π x / length) grows, between no-flux ends."""
        if np.ndim(length) or np.ndim(self.exists(*args, **named)) or not 0 < length < np.inf:
            raise ValueError("unstable_modes takes one positive length, and one value of each parameter")
        rates = self.growth_rate(np.arange(MOST_MODES + 1) * np.pi / length, *args, **named)
        return [int(n) for n in np.flatnonzero(rates.real > 0)]

    @_evaluator()
    def critical_ratio(self, point: Sequence[Array], count: int) -> Array:
        """Of the inhibitor's diffusion coefficient to the activator's. NaN unless just two states decide."""
        return self._onset(point, count)[0]

    @_evaluator()
    def critical_wavenumber(self, point: Sequence[Array], count: int) -> Array:
        """The first to grow, as the second state's coefficient is moved to the critical ratio."""
        return self._onset(point, count)[1]

    @_evaluator(rank=1)
    def _spreads(self, point: Sequence[Array], count: int) -> Array:
        return self._formulas.diffusion(*point)

    def _onset(self, point: Sequence[Array], count: int) -> Array:
        if not hasattr(self._formulas, "pair"):
            return np.nan, np.nan
        pair = [int(each) for each in self._formulas.pair(*point)]
        (a, b), (c, d) = self._jacobian(point, count)[np.ix_(pair, pair)]
        first = fill(np.empty((self._size, count)), self._formulas.diffusion(*point))[pair[0]]
        own, scale = np.maximum(a, d), np.sqrt(a * d - b * c)
        root = (
            np.where(self._is_stable(lambda: True, point) & (own > 0), scale + np.sqrt(-b * c), np.nan) / own
        )
        return root**2, np.sqrt(scale / first * np.where(a > 0, 1 / root, root))
