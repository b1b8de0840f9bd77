"""What must hold on a bifurcation's surface, besides its equation."""

from functools import reduce

import sympy as sp

from derive.algebra.cutoffs import PAGE
from derive.algebra.polynomials.formulas import Atom, Formula, all_of, any_of, product_has, variables_in
from derive.algebra.polynomials.fractions import Fraction, coefficients, degree, remainder
from derive.algebra.polynomials.roots import Root, at_root, is_polynomial, roots_of
from derive.algebra.polynomials.signs import NONZERO, POSITIVE, ZERO
from derive.algebra.shortening.conditions import Condition, short_condition
from derive.algebra.shortening.equivalents import eliminants, exactly_without, shorten
from derive.algebra.shortening.inequalities import written
from derive.analysis.bifurcations.surfaces import Surface
from derive.records.expressions import joined


def side_condition(surface: Surface) -> Condition:
    """What the equation leaves to be said: that the equilibrium exists, and which crossing it is."""
    locus, ring = surface.locus, surface.locus.ring
    on_surface = Atom((surface.equation,), ZERO)
    variables = {root.variable for root in locus.roots}
    if variables.isdisjoint(ring.support(surface.equation.variables)):
        if locus.closed:
            crossing = locus.condition(surface.facts, locus.region.where(on_surface), keep_radicals=False)
            rest: Formula | None = all_of(
                [*(each for each in locus.exists if each is not None), crossing.formula]
            )
        else:
            rest = _at_common_root(surface)
        if rest is not None and variables.isdisjoint(ring.support(variables_in(rest))):
            hints = eliminants(ring, rest, surface.equation)
            return short_condition(locus.given.where(on_surface), rest, prefer=locus.prefer, hints=hints)
    region = locus.given.where(all_of([locus.definitions, on_surface]))
    side = locus.condition(all_of([locus.piece.side, surface.facts]), region)
    if not locus.closed:
        if not variables.isdisjoint(ring.support(variables_in(all_of([side.formula, on_surface])))):
            return side
        # With no coordinate left in it, the condition would no longer say that there is such a root.
        whole = all_of(
            [locus.definitions, locus.piece.side, product_has([surface.factor], ZERO), surface.side]
        )
        return Condition(whole, written(locus.given, whole))
    # That region took it for granted that the roots are real, and positive where states are.
    real = shorten(locus.given, exactly_without(ring, True, locus.roots))
    return Condition(all_of([side.formula, real]), joined(sp.And, [side.written, written(locus.given, real)]))


def _at_common_root(surface: Surface) -> Formula | None:
    """That the root which makes the factor vanish is real and feasible. Euclid's algorithm finds it."""
    locus, ring, root = surface.locus, surface.locus.ring, surface.locus.roots[0]
    variable, wanted = root.variable, all_of([locus.piece.side, surface.side])
    if variable not in ring.support(
        variables_in(all_of([surface.side, product_has([surface.factor], ZERO)]))
    ):
        exists = locus.exists[0]
        return None if exists is None or len(locus.roots) > 1 else all_of([exists, surface.side])
    factor = Root("implicit", variable, surface.factor.poly)
    if len(locus.roots) > 1 or not (is_polynomial(ring, root) and is_polynomial(ring, factor)):
        return None
    before, common = root.poly, factor.poly
    while degree(common, variable) > 1:
        if len(common) >= PAGE:
            return None  # until the next remainder vanishes, its roots need not be the equation's
        rest = remainder(before, common, variable)[0]
        if (
            all((part % surface.equation.poly).is_zero() for part in coefficients(rest, variable))
            or rest == 0
        ):
            break
        before, common = common, rest / reduce(lambda a, b: a.gcd(b), coefficients(rest, variable))
    parts = coefficients(common, variable)
    if len(parts) == 2 and not (parts[1] % surface.equation.poly).is_zero():
        value = Fraction(-parts[0], parts[1])
        inside = variable not in ring.positive or ring.has(value, POSITIVE)
        proper, feasible = (
            ring.has(value.den, NONZERO),
            all_of([inside, ring.substitute_in(wanted, {variable: value})]),
        )
        # A cubic's formula fails only at the cusp, which is not worth a clause of its own.
        on_surface = locus.given.where(all_of([Atom((surface.equation,), ZERO), proper]))
        is_cubic_fold = surface.kind is None and len(root.parts) == 4 and ring.evident_sign(root.parts[-1])
        return bool(is_cubic_fold and on_surface.implies(feasible)) or all_of([proper, feasible])
    if len(parts) == 3 and not (parts[2] % surface.equation.poly).is_zero():
        return any_of(at_root(ring, wanted, each) for each in roots_of(ring, common, variable))
    return None
