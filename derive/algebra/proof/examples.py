"""Round numbers at which a condition is proved to hold."""

from collections.abc import Sequence

import numpy as np
import sympy as sp
from flint import arb, ctx, fmpq

from derive.algebra.polynomials.formulas import Formula, all_of, conjuncts, variables_in
from derive.algebra.polynomials.signs import ZERO
from derive.algebra.proof.prover import Region
from derive.algebra.proof.sampling import BITS, Cloud, Floats, fill_kernels, surely_holds

TRIES = 4  # for each number of digits


def example(region: Region, parameters: Sequence[int]) -> dict[sp.Expr, sp.Expr] | None:
    """Values of the parameters at a point of the region: few digits, and well inside if possible."""
    ring, point = region.ring, region.find().point
    if point is None:
        return None
    chosen = list(parameters)
    exact = [float(value) for value in point]
    points = np.column_stack([_central(region.cloud.values, chosen), exact])
    own = all_of(part for part in conjuncts(region.facts) if _only_in(region, part, chosen))
    for digits in (1, 2, 3, 5, 9):
        rounded = points.copy()
        with np.errstate(all="ignore"):
            unit = 10.0 ** (np.floor(np.log10(np.abs(points[chosen]))) - digits + 1)
            rounded[chosen] = np.nan_to_num(np.round(points[chosen] / unit) * unit)
            fill_kernels(ring, rounded)
        for column in rounded.T[Cloud(ring, rounded).holds(own)][:TRIES]:
            values = {index: sp.Rational(f"{column[index]:.{digits}g}") for index in chosen}
            if _holds_at(region, values, own):
                return {ring.symbols[index]: value for index, value in values.items()}
    # A point on a surface, or in a very thin region: the digits of the certified point.
    return {ring.symbols[index]: sp.Float(point[index].mid().str(30, radius=False), 30) for index in chosen}


def _central(points: Floats, rows: list[int]) -> Floats:
    """Nearest first to a centre halfway, in the logarithm, between the median and 1."""
    points = points[:, np.isfinite(points[rows]).all(axis=0)]
    if not points.size:
        return points
    logs = np.log(np.abs(points[rows]) + 1e-300)
    moderate = logs[:, np.argsort(np.abs(logs).sum(axis=0), kind="stable")[: max(points.shape[1] // 2, 1)]]
    distance = ((logs - np.median(moderate, axis=1, keepdims=True)) ** 2).sum(axis=0)
    return points[:, np.argsort(distance.round(9), kind="stable")]


def _only_in(region: Region, formula: Formula, parameters: list[int]) -> bool:
    return region.ring.support(variables_in(formula)) <= region.ring.computed.union(parameters)


def _holds_at(region: Region, values: dict[int, sp.Rational], own: Formula) -> bool:
    ring = region.ring
    if any(index in ring.positive and value <= 0 for index, value in values.items()):
        return False
    if own == region.facts:
        with ctx.workprec(BITS):
            balls = [
                arb(fmpq(values[i].p, values[i].q)) if i in values else arb(1) for i in range(ring.capacity)
            ]
            fill_kernels(ring, balls)
        if surely_holds(own, balls):
            return True
    return region.find(all_of(ring.has(ring.generator(i) - ring(v), ZERO) for i, v in values.items())).found
