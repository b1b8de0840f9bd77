"""Short conditions. Every result is proved equivalent, on the region, to what went in."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf

import numpy as np

from derive.algebra.cutoffs import CLAUSE, PARAGRAPH, WORKABLE
from derive.algebra.polynomials.formulas import (
    AnyOf,
    Atom,
    Factor,
    Formula,
    all_of,
    atoms,
    conjuncts,
    factors_in,
    negation,
    product_has,
    propagated,
    variables_in,
    weight,
)
from derive.algebra.polynomials.fractions import Poly, coefficients, degree
from derive.algebra.polynomials.ring import Ring
from derive.algebra.polynomials.roots import Root, at_root, surd
from derive.algebra.polynomials.signs import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    scaled,
)
from derive.algebra.proof import effort
from derive.algebra.proof.prover import Region
from derive.algebra.proof.sampling import Cloud, Mask
from derive.algebra.shortening import compact
from derive.algebra.shortening.guessing import Literal, separate
from derive.records.expressions import size

ROUNDS = 14  # of guessing a formula and being shown a point where it is wrong
NEW_FACTOR = 0.3  # the cost of bringing in a polynomial that the reader has not met


def shorten(region: Region, formula: Formula, hints: Iterable[Factor] = ()) -> Formula:
    """Strike out what is known, then look for something shorter built from related polynomials."""
    simple = simplify(region, formula)
    hints = list(hints)
    if isinstance(simple, bool) or (
        len(factors_in(simple)) == 1 and not hints and not _kernels_in(region.ring, simple)
    ):
        return simple
    candidates = [*factors_in(simple), *factors_in(formula), *hints, *_edges(region.ring, factors_in(simple))]
    candidates += _irreducible(region.ring, _unwrapped(region.ring, simple))
    better = synthesise(region, simple, candidates, cost(region.ring, simple) - 0.1)
    return simple if better is None else better


def without_roots(
    region: Region, formula: Formula, roots: Sequence[Root], bound: float = inf, hints: Iterable[Factor] = ()
) -> Formula | None:
    """An equivalent in the parameters alone that costs less than the bound, if one is found."""
    ring, polys = region.ring, [factor.poly for factor in factors_in(formula)]
    for root in reversed(roots):
        polys = [factor.poly for factor in _irreducible(ring, _projection(polys, root))]
    hidden = {root.variable for root in roots}
    found = [*hints, *_irreducible(ring, polys)]
    candidates = [f for f in (*found, *_edges(ring, found)) if ring.support(f.variables).isdisjoint(hidden)]
    return synthesise(region, formula, candidates, bound)


def exactly_without(ring: Ring, formula: Formula, roots: Sequence[Root]) -> Formula:
    """ "The roots are real and the condition holds", by substitution: always right, and often long."""
    for root in reversed(roots):
        formula = at_root(ring, formula, root)
    return formula


def eliminants(ring: Ring, formula: Formula, equation: Factor) -> list[Factor]:
    """Hints for shortening where an equation holds: the factors with one variable eliminated by it."""
    small = [factor for factor in factors_in(formula) if len(factor.poly) <= CLAUSE]
    linear = [v for v in sorted(equation.variables) if degree(equation.poly, v) == 1]
    pairs = ((factor, v) for factor in small for v in linear if v in factor.variables)
    return _irreducible(ring, (factor.poly.resultant(equation.poly, v) for factor, v in pairs))


def cost(ring: Ring, formula: Formula) -> float:
    """About how many operations the written condition takes."""
    if isinstance(formula, bool):
        return 0
    if not isinstance(formula, Atom):
        return sum(cost(ring, part) for part in formula.parts)
    sizes = [2 * len(f.poly) if len(f.poly) > CLAUSE else compact.cost(ring, f) for f in formula.factors]
    inside = sum(size(ring.symbols[index]) for index in _kernels_in(ring, formula))
    return inside + (max(sizes[0], 1) if len(sizes) == 1 else sum(sizes) + 1.5 * len(sizes))


def _kernels_in(ring: Ring, formula: Formula) -> list[int]:
    return sorted(variables_in(formula).intersection(ring.computed))


def simplify(region: Region, formula: Formula) -> Formula:
    """Drop factors whose sign is proved, and conditions that the others imply."""
    formula = propagated(formula)
    if isinstance(formula, bool):
        return formula
    if isinstance(formula, Atom):
        return _simplify_atom(region, formula)
    if isinstance(formula, AnyOf):
        return negation(simplify(region, negation(formula)))
    parts = list(conjuncts(propagated(all_of(simplify(region, part) for part in formula.parts))))
    if len(parts) > 1 and region.excludes(all_of(parts)):
        return False
    for part in sorted(parts, key=weight, reverse=True) if len(parts) > 1 else ():
        others = [each for each in parts if each is not part]
        context = region.where(all_of(others))
        if not region.excludes(all_of([*others, negation(part)])):
            needed = isinstance(part, Atom) and len(part.factors) == 1
            parts = parts if needed else [*others, simplify(context, part)]
        else:
            parts = others
    return all_of(parts)


def _simplify_atom(region: Region, atom: Atom) -> Formula:
    signs, unknown = atom.signs, []
    for factor in atom.factors:
        sign = region.sign(factor.poly)
        if sign == 0:
            return 0 in signs
        if sign is None:
            unknown.append(factor)
        else:
            signs = scaled(signs, sign)
    rest = product_has(unknown, signs)
    return region.implies(rest) or (not region.excludes(rest) and rest)


def _irreducible(ring: Ring, polys: Iterable[Poly]) -> list[Factor]:
    found = (
        factor for poly in polys if len(poly) < WORKABLE for factor in factors_in(ring.has(poly, NONZERO))
    )
    return list(dict.fromkeys(found))


def _projection(polys: Sequence[Poly], root: Root) -> Iterator[Poly]:
    """Polynomials without the root whose signs tend to decide the signs of these at the root."""
    variable = root.variable
    yield from root.parts
    if len(root.poly) <= PARAGRAPH and degree(root.poly, variable) > 0:
        yield root.poly.discriminant(variable)
    for poly in polys:
        if degree(poly, variable) <= 0:
            yield poly
        elif len(poly) <= PARAGRAPH:
            yield poly.resultant(root.poly, variable)
            yield from coefficients(poly, variable)
            if root.kind == "quadratic":
                yield from surd(poly, root)[:2]


def _unwrapped(ring: Ring, formula: Formula) -> Iterator[Poly]:
    """Polynomials without a kernel that tend to have the same sign as those with it."""
    for index in _kernels_in(ring, formula):
        kernel = ring.kernels[index]
        yield from (part.num for argument in kernel.arguments for part in (argument, argument - 1))
        if kernel.kind == "root":
            defining = (ring.generator(index) ** kernel.order - kernel.arguments[0]).num
            small = (f for f in factors_in(formula) if index in f.variables and len(f.poly) < PARAGRAPH)
            yield from (factor.poly.resultant(defining, index) for factor in small)


def _edges(ring: Ring, factors: Sequence[Factor]) -> list[Factor]:
    """Where a boundary meets an axis or runs off to infinity: the usual places for a case to split."""
    ends = (
        end
        for factor in factors
        if len(factor.poly) <= PARAGRAPH
        for variable in sorted(factor.variables)
        for end in coefficients(factor.poly, variable)[:: degree(factor.poly, variable)]
    )
    return [factor for factor in _irreducible(ring, ends) if len(factor.poly) <= 4]


def synthesise(
    region: Region, formula: Formula, candidates: Sequence[Factor], bound: float = inf
) -> Formula | None:
    """Guess from samples and prove the guess; a counterexample becomes one more sample."""
    if effort.exhausted():
        return None
    ring, own = region.ring, factors_in(formula)
    fits = min(PARAGRAPH, bound * 2)
    factors = [factor for factor in dict.fromkeys(candidates) if len(factor.poly) <= fits]
    options: list[tuple[Factor, ...]] = [(factor,) for factor in factors]
    options += [a.factors for a in atoms(formula) if len(a.factors) > 1 and set(a.factors) <= set(factors)]
    priced = [
        (each, cost(ring, Atom(each, POSITIVE)) + NEW_FACTOR * (each[0] not in own)) for each in options
    ]
    priced = [(each, price) for each, price in priced if price < bound]
    clouds = [
        region.cloud,
        *(region.where(side).cloud for side in (formula, negation(formula)) if _rare(region, side)),
    ]
    points = np.hstack(
        [cloud.values[:, cloud.clear_of(_varying(cloud, [*own, *factors]))] for cloud in clouds]
    )
    for _ in range(ROUNDS):
        cloud = Cloud(ring, points)
        literals = [
            Literal(product_has(each, signs), price + extra, _bits(cloud.holds(Atom(each, signs))))
            for each, price in priced
            for signs, extra in SIGN_COSTS
        ]
        inside = cloud.holds(formula)
        guess = separate(literals, _bits(inside), _bits(~inside), bound)
        if guess is None:
            return None
        wrong = [all_of([formula, negation(part)]) for part in conjuncts(guess)]
        wrong += [all_of([guess, negation(part)]) for part in conjuncts(formula)]
        search = next((found for found in map(region.find, wrong) if not found.empty), None)
        if search is None:
            return guess
        if search.point is None:
            return None
        points = np.column_stack([points, [float(value) for value in search.point]])
    return None


SIGN_COSTS = (
    (POSITIVE, 0),
    (NEGATIVE, 0),
    (NONNEGATIVE, 0.01),
    (NONPOSITIVE, 0.01),
    (NONZERO, 0.02),
    (ZERO, 0.02),
)


def _rare(region: Region, formula: Formula) -> bool:
    return bool(region.cloud.holds(formula).sum() < 30)


def _varying(cloud: Cloud, factors: Sequence[Factor]) -> list[Factor]:
    return [factor for factor in factors if (np.abs(cloud.sign(factor)) == 1).any()]


def _bits(mask: Mask) -> int:
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")
