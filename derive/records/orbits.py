"""What lies beyond the linearisation: nullclines, first integrals, global stability and cycles."""

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from derive.model.frozen import FrozenDict
from derive.records.system import Values


@dataclass(frozen=True)
class Centre:
    """A strict extremum of a first integral H, so that nearby orbits are closed."""

    equilibrium: str
    condition: Boolean  # given `exists_if`
    value: Expr  # of H
    hessian: tuple[Expr, ...]  # its diagonal: H - value is about the sum of h (x - x*)²/2
    period: Expr  # of small orbits
    original_period: Expr


@dataclass(frozen=True)
class FirstIntegral:
    expression: Expr
    centres: tuple[Centre, ...]


@dataclass(frozen=True)
class Ceiling:
    """Why `state` ends up no higher than its coordinate: it is part of `total`, whose rate is at most `rate`.

    With no rate, a conserved total is the reason.
    """

    state: Symbol
    total: Expr
    rate: Expr | None


@dataclass(frozen=True)
class GlobalStability:
    """Where `condition` holds, every orbit with all states positive tends to the equilibrium.

    Here state symbols are variables. With method "lyapunov", `function` is V and `derivative` is
    dV/dt; either may hold coordinates as the symbols in `starred`. With "dulac", they are B and
    div(B f), and `bound` is a function that falls wherever it is large. With "phase_line" the one rate
    points towards the equilibrium throughout, and a state of either sign may start anywhere. With None, no
    proof was found and nothing is claimed. Where totals are conserved, the orbit has those totals.

    The other methods are in the declared states and parameters, but for `condition`. With "comparison" the
    absent states have rates of at most `linear_bounds`, under the `ceilings`. With "means" dV/dt is minus the
    sum of c (z - 1 - log z) over the `gaps` (c, z), or less if it `saturates`. "squares" is like "lyapunov".
    """

    equilibrium: str
    method: Literal["lyapunov", "dulac", "phase_line", "comparison", "means", "squares"] | None
    condition: Boolean = sp.false
    function: Expr | None = None
    derivative: Expr | None = None
    bound: Expr | None = None
    starred: FrozenDict[Symbol, Symbol] = field(default_factory=FrozenDict)  # state -> its coordinate
    is_plain: bool = False  # each term of `derivative` has its sign on its face, given the condition
    linear_bounds: Values = field(default_factory=FrozenDict)
    ceilings: tuple[Ceiling, ...] = ()
    gaps: tuple[tuple[Expr, Expr], ...] = ()
    saturates: bool = False
    followers: tuple[Symbol, ...] = ()  # they feed nothing back, and V leaves them out
    settled: FrozenDict[Expr, Expr] = field(default_factory=FrozenDict)  # denominators taken at their limits


@dataclass(frozen=True)
class Outbreak:
    """An epidemic without births, in the declared states and parameters. It always ends, with

    log(S(0)/S(∞)) = `per_susceptible` (S(0) - S(∞)) + the sum of c x(0) over the `seeds`.
    """

    susceptible: Symbol
    per_susceptible: Expr  # new cases from one case, for each susceptible
    seeds: Values  # the same, for a case that starts in each infected state
    population: Symbol | None  # the conserved total, if there is one
    R0: Expr | None  # with the whole of it susceptible


@dataclass(frozen=True)
class Stretch:
    """The feasible states between two equilibria, on which the rate of a one-state flow has one sign.

    An end is None where no equilibrium lies on that side. An orbit that moves that way grows without bound
    if the stretch is `endless` there, and otherwise runs to the edge of the feasible states.
    """

    lower: str | None
    upper: str | None
    sign: int
    endless: bool

    @property
    def target(self) -> str | None:
        return self.upper if self.sign > 0 else self.lower


@dataclass(frozen=True)
class PhaseLine:
    """The stretches whose sign is proved where `condition` holds, if no one equilibrium attracts all."""

    condition: Boolean
    stretches: tuple[Stretch, ...]


@dataclass(frozen=True)
class Nullcline:
    """A curve on which `state` does not change."""

    state: Symbol
    curve: Boolean  # an equation, solved for one state where that is possible


@dataclass(frozen=True)
class Cycle:
    """A periodic orbit of a planar flow at given parameter values.

    `polygon` is a confined set, verified exactly edge by edge, that holds no equilibrium but the
    repeller `around`; by Poincaré-Bendixson it holds a cycle. Without one the cycle is only
    observed. The period and ranges come from numerical integration.
    """

    values: Values
    around: str
    polygon: tuple[tuple[Expr, Expr], ...] | None
    period: float | None
    ranges: FrozenDict[Symbol, tuple[float, float]]
    start: tuple[float, ...] | None  # a point on the cycle
    stable: bool | None = True  # numerically; None if its neighbours are closed too, as about a centre


@dataclass(frozen=True)
class TwoCycle:
    """Two distinct feasible points that a map exchanges."""

    points: tuple[Values, Values]
    exists_if: Boolean
    stable_if: Boolean  # given `exists_if`: every multiplier is inside the unit circle
    trace: Expr  # of the Jacobian of the second iterate; with one state, the multiplier
    determinant: Expr
    original_exists_if: Boolean
    original_stable_if: Boolean
