"""A formula as the sympy inequalities that a person would write."""

from collections.abc import Iterator, Sequence

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.algebra.cutoffs import CLAUSE
from derive.algebra.polynomials.formulas import AllOf, Atom, Formula, multiplied
from derive.algebra.polynomials.fractions import Fraction, coefficients, degree
from derive.algebra.polynomials.ring import Ring
from derive.algebra.polynomials.roots import Root
from derive.algebra.polynomials.signs import SYMBOLS, Signs, scaled
from derive.algebra.proof.prover import Region
from derive.algebra.shortening.compact import compact, summed
from derive.algebra.shortening.radicals import closed_form, involved
from derive.records.expressions import has_radicals, joined, product, size

PREFERENCE = 2  # the operations it is worth to have the reader's parameter alone on the left


def relation(left: sp.Expr, signs: Signs, right: sp.Expr) -> Boolean:
    """left - right has one of the signs. Unevaluated, since a symbol's own assumptions may not hold."""
    return SYMBOLS[signs](left, right, evaluate=False)


def written(
    region: Region, formula: Formula, prefer: Sequence[int] = (), roots: Sequence[Root] = ()
) -> Boolean:
    """The formula in sympy, solved for a preferred variable where that is short.

    The given roots are replaced by their closed forms; any other stays as its symbol.
    """
    if isinstance(formula, bool):
        return sp.S(formula)
    if isinstance(formula, Atom):
        return min(_forms(region, formula, prefer, roots), key=lambda form: form[0])[1]
    parts = [written(region, part, prefer, roots) for part in formula.parts]
    return joined(sp.And if isinstance(formula, AllOf) else sp.Or, parts)


def verbatim(ring: Ring, formula: Formula) -> Boolean:
    """The formula in sympy with no effort at shortness, for carrying it to another ring."""
    if isinstance(formula, bool):
        return sp.S(formula)
    if isinstance(formula, Atom):
        return relation(sp.Mul(*(ring.expression(f.poly) for f in formula.factors)), formula.signs, sp.S.Zero)
    return joined(sp.And if isinstance(formula, AllOf) else sp.Or, [verbatim(ring, p) for p in formula.parts])


def _forms(
    region: Region, atom: Atom, prefer: Sequence[int], roots: Sequence[Root]
) -> Iterator[tuple[float, Boolean]]:
    ring = region.ring
    value = Fraction(multiplied(atom.factors))
    present = [root for root in involved(ring, value, roots) if root.closed]
    if present:
        whole = _without_positive_factors(region, closed_form(region, value, roots))
    elif len(atom.factors) == 1:
        whole = summed(ring, atom.factors[0], cloud=region.cloud)
    else:
        whole = compact(ring, value, region.cloud)
    plain = _two_sided(whole, atom.signs)
    yield size(plain), plain
    if len(atom.factors) > 1:
        return
    tied = ring.support(value.variables.intersection(ring.kernels)) - set(ring.kernels)
    tied = tied.union(*(ring.support(root.poly) for root in present))
    wanted = next((each for each in prefer if each not in tied and degree(value.num, each) == 1), None)
    for variable in sorted(value.variables - tied):
        if degree(value.num, variable) != 1 or (len(value) > CLAUSE and variable not in prefer):
            continue
        constant, slope = coefficients(value.num, variable)
        sign = region.sign(slope) if variable in prefer else ring.evident_sign(slope)
        bonus = PREFERENCE + 0.5 if variable == wanted else 0
        if sign:
            bound = closed_form(region, Fraction(-constant, slope), roots)
            solved = relation(ring.symbols[variable], scaled(atom.signs, sign), bound)
            divides = not slope.is_constant()
            yield (
                size(solved) - (bonus or (0.5 if bound.is_number else -0.5 - divides * (not present))),
                solved,
            )
        elif not present:
            turn = -(ring.evident_sign(constant) or -1)
            left = product(ring.symbols[variable], compact(ring, slope * turn, region.cloud))
            collected = relation(
                left, scaled(atom.signs, turn), compact(ring, -constant * turn, region.cloud)
            )
            yield size(collected) - bonus / 2, collected


def _without_positive_factors(region: Region, expression: sp.Expr) -> sp.Expr:
    def is_positive(factor: sp.Expr) -> bool:
        rational = not has_radicals(factor)
        return (
            rational and not factor.has(sp.Piecewise) and region.ring.evident_sign(region.ring(factor)) == 1
        )

    number, rest = expression.as_coeff_Mul()
    return product(sp.sign(number), *(factor for factor in sp.Mul.make_args(rest) if not is_positive(factor)))


def _two_sided(whole: sp.Expr, signs: Signs) -> Boolean:
    """Move the negative terms across, and put the simpler side first unless it is a number."""
    terms = [term.as_coeff_Mul() for term in sp.Add.make_args(whole)]
    left = sp.Add(*(product(number, rest) for number, rest in terms if number > 0))
    right = sp.Add(*(product(-number, rest) for number, rest in terms if number < 0))
    if (left.is_number, not left.is_Symbol) > (right.is_number, not right.is_Symbol):
        return relation(right, scaled(signs, -1), left)
    return relation(left, signs, right)
