"""Small dense matrices over any commutative numbers: fractions, polynomials or balls."""

from collections.abc import Sequence
from functools import cache
from typing import Any, TypeAlias

from sympy.utilities.iterables import strongly_connected_components

Matrix: TypeAlias = Sequence[Sequence[Any]]


def dot(first: Sequence[Any], second: Sequence[Any]) -> Any:
    pairs = (a * b for a, b in zip(first, second, strict=True) if not (a == 0 or b == 0))
    return sum(pairs, first[0] * 0)


def leading_minors(matrix: Matrix) -> list[Any]:
    """By expansion, since the exact divisions of elimination are slow in many variables."""

    @cache
    def minor(columns: tuple[int, ...]) -> Any:
        row = matrix[len(columns) - 1]
        if len(columns) == 1:
            return row[columns[0]]
        total = row[0] * 0
        for place, column in enumerate(columns):
            if not row[column] == 0:  # noqa: SIM201 (for a ball, != means "surely differs")
                term = row[column] * minor(columns[:place] + columns[place + 1 :])
                total = total + term if (len(columns) - place) % 2 else total - term
        return total

    return [minor(tuple(range(size))) for size in range(1, len(matrix) + 1)]


def resolvent(matrix: Matrix) -> tuple[list[Any], list[Matrix]]:
    """The coefficients of det(sI - A) and of adj(sI - A), highest power first (Faddeev-LeVerrier)."""
    size, zero = len(matrix), matrix[0][0] * 0
    characteristic, adjugate = [zero + 1], []
    product = [[zero] * size for _ in range(size)]
    for k in range(1, size + 1):
        for i in range(size):
            product[i][i] = product[i][i] + characteristic[-1]
        adjugate.append(product)
        product = [[dot(row, column) for column in zip(*product, strict=True)] for row in matrix]
        characteristic.append(-sum((product[i][i] for i in range(size)), zero) / k)
    return characteristic, list(adjugate)


def diagonal_blocks(matrix: Matrix) -> list[tuple[int, ...]]:
    """The index sets that make the matrix block triangular."""
    indices = range(len(matrix))
    edges = [(i, j) for i in indices for j in indices if matrix[i][j] != 0]
    return sorted(tuple(sorted(block)) for block in strongly_connected_components((list(indices), edges)))
