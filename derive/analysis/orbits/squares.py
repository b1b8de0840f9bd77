"""Global stability where immunity is lost: a Lyapunov function whose rate is minus a sum of squares.

With the whole population in place of one class, each rate is linear, or is its state times something
linear. The first kind gets a square in V and the second Volterra's term, which makes dV/dt a quadratic form.
"""

from dataclasses import replace
from itertools import permutations

import sympy as sp

from derive.algebra.polynomials.fractions import Fraction, by_monomials
from derive.algebra.shortening.compact import compact
from derive.analysis.orbits.compartments import Compartments
from derive.analysis.orbits.lyapunov import completed_squares, spread, well
from derive.records import GlobalStability
from derive.records.expressions import product


def by_squares(model: Compartments, claim: GlobalStability) -> GlobalStability | None:
    kept = model.leaders()
    if not kept or any(shape.below or sum(shape.powers) > 2 for i in kept for shape in model.rates[i]):
        return None
    choices = [*[None] * bool(model.system.eliminated), *kept]
    return next(filter(None, (_with_total(model, kept, each, claim) for each in choices)), None)


def _with_total(
    model: Compartments, kept: list[int], replaced: int | None, claim: GlobalStability
) -> GlobalStability | None:
    ring, rates = model.ring, {i: model.value(model.rates[i]) for i in kept}
    offsets = {i: x - model.starred[x] for i, x in zip(kept, model.symbols(kept), strict=True)}
    if replaced is not None:
        rest = ring.generator(replaced) - sum((ring.generator(i) for i in kept if i != replaced), ring.zero)
        rates[replaced], offsets[replaced] = model.value(model.total(kept)), sp.Add(*offsets.values())
        rates = {i: rate.replace(replaced, rest) for i, rate in rates.items()}

    def is_linear(rate: Fraction) -> bool:
        return Fraction(rate.den).variables.isdisjoint(kept) and all(
            sum(powers) <= 1 for powers in by_monomials(rate.num, kept)
        )

    per_head = [i for i in kept if not is_linear(rates[i])]
    rates |= {i: rates[i] / ring.generator(i) for i in per_head}
    if replaced in per_head or not all(map(is_linear, rates.values())):
        return None
    a = [[rates[i].partial(j) for j in kept] for i in kept]
    if any(model.sign(row[i]) != -1 for i, row in enumerate(a)):
        return None
    pairs = [(i, j) for i, j in permutations(range(len(kept)), 2) if a[i][j] != 0]
    # Opposite effects cancel. A state that only drives another gets enough weight to complete the square.
    links = [(i, j, -a[i][j] / a[j][i]) for i, j in pairs if model.sign(a[i][j] * a[j][i]) == -1]
    links += [(i, j, a[i][j] ** 2 / (a[i][i] * a[j][j])) for i, j in pairs]
    weights = spread(model.region, links, kept)
    if weights is None or any(model.sign(weight) != 1 for weight in weights):
        return None
    size = range(len(kept))
    form = [[(weights[i] * a[i][j] + weights[j] * a[j][i]) / 2 for j in size] for i in size]
    squares = completed_squares(model.region, form, list(offsets.values()))
    if squares is None or len(squares) < len(kept):
        return None
    wells = (
        product(compact(ring, c), well(x, model.starred))
        if i in per_head
        else product(compact(ring, c / 2), offsets[i] ** 2)
        for i, x, c in zip(kept, model.symbols(kept), weights, strict=True)
    )
    followers = model.symbols(set(model.places).difference(kept))
    return replace(
        claim, method="squares", function=sp.Add(*wells), derivative=sp.Add(*squares), followers=followers
    )
