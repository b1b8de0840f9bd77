"""Steady states at the model's own values, as floats, in the declared states and the declared time."""

from dataclasses import dataclass

from sympy import Expr

from derive.model.frozen import FrozenDict


@dataclass(frozen=True)
class SteadyState:
    state: FrozenDict[str, float]
    eigenvalues: tuple[complex, ...]  # at fixed totals, the leading one first
    stable: bool | None  # None where linearisation does not decide
    kind: str  # node, focus, saddle, saddle-focus, non-hyperbolic, degenerate or not differentiable
    is_isolated: bool = True  # otherwise it stands for a continuum
    is_reached: bool = False  # the computed orbit of the initial state ends here
    is_feasible: bool = True  # one that breaks a sign or a bound is listed only if it is reached


@dataclass(frozen=True)
class Survey:
    """How the steady states were found."""

    degree: int | None  # the greatest algebraic degree of one, if they were isolated exactly
    totals: FrozenDict[Expr, float]  # the conserved sums, at the initial state

    @property
    def is_complete(self) -> bool:
        return self.degree is not None
