"""Converting and broadcasting arguments, and running a formula over them in blocks that stay in cache."""

import functools
import inspect
import math
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ._rounding import Array, Formula
from ._single import ARRAY, FLOATS, NUMBER, TEST, keyed, on_floats, shortcut

BLOCK = 2**17  # points: few enough to stay in cache, and enough that threads seldom wait for each other
THREADED = 2**19  # points, from which the work is shared
MOST_THREADS = 2  # each holds its own intermediate arrays
MOST_OPERANDS = 32  # that numpy 1 iterates over together
SIGNS = {
    "positive": lambda x: (x > 0) & (x < math.inf),
    "nonnegative": lambda x: (x >= 0) & (x < math.inf),
    "negative": lambda x: (x < 0) & (x > -math.inf),
    "nonpositive": lambda x: (x <= 0) & (x > -math.inf),
    "real": lambda x: (x > -math.inf) & (x < math.inf),
}


class Domain:
    """The parameters that a function takes: their names, their signs, and what else is assumed of them."""

    def __init__(self, signs: dict[str, str], assumed: Formula | None = None) -> None:
        self.names, self.assumed = tuple(signs), assumed
        self._tests = [SIGNS[sign] for sign in signs.values()]
        self._signs, self._assumed_of_floats = tuple(signs.values()), on_floats(assumed)

    def bind(self, formula: Formula, arguments: Sequence[Any], keywords: dict[str, Any]) -> list[Any]:
        """The values in order. A keyword is a parameter's own name, or its name in the source."""
        spelt = formula.__code__.co_varnames[: len(self.names)]
        places = {name: k for names in (spelt, self.names) for k, name in enumerate(names)}
        values = dict(enumerate(arguments))
        for name, value in keywords.items():
            if name not in places or places[name] in values:
                fault = "given twice" if name in places else "not a parameter"
                raise TypeError(f"{name} is {fault}; the parameters are: {', '.join(self.names)}")
            values[places[name]] = value
        if len(values) != len(self.names):
            missing = [name for k, name in enumerate(self.names) if k not in values]
            fault = f"no value is given for {', '.join(missing)}" if missing else "there are too many values"
            raise TypeError(f"{fault}; the parameters are: {', '.join(self.names)}")
        return [values[k] for k in range(len(values))]

    def run(
        self,
        formula: Formula,
        values: Sequence[Any],
        shape: tuple[int, ...] = (),
        missing: Any = np.nan,
        block: int = BLOCK,
    ) -> Array:
        """The formula at each point, as an array of `shape` and then the broadcast shape.

        The parameters are the last values. Outside their domain the result is `missing`.
        """
        arrays = [_numbers(value) for value in values]
        points = np.broadcast_shapes(*(array.shape for array in arrays))
        count = math.prod(points)
        result = np.empty((*shape, count), np.asarray(missing).dtype)

        def work(start: int, end: int) -> None:
            with np.errstate(all="ignore"):
                for columns in _blocks(arrays, block, start, end) if arrays else [()]:
                    stop = start + (len(columns[0]) if columns else 1)
                    fill(result[..., start:stop], formula(*columns))
                    inside = self._inside(columns[len(columns) - len(self.names) :])
                    if inside is not True:
                        np.copyto(result[..., start:stop], missing, where=np.logical_not(inside))
                    start = stop

        if count < THREADED or (threads := _threads()) == 1:
            work(0, count)
        else:  # one core cannot use all of the memory's bandwidth
            ends = [count * k // threads for k in range(threads + 1)]
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(work, ends, ends[1:]))
        return result.reshape(shape + points)[()]

    def _inside(self, columns: Sequence[Array]) -> Array:
        inside = True if self.assumed is None else self.assumed(*columns)
        for test, column in zip(self._tests, columns, strict=True):
            # Testing the extremes is far cheaper than testing each point, and NaN counts as one.
            if not (test(float(np.minimum.reduce(column))) and test(float(np.maximum.reduce(column)))):
                inside = inside & test(column)
        return inside

    def number(self, formula: Formula) -> Formula:
        """Decorates a formula that gives one number."""
        return self._decorated(formula, lambda values: self.run(formula, values), NUMBER, math.nan)

    def test(self, formula: Formula) -> Formula:
        """Decorates a condition, which is false outside the domain."""
        return self._decorated(formula, lambda values: self.run(formula, values, missing=False), TEST, False)

    def table(self, *keys: str) -> Formula:
        """Decorates a formula that gives a number for each key."""

        def evaluate(formula: Formula, values: Sequence[Any]) -> dict[str, Array]:
            rows = self.run(formula, values, (len(keys),))
            return dict(zip(keys, rows.tolist() if rows.ndim == 1 else rows, strict=True))

        result, missing = keyed(keys, "float(value[{}])"), [math.nan] * len(keys)
        return lambda formula: self._decorated(formula, functools.partial(evaluate, formula), result, missing)

    def choice(self, formula: Formula) -> Formula:
        """Decorates a list of conditions, to give the index of the one that holds, or -1."""

        def index(*columns: Array) -> Array:
            found: Array = -1
            for k, holds in enumerate(formula(*columns)):
                found = np.where(holds, k, found)
            return found

        last = "integer(len(value) - 1 - value[::-1].index(True) if True in value else -1)"
        return self._decorated(formula, lambda values: self.run(index, values, missing=-1), last, [])

    def quickened(self, general: Formula, spelt: Sequence[str], states: int = 0, **plan: Any) -> Formula:
        """`general` with a `shortcut` for single numbers, if the formulas run on floats.

        It takes some `states` and then the parameters, whose names in the source start `spelt`.
        """
        if plan["formula"] is None or (self.assumed and not self._assumed_of_floats):
            return general
        signs, test = list(zip(spelt, ("any",) * states + self._signs, strict=False)), self._assumed_of_floats
        assumed = (lambda *point: test(*point[states:])) if test and states else test
        return shortcut(general, signs, assumed=assumed, **plan)

    def _decorated(self, formula: Formula, evaluate: Formula, result: str, missing: Any) -> Formula:
        general = functools.wraps(formula)(lambda *args, **named: evaluate(self.bind(formula, args, named)))
        return self.quickened(
            general, formula.__code__.co_varnames, result=result, formula=on_floats(formula), missing=missing
        )


