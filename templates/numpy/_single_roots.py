"""The real roots of one polynomial, in plain floats. A delicate case raises ValueError."""

import itertools
import math
from collections.abc import Sequence

APART = 1e-6  # of a turning point's height, relative to its terms; below that, roots are nearly double
WIDEST = 1e30  # of a coefficient or its inverse
LAST_STEP = 1e-9  # relative; the error after it is about its square
MOST_STEPS = 40


def polynomial_roots(coefficients: Sequence[float], positive: bool) -> list[float]:
    """In increasing order, given the coefficients from the highest power down."""
    if not (coefficients[0] and coefficients[-1]):
        raise ValueError("a root is zero or infinite")
    roots = _positive_roots(coefficients)
    if positive:
        return roots
    mirrored = _positive_roots([each * (-1) ** k for k, each in enumerate(coefficients)])
    return [-each for each in reversed(mirrored)] + roots


def ranked_root(rank: int, positive: int, *coefficients: float) -> float:
    roots = polynomial_roots(coefficients, bool(positive))
    return roots[rank - 1] if rank <= len(roots) else math.inf


def _positive_roots(coefficients: Sequence[float]) -> list[float]:
    """Between turning points a polynomial is monotone, so each change of sign brackets one root."""
    signs = [each > 0 for each in coefficients if each]
    sizes = [abs(each) for each in coefficients if each]
    if not (min(sizes) > 1 / WIDEST and sum(sizes) < WIDEST):
        raise ValueError("the terms may overflow")
    changes = sum(one != other for one, other in itertools.pairwise(signs))
    if not changes:
        return []
    parts = [(each, 0.0) if each > 0 else (0.0, -each) for each in coefficients]
    least, degree = min(sizes) / max(sizes) / 2, len(coefficients) - 1  # Cauchy's bound
    ends = [(least, signs[-1])]
    if changes > 1:
        for turn in _positive_roots([each * (degree - k) for k, each in enumerate(coefficients[:-1])]):
            gap = _gap(parts, turn)[0]
            if not abs(gap) > APART:
                raise ValueError("two roots nearly meet")
            ends.append((turn, gap > 0))
    brackets = itertools.pairwise([*ends, (1 / least, signs[0])])
    return [_newton(parts, low, high, after) for (low, before), (high, after) in brackets if before != after]


def _gap(parts: Sequence[tuple[float, float]], x: float) -> tuple[float, float]:
    """The logarithm of gains over losses, and its slope in log x."""
    gains = losses = more = fewer = 0.0
    for gain, loss in parts:
        more, fewer = more * x + gains, fewer * x + losses
        gains, losses = gains * x + gain, losses * x + loss
    if not gains + losses < math.inf:
        raise ValueError("the terms overflow")
    return math.log(gains / losses), x * (more / gains - fewer / losses)


def _newton(parts: Sequence[tuple[float, float]], low: float, high: float, rises: bool) -> float:
    x = math.sqrt(low * high)
    for _ in range(MOST_STEPS):
        gap, slope = _gap(parts, x)
        low, high = (low, x) if (gap > 0) == rises else (x, high)
        step = -gap / slope
        if abs(step) < LAST_STEP:
            return x * math.exp(step)
        x *= math.exp(min(step, 700))  # beyond which it overflows
        if not low < x < high:
            x = math.sqrt(low * high)
    raise ValueError("Newton's method is slow")
