"""A surface solved for a parameter, the edges where it leaves that parameter's domain, and its limits."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from derive.algebra.cutoffs import PAGE, PARAGRAPH
from derive.algebra.polynomials.formulas import Atom, Factor, Formula, all_of, any_of, variables_in, weight
from derive.algebra.polynomials.fractions import Fraction, coefficients, degree
from derive.algebra.polynomials.kernels import by_bases
from derive.algebra.polynomials.polynomial_ring import TooHardError
from derive.algebra.polynomials.roots import Root, at_root, is_polynomial, roots_of
from derive.algebra.polynomials.signs import NEGATIVE, NONNEGATIVE, NONZERO, POSITIVE, ZERO, scaled
from derive.algebra.proof.prover import Region
from derive.algebra.shortening.compact import compact
from derive.algebra.shortening.conditions import short_condition
from derive.algebra.shortening.equivalents import shorten
from derive.algebra.shortening.inequalities import relation, written
from derive.algebra.shortening.radicals import closed_form, involved
from derive.algebra.solving import triangular
from derive.algebra.solving.limits import limits
from derive.analysis.equilibria.locus import Locus
from derive.records import Limit
from derive.records.expressions import size


@dataclass(frozen=True)
class Threshold:
    """A parameter's value on a surface: a fraction, or else a root."""

    variable: int
    value: sp.Expr
    solved: Fraction | Root

    def eliminated(self, locus: Locus, formula: Formula) -> Formula:
        """Where the threshold lies in its parameter's domain and satisfies the condition."""
        ring, solved = locus.ring, self.solved
        formula = all_of([locus.given.facts, formula])
        if isinstance(solved, Root):
            return at_root(ring, formula, solved)
        inside = self.variable not in ring.positive or ring.has(solved, POSITIVE)
        return all_of(
            [inside, ring.has(solved.den, NONZERO), ring.substitute_in(formula, {self.variable: solved})]
        )


Step = tuple[Threshold, Formula, sp.Rel]  # an edge, and where the threshold before it is in its domain


def solve_surface(locus: Locus, surface: Region, equation: Factor, prefer: Sequence[int]) -> Threshold | None:
    """For the first preferred parameter that has a closed form, or else for the one with the shortest."""
    ring = locus.ring
    roots = involved(ring, Fraction(equation.poly), locus.roots)
    tied = frozenset().union(*(ring.support(root.poly) for root in roots))
    free = [
        ring.index[p] for p in locus.system.parameters if ring.index[p] in ring.support(equation.poly) - tied
    ]
    if len(equation.poly) > PARAGRAPH:
        return None
    for variable in (each for each in prefer if each in free):
        if found := _solved_for(locus, surface, equation, variable):
            return found
    hidden = ring.support(equation.variables.intersection(ring.kernels))
    linear = [each for each in free if degree(equation.poly, each) == 1 and each not in hidden]
    options = [found for each in linear or free if (found := _solved_for(locus, surface, equation, each))]
    return min(options, key=lambda found: size(found.value), default=None)


def without_root(
    locus: Locus, equation: Factor, side: Formula, prefer: Sequence[int]
) -> tuple[Threshold, Formula] | None:
    """At the root of a transcendental equation, both equations solved for it and a parameter together.

    The condition on the other parameters says where the root so found is feasible and satisfies `side`.
    """
    ring = locus.ring
    if len(locus.roots) != 1 or is_polynomial(ring, root := locus.roots[0]):
        return None
    equations = [root.poly, equation.poly]
    held = equation.variables | Fraction(root.poly).variables
    free = held - ring.support(held.intersection(ring.kernels))
    parameters = [ring.index[each] for each in locus.system.parameters]
    if root.variable not in ring.support(equation.variables) or sum(map(len, equations)) > PARAGRAPH:
        return None
    facts = all_of([locus.given.facts, locus.piece.side, side])
    options = [each for each in dict.fromkeys([*prefer, *parameters]) if each in ring.support(held)]
    for variable in [each for each in options if each in free] or options:
        with suppress(TooHardError):
            pieces = triangular.solve(locus.given, equations, [root.variable, variable], facts)
            pieces = [each for each in pieces if not locus.given.excludes(each.side)]
            if len(pieces) == 1 and not pieces[0].special and len(values := pieces[0].values(ring)) == 2:
                value, where = values[variable], shorten(locus.given, by_bases(ring, pieces[0].side))
                return Threshold(variable, compact(ring, value), value), where
    return None


