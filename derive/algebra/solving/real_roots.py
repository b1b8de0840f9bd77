"""The real roots of polynomials in one variable, in disjoint intervals, and round numbers between."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Any

from flint import fmpq, fmpq_poly

ROOM = 8  # a gap is this many times as wide as the intervals beside it, so that its middle is known


@dataclass
class Isolated:
    """The only root of the `owner`-th polynomial between two numbers, which are not roots of it."""

    owner: int
    poly: Any
    low: fmpq
    high: fmpq

    def halve(self) -> None:
        middle = _split(self.poly, self.low, self.high)
        if (self.poly(middle) > 0) == (self.poly(self.low) > 0):
            self.low = middle
        else:
            self.high = middle


def isolate(polys: Sequence[Any], positive: bool, room: int = 0) -> list[Isolated]:
    """In increasing order. No two of the polynomials may share one of the roots sought."""
    found = []
    for owner, poly in enumerate(polys):
        if poly.degree() < 1:
            continue
        poly = poly // poly.gcd(poly.derivative())
        bound = fmpq(2) ** (poly.numer().height_bits() + 1)  # Cauchy's, also for the reciprocals
        spans = list(_between(poly, 1 / bound, bound))
        if not positive:
            spans += [(-high, -low) for low, high in _between(poly(fmpq_poly([0, -1])), 1 / bound, bound)]
            spans += [(-1 / bound, 1 / bound)] * (poly(0) == 0)
        found += [Isolated(owner, poly, *span) for span in spans]
    for each in found if room else ():
        while each.low * each.high > 0 and (each.high - each.low) * room > abs(each.low):
            each.halve()
    while True:
        found.sort(key=lambda each: each.low)
        crowded = [
            wider
            for left, right in pairwise(found)
            if (wider := max(left, right, key=_width)) and right.low - left.high <= room * _width(wider)
        ]
        if not crowded:
            return found
        for each in crowded:
            each.halve()


def _width(root: Isolated) -> fmpq:
    return root.high - root.low


def _between(poly: Any, low: fmpq, high: fmpq) -> Iterator[tuple[fmpq, fmpq]]:
    """Bisection of a positive interval, until Descartes's rule shows one root or none."""
    waiting = [(low, high)]
    signs = [c > 0 for c in poly.coeffs() if c]
    if (changes := sum(a != b for a, b in pairwise(signs))) < 2:
        yield from waiting * changes
        return
    while waiting:
        low, high = waiting.pop()
        unit = poly(fmpq_poly([low, high - low])).numer()
        moved = type(unit)(unit.coeffs()[::-1])(type(unit)([1, 1]))
        changes = sum(a != b for a, b in pairwise(c > 0 for c in moved.coeffs() if c))
        if changes == 1:
            yield low, high
        elif changes:
            middle = _split(poly, low, high)
            waiting += [(low, middle), (middle, high)]


def _split(poly: Any, low: fmpq, high: fmpq) -> fmpq:
    """Not a root. Over many orders of magnitude it is the exponent that is halved."""
    middle = (low + high) / 2
    if low * high > 0 and not fmpq(1, 16) < high / low < 16:
        exponent = sum(end.p.bit_length() - end.q.bit_length() for end in (low, high)) // 2
        middle = fmpq(2) ** exponent * (1 if low > 0 else -1)
    while poly(middle) == 0:
        middle = (middle + high) / 2
    return middle


def round_between(low: fmpq | None, high: fmpq | None) -> fmpq:
    """A decimal of few digits, near 1 if possible, well inside an interval. None is an infinite end."""
    if high is not None and high <= 0:
        return -round_between(-high, None if low is None else -low)
    if low is None or low < 0:
        low = fmpq(0)
    if high is None:
        high = max(4 * low, fmpq(4))
    margin = (high - low) / 5
    low, high = low + min(margin, low / 4 if low else fmpq(1, 2)), high - margin
    if low <= 1 <= high:
        return fmpq(1)
    coarsest = len(str(high.ceil()))
    steps = (fmpq(10) ** power / part for power in count(coarsest, -1) for part in (1, 2))
    nearest = ((low / step).ceil() * step if low > 1 else (high / step).floor() * step for step in steps)
    return next(each for each in nearest if low <= each <= high)
