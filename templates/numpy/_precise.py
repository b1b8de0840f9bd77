"""Numbers of many digits, on which the same formulas run at the few points where floats are not enough."""

import contextlib
import contextvars
import decimal
import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

DIGITS = 100  # a cluster of five roots that agree to ten digits costs half of them
TIE = 1e-80  # relative: a smaller difference is only rounding
SETTLED = Decimal("1e-50")  # a relative step; the error after it is about its square
ROUGH = decimal.Context(6)  # for choosing where to bisect
MOST_STEPS = 400  # enough to settle by bisection alone
IS_ACTIVE = contextvars.ContextVar("is_precise", default=False)


@contextlib.contextmanager
def precisely(is_active: bool = True) -> Iterator[None]:
    """Inside, roots are found as `Precise` numbers. As in numpy, what has no value is NaN or infinite."""
    token = IS_ACTIVE.set(is_active)
    try:
        with decimal.localcontext(decimal.Context(DIGITS, traps=[])):
            yield
    finally:
        IS_ACTIVE.reset(token)


@functools.lru_cache(1024)
def _meant(number: float) -> Decimal:
    """0.1 and 1/3 stand for those fractions, in a formula and as a parameter."""
    if math.isfinite(number) and float(simple := Fraction(number).limit_denominator(10**6)) == number:
        return Decimal(simple.numerator) / simple.denominator
    return Decimal(repr(number))


def _decimal(number: Any) -> Decimal:
    if isinstance(number, Precise):
        return number.value
    return Decimal(number) if isinstance(number, int | Decimal) else _meant(float(number))


def _operators(operation: Callable[[Decimal, Decimal], Decimal]) -> tuple[Any, Any]:
    def forward(self: "Precise", other: Any) -> Any:
        is_array = isinstance(other, np.ndarray)
        return NotImplemented if is_array else Precise(operation(self.value, _decimal(other)))

    return forward, lambda self, other: Precise(operation(_decimal(other), self.value))


def _comparison(test: Callable[[Decimal, Decimal], bool]) -> Any:
    return lambda self, other: test(self.value, _decimal(other))


def _function(function: Callable[[Decimal], Decimal]) -> Any:
    return lambda self: Precise(function(self.value))


def _wave(x: Decimal, power: int) -> Decimal:
    """The cosine for power 0 and the sine for 1: by their series, after halving x until it is small."""
    if not x.is_finite():
        return Decimal("nan")
    if abs(x) > 4:
        sine, cosine = _wave(x / 2, 1), _wave(x / 2, 0)
        return 2 * sine * cosine if power else cosine * cosine - sine * sine
    total = term = x if power else Decimal(1)
    for k in range(power + 2, 2 * DIGITS, 2):
        term *= -x * x / (k * (k - 1))
        total += term
    return total


def _angle(y: Any, x: Any) -> "Precise":
    """Newton's method from the float; each step trebles the digits."""
    y, x, angle = _decimal(y), _decimal(x), Decimal(math.atan2(y, x))
    for _ in range(2):
        sine, cosine = _wave(angle, 1), _wave(angle, 0)
        angle += (y * cosine - x * sine) / (x * cosine + y * sine)
    return Precise(angle)


def atan2(y: Any, x: Any = 1.0) -> Any:
    """In (-π, π]: adding zero turns -0.0 into 0.0."""
    return np.frompyfunc(_angle, 2, 1)(y, x) if IS_ACTIVE.get() else np.arctan2(y + 0.0, x)


class Precise:
    """A Decimal that mixes with floats, and has the methods that numpy's functions call on objects."""

    __slots__ = ("value",)

    def __init__(self, number: Any) -> None:
        self.value: Decimal = number if type(number) is Decimal else _decimal(number)

    def __float__(self) -> float:
        return float(self.value)

    __add__, __radd__ = _operators(operator.add)
    __sub__, __rsub__ = _operators(operator.sub)
    __mul__, __rmul__ = _operators(operator.mul)
    __truediv__, __rtruediv__ = _operators(operator.truediv)
    __pow__, __rpow__ = _operators(operator.pow)
    __lt__, __le__, __eq__ = map(_comparison, (operator.lt, operator.le, operator.eq))
    __gt__, __ge__, __ne__ = map(_comparison, (operator.gt, operator.ge, operator.ne))
    __neg__ = _function(Decimal.copy_negate)
    __abs__ = fabs = _function(Decimal.copy_abs)
    sqrt, exp, log = map(_function, (Decimal.sqrt, Decimal.exp, Decimal.ln))
    expm1, log1p = _function(lambda x: x.exp() - 1), _function(lambda x: (x + 1).ln())
    sin, cos = _function(lambda x: _wave(x, 1)), _function(lambda x: _wave(x, 0))


precise: Any = np.frompyfunc(Precise, 1, 1)


def precise_roots(table: Any) -> Any:
    """The positive roots of each column of coefficients, in order, padded with NaN."""
    found = [_positive_roots([_decimal(each) for each in column]) for column in table.T]
    rows = list(itertools.zip_longest(*found, fillvalue=math.nan)) or [(math.nan,) * len(found)]
    return precise(np.array(rows, object))


def _positive_roots(coefficients: Sequence[Decimal]) -> list[Decimal]:
    """Between turning points a polynomial is monotone, so each change of sign brackets one root."""
    terms = [each for each in coefficients if each]
    if not all(each.is_finite() for each in terms):
        return []
    changes = sum((one > 0) != (other > 0) for one, other in itertools.pairwise(terms))
    if not changes:
        return []
    degree, sizes = len(coefficients) - 1, [abs(each) for each in coefficients]
    slopes = [each * (degree - k) for k, each in enumerate(coefficients[:-1])]
    least = min(map(abs, terms)) / max(sizes) / 2  # Cauchy's bound
    heights = [(least, terms[-1])]
    for turn in _positive_roots(slopes) if changes > 1 else ():
        height = _horner(coefficients, turn)
        heights.append((turn, height * (abs(height) > Decimal(TIE) * _horner(sizes, turn))))
    roots = []
    for (low, before), (high, after) in itertools.pairwise([*heights, (1 / least, terms[0])]):
        if before * after < 0:
            roots.append(_bracketed(coefficients, slopes, low, high, after > 0))
        elif not after:
            roots.append(high)
    return roots


def _horner(coefficients: Sequence[Decimal], x: Decimal) -> Decimal:
    value = Decimal(0)
    for each in coefficients:
        value = value * x + each
    return value


def _bracketed(
    coefficients: Sequence[Decimal], slopes: Sequence[Decimal], low: Decimal, high: Decimal, rises: bool
) -> Decimal:
    """Newton's method, with bisection where that leaves the bracket or is slow."""

    def middle() -> Decimal:
        return (low + high) / 2 if high < 4 * low else ROUGH.sqrt(ROUGH.multiply(low, high))

    x, last = middle(), high
    for _ in range(MOST_STEPS):
        value = _horner(coefficients, x)
        step = value / _horner(slopes, x)
        if abs(step) <= SETTLED * x:
            return x - step
        low, high = (low, x) if (value > 0) == rises else (x, high)
        following = x - step if low < x - step < high and 2 * abs(step) < last else middle()
        x, last = following, abs(following - x)
    return x
