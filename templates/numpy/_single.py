"""The same formulas on single numbers, in plain floats, where numpy's overheads would be most of the time.

Floats raise where arrays give NaN or infinity. Such a call, like any unusual one, is left to the arrays.
"""

import functools
import math
from collections.abc import Sequence
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from . import _rounding
from ._rounding import NOISE, Formula
from ._single_roots import polynomial_roots, ranked_root

BOUNDS = {
    "positive": "0.0 < {} < 1e999",
    "nonnegative": "0.0 <= {} < 1e999",
    "negative": "-1e999 < {} < 0.0",
    "nonpositive": "-1e999 < {} <= 0.0",
    "real": "-1e999 < {} < 1e999",
    "any": "True",
}
# How a `value` becomes what the arrays would give.
NUMBER, TEST, ARRAY = "float64(value)", "TRUE if value else FALSE", "array(value, float)"
UNSET = object()
NUMBERS = (int, bool, *(np.dtype(code).type for code in "?efd" + np.typecodes["AllInteger"]))
SCOPE = {"UNSET": UNSET, "TO_FLOAT": dict.fromkeys(NUMBERS, float), "TRUE": np.True_, "FALSE": np.False_}
SCOPE |= {"float64": np.float64, "array": np.array, "text": np.str_, "integer": np.int_}
# It is written out for each signature, since a loop over the parameters costs more than most formulas.
CALL = """
def call({signature}*more, **named):
    try:
        if named:
            {by_keyword}
            is_usual = len(named) == {unset}
        else:
            {by_position}
            is_usual = not more
        if is_usual:
            value = formula({point}) if {inside} else missing
            return {result}
    except (ArithmeticError, LookupError, ValueError):
        pass
    return general(*[each for each in [{given}] if each is not UNSET], *more, **named)
"""


def _namespace(members: dict[str, Any]) -> Any:
    """A module, since Python finds their attributes the quickest."""
    space = ModuleType("floats")
    vars(space).update(members)
    return space


def minus(gain: float, loss: float) -> float:
    difference = gain - loss
    return difference * 0.0 if abs(difference) < NOISE * abs(loss) else difference


def _surd(p: float, q: float, norm: float) -> float:
    return p + q if (p < 0) == (q < 0) else norm / (p - q)


_NUMPY = {name: getattr(math, name) for name in "sqrt exp expm1 log log1p sin cos fabs nan".split()} | {
    "pow": math.pow,
    "float64": float,
    "ones": lambda _: 1.0,
    "power": math.pow,
    "arccos": math.acos,
    "logical_not": lambda holds: not holds,
    "where": lambda holds, value, otherwise: value if holds else otherwise,
    "maximum": lambda a, b: a if a > b or a != a else b,
    "minimum": lambda a, b: a if a < b or a != a else b,
    "sign": lambda x: 1.0 if x > 0 else -1.0 if x < 0 else abs(x),
    "heaviside": lambda x, at_zero: 1.0 if x > 0 else 0.0 if x < 0 else at_zero if x == 0 else x,
    "polyval": lambda coefficients, x: functools.reduce(lambda total, c: total * x + c, coefficients),
}
FLOATS = _namespace(_NUMPY)
_RUNTIME: dict[str, Any] = vars(_rounding) | {"np": FLOATS}
_RUNTIME |= {k: FunctionType(v.__code__, _RUNTIME) for k, v in _RUNTIME.items() if type(v) is FunctionType}
_RUNTIME |= {"minus": minus, "surd": _surd, "atan2": lambda y, x=1.0: math.atan2(y + 0.0, x)}
_RUNTIME |= {"polynomial_roots": polynomial_roots, "ranked_root": ranked_root}
_MODULES = {"np": FLOATS, "rt": _namespace(_RUNTIME), "map": map}


