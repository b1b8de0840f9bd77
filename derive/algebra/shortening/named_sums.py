"""Names for sums of positive terms, such as the rate σ + μ at which a class is left."""

from collections.abc import Collection, Iterable, Mapping
from itertools import count

import sympy as sp

from derive.records.expressions import length, product, put


def is_plainly_positive(expression: sp.Expr, positive: Collection[sp.Symbol]) -> bool:
    """Whether it is built from positive numbers and symbols with no subtraction."""
    if expression.is_Add or expression.is_Mul:
        return all(is_plainly_positive(part, positive) for part in expression.args)
    if expression.is_Pow:
        return is_plainly_positive(expression.base, positive)
    return bool(expression in positive or (expression.is_Rational and expression > 0))


def positive_sums(expressions: Iterable[sp.Expr], positive: Collection[sp.Symbol]) -> list[sp.Expr]:
    """The plainly positive sums in them, or whose negatives are in them, shortest first."""
    parts = (part for each in expressions for part in sp.preorder_traversal(each) if part.is_Add)
    sums = (each for part in parts for each in (part, -part) if is_plainly_positive(each, positive))
    return sorted(dict.fromkeys(sums), key=length)


def names_for(sums: Iterable[sp.Expr], taken: Iterable[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """Positive symbols k_1, k_2, ..., with what each stands for."""
    spelt = {symbol.name for symbol in taken}
    free = (sp.Symbol(name, positive=True) for k in count(1) if (name := f"k_{k}") not in spelt)
    return dict(zip(free, sums, strict=False))


def with_names(expression: sp.Expr, names: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Each named sum replaced where it stands whole, with either sign."""
    values = {total: name for name, total in names.items()}
    return put(expression, values | {-total: product(-1, name) for total, name in values.items()})
