"""Sets of signs, which stand for the six comparisons with zero."""

from typing import TypeAlias

import sympy as sp

Signs: TypeAlias = frozenset[int]
POSITIVE, NEGATIVE, ZERO = frozenset({1}), frozenset({-1}), frozenset({0})
NONNEGATIVE, NONPOSITIVE, NONZERO = POSITIVE | ZERO, NEGATIVE | ZERO, POSITIVE | NEGATIVE
ANY_SIGN = NONZERO | ZERO
RELATIONS = {
    sp.StrictGreaterThan: POSITIVE,
    sp.StrictLessThan: NEGATIVE,
    sp.GreaterThan: NONNEGATIVE,
    sp.LessThan: NONPOSITIVE,
    sp.Equality: ZERO,
    sp.Unequality: NONZERO,
}
SYMBOLS = {signs: relation for relation, signs in RELATIONS.items()}


def scaled(signs: Signs, sign: int) -> Signs:
    return frozenset(sign * each for each in signs)
