"""What an analysis finds. LaTeX, numpy, figures and the terminal all read these same records.

Everything is in the scaled variables, except what is called `original`. In an expression that
belongs to an equilibrium, a state's symbol stands for that equilibrium's coordinate.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp
from sympy import Expr, ImmutableMatrix, Symbol
from sympy.logic.boolalg import Boolean

from derive.analysis.system import Scales, System, Total
from derive.model.declaration import Model
from derive.model.frozen import FrozenDict

Values = FrozenDict[Symbol, Expr]
BifurcationKind = Literal["fold", "transcritical", "pitchfork", "hopf", "flip", "neimark_sacker"]
BIFURCATIONS = {  # their names in prose; those that start an oscillation first
    "hopf": "Hopf",
    "neimark_sacker": "Neimark-Sacker",
    "flip": "flip",
    "fold": "fold",
    "pitchfork": "pitchfork",
    "transcritical": "transcritical",
}
Criticality = Literal["supercritical", "subcritical", "both", "degenerate", "undecided"]


@dataclass(frozen=True)
class Step:
    """One line of solving: `equation` = 0 gives `unknown` = `value`, or is left to define it.

    An "inverted" step solves for an exponential or power, and a later step for what is inside it.
    """

    rule: Literal["linear", "inverted", "polynomial", "transcendental", "joint"]
    unknown: Expr
    equation: Expr
    value: Expr | None


@dataclass(frozen=True)
class Root:
    """A coordinate that is a root of `equation` = 0, which may hold earlier roots."""

    symbol: Symbol
    equation: Expr
    coefficients: tuple[Expr, ...]  # highest power first; empty unless the equation is a polynomial
    value: Expr | None  # the closed form, if there is one
    side: int  # for a quadratic, the sign of the equation's slope at this root; otherwise 0


@dataclass(frozen=True)
class Test:
    """A quantity that must have the sign `required` for stability.

    For a flow: an "eigenvalue", a block's "trace" or "determinant", or a "coefficient" or "hurwitz"
    determinant of number `index`. For a map with characteristic polynomial p of degree n: "at_one"
    is p(1), "at_minus_one" is (-1)^n p(-1), "product" is 1 - det; past degree 2, "coefficient" and
    "hurwitz" refer to (1 - w)^n p((1 + w)/(1 - w)).
    """

    __test__ = False

    kind: Literal[
        "eigenvalue", "trace", "determinant", "coefficient", "hurwitz", "at_one", "at_minus_one", "product"
    ]
    index: int
    expression: Expr | None  # in the coordinates; None if it is too long to write out
    value: Expr | None  # with the coordinates' closed forms put in
    required: int
    sign: int | None  # where it is proved to be the same wherever the equilibrium exists
    # Why: every term of `expression` or `value` has that sign; the factors whose terms differ
    # are fixed by `exists_if`; or the prover showed it.
    reason: Literal["expression", "value", "existence", "prover"] | None
    condition: Boolean  # for having the required sign, given `exists_if`


@dataclass(frozen=True)
class Block:
    """An irreducible factor of the characteristic polynomial, from the Jacobian's block on `states`."""

    states: tuple[Symbol, ...]
    coefficients: tuple[Expr, ...]  # of the monic factor, highest power first, in the coordinates
    tests: tuple[Test, ...]
    eigenvalues: tuple[Expr, ...] = ()  # when they are short enough to print


@dataclass(frozen=True)
class Original:
    """An equilibrium in the declared states and parameters."""

    state: Values
    exists_if: Boolean
    stable_if: Boolean | None
    attracts_if: Boolean | None


@dataclass(frozen=True)
class Verdict:
    status: Literal["proved", "refuted", "undecided"]
    counterexample: Values | None = None