def _solved_for(locus: Locus, surface: Region, equation: Factor, variable: int) -> Threshold | None:
    ring = locus.ring
    everywhere = locus.given.where(locus.definitions)
    if variable in ring.support(equation.variables.intersection(ring.kernels)):
        pieces = [
            p for p in triangular.solve(locus.given, [equation.poly], [variable], True) if not p.special
        ]
        if len(pieces) != 1 or variable not in (values := pieces[0].values(ring)):
            return None
        return Threshold(variable, closed_form(everywhere, values[variable], locus.roots), values[variable])
    if degree(equation.poly, variable) == 1:
        constant, slope = coefficients(equation.poly, variable)
        if not surface.implies(ring.has(slope, NONZERO)):
            return None
        value = Fraction(-constant, slope)
        return Threshold(variable, closed_form(everywhere, value, locus.roots), value)
    if involved(ring, Fraction(equation.poly), locus.roots):
        return None
    for root in roots_of(ring, equation.poly, variable):
        if root.closed and surface.implies(root.selector(ring)):
            return Threshold(variable, closed_form(surface, ring.generator(variable), [root]), root)
    return None


def edges(locus: Locus, threshold: Threshold, side: Formula, prefer: Sequence[int]) -> Iterator[Step]:
    """Each next threshold, with the inequality that keeps the one before it inside its domain."""
    ring, used = locus.ring, set[int]()
    while True:
        used.add(threshold.variable)
        inside = threshold.eliminated(locus, side)
        if weight(inside) > PAGE:
            return
        roots = involved(ring, sum(map(ring.generator, variables_in(inside)), ring.zero), locus.roots)
        region = locus.given.where(all_of(root.definition(ring) for root in roots))
        atom = short_condition(region, inside, roots, keep_radicals=False).formula
        if not isinstance(atom, Atom) or len(atom.factors) > 1 or atom.signs in (ZERO, NONZERO):
            return
        if any(root.variable in ring.support(atom.factors[0].variables) for root in roots):
            return
        edge = locus.given.where(ring.has(atom.factors[0].poly, ZERO))
        following = solve_surface(locus, edge, atom.factors[0], prefer)
        if following is None or following.variable in used:
            return
        if (way := _direction(locus.given, atom.factors[0], following)) is None:
            return
        yield (
            following,
            atom,
            relation(ring.symbols[following.variable], scaled(atom.signs, way), following.value),
        )
        threshold, side = following, True


def _direction(region: Region, factor: Factor, threshold: Threshold) -> int | None:
    """The fixed sign of factor/(parameter - threshold), if it has one."""
    ring, root = region.ring, threshold.solved
    if isinstance(root, Fraction):
        return region.sign(Fraction(factor.poly) / (ring.generator(threshold.variable) - root))
    if root.kind == "power" and root.variable in ring.positive and region.sign(root.radicand) == 1:
        return region.sign(coefficients(factor.poly, root.variable)[-1])
    if root.kind != "quadratic" or region.sign(root.parts[-1]) != 1:
        return None
    slope = root.poly.derivative(root.variable) * root.side
    past_the_other_root = any_of([ring.has(slope, POSITIVE), ring.has(root.poly, NEGATIVE)])
    if not region.implies(all_of([ring.has(root.discriminant, NONNEGATIVE), past_the_other_root])):
        return None
    return root.side * (1 if root.poly == factor.poly else -1)


def limits_of(region: Region, name: str, threshold: Threshold, variable: int) -> Iterator[Limit]:
    """Finite limits inside the threshold's domain, as a positive parameter goes to either end."""
    ring = region.ring
    if variable not in ring.positive or threshold.value.has(sp.Piecewise):
        return
    value = ring(threshold.value)
    for infinite in (False, True):
        for where, limit in limits(region, value, variable, infinite):
            if region.seems_possible(all_of([where, ring.has(limit, POSITIVE)])):
                slope = region.where(ring.defined(threshold.value)).sign(ring.derivative(value, variable))
                towards = sp.oo if infinite else sp.S.Zero
                yield Limit(
                    name, ring.symbols[variable], towards, compact(ring, limit), written(region, where), slope
                )
