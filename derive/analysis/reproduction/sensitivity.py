"""How R0 answers each parameter: elasticities, and the critical value of a control."""

from collections.abc import Iterator

import sympy as sp

from derive.algebra.polynomials.fractions import Fraction, coefficients, degree
from derive.algebra.polynomials.signs import NEGATIVE, NONNEGATIVE
from derive.algebra.shortening.compact import compact
from derive.algebra.shortening.inequalities import written
from derive.analysis.reproduction.boundary import MOST_TERMS, Boundary
from derive.analysis.reproduction.next_generation import factored
from derive.records.expressions import derivative, is_rational, length, product, raised
from derive.records.reproduction import Control, SpectralRadius

SHORT = 16  # operations: a longer elasticity is not tabulated, so it is not worth shortening


def elasticities(at: Boundary, value: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
    """None for a largest of several numbers, which has corners, or for an eigenvalue with no formula."""
    if value.has(sp.Max, SpectralRadius):
        return {}
    found = {p: _elasticity(value, p) for p in at.equilibrium.reduced.parameters if value.has(p)}
    return {p: at.tidy(each) if length(each) <= SHORT else each for p, each in found.items()}


def _elasticity(value: sp.Expr, p: sp.Symbol) -> sp.Expr:
    """Factor by factor, so that those without the parameter never appear."""
    if value.is_Mul:
        return factored(_elasticity(each, p) for each in value.args if each.has(p))
    if value.is_Pow and not value.exp.has(p):
        return product(value.exp, _elasticity(value.base, p))
    return product(p, derivative(value, p), raised(value, -1))


def controls(at: Boundary, value: sp.Expr) -> Iterator[Control]:
    """Where R0 falls with such a parameter, and R0 = 1 is linear in it."""
    value = value.base if value.is_Pow and value.exp.is_positive else value
    region, ring = at.translator.region, at.translator.ring
    if value.has(sp.Max) or not is_rational(value) or len(number := ring(value)) > 2 * MOST_TERMS:
        return
    for p in (each for each in at.declared.parameters if value.has(each) and _is_control(at, each)):
        index = ring.index[p]
        if degree(number.num, index) > 1 or degree(number.den, index) > 1:
            continue
        if not (sign := region.sign(number.den)) or region.sign(number.partial(index)) != -1:
            continue
        excess = (number.num - number.den) * sign
        if degree(excess, index) != 1:
            continue
        constant, slope = map(Fraction, coefficients(excess, index))
        if region.where(ring.has(slope, NONNEGATIVE)).excludes(ring.has(excess, NEGATIVE)):
            forms = [compact(ring, -constant / slope)]
            if not (rest := product(value, raised(1 - p, -1))).has(p):
                forms = [1 - raised(rest, -1)]
            is_sure = region.sign(slope) == -1
            yield Control(p, forms[0], sp.true if is_sure else written(region, ring.has(slope, NEGATIVE)))


def _is_control(at: Boundary, p: sp.Symbol) -> bool:
    """A share that scales transmission or recruitment down, or a rate between uninfected states."""
    rates = sp.Tuple(*(at.rates[x] for x in at.residents))
    moves = [sp.Add.make_args(sp.expand_mul(at.rates[x])) for x in at.residents]
    is_rate = any(p * x in terms for x in at.residents for terms in moves)
    return is_rate or 1 - p in rates.atoms(sp.Add)