@dataclass(frozen=True)
class Equilibrium:
    """The fields from `jacobian` on are None or empty only if an open question says why."""

    name: str
    state: Values  # closed forms; a root that has none stays as its symbol
    eliminated: Values  # likewise, for the states that a conserved total fixes
    coordinates: Values  # of both kinds of state, with every root left as its symbol
    steps: tuple[Step, ...]
    roots: tuple[Root, ...]
    rank: int | None  # for a root with no closed form: the rank-th smallest that is `feasible`, from 1
    feasible: Boolean  # what the parameters and the roots must satisfy, besides the roots' equations
    exists_if: Boolean
    special: bool  # exists only where the parameters satisfy an equation
    facts: Boolean = field(repr=False)  # all that holds here, but for the rank
    counts: tuple[Boolean | None, ...] = field(repr=False)  # where each rank exists, if that is known
    system: System = field(repr=False)
    reduced: System = field(repr=False)
    scales: Scales = field(repr=False)
    jacobian: ImmutableMatrix | None = None
    reduced_jacobian: ImmutableMatrix | None = None  # in the coordinates
    trace: Expr | None = None
    determinant: Expr | None = None
    blocks: tuple[Block, ...] = ()
    stable_if: Boolean | None = None
    attracts_if: Boolean | None = None  # exists and is stable, shortened as one condition
    always_stable_if: Boolean | None = None  # enough for stability whatever the other parameters are
    # For planar flows, where its linearisation is a "saddle", a "centre", or a "stable" or "unstable"
    # "node" or "focus", given `exists_if`. Only the kinds that occur are listed.
    kinds: FrozenDict[str, Boolean] = field(default_factory=FrozenDict)
    is_true_centre: bool = False  # where its linearisation is a centre, nearby orbits are proved closed
    # (x, sign): it is stable just where the nullcline of x, as a graph over x, has a slope of this sign.
    slope_rule: tuple[Symbol, int] | None = None
    original: Original | None = None

    @property
    def kind(self) -> str | None:
        """The type, if it is the same wherever the equilibrium exists."""
        return next((kind for kind, condition in self.kinds.items() if condition is sp.true), None)

    def verify(self, claim: Boolean) -> Verdict:
        """Prove or refute a claim wherever this equilibrium exists, in scaled or original symbols."""
        from derive.analysis.verification import verify  # which builds on these records

        return verify(self, claim)


@dataclass(frozen=True)
class Family:
    """Equilibria that are not isolated: the `free` states vary, subject to `equations` = 0."""

    state: Values
    free: tuple[Symbol, ...]
    equations: tuple[Expr, ...]
    condition: Boolean
    special: bool  # exists only where the parameters satisfy an equation
    ends: tuple[Values, ...] = ()  # its limits where a further state vanishes, which are equilibria too


@dataclass(frozen=True)
class Edge:
    """The threshold before this one lies in its parameter's domain just where `condition` holds."""

    name: str
    parameter: Symbol
    value: Expr
    condition: Boolean  # `parameter` compared with `value`


@dataclass(frozen=True)
class Limit:
    """The threshold `name` tends to `value` as `parameter` tends to `towards`, where `condition` holds."""

    name: str
    parameter: Symbol
    towards: Expr
    value: Expr
    condition: Boolean
    slope: int | None  # the sign of the threshold's derivative in that parameter, if it is fixed


@dataclass(frozen=True)
class Bifurcation:
    kind: BifurcationKind
    equilibrium: str
    partners: tuple[str, ...]  # the equilibria that meet it there
    equation: Boolean
    side: Boolean  # what must hold besides the equation
    condition: Boolean  # both together
    name: str | None = None  # of the threshold, as in "b_hopf"
    parameter: Symbol | None = None
    value: Expr | None = None
    frequency: Expr | None = None  # for Hopf: the eigenvalues are ±i frequency
    criticality: Criticality | None = None
    examples: FrozenDict[str, Values] = field(default_factory=FrozenDict)  # for "both": a point of each
    edges: tuple[Edge, ...] = ()
    limits: tuple[Limit, ...] = ()
    original: Boolean | None = None

    @property
    def thresholds(self) -> dict[str, Expr]:
        """Its own, if it has a closed form, and then its edges."""
        return ({self.name: self.value} if self.name else {}) | {edge.name: edge.value for edge in self.edges}


