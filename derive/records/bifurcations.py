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
