"""What an equilibrium in closed form gives at one point, in plain floats. `Equilibrium` is the reference."""

import math
from typing import Any

import numpy as np

from ._rounding import NEUTRAL, Formula
from ._single import ARRAY, FLOATS, NUMBER, TEST, keyed, minus, on_floats

GIVEN = ("exists", "state", "is_stable", "jacobian", "trace", "determinant", "invasion", "grows")
# What a method uses, where no formula is given for it.
_SPECTRUM = ("state", "jacobian", "trace", "determinant", "is_stable")
NEEDS = dict.fromkeys([*_SPECTRUM, "eigenvalues", "kind"], _SPECTRUM) | {"is_turing": (*_SPECTRUM, "grows")}


class SingleEquilibrium:
    """A method raises ValueError at a point that is better left to the arrays."""

    def __init__(self, formulas: Any, slopes: Formula, size: int, discrete: bool) -> None:
        self._formulas, self._slopes, self._size, self._discrete = formulas, slopes, size, discrete
        own = {
            name: on_floats(getattr(formulas, name), formulas) for name in GIVEN if hasattr(formulas, name)
        }
        vars(self).update(own)  # in place of the methods below
        self._is_usable = not hasattr(formulas, "roots")

    exists: Formula
    state: Formula
    grows: Formula

    def plan(self, name: str) -> dict[str, Any] | None:
        """What `shortcut` needs for the method of this name, if it can have one."""
        needs = ["exists", name, *NEEDS.get(name, ()) * (name not in vars(self))]
        if not self._is_usable or not all(getattr(self, each, None) for each in needs):
            return None
        row, invaders = [math.nan] * self._size, getattr(self._formulas, "invaders", ())
        result, missing = {
            "state": (ARRAY, row),
            "jacobian": (ARRAY, [row] * self._size),
            "trace": (NUMBER, math.nan),
            "determinant": (NUMBER, math.nan),
            "eigenvalues": ("array(value, complex)", [complex(math.nan, math.nan)] * self._size),
            "kind": ("text(value)", "absent"),
            "invasion": (keyed(invaders, "float64(value[{}])"), [math.nan] * len(invaders)),
        }.get(name, (TEST, False))
        includes_existence = name == "exists" or (name == "is_stable" and name in vars(self))
        exists = None if includes_existence or _is_always(self.exists) else self.exists
        return {"result": result, "formula": getattr(self, name), "missing": missing, "exists": exists}

    def is_stable(self, *point: float) -> bool:
        return max(self._growth(self.eigenvalues(*point))) < -NEUTRAL

    def is_turing(self, *point: float) -> bool:
        return self.is_stable(*point) and self.grows(*point)

    def jacobian(self, *point: float) -> Any:
        return self._slopes(FLOATS, *map(float, self.state(*point)), *point)

    def trace(self, *point: float) -> Any:
        return self._matrix(point).trace()

    def determinant(self, *point: float) -> Any:
        with np.errstate(all="ignore"):
            return np.linalg.det(self._matrix(point))

    def eigenvalues(self, *point: float) -> Any:
        if self._size > 2:
            return np.sort(np.linalg.eigvals(self._matrix(point))).tolist()
        if self._size == 1:
            return _finite(*self.jacobian(*point)[0])
        (a, b), (c, d) = self.jacobian(*point)
        trace, determinant = float(self.trace(*point)), float(self.determinant(*point))
        spread = minus((a - d) ** 2, -4 * b * c)
        root = math.sqrt(abs(spread))
        _finite(trace, determinant, root)
        if spread < 0:
            return complex(trace / 2, -root / 2), complex(trace / 2, root / 2)
        larger = (trace + math.copysign(root, trace)) / 2
        smaller = determinant / larger if larger else 0.0
        return (smaller, larger) if smaller < larger else (larger, smaller)

    def kind(self, *point: float) -> str:
        values = self.eigenvalues(*point)
        shape = "" if self._size == 1 else " focus" if any(each.imag for each in values) else " node"
        if self.is_stable(*point):
            return "stable" + shape
        growth = self._growth(values)
        scale = 1 if self._discrete else max(map(abs, values)) * (self._size > 2)
        is_singular = self._size > 1 and not self._discrete and self.determinant(*point) == 0
        if is_singular or not min(map(abs, growth)) > NEUTRAL * scale:
            return "centre" if getattr(self._formulas, "is_centre", False) else "non-hyperbolic"
        return "saddle" if min(growth) < 0 else "unstable" + shape

    def _growth(self, values: Any) -> list[float]:
        return [abs(each) - 1 if self._discrete else each.real for each in values]

    def _matrix(self, point: tuple[float, ...]) -> Any:
        rows = self.jacobian(*point)
        _finite(*[sum(map(abs, row)) * self._size for row in rows])
        return np.array(rows, float)


def _is_always(test: Formula) -> bool:
    code, always = test.__code__, (lambda: True).__code__
    return (code.co_code, code.co_consts) == (always.co_code, always.co_consts)


def _finite(*numbers: float) -> tuple[float, ...]:
    if not math.isfinite(sum(numbers)):
        raise ValueError("not finite")
    return numbers