def on_floats(formula: Formula | None, holder: Any = None) -> Formula | None:
    """The formula with floats' functions in place of numpy's, or None if it needs more, such as a scan.

    `holder` is the class of an equilibrium's formulas, whose `state` the others may call.
    """
    if formula is None:
        return None
    scope, known = dict(_MODULES), {*_MODULES, *_NUMPY, *_RUNTIME}
    for name in formula.__code__.co_names:  # of an equilibrium, whose root a threshold or a regime needs
        single = getattr(formula.__globals__.get(name), "_single", None)
        if single and single.is_usable:
            scope[name] = single
            known |= {name, "point"}
    if holder is not None and holder.__name__ in formula.__code__.co_names:
        if (state := on_floats(holder.state)) is None:
            return None
        scope[holder.__name__] = _namespace({"state": state})
        known |= {holder.__name__, "state"}
    return FunctionType(formula.__code__, scope) if _names(formula.__code__) <= known else None


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(each) for each in code.co_consts if type(each) is CodeType))


def shortcut(general: Formula, signs: Sequence[tuple[str, str]], result: str, **scope: Any) -> Formula:
    """`general`, but on single numbers the source text `result` of a `value`.

    That is `formula` at the point, or `missing` where a sign, `assumed` or `exists` fails. `scope` gives
    these, and whatever else `result` needs. `signs` has the keyword and the sign of each parameter.
    """
    tests = tuple(name for name in ("assumed", "exists") if scope.get(name))
    scope |= SCOPE | {"general": general}
    exec(_compiled(tuple(signs), tests, result), scope)
    return functools.wraps(general)(scope["call"])


@functools.cache
def _compiled(signs: tuple[tuple[str, str], ...], tests: tuple[str, ...], result: str) -> Any:
    places = range(len(signs))
    given, point = [f"p{k}" for k in places], ", ".join(f"x{k}" for k in places)
    converted = "x{0} = {1} if type({1}) is float else TO_FLOAT[type({1})]({1})".format
    by_keyword = [f"x{k} = named[{signs[k][0]!r}] if p{k} is UNSET else p{k}" for k in places]
    inside = [BOUNDS[signs[k][1]].format(f"x{k}") for k in places] + [f"{each}({point})" for each in tests]
    source = CALL.format(
        signature="".join(f"{each}=UNSET, " for each in given) + "/, " * bool(given),
        by_keyword="; ".join(by_keyword + [converted(k, f"x{k}") for k in places]),
        unset=" + ".join(f"({each} is UNSET)" for each in given) or 0,
        by_position="; ".join(converted(k, given[k]) for k in places),
        point=point,
        inside=" and ".join(inside) or True,
        result=result,
        given=", ".join(given),
    )
    return compile(source, "<single numbers>", "exec")


def located(*keys: str) -> Formula:
    """Decorates a list of a condition and a number for each key, to give a dict: NaN where that fails."""

    def decorate(formula: Formula) -> Formula:
        @functools.wraps(formula)
        def general(*args: Any, **named: Any) -> dict[str, Any]:
            with np.errstate(all="ignore"):
                arrays = {name: np.asarray(each, float) for name, each in named.items()}
                valid, *values = formula(*(np.asarray(each, float) for each in args), **arrays)
            return {key: np.where(valid, each, np.nan)[()] for key, each in zip(keys, values, strict=True)}

        if (single := on_floats(formula)) is None:
            return general
        result = keyed(keys, "float64(value[{} + 1] if value[0] else missing)")
        return shortcut(general, _unchecked(formula), result, formula=single, missing=math.nan)

    return decorate


def two_cycle(points: Formula, exists: Formula, size: int) -> Formula:
    """Decorates the function that gives the two points of a cycle, to give it a shortcut."""

    def decorate(general: Formula) -> Formula:
        if (single := on_floats(points)) is None:
            return general
        formula, missing = functools.partial(single, FLOATS), [math.nan] * 2 * size
        result = f"{ARRAY}.reshape(2, {size})"
        return shortcut(general, _unchecked(general), result, formula=formula, exists=exists, missing=missing)

    return decorate


def _unchecked(function: Formula) -> list[tuple[str, str]]:
    return [(name, "any") for name in function.__code__.co_varnames[: function.__code__.co_argcount]]


def keyed(keys: Sequence[str], entry: str) -> str:
    """The source of a dict, where `entry` has a gap for the place of each key."""
    return "{" + ", ".join(f"{key!r}: {entry.format(k)}" for k, key in enumerate(keys)) + "}"
