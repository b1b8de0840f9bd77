"""The value of R0 down to which the two endemic states of a backward bifurcation persist."""

import sympy as sp

from derive.algebra.polynomials.fractions import Fraction, degree
from derive.algebra.polynomials.signs import POSITIVE
from derive.algebra.shortening.compact import compact
from derive.analysis.bifurcations.surfaces import Surface
from derive.analysis.bifurcations.thresholds import solve_surface
from derive.analysis.translator import Translator
from derive.records import Turn
from derive.records.expressions import is_rational, product, raised, size


def turn_of(fold: Surface, number: sp.Expr, translator: Translator) -> Turn | None:
    """For a quadratic, if the fold is proved to lie below R0 = 1 with the two states above it."""
    locus, ring = fold.locus, fold.locus.ring
    if len(locus.roots) != 1 or (root := locus.roots[0]).kind != "quadratic" or not is_rational(number):
        return None
    whole, options = ring(number), []
    if not fold.region.implies(ring.has(ring.one - whole, POSITIVE)):
        return None
    for parameter in locus.system.parameters:
        index = ring.index[parameter]
        rest = whole / ring.generator(index)
        if index in rest.variables or index not in ring.positive or degree(fold.equation.poly, index) < 1:
            continue
        threshold = solve_surface(locus, fold.region, fold.equation, [index])
        if (
            threshold is None
            or threshold.variable != index
            or not threshold.value.free_symbols.isdisjoint(locus.system.labels)
        ):
            continue
        rising = ring.derivative(Fraction(root.discriminant), index)
        if fold.region.implies(ring.has(rising, POSITIVE)):
            options.append((parameter, product(compact(ring, rest), threshold.value)))
    if not options:
        return None
    parameter, value = min(options, key=lambda option: size(option[1]))
    return Turn(parameter, value, translator.value(_one_radical(value)))


def _one_radical(value: sp.Expr) -> sp.Expr:
    """With real square roots that multiply as one, from which the groups' denominators can be taken out."""
    if not (value.is_Add or value.is_Mul):
        return value
    parts = [_one_radical(each) for each in value.args]
    roots = [each for each in parts if each.is_Pow and each.exp == sp.S.Half]
    if value.is_Mul and len(roots) > 1:
        together = raised(product(*(each.base for each in roots)), sp.S.Half)
        parts = [*(each for each in parts if each not in roots), together]
    return value.func(*parts, evaluate=False)
