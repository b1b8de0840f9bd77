"""What the stages share while an analysis is under way."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from derive.analysis.locus import Locus
from derive.analysis.records import Analysis
from derive.analysis.system import System
from derive.analysis.translator import Translator

if TYPE_CHECKING:
    from derive.analysis.linearisation import Linearisation
    from derive.analysis.surfaces import Surface


@dataclass
class Study:
    """The records so far, and the working objects behind them."""

    analysis: Analysis
    loci: list[Locus] = field(default_factory=list)
    linearisations: dict[Locus, Linearisation] = field(default_factory=dict)
    surfaces: list[Surface] = field(default_factory=list)  # one for each of `analysis.bifurcations`

    @property
    def system(self) -> System:
        return self.analysis.system

    @cached_property
    def translator(self) -> Translator:
        return Translator(self.analysis.reduced, self.analysis.scales)

    def record(self, **fields: Any) -> None:
        self.analysis = replace(self.analysis, **fields)

    def amend(self, name: str, **fields: Any) -> None:
        """Add to the record of one equilibrium."""
        found = self.analysis.equilibria
        self.record(
            equilibria=tuple(replace(each, **fields) if each.name == name else each for each in found)
        )

    def leave_open(self, question: str) -> None:
        if question not in self.analysis.open_questions:
            self.record(open_questions=(*self.analysis.open_questions, question))
