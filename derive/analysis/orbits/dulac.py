"""Global stability in the plane: bounded orbits, no cycles by Dulac's criterion, and nowhere else to go."""

from collections.abc import Iterator, Mapping
from itertools import combinations, product
from typing import TypeAlias

import sympy as sp

from derive.algebra.polynomials.formulas import Formula, all_of, any_of
from derive.algebra.polynomials.fractions import Fraction, by_monomials
from derive.algebra.polynomials.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, NONZERO, POSITIVE
from derive.algebra.proof.prover import Region
from derive.algebra.shortening.compact import compact
from derive.algebra.shortening.equivalents import cost, shorten
from derive.algebra.shortening.inequalities import verbatim, written
from derive.analysis.domain import parameter_region
from derive.analysis.equilibria.locus import Locus
from derive.analysis.stability.linearisation import Linearisation
from derive.records import Equilibrium, GlobalStability

Loci: TypeAlias = Mapping[Locus, Linearisation | None]


def by_dulac(loci: Loci, equilibrium: Equilibrium) -> GlobalStability | None:
    """For an interior equilibrium of a rational flow that has no pole in the closed quadrant."""
    system, attracts = equilibrium.system, equilibrium.attracts_if
    if attracts is None or not attracts.free_symbols <= set(system.parameters):
        return None
    closed = parameter_region(system)
    quadrant = all_of(closed.ring.has(closed.ring(state), NONNEGATIVE) for state in system.states)
    if not closed.where(quadrant).implies(all_of(closed.ring.defined(rate) for rate in system.rates)):
        return None
    domain = parameter_region(system, system.states, [attracts])
    ring = domain.ring
    rates, states = [ring(rate) for rate in system.rates], [ring.index[state] for state in system.states]
    if ring.kernels:
        return None
    stable = ring.formula(attracts)
    region = domain.where(stable)
    bound = _bound(region, rates, states)
    proofs = list(_multipliers(region, rates, states)) if bound is not None else []
    if bound is None or not proofs:
        return None
    extra, multiplier, divergence = min(proofs, key=lambda proof: cost(ring, proof[0]))
    where = shorten(domain, all_of([stable, extra]))
    if not all(_out_of_the_way(*each, equilibrium.name, verbatim(ring, where)) for each in loci.items()):
        return None
    shown = (compact(ring, each) for each in (multiplier, divergence, bound))
    return GlobalStability(equilibrium.name, "dulac", written(domain, where), *shown)


def _multipliers(
    region: Region, rates: list[Fraction], states: list[int]
) -> Iterator[tuple[Formula, Fraction, Fraction]]:
    """Each (further condition, B, div(B f)) for which every term of the divergence is negative."""
    ring = region.ring
    x, y = map(ring.generator, states)
    for top, i, j in product(
        dict.fromkeys([ring.one, *(Fraction(rate.den) for rate in rates)]), (0, 1), (0, 1, 2)
    ):
        multiplier = top / (x**i * y**j)
        divergence = (multiplier * rates[0]).partial(states[0]) + (multiplier * rates[1]).partial(states[1])
        if ring.evident_sign(multiplier) != 1 or ring.evident_sign(divergence.den) != 1:
            continue
        terms = by_monomials(divergence.num, states).values()
        negative = all_of(
            [*(ring.has(c, NONPOSITIVE) for c in terms), any_of(ring.has(c, NEGATIVE) for c in terms)]
        )
        if region.seems_possible(negative):
            yield (extra := shorten(region, negative)), multiplier, divergence
            if extra is True:
                return


def _bound(region: Region, rates: list[Fraction], states: list[int]) -> Fraction | None:
    """A sum W = x + c y that falls wherever it is large."""
    ring = region.ring
    x, y = map(ring.generator, states)
    common = Fraction(rates[0].den * rates[1].den / rates[0].den.gcd(rates[1].den))
    first, second = (by_monomials((rate * common).num, states) for rate in rates)
    ratios = [Fraction(-first[monomial], second[monomial]) for monomial in first if monomial in second]
    for weight in dict.fromkeys([*(each for each in ratios if ring.evident_sign(each) == 1), ring.one]):
        change = rates[0] + rates[1] * weight
        if ring.evident_sign(change.den) == 1:
            terms = by_monomials(change.num, states)
            losses = [monomial for monomial, c in terms.items() if region.sign(c) == -1]
            if _outweigh(losses, [monomial for monomial in terms if monomial not in losses]):
                return x + y * weight
    return None


def _outweigh(losses: list[tuple[int, ...]], gains: list[tuple[int, ...]]) -> bool:
    """Whether some loss outgrows every gain along each curve (t**a, t**b) that runs off to infinity."""
    steep = 1 + max((sum(monomial) for monomial in (*losses, *gains)), default=0)
    # The comparison is linear in (a, b) between the directions in which two monomials tie.
    ties = [
        (s * (p[1] - q[1]), s * (q[0] - p[0])) for p, q in combinations([*losses, *gains], 2) for s in (1, -1)
    ]
    directions = [each for each in (*ties, (1, -steep), (1, 1), (-steep, 1)) if max(each) > 0]
    return bool(losses) and all(
        max(a * i + b * j for i, j in losses) > a * m + b * n for a, b in directions for m, n in gains
    )


def _out_of_the_way(locus: Locus, linearisation: Linearisation | None, name: str, where: sp.Basic) -> bool:
    """Whether the locus is the target, or is absent, or draws in only orbits that lie on an axis."""
    ring, system = locus.ring, locus.system
    region = locus.region.where(ring.formula(where))
    if locus.names == [name] or region.excludes(True):
        return True
    absent = [system.states.index(state) for state in locus.face.absent]
    invariant = all(ring(system.rates[i], {system.states[i]: ring.zero}) == 0 for i in absent)
    if not invariant or linearisation is None:
        return False
    rates = [locus.reduce(linearisation.matrix[i][i]) for i in absent]
    return region.implies(
        all_of([any_of(ring.has(r, POSITIVE) for r in rates), *(ring.has(r, NONZERO) for r in rates)])
    )
