"""The signs that a state or a parameter may take."""

from enum import Enum


class Domain(Enum):
    POSITIVE = frozenset({1})
    NONNEGATIVE = frozenset({0, 1})
    NEGATIVE = frozenset({-1})
    NONPOSITIVE = frozenset({-1, 0})
    REAL = frozenset({-1, 0, 1})
