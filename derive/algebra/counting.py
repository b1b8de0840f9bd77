"""How many roots of an equation satisfy a condition, in terms of the parameters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import sympy as sp

from derive.algebra.formulas import (
    NEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Atom,
    Formula,
    all_of,
    any_of,
    conjuncts,
    factors_in,
    propagated,
    variables_in,
    weight,
)
from derive.algebra.fractions import Fraction, Poly, coefficients, degree, remainder
from derive.algebra.matrices import leading_minors
from derive.algebra.prover import Region
from derive.algebra.ring import Ring, TooHardError
from derive.algebra.roots import Root
from derive.algebra.shortening import simplify, synthesise

LARGEST_COUNT = 5  # degree; the exact count of a higher one is too long to be of use
LARGEST_EQUATION = 30  # terms
LARGEST_FORMULA = 3000  # terms
MOST_ROOTS = 5  # looked for, when an equation is not polynomial


@dataclass(frozen=True)
class Count:
    """`at_least[k]` is where more than k distinct roots qualify, or None if that was not found.

    `complete` says it is proved that there are never more roots than entries.
    """

    at_least: tuple[Formula | None, ...]
    complete: bool = True
    first_slope: int | None = None  # while all are simple, the roots cross this way and the other by turns


def count_roots(region: Region, root: Root, feasible: Formula) -> Count:
    """The region is one of parameters."""
    ring = region.ring
    parts = conjuncts(simplify(region.where(root.definition(ring)), feasible))
    inner = [part for part in parts if root.variable in ring.support(variables_in(part))]
    outer = all_of(part for part in parts if part not in inner)
    region = region.where(outer)
    if (crossing := _single_crossing(region, root, inner)) is not None:
        return Count((all_of([outer, crossing]),))
    exact, complete = _by_signatures(region, root, inner), True
    if not exact or None in exact:
        most, complete = _most_roots(region, root, all_of(inner))
        exact = [*exact, *[None] * most][:most]
    found = [None if each is None else all_of([outer, each]) for each in exact]
    return Count(
        tuple(each for each in found if each is not False), complete, _first_slope(region, root, inner)
    )


def _first_slope(region: Region, root: Root, constraints: Sequence[Formula]) -> int | None:
    ends = _interval(region, root, constraints) if is_polynomial(region.ring, root) else None
    height = None if ends is None else _height(region.ring, root, ends[-1], -1)
    return None if height is None else region.sign(-height) or None


def ordered_roots(ring: Ring, root: Root, feasible: Formula, copies: Sequence[int]) -> Formula:
    """The copies are distinct roots that satisfy the condition, in increasing order."""
    polynomial = is_polynomial(ring, root)
    facts, equation, last = [], Fraction(root.poly), root.variable
    for place, copy in enumerate(copies):
        here = ring.generator(copy)
        moved = equation if copy == last else ring.substitute(equation, {last: here})
        if place:
            facts.append(ring.has(here - ring.generator(last), POSITIVE))
            if polynomial:  # a divided difference has lower degree
                moved = (moved - equation) / (here - ring.generator(last))
        equation, last = moved, copy
        own = feasible if copy == root.variable else ring.substitute_in(feasible, {root.variable: here})
        facts += [ring.has(equation, ZERO), own]
    return all_of(facts)


def is_polynomial(ring: Ring, root: Root) -> bool:
    return root.variable not in ring.support(Fraction(root.poly).variables.intersection(ring.kernels))


def _most_roots(region: Region, root: Root, feasible: Formula) -> tuple[int, bool]:
    ring, copies = region.ring, [root.variable]
    polynomial = is_polynomial(ring, root)
    bound = _descartes_bound(ring, root) if polynomial else MOST_ROOTS
    try:
        while len(copies) < bound:
            copies.append(ring.variable(sp.Symbol(f"#{len(copies)}"), root.variable in ring.positive))
            search = region.find(ordered_roots(ring, root, feasible, copies))
            if search.empty or not (search.found or polynomial):
                # Simple roots come and go in pairs, so two seen together make room for a third.
                return (len(copies) - 1, True) if search.empty else (len(copies) - 1 | 1, False)
    except TooHardError:
        pass  # no room for more copies: the bound stands
    return bound, polynomial


def _descartes_bound(ring: Ring, root: Root) -> int:
    if root.variable not in ring.positive:
        return degree(root.poly, root.variable)
    most = {1: -1, -1: -1}  # the most changes of sign so far, by the last sign
    for part in root.parts:
        if (sign := ring.evident_sign(part)) != 0:
            fresh = {s: max(most[s], most[-s] + 1) for s in (1, -1) if sign in (s, None)}
            most = {s: fresh.get(s, -2) for s in (1, -1)}
    return max(most.values())


def _single_crossing(region: Region, root: Root, constraints: Sequence[Formula]) -> Formula | None:
    """If every root in an interval crosses the same way there is at most one, and the ends show it."""
    ring, variable = region.ring, root.variable
    ends = _interval(region, root, constraints)
    if ends is None:
        return None
    inside = region.where(all_of(constraints))
    at_root, equation = inside.where(root.definition(ring)), Fraction(root.poly)
    kernels = [ring.kernels[i] for i in ring.support(equation) if i in ring.kernels]
    if not all(inside.implies(ring.defined(kernel.expression)) for kernel in kernels):
        return None
    slope = at_root.sign(ring.derivative(equation, variable))
    heights = [_height(ring, root, end, way) for way, end in ends.items()] if slope else [None]
    if not slope or not all(h is not None and at_root.implies(ring.has(h, NONZERO)) for h in heights):
        return None
    signs = [
        ring.has(h * (way * slope), POSITIVE) for way, h in zip(ends, heights, strict=True) if h is not None
    ]
    low, high = ends.values()
    return all_of([*signs, low is None or high is None or ring.has(high - low, POSITIVE)])


def _interval(
    region: Region, root: Root, constraints: Sequence[Formula]
) -> dict[int, Fraction | None] | None:
    """The lower (-1) and upper (1) end, None for an infinite one, if the constraints are an interval."""
    ring, variable = region.ring, root.variable
    ends: dict[int, Fraction | None] = {-1: None, 1: None}
    for atom in constraints:
        if not isinstance(atom, Atom) or len(atom.factors) > 1 or atom.signs not in (POSITIVE, NEGATIVE):
            return None
        poly = atom.factors[0].poly * min(atom.signs)
        if degree(poly, variable) != 1 or not is_polynomial(ring, Root("implicit", variable, poly)):
            return None
        constant, slope = coefficients(poly, variable)
        if not (sign := region.sign(slope)) or ends[-sign] is not None:
            return None
        ends[-sign] = Fraction(-constant, slope)
    if variable in ring.positive:
        if ends[-1] is not None and region.sign(ends[-1]) != 1:
            return None
        ends[-1] = ring.zero if ends[-1] is None else ends[-1]
    return ends


def _height(ring: Ring, root: Root, end: Fraction | None, way: int) -> Fraction | None:
    """Something that, unless it is zero, has the sign of the equation just inside this end."""
    equation = Fraction(root.poly)
    if end is None and is_polynomial(ring, root):
        return Fraction(root.parts[-1] * way ** (len(root.parts) - 1))
    try:
        if end is None:
            return _limit(ring, root, way)
        for _ in range(3):
            if (height := ring.substitute(equation, {root.variable: end})) != 0:
                return None if ring.zero_powers(height.variables) else height
            equation = ring.derivative(equation, root.variable) * -way
    except (ZeroDivisionError, NotImplementedError, TooHardError):
        pass  # no finite value, so nothing is concluded
    return None


def _limit(ring: Ring, root: Root, way: int) -> Fraction | None:
    equation = ring.expression(root.poly)
    signed = {
        s: sp.Dummy(real=True, positive=ring.index[s] in ring.positive or None) for s in equation.free_symbols
    }
    limit = sp.limit(equation.xreplace(signed), signed[ring.symbols[root.variable]], way * sp.oo)
    if limit in (sp.oo, -sp.oo):
        return ring.one * int(sp.sign(limit))
    return ring(limit.xreplace({dummy: symbol for symbol, dummy in signed.items()}))


def _by_signatures(region: Region, root: Root, constraints: Sequence[Formula]) -> list[Formula | None]:
    """Count by Tarski queries, which are exact on boundaries too, then shorten."""
    ring, variable, top = region.ring, root.variable, degree(root.poly, root.variable)
    if not is_polynomial(ring, root) or top > LARGEST_COUNT or len(root.poly) > LARGEST_EQUATION:
        return []
    weights = _as_polynomials(region, root, constraints)
    if weights is None or len(weights) > 2 or not region.implies(ring.has(root.parts[-1], NONZERO)):
        return []
    choices = []
    for each in weights:  # (sign g + sign g²)/2 is 1 where g > 0 and 0 elsewhere
        never_zero = region.implies(ring.has(each.resultant(root.poly, variable), NONZERO))
        choices.append((each, ring.one.num if never_zero else each**2))
    totals: dict[int, Formula] = {0: True}
    for chosen in product(*choices):
        query = _tarski_query(ring, root, ring.one.num if not chosen else chosen[0] * (*chosen, 1)[1])
        sums = defaultdict(list)
        for (before, first), (value, second) in product(totals.items(), query.items()):
            sums[before + value].append(all_of([first, second]))
        totals = {total: any_of(cases) for total, cases in sums.items()}
    if sum(map(weight, totals.values())) > LARGEST_FORMULA:
        return []
    hints = [factor for part in root.parts for factor in factors_in(ring.has(part, NONZERO))]
    found = []
    for k in range(1, _descartes_bound(ring, root) + 1):
        exact = propagated(any_of(where for total, where in totals.items() if total >= k << len(weights)))
        found.append(
            exact if isinstance(exact, bool) else synthesise(region, exact, [*factors_in(exact), *hints])
        )
    return found


def _as_polynomials(region: Region, root: Root, constraints: Sequence[Formula]) -> list[Poly] | None:
    """Polynomials that are all positive at just the roots that count."""
    ring, here = region.ring, region.ring.generator(root.variable)
    found = []
    for atom in constraints:
        if not isinstance(atom, Atom) or 0 in atom.signs:
            return None
        whole = ring.one.num
        for factor in atom.factors:
            whole *= factor.poly
        if not is_polynomial(ring, Root("implicit", root.variable, whole)):
            return None
        found.append(whole**2 if atom.signs == NONZERO else whole * min(atom.signs))
    if root.variable in ring.positive:
        mirrored = Fraction(root.poly).replace(root.variable, -here)
        if not region.excludes(any_of([ring.has(mirrored, ZERO), ring.has(root.parts[0], ZERO)])):
            found.append(here.num)
    return found


def _tarski_query(ring: Ring, root: Root, factor: Poly) -> dict[int, Formula]:
    """For each value of the sum of sign(factor) over the real roots, where it is taken.

    The sum is the signature of a Hankel matrix, which Frobenius's rule reads off its leading minors.
    """
    parts = [Fraction(part) for part in reversed(root.parts)]
    top, lead = len(parts) - 1, parts[0]
    rest, times = remainder(root.poly.derivative(root.variable) * factor, root.poly, root.variable)
    above = [Fraction(part) / lead**times for part in coefficients(rest, root.variable)]
    above = [ring.zero] * (top - len(above)) + above[::-1] + [ring.zero] * top
    series: list[Fraction] = []
    for k in range(2 * top - 1):
        known = sum((parts[j] * series[k - j] for j in range(1, min(k, top) + 1)), ring.zero)
        series.append((above[k] - known) / lead)
    states: dict[tuple[int, int, int], Formula] = {(1, 1, 0): True}  # last nonzero sign, steps since, sum
    for minor in leading_minors([series[i : i + top] for i in range(top)]):
        following = defaultdict(list)
        for ((last, gap, total), where), sign in product(states.items(), (1, -1, 0)):
            gain = last * sign * (-1) ** (gap * (gap - 1) // 2) * (gap % 2)
            state = (sign, 1, total + gain) if sign else (last, gap + 1, total)
            following[state].append(all_of([where, ring.has(minor, frozenset({sign}))]))
        states = {state: where for state, cases in following.items() if (where := any_of(cases)) is not False}
    values = sorted({total for _, _, total in states})
    return {value: any_of(where for state, where in states.items() if state[2] == value) for value in values}
