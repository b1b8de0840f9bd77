"""The whole result."""

from dataclasses import dataclass, field

from sympy import Expr, ImmutableMatrix, Symbol
from sympy.logic.boolalg import Boolean

from derive.model.declaration import Model
from derive.model.frozen import FrozenDict
from derive.records.bifurcations import Bifurcation, CodimensionTwo, Hysteresis, Regime
from derive.records.equilibria import Equilibrium, Family, Trend
from derive.records.orbits import (
    Cycle,
    FirstIntegral,
    GlobalStability,
    Nullcline,
    Outbreak,
    PhaseLine,
    TwoCycle,
)
from derive.records.reproduction import Reproduction
from derive.records.stability import Invasion
from derive.records.steady_states import SteadyState, Survey
from derive.records.system import Scales, System, Total, Values


@dataclass(frozen=True)
class Analysis:
    model: Model
    declared: System  # as written
    totals: tuple[Total, ...]
    reduced: System  # after the totals: its parameters are the "original" ones
    scales: Scales
    system: System  # after scaling
    at_values: tuple[SteadyState, ...] = ()
    survey: Survey | None = None  # None unless `at_values` were sought
    jacobian: ImmutableMatrix | None = None  # at any state
    equilibria: tuple[Equilibrium, ...] = ()
    families: tuple[Family, ...] = ()
    bifurcations: tuple[Bifurcation, ...] = ()
    codimension_two: tuple[CodimensionTwo, ...] = ()
    hysteresis: Hysteresis | None = None
    regimes: tuple[Regime, ...] = ()
    # symbol -> (equilibrium, state)
    root_symbols: FrozenDict[Symbol, tuple[str, Symbol]] = field(default_factory=FrozenDict)
    reproduction: Reproduction | None = None
    invasions: tuple[Invasion, ...] = ()
    trends: tuple[Trend, ...] = ()
    nullclines: tuple[Nullcline, ...] = ()
    first_integral: FirstIntegral | None = None
    global_stability: tuple[GlobalStability, ...] = ()
    outbreak: Outbreak | None = None
    phase_lines: tuple[PhaseLine, ...] = ()
    cycles: tuple[Cycle, ...] = ()
    two_cycles: tuple[TwoCycle, ...] = ()
    warnings: tuple[str, ...] = ()
    singular_points: tuple[
        Values, ...
    ] = ()  # in the declared states: the rates are 0/0, but may tend to zero
    open_questions: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()  # what was not sought, for size or effort or as out of reach
    finished: tuple[str, ...] = ()  # the stages that ran to their end
    settled: tuple[str, ...] = ()  # those of them that left no question open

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
    def R0(self) -> Expr | None:
        """The basic reproduction number, in the original parameters."""
        if self.reproduction is None:
            return None if self.outbreak is None else self.outbreak.R0
        return self.reproduction.value

    @property
    def bounds_on_totals(self) -> list[Boolean]:
        """What it takes for some feasible state to have these totals."""
        return [each for each in self.reduced.assumptions if each not in self.declared.assumptions]

    @property
    def thresholds(self) -> dict[str, Expr]:
        """The value of each threshold and edge, by name."""
        return {name: value for each in self.bifurcations for name, value in each.thresholds.items()}

    @property
    def force_symbols(self) -> tuple[Symbol, ...]:
        return tuple(dict.fromkeys(name for each in self.equilibria for name in each.forces))

    def __getitem__(self, name: str) -> Equilibrium:
        for equilibrium in self.equilibria:
            if equilibrium.name == name:
                return equilibrium
        known = ", ".join(equilibrium.name for equilibrium in self.equilibria) or "none"
        raise KeyError(f"{self.name} has no equilibrium named {name!r}; its equilibria are: {known}")