class Field:
    """A formula in the states and the parameters, which takes a namespace of exp, log and the like first."""

    class _Arrays:
        exp, log, sqrt, pow, fabs = np.exp, np.log, np.sqrt, np.power, np.fabs
        sin, cos = np.sin, np.cos

    def __init__(self, domain: Domain, formula: Formula, size: int, shape: tuple[int, ...]) -> None:
        self.domain, self.size, self.shape = domain, size, shape
        self.formula, self.at = formula, functools.partial(formula, self._Arrays)

    def __call__(self, y: Any, *parameters: Array) -> Array:
        is_vector = type(y) is np.ndarray and y.ndim == 1 and y.dtype == float
        states = y.tolist() if is_vector else list(y) if np.iterable(y) else [y]
        if len(states) != self.size:
            raise ValueError(
                f"y must have a row for each of the {self.size} states, but it has {len(states)}"
            )
        return self._run(*states, *parameters)

    @functools.cached_property
    def _run(self) -> Formula:
        def general(*values: Array) -> Array:
            return self.domain.run(self.at, values, self.shape)

        single = on_floats(self.formula)
        return self.domain.quickened(
            general,
            self.formula.__code__.co_varnames[1:],
            self.size,
            formula=single and functools.partial(single, FLOATS),
            result=ARRAY if self.shape else NUMBER,
            missing=np.full(self.shape, np.nan),
        )


def renamed(domain: Domain) -> Formula:
    """Lets a function take, by its own name, a parameter that Python cannot spell."""

    def decorate(function: Formula) -> Formula:
        spelt = list(inspect.signature(function).parameters)[-len(domain.names) :]
        names = dict(zip(domain.names, spelt, strict=True))

        @functools.wraps(function)
        def call(*args: Any, **named: Any) -> Array:
            return (
                function(*args, **{names.get(k, k): v for k, v in named.items()})
                if named
                else function(*args)
            )

        return call

    return decorate


def fill(target: Array, value: Array) -> Array:
    """Store nested lists whose entries are arrays or constants."""
    if isinstance(value, list | tuple):
        for row, entry in zip(target, value, strict=True):
            fill(row, entry)
    else:
        target[...] = value
    return target


def point_count(columns: Sequence[Array]) -> int:
    return math.prod(np.broadcast_shapes(*map(np.shape, columns)))


def _numbers(value: Array) -> Array:
    array = np.asarray(value)
    if array.dtype.kind not in "biufO" or value is None:
        raise TypeError(f"expected real numbers, not {value!r}")
    return array.astype(float) if array.dtype.kind == "O" else array


def _threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    allowed = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores, MOST_THREADS, int(allowed) or 1 if allowed.isdecimal() else cores)


def _blocks(arrays: Sequence[Array], size: int, start: int, end: int) -> Iterator[Sequence[Array]]:
    """Flat pieces of the broadcast arrays as floats, with no whole copy of any."""
    if start == end:
        return
    if len(arrays) > MOST_OPERANDS:
        whole = np.broadcast_arrays(*arrays)
        for first in range(start, end, size):
            yield [each.flat[first : min(first + size, end)].astype(float) for each in whole]
        return
    flags: Any = ["external_loop", "buffered", "ranged"]
    types = [float] * len(arrays)
    pieces: Any = np.nditer(arrays, flags, op_dtypes=types, order="C", casting="same_kind", buffersize=size)
    pieces.iterrange = start, end
    for columns in pieces:
        yield columns if len(arrays) > 1 else (columns,)


def spectral_radius(*entries: Any) -> Any:
    """Of the square matrix with these entries, row by row; NaN where one is not finite."""
    flat = np.stack(np.broadcast_arrays(*(np.asarray(each, float) for each in entries)), -1)
    order, finite = round(len(entries) ** 0.5), np.isfinite(flat).all(-1)
    matrices = np.where(finite[..., None], flat, 0).reshape(*flat.shape[:-1], order, order)
    return np.where(finite, np.abs(np.linalg.eigvals(matrices)).max(-1), np.nan)
