"""The bodies of generated functions: named parts, then what is returned."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from derive.model.domains import Domain
from derive.numerics.accurate_forms import Accuracy
from derive.records import System
from derive.records.expressions import joined
from derive.render.numpy.printer import Printer, identifiers

BOUNDS = {
    Domain.POSITIVE: "0 < {} < inf",
    Domain.NONNEGATIVE: "0 <= {} < inf",
    Domain.NEGATIVE: "-inf < {} < 0",
    Domain.NONPOSITIVE: "-inf < {} <= 0",
    Domain.REAL: "-inf < {} < inf",
}


@dataclass(frozen=True)
class Body:
    lines: Sequence[tuple[str, str]]  # names and their values
    results: Any  # source text, nested as the formulas were


class Coder:
    """Writes functions of one system's symbols."""

    def __init__(self, system: System, taken: Iterable[str] = (), extra: Iterable[sp.Symbol] = ()) -> None:
        self.system = system
        symbols = [*system.parameters, *system.labels, *extra]
        self.names = identifiers(symbols, taken)
        self._symbols = symbols
        self._accuracies: dict[tuple[sp.Symbol, ...], Accuracy] = {}

    def listed(self, symbols: Iterable[sp.Symbol]) -> list[str]:
        return [self.names[symbol] for symbol in symbols]

    def plain(self, formulas: Any, module: str = "np") -> Body:
        """As they are written."""
        printer = Printer(self.names, list(_leaves(formulas)), module=module)
        return Body(printer.lines, _mapped(printer, formulas))

    def inline(self, condition: Boolean) -> str:
        """As one expression."""
        return Printer(self.names, None)(condition)

    def careful(self, formulas: Any, positive: Iterable[sp.Symbol] = ()) -> Body:
        """In forms that do not cancel, and exact on boundaries. `positive` are states known to be so."""
        accuracy = self.accuracy(positive)

        def rewritten(formula: sp.Basic) -> sp.Basic:
            if isinstance(formula, sp.And | sp.Or):
                return joined(type(formula), [rewritten(part) for part in formula.args])
            if formula.is_Relational:
                return formula.func(*map(accuracy, formula.args), evaluate=False)
            return accuracy(formula) if isinstance(formula, sp.Expr) else formula

        formulas = _mapped(rewritten, formulas)
        printer = Printer(self.names, list(_leaves(formulas)), accuracy.sign)
        return Body(printer.lines, _mapped(printer, formulas))

    def accuracy(self, positive: Iterable[sp.Symbol] = ()) -> Accuracy:
        domains = self.system.domains
        known = (*positive, *(p for p in self.system.parameters if domains[p] is Domain.POSITIVE))
        return self._accuracies.setdefault(known, Accuracy(self._symbols, known))

    def assumed(self, parameters: Sequence[sp.Symbol]) -> str | None:
        """What is assumed of these parameters, besides their signs."""
        known = [
            each
            for each in self.system.assumptions
            if each.free_symbols <= set(parameters) and not each.has(AppliedUndef)
        ]
        return self.inline(joined(sp.And, known)) if known else None

    def bounds(self) -> list[str]:
        """All that plain floats must satisfy."""
        names, domains = self.names, self.system.domains
        found = [BOUNDS[domains[p]].format(names[p]) for p in self.system.parameters]
        return found + [f"({each})" for each in [self.assumed(self.system.parameters)] if each]


def _leaves(formulas: Any) -> Iterator[sp.Basic]:
    if isinstance(formulas, list | tuple):
        for each in formulas:
            yield from _leaves(each)
    else:
        yield formulas


def _mapped(change: Any, formulas: Any) -> Any:
    return (
        [_mapped(change, each) for each in formulas]
        if isinstance(formulas, list | tuple)
        else change(formulas)
    )