@dataclass(frozen=True)
class Regime:
    """A root with no closed form appears in `condition` as a symbol of `Analysis.root_symbols`."""

    condition: Boolean
    existing: tuple[str, ...]
    stable: tuple[str, ...]
    example: Values
    original: Boolean | None = None


@dataclass(frozen=True)
class Invasion:
    """The `invaders`, absent from the equilibrium, grow when rare just where `ratio` > 1."""

    equilibrium: str
    invaders: tuple[Symbol, ...]
    ratio: Expr
    original: Expr


@dataclass(frozen=True)
class Trend:
    """How a declared state's equilibrium value answers a rise in an original parameter.

    A "peak" rises and then falls, and a "trough" the reverse, turning at `turning_point`.
    """

    equilibrium: str
    state: Symbol
    parameter: Symbol
    direction: Literal["rises", "falls", "constant", "peak", "trough", "depends"]
    rises_if: Boolean  # in the original parameters, given that the equilibrium exists
    turning_point: Expr | None = None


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
class GlobalStability:
    """Where `condition` holds, every orbit with all states positive tends to the equilibrium.

    Here state symbols are variables. With method "lyapunov", `function` is V and `derivative` is
    dV/dt; either may hold coordinates as the symbols in `starred`. With "dulac", they are B and
    div(B f), and `bound` is a function that falls wherever it is large. With None, no proof was found
    and nothing is claimed.
    """

    equilibrium: str
    method: Literal["lyapunov", "dulac"] | None
    condition: Boolean = sp.false
    function: Expr | None = None
    derivative: Expr | None = None
    bound: Expr | None = None
    starred: FrozenDict[Symbol, Symbol] = field(default_factory=FrozenDict)  # state -> its coordinate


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


@dataclass(frozen=True)
class Analysis:
    model: Model
    declared: System  # as written
    totals: tuple[Total, ...]
    reduced: System  # after the totals: its parameters are the "original" ones
    scales: Scales
    system: System  # after scaling
    jacobian: ImmutableMatrix | None = None  # at any state
    equilibria: tuple[Equilibrium, ...] = ()
    families: tuple[Family, ...] = ()
    bifurcations: tuple[Bifurcation, ...] = ()
    regimes: tuple[Regime, ...] = ()
    # symbol -> (equilibrium, state)
    root_symbols: FrozenDict[Symbol, tuple[str, Symbol]] = field(default_factory=FrozenDict)
    invasions: tuple[Invasion, ...] = ()
    trends: tuple[Trend, ...] = ()
    nullclines: tuple[Nullcline, ...] = ()
    first_integral: FirstIntegral | None = None
    global_stability: tuple[GlobalStability, ...] = ()
    cycles: tuple[Cycle, ...] = ()
    warnings: tuple[str, ...] = ()
    open_questions: tuple[str, ...] = ()
    finished: tuple[str, ...] = ()  # the stages that ran to their end

    @property
    def name(self) -> str:
        return self.model.name

    @property
    def states(self) -> tuple[Symbol, ...]:
        return self.system.states

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        return self.system.parameters

    @property
    def thresholds(self) -> dict[str, Expr]:
        """The value of each threshold and edge, by name."""
        return {name: value for each in self.bifurcations for name, value in each.thresholds.items()}

    def __getitem__(self, name: str) -> Equilibrium:
        for equilibrium in self.equilibria:
            if equilibrium.name == name:
                return equilibrium
        known = ", ".join(equilibrium.name for equilibrium in self.equilibria) or "none"
        raise KeyError(f"{self.name} has no equilibrium named {name!r}; its equilibria are: {known}")
