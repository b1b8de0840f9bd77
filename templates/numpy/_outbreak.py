"""The final size of an epidemic without births."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

HALVINGS = 64  # of the logarithm of the bracket, which leaves only rounding error


def ever_infected(susceptible: ArrayLike, each: ArrayLike, seed: ArrayLike) -> NDArray[np.float64]:
    """The largest root z of z = S (1 - exp(-(each z + seed))), by bisection."""
    start, each, seed = np.broadcast_arrays(*(np.asarray(v, float) for v in (susceptible, each, seed)))
    low, high = np.full(start.shape, np.log(np.finfo(float).tiny) / 2), np.zeros(start.shape)
    with np.errstate(all="ignore"):
        for _ in range(HALVINGS):
            share = np.exp(middle := (low + high) / 2)
            rises = -np.expm1(-(each * start * share + seed)) > share
            low, high = np.where(rises, middle, low), np.where(rises, high, middle)
        size = np.where((seed == 0) & (each * start <= 1), 0.0, start * np.exp(high))
        return np.where((start >= 0) & (each >= 0) & (seed >= 0), size, np.nan)[()]
