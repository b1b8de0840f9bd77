"""Bifurcations, their thresholds, and the regimes between them."""

from dataclasses import dataclass, field, replace
from typing import Literal

from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from derive.model.frozen import FrozenDict
from derive.records.scope import Scope
from derive.records.system import Values

BifurcationKind = Literal["fold", "transcritical", "pitchfork", "hopf", "flip", "neimark_sacker"]
Criticality = Literal["supercritical", "subcritical", "both", "degenerate", "undecided"]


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
class Witness:
    """A point of a bifurcation's surface, and the equilibria that take part there."""

    values: Values
    equilibria: tuple[str, ...]


@dataclass(frozen=True)
class Direction:
    """The side of a boundary state's threshold on which the feasible branch lies, given the surface."""

    backward_if: Boolean  # it lies where the critical eigenvalue is stable, and is itself unstable
    forward_if: Boolean
    original: Boolean  # `backward_if` in the original parameters
    is_feasible: bool  # proved of one half of the branch, all along the surface
    is_epidemic: bool = False  # the surface is R0 = 1


@dataclass(frozen=True)
class Turn:
    """The value of R0 at a fold that lies below 1, free of the `parameter` that R0 is proportional to."""

    parameter: Symbol
    value: Expr
    original: Expr


@dataclass(frozen=True)
class Bifurcation:
    """Its kind holds generically on the surface."""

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
    criticality_scope: Scope = "generic"  # "everywhere" if the coefficient is proved never to vanish
    # Numbered roots may take turns along the surface. Then it is known only that some `among` these
    # take part, and which do at the `witnesses`; `equilibrium` and `partners` are the ones seen there.
    among: tuple[str, ...] = ()
    witnesses: tuple[Witness, ...] = ()
    matters: bool = True  # False if it changes no stability and no feasible equilibrium meets it
    # The same surface solved for the parameters that say most, where the declaration chose none.
    retold: "Bifurcation | None" = None
    direction: Direction | None = None  # for a transcritical one on the boundary
    turn: Turn | None = None  # for a fold of endemic states

    @property
    def backward_if(self) -> Boolean | None:
        """Given the surface: the feasible branch is unstable, and lies where it cannot invade."""
        return self.direction.backward_if if self.direction else None

    @property
    def told(self) -> "Bifurcation":
        """With the one chain of thresholds that a reader is shown."""
        if (other := self.retold) is None:
            return self
        chain = ("equation", "name", "parameter", "value", "frequency", "edges", "limits")
        return replace(self, retold=None, **{key: getattr(other, key) for key in chain})

    @property
    def tellings(self) -> tuple["Bifurcation", ...]:
        return (self, self.told) if self.retold else (self,)

    @property
    def scope(self) -> Scope:
        """Of the names of the equilibria that take part."""
        return "witness" if self.among else "generic"

    @property
    def thresholds(self) -> dict[str, Expr]:
        """Its own, if it has a closed form, then its edges, and then those of `retold`."""
        own = ({self.name: self.value} if self.name else {}) | {edge.name: edge.value for edge in self.edges}
        return own | (self.retold.thresholds if self.retold else {})


@dataclass(frozen=True)
class Regime:
    """A root with no closed form appears in `condition` as a symbol of `Analysis.root_symbols`."""

    condition: Boolean
    existing: tuple[str, ...]
    stable: tuple[str, ...]
    example: Values
    original: Boolean | None = None
