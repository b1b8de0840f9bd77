"""What an equilibrium gives at one point, in plain floats. `Equilibrium` is the reference."""

import functools
import math
from typing import Any

import numpy as np

from ._rounding import NEUTRAL, NUDGE, RESIDUAL, SENSITIVITY, Formula
from ._single import ARRAY, FLOATS, NUMBER, TEST, keyed, minus, on_floats

GIVEN = (
    "roots",
    "exists",
    "state",
    "is_stable",
    "jacobian",
    "trace",
    "determinant",
    "invasion",
    "grows",
    "pair",
    "diffusion",
)
# What a method uses, where no formula is given for it.
_SPECTRUM = ("state", "jacobian", "trace", "determinant", "is_stable")
NEEDS: dict[str, tuple[str, ...]] = dict.fromkeys([*_SPECTRUM, "eigenvalues", "kind"], _SPECTRUM) | {
    "is_turing": (*_SPECTRUM, "grows")
}
NEEDS |= dict.fromkeys(["critical_ratio", "critical_wavenumber"], (*_SPECTRUM, "pair", "diffusion"))


class SingleEquilibrium:
    """A method raises ValueError at a point that is better left to the arrays."""

    def __init__(
        self, formulas: Any, slopes: Formula, size: int, discrete: bool, rank: int, rates: Any
    ) -> None:
        self._formulas, self._size, self._discrete, self._rank = formulas, size, discrete, rank
        self._slopes: Any = on_floats(slopes)
        self._rates: Any = on_floats(rates)
        self._parameters = slopes.__code__.co_argcount - size - 1
        own = {
            name: on_floats(getattr(formulas, name), formulas) for name in GIVEN if hasattr(formulas, name)
        }
        vars(self).update(own)  # in place of the methods below
        self._unknowns = formulas.exists.__code__.co_argcount - self._parameters
        needs = [self._slopes, self._rates or not rates, own["state"], own.get("roots", True)]
        self.is_usable = self._unknowns < 2 and all(needs)

    roots: Formula
    exists: Formula
    state: Formula
    grows: Formula
    pair: Formula
    diffusion: Formula

    def plan(self, name: str) -> dict[str, Any] | None:
        """What `shortcut` needs for the method of this name, if it can have one."""
        needs = ["exists", name, *NEEDS.get(name, ()) * (name not in vars(self))]
        if not self.is_usable or not all(getattr(self, each, None) for each in needs):
            return None
        row, invaders = [math.nan] * self._size, getattr(self._formulas, "invaders", ())
        result, missing = {
            "state": (ARRAY, row),
            "jacobian": (ARRAY, [row] * self._size),
            **dict.fromkeys(["exists", "is_stable", "is_turing"], (TEST, False)),
            "eigenvalues": ("array(value, complex)", [complex(math.nan, math.nan)] * self._size),
            "kind": ("text(value)", "absent"),
            "invasion": (keyed(invaders, "float64(value[{}])"), [math.nan] * len(invaders)),
        }.get(name, (NUMBER, math.nan))
        if self._unknowns:
            formula = functools.partial(self._at_root, getattr(self, name), missing)
            return {"result": result, "formula": formula, "missing": missing}
        includes_existence = name == "exists" or (name == "is_stable" and name in vars(self))
        exists = None if includes_existence or _is_always(self.exists) else self.exists
        return {"result": result, "formula": getattr(self, name), "missing": missing, "exists": exists}

    def is_stable(self, *point: float) -> bool:
        return max(self._growth(self.eigenvalues(*point))) < -NEUTRAL

    def is_turing(self, *point: float) -> bool:
        return self.is_stable(*point) and self.grows(*point)

    def jacobian(self, *point: float) -> Any:
        return self._slopes(FLOATS, *map(float, self.state(*point)), *point[: self._parameters])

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

    def critical_ratio(self, *point: float) -> float:
        return self._onset(point)[0]

    def critical_wavenumber(self, *point: float) -> float:
        return self._onset(point)[1]

    def point(self, *parameters: float) -> tuple[float, ...]:
        if not self._unknowns:
            return parameters
        return self._at_root(lambda *point: point, (*parameters, math.nan), *parameters)

    def _onset(self, point: tuple[float, ...]) -> tuple[float, float]:
        (i, j), rows = self.pair(*point), self.jacobian(*point)
        a, b, c, d = _finite(rows[i][i], rows[i][j], rows[j][i], rows[j][j])
        if not (max(a, d) > 0 and self.is_stable(*point)):
            return math.nan, math.nan
        scale = math.sqrt(a * d - b * c)
        root = (scale + math.sqrt(-b * c)) / max(a, d)
        return root**2, math.sqrt(scale / self.diffusion(*point)[i] * (1 / root if a > 0 else root))

    def _at_root(self, method: Formula, missing: Any, *parameters: float) -> Any:
        [roots] = self.roots(*parameters)
        if self._rates and not all(self._is_sound(parameters, root) for root in roots):
            raise ValueError("a root needs more digits")
        feasible = [root for root in roots if self.exists(*parameters, root)]
        return method(*parameters, feasible[self._rank - 1]) if len(feasible) >= self._rank else missing

    def _is_sound(self, parameters: tuple[float, ...], root: float) -> bool:
        """Whether the solution satisfies the model's own equations, and is not very sensitive to the root."""
        state, nudged = self.state(*parameters, root), self.state(*parameters, root * (1 + NUDGE))
        changes, slopes = (each(FLOATS, *state, *parameters) for each in (self._rates, self._slopes))
        for x, moved, change, row in zip(state, nudged, changes, slopes, strict=True):
            own = x * self._discrete
            scale = sum(abs(slope * y) for slope, y in zip(row, state, strict=True)) + abs(own)
            if not (abs(moved - x) <= NUDGE * SENSITIVITY * abs(x) and abs(change - own) <= RESIDUAL * scale):
                return False
        return True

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
