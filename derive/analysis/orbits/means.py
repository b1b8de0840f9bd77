"""Global stability of a positive equilibrium by Volterra's function and the inequality of the means.

With G(z) = z - 1 - log z and V the sum of c x* G(x/x*), a term T of the rate of x adds
c T* (G(T/T*) - G(T x*/(T* x))) to dV/dt: the logarithms cancel because the rate is zero at the equilibrium.
The weights that cancel every G with a positive coefficient are Kirchhoff's tree weights (Shuai and van den
Driessche 2013). Nothing about the equilibrium is used but that it exists.
"""

from dataclasses import replace

import sympy as sp
from flint import fmpz_mat

from derive.algebra.cutoffs import PARAGRAPH
from derive.algebra.polynomials.fractions import Fraction, by_monomials
from derive.algebra.polynomials.matrices import dot
from derive.algebra.shortening.compact import compact
from derive.analysis.orbits.compartments import Compartments, Shape, summed
from derive.analysis.orbits.lyapunov import well
from derive.records import GlobalStability
from derive.records.expressions import product


def by_means(model: Compartments, claim: GlobalStability) -> GlobalStability | None:
    ring, kept = model.ring, model.leaders()
    saturating = {f: _saturated(model, f) for i in kept for shape in model.rates[i] for f in shape.below}
    if not kept or None in saturating.values():
        return None
    stars = {i: ring(star) for i, star in enumerate(model.starred.values())}
    # G(f/f*) < G(x/x*) off x*, for f = x/(a + x), since f/f* lies between 1 and x/x*.
    weaker = {Shape(model.monomial(i).powers, (f,)): i for f, i in saturating.items() if i is not None}
    columns, pinned = [], list[Shape]()
    for i in kept:
        if (flows := _flows(model, i, stars)) is None:
            return None
        terms = []
        for shape, flow in flows.items():
            less = Shape(tuple(k - (j == i) for j, k in enumerate(shape.powers)), shape.below)
            for each, c in ((shape, flow), (less, -flow)):
                if each in weaker and model.sign(c) == 1:
                    pinned += [each, each := model.monomial(weaker[each])]
                terms.append((each, c))
        columns.append(summed(terms))
    shapes = dict.fromkeys(shape for column in columns for shape in column if shape != model.monomial())
    rows = {shape: [column.get(shape, ring.zero) for column in columns] for shape in shapes}
    gains = [shape for shape, row in rows.items() if any(c != 0 and model.sign(c) != -1 for c in row)]
    if any(all(c == 0 or model.sign(c) == 1 for c in rows[shape]) for shape in gains):
        return None
    weights = _weights([rows[s] for s in sorted(gains, key=lambda s: -sum(s.powers))], len(kept), ring.one)
    if weights is None or any(model.sign(weight) != 1 for weight in weights):
        return None
    losses = {shape: c for shape, row in rows.items() if (c := -dot(row, weights)) != 0}
    if any(model.sign(c) != 1 for c in losses.values()) or not _isolated(model, kept, [*losses, *pinned]):
        return None

    def ratio(shape: Shape) -> sp.Expr:
        value = model.value({shape: ring.one})
        return ring.expression(value / ring.substitute(value, stars))

    states = model.symbols(kept)
    wells = (product(compact(ring, c), well(x, model.starred)) for c, x in zip(weights, states, strict=True))
    return replace(
        claim,
        method="means",
        function=sp.Add(*wells),
        gaps=tuple((compact(ring, c), ratio(shape)) for shape, c in losses.items()),
        saturates=bool(pinned),
        followers=model.symbols(set(model.places).difference(kept)),
    )


def _saturated(model: Compartments, factor: Fraction) -> int | None:
    """The x of a denominator a + b x."""
    i, *others = factor.variables.intersection(model.places)
    signs = {powers: model.sign(Fraction(c)) for powers, c in by_monomials(factor.num, [i]).items()}
    return i if not others and signs == {(0,): 1, (1,): 1} else None


def _flows(model: Compartments, i: int, stars: dict[int, Fraction]) -> dict[Shape, Fraction] | None:
    """Each term's value at the equilibrium. Without a constant inflow, the decay balances the rest."""
    flows = {s: model.ring.substitute(model.value({s: c}), stars) for s, c in model.rates[i].items()}
    if model.monomial() not in flows and flows.pop(model.monomial(i), None) is not None:
        flows[model.monomial(i)] = -sum(flows.values(), model.ring.zero)
    return flows or None


def _weights(rows: list[list[Fraction]], count: int, one: Fraction) -> list[Fraction] | None:
    """The one direction that the earliest rows annul, with first entry 1."""
    basis = [[one * int(i == j) for j in range(count)] for i in range(count)]
    for row in rows:
        values = [dot(row, vector) for vector in basis]
        if len(basis) > 1 and (moved := [k for k, value in enumerate(values) if value != 0]):
            pivot, value = basis.pop(moved[-1]), values.pop(moved[-1])
            basis = [
                [a - b * own / value for a, b in zip(vector, pivot, strict=True)]
                for vector, own in zip(basis, values, strict=True)
            ]
            if any(len(entry) > 10 * PARAGRAPH for vector in basis for entry in vector):
                return None
    return [each / basis[0][0] for each in basis[0]] if len(basis) == 1 and basis[0][0] != 0 else None


def _isolated(model: Compartments, kept: list[int], level: list[Shape]) -> bool:
    """Whether only the equilibrium keeps all these shapes at their equilibrium values (LaSalle).

    In logarithms that is linear algebra, each denominator counting as a further unknown.
    """
    factors = list(dict.fromkeys(f for i in kept for shape in model.rates[i] for f in shape.below))

    def vector(shape: Shape, over: Shape = model.monomial()) -> list[int]:  # noqa: B008
        above = [a - b for a, b in zip(shape.powers, over.powers, strict=True)]
        return above + [over.below.count(f) - shape.below.count(f) for f in factors]

    rows = [vector(shape) for shape in [model.monomial(), *level]]

    def is_fixed(row: list[int]) -> bool:
        return bool(fmpz_mat([*rows, row]).rank() == fmpz_mat(rows).rank())

    while len(fixed := [i for i in kept if is_fixed(vector(model.monomial(i)))]) < len(kept):
        for i in fixed:  # its rate is zero, so terms that move together and have one sign cannot move
            loose = {shape: c for shape, c in model.rates[i].items() if not is_fixed(vector(shape))}
            alike = {model.sign(c) for c in loose.values()} in ({1}, {-1})
            if alike and all(is_fixed(vector(shape, next(iter(loose)))) for shape in loose):
                rows.append(vector(next(iter(loose))))
                break
        else:
            return False
    return True
