"""Records arranged as formulas and tables, for the templates to put words round."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.algebra.compact import product, put
from derive.algebra.relations import joined
from derive.analysis.records import (
    Bifurcation,
    Centre,
    Cycle,
    Equilibrium,
    Family,
    Invasion,
    Limit,
    Step,
    Trend,
    Values,
)
from derive.analysis.system import System
from derive.model.domains import Domain
from derive.render.latex import boxes
from derive.render.latex.boxes import LINE, Box
from derive.render.latex.ordering import base_of, terms_of
from derive.render.latex.page import WIDEST_INLINE, Formula, Page, Polynomial
from derive.render.latex.printer import decimal, radicals_in
from derive.render.latex.spectrum import Spectrum
from derive.render.latex.symbols import Glyph

T = TypeVar("T")
NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def grouped(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    groups: dict[Hashable, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


class Views:
    def __init__(self, page: Page) -> None:
        self.page, self.analysis, self.letters = page, page.analysis, page.notation.letters

    @property
    def time(self) -> str:
        """The scaled system's time."""
        return self.letters["time" if self.analysis.scales.rate == 1 else "scaled_time"].tex()

    def rate_of(self, what: Formula, time: str | None = None) -> Box:
        top = boxes.row(r"\mathrm{d}", self.page.box(what, "variables"))
        return boxes.fraction(top, boxes.row(r"\mathrm{d}", time or self.time))

    def equations(self, system: System) -> list[Formula]:
        time = self.time if system is self.analysis.system else self.letters["time"].tex()
        style = "now" if system.discrete else "variables"
        return [
            (
                self.page.notation.glyphs[state].below(f"{time}+1")
                if system.discrete
                else self.rate_of(state, time),
                self.page.box(rate, style),
            )
            for state, rate in zip(system.states, system.rates, strict=True)
        ]

    def domains(self, system: System, symbols: Sequence[sp.Symbol]) -> list[tuple[str, list[sp.Symbol]]]:
        found = ((each.name.lower(), [s for s in symbols if system.domains[s] is each]) for each in Domain)
        return [(word, members) for word, members in found if members]

    def scaled_variables(self) -> list[Formula]:
        scales = self.analysis.scales
        changed = [(new, old) for new, old in scales.states.items() if new != old or scales.units[old] != 1]
        found: list[Formula] = [(new, product(old, 1 / scales.units[old])) for new, old in changed]
        if scales.rate != 1:
            rate = self.page.box(scales.rate)
            found.append(
                (self.time, [boxes.bracketed(rate) if scales.rate.is_Add else rate, self.letters["time"]])
            )
        return found

    def solved_together(self) -> list[list[Equilibrium]]:
        """The branches of one calculation."""
        return grouped(self.analysis.equilibria, lambda e: (e.steps, tuple(self.absent(e)), e.special))

    def alike(self) -> list[list[Equilibrium]]:
        """Roots with no closed form share their formulas."""
        return grouped(self.analysis.equilibria, lambda each: self._branch(each.name))

    def equally_stable(self) -> list[list[Equilibrium]]:
        """Equilibria of which the same can be said, word for word."""

        def said(each: Equilibrium) -> Hashable:
            shown = tuple(self.page.box(f).tex for f in Spectrum(self.page, each).definitions)
            where = each.exists_if if each.rank is None else each.roots
            return each.steps, each.reduced_jacobian, shown, each.stable_if, each.kinds, where

        return grouped((each for each in self.analysis.equilibria if each.stable_if is not None), said)

    def degrees(self) -> set[int]:
        """Of the factors of the characteristic polynomials."""
        return {
            1,
            *(len(block.coefficients) - 1 for each in self.analysis.equilibria for block in each.blocks),
        }

    def bifurcations(self) -> list[list[Bifurcation]]:
        """Symmetric branches bifurcate together."""
        return grouped(
            self.analysis.bifurcations,
            lambda b: (b.kind, b.name, b.condition, b.partners, b.frequency, b.criticality, b.edges),
        )

    def absent(self, equilibrium: Equilibrium) -> list[sp.Symbol]:
        solved = {step.unknown for step in equilibrium.steps}
        return [s for s, value in equilibrium.coordinates.items() if value == 0 and s not in solved]

    def balances(self, equilibrium: Equilibrium) -> list[Formula]:
        """The equations with the absent states put to zero, each divided by its own state if it can be."""
        system, zeros = equilibrium.system, dict.fromkeys(self.absent(equilibrium), sp.S.Zero)
        found = []
        for state, rate in zip(system.states, system.rates, strict=True):
            left, right = put(rate, zeros), (put(state, zeros) if system.discrete else sp.S.Zero)
            if left.has(sp.nan, sp.zoo) or any(power.base == 0 for power in left.atoms(sp.Pow)):
                return []  # only a limit would give it a value
            shares = [term / state for term in sp.Add.make_args(left)]
            divides = all(
                any(base_of(f) == state and f != 1 / state for f in term.factors) for term in terms_of(left)
            )
            if divides and system.domains[state] is Domain.NONNEGATIVE:
                left, right = sp.Add(*shares), right / state
            if left != right:
                found.append((left, right))
        return [
            *found,
            *((put(value, zeros), put(state, zeros)) for state, value in system.eliminated.items()),
        ]

    def deductions(self, equilibrium: Equilibrium) -> list[tuple[sp.Expr | None, list[Formula]]]:
        """Runs of solved unknowns, each after the equation it comes from unless that is plain to see."""
        runs: list[tuple[sp.Expr | None, list[Formula]]] = []
        seen = bool(self.balances(equilibrium))
        for step in (each for each in equilibrium.steps if each.value is not None):
            plain = (seen and not runs) or self.page.width(step.equation) <= self.page.width(step.value) + 5
            if not (plain and runs):
                runs.append((None if plain else step.equation, []))
            runs[-1][1].append((step.unknown, step.value))
        return runs

    def is_immediate(self, equilibrium: Equilibrium) -> bool:
        """Whether the steps would only list the coordinates."""
        final = all(equilibrium.state.get(step.unknown, 0) == step.value for step in equilibrium.steps)
        return final and [equation for equation, _ in self.deductions(equilibrium)] == [None]

    def root_equation(self, equilibrium: Equilibrium, step: Step) -> Formula:
        for root in equilibrium.roots:
            if root.symbol == step.unknown and root.coefficients:
                return Polynomial(root.coefficients, root.symbol), 0
        return step.equation, 0

    def degree(self, equilibrium: Equilibrium, step: Step) -> int:
        return next((len(r.coefficients) - 1 for r in equilibrium.roots if r.symbol == step.unknown), 0)

    def location(self, equilibrium: Equilibrium) -> list[Formula]:
        """As a point if that is short, and otherwise a coordinate at a time."""
        values = (
            equilibrium.coordinates if equilibrium.roots else {**equilibrium.state, **equilibrium.eliminated}
        )
        states = list(equilibrium.system.labels)
        if len(states) == 1:
            return [(states[0], equilibrium.state[states[0]])]
        point = sp.Tuple(*(values[state] for state in states))
        if self.page.width(point) <= LINE - 6:
            return [(self.page.point(equilibrium.name), point)]
        return [(state, values[state]) for state in states if values[state] not in (state, 0)]

    def matrix(self, matrix: sp.ImmutableMatrix, style: str = "starred") -> tuple[Formula, list[Formula]]:
        """The matrix with its widest entries named until it fits, and what the names stand for."""
        entries, named = matrix.tolist(), []
        places = [(i, j) for i in range(matrix.rows) for j in range(matrix.cols)]
        widths = {(i, j): self.page.box(entries[i][j], style).width for i, j in places}

        def column(j: int) -> float:
            return max(widths[i, j] for i in range(matrix.rows))

        while sum(column(j) + 1 for j in range(matrix.cols)) > LINE - 3 and max(widths.values()) > 2:
            i, j = max(places, key=lambda place: widths[place])
            name = self.letters["jacobian"].below(f"{i + 1}{',' * (matrix.rows > 9)}{j + 1}")
            named.append(((i, j), (name, entries[i][j])))
            entries[i][j], widths[i, j] = self.page.symbol(name), 1.6
        shown = entries[0][0] if len(places) == 1 else sp.ImmutableMatrix(entries)
        return (matrix[0, 0], []) if len(places) == 1 else (shown, [pair for _, pair in sorted(named)])

    def closed_jacobian(self, equilibrium: Equilibrium) -> sp.ImmutableMatrix | None:
        """With the coordinates put in, if it fits beside the matrix that holds them as symbols."""
        both = (equilibrium.reduced_jacobian, equilibrium.jacobian)
        if (
            both[0] is None
            or both[0].free_symbols.isdisjoint(equilibrium.coordinates)
            or radicals_in(both[1])
        ):
            return None
        fits = both[0].rows > 1 and sum(map(self.page.width, both)) <= LINE - 4
        return both[1] if fits else None

    def _by_trace(self, equilibrium: Equilibrium, condition: Boolean) -> Boolean:
        """A comparison of the squared trace with the determinant is shown by their names."""
        if isinstance(condition, (sp.And, sp.Or)):
            return joined(type(condition), [self._by_trace(equilibrium, part) for part in condition.args])
        trace, determinant = equilibrium.trace, equilibrium.determinant
        if trace is None or condition.args != (trace**2, product(4, determinant)):
            return condition
        jacobian = self.letters["jacobian"]
        names = (rf"(\operatorname{{tr}} {jacobian.tex()})^2", rf"4 \det {jacobian.tex()}")
        return condition.func(*(self.page.symbol(Glyph(name)) for name in names), evaluate=False)

    def trend_rows(self) -> list[tuple[list[str], list[Trend]]]:
        """The names of equilibria that answer alike, and the trends of the first."""
        found = []
        for group in self.alike():
            if trends := [each for each in self.analysis.trends if each.equilibrium == group[0].name]:
                found.append(([each.name for each in group], trends))
        return found

    def has_unknown_trends(self) -> bool:
        lines = grouped(self.analysis.trends, lambda trend: (trend.equilibrium, trend.state))
        return any(len(line) < len(self.analysis.reduced.parameters) for line in lines)

    def turning_trends(self) -> list[list[Trend]]:
        """Those that change direction and can say where in a line, each with the branches that share it."""
        turning = (
            trend
            for trend in self.analysis.trends
            if trend.direction in ("peak", "trough", "depends")
            and self.page.width(trend.rises_if) <= LINE - 8
        )
        return grouped(turning, lambda trend: (trend.state, trend.rises_if, self._branch(trend.equilibrium)))

    def _branch(self, name: str) -> Hashable:
        each = self.analysis[name]
        return each.state, each.roots, each.stable_if, each.special

    def unscaled(self, equilibrium: Equilibrium) -> list[Formula]:
        """The declared states that are present; a root with no closed form is given by its scaled value."""
        assert equilibrium.original is not None
        scales = self.analysis.scales
        new = {old: new for new, old in scales.states.items()}
        return [
            (old, product(scales.units[old], new[old]) if value == old else value)
            for old, value in equilibrium.original.state.items()
            if value != 0
        ]

    def quadratic_form(self, centre: Centre) -> sp.Expr:
        stars, at = self.page.notation.restyled("starred"), self.analysis[centre.equilibrium].state
        offsets = (s - (at[s] if at[s].is_Rational else self.page.symbol(stars[s])) for s in at)
        return sp.Add(*(product(sp.S.Half, h, x**2) for h, x in zip(centre.hessian, offsets, strict=True)))

    def count(self, number: int) -> str:
        return NUMBERS[number] if number < len(NUMBERS) else str(number)

    def totals(self) -> list[Formula]:
        return [(total.symbol, total.expression) for total in self.analysis.totals]

    def has_cases(self) -> bool:
        return any(self.absent(each) for each in self.analysis.equilibria)

    def coordinates(self) -> sp.Tuple:
        return sp.Tuple(*self.analysis.system.labels)

    def zeros(self, states: Sequence[sp.Symbol]) -> Formula:
        return (*states, 0)

    def vanishing(self, equations: Sequence[sp.Expr]) -> list[Formula]:
        return [(each, 0) for each in equations]

    def roots(self, equilibrium: Equilibrium) -> list[Formula]:
        return [(root.symbol, root.value) for root in equilibrium.roots]

    def dependents(self, equilibrium: Equilibrium) -> list[Formula]:
        """The coordinates in terms of the roots, unless the steps gave them so."""
        given = {step.unknown: step.value for step in equilibrium.steps}
        pairs = [(s, value) for s, value in equilibrium.coordinates.items() if value not in (s, 0)]
        return [] if all(given.get(s) == value for s, value in pairs) else list(pairs)

    def is_uncounted(self, equilibrium: Equilibrium) -> bool:
        """Whether `exists_if` only restates the equations."""
        return equilibrium.rank is not None and equilibrium.counts[equilibrium.rank - 1] is None

    def family(self, family: Family) -> Formula:
        return (
            sp.Tuple(*family.state.values()) if len(family.state) > 1 else next(iter(family.state.values()))
        )

    def uses_coordinates(self) -> bool:
        matrices = (each.reduced_jacobian for each in self.analysis.equilibria)
        return any(m is not None and not m.free_symbols.isdisjoint(self.analysis.states) for m in matrices)

    def has_zero_power(self, equilibrium: Equilibrium) -> bool:
        matrix = equilibrium.reduced_jacobian
        return matrix is not None and any(power.base == 0 for power in matrix.atoms(sp.Pow))

    def is_shorter_together(self, equilibrium: Equilibrium) -> bool:
        apart = (equilibrium.exists_if, equilibrium.stable_if)
        together = equilibrium.attracts_if
        return together is not None and together not in (joined(sp.And, apart), *apart)

    def kinds(self, equilibrium: Equilibrium) -> list[tuple[str, Boolean]]:
        return [(kind, self._by_trace(equilibrium, each)) for kind, each in equilibrium.kinds.items()]

    def has_every_spiral(self, equilibrium: Equilibrium) -> bool:
        """Whether it is a node or a focus, stable or not, with no shorter test than the usual one."""
        pairs = zip(equilibrium.kinds.values(), self.kinds(equilibrium), strict=True)
        return len(equilibrium.kinds) == 4 and all(old != new for old, (_, new) in pairs)

    def kinds_are_short(self, equilibrium: Equilibrium) -> bool:
        return all(
            self.page.box(each, flat=True).width <= WIDEST_INLINE for _, each in self.kinds(equilibrium)
        )

    def declared(self, states: Sequence[sp.Symbol]) -> list[sp.Symbol]:
        return [self.analysis.scales.states[state] for state in states]

    def ratio_name(self, invasion: Invasion) -> Glyph:
        name = Glyph(r"\mathcal{R}").below(self.page.notation.numbers[invasion.equilibrium])
        rivals = [each for each in self.analysis.invasions if each.equilibrium == invasion.equilibrium]
        return (
            name.below(self.page.box(self.declared(invasion.invaders)[0], "variables").tex)
            if rivals[1:]
            else name
        )

    def frequency(self, bifurcation: Bifurcation) -> Formula:
        """In the plane it is the root of the determinant, which the reader has met already."""
        if len(self.analysis.states) != 2:
            return bifurcation.frequency
        root = Box(rf"\sqrt{{\det {self.letters['jacobian'].tex()}}}", 3.4)
        return (
            root if self.page.width(bifurcation.frequency) > WIDEST_INLINE else (root, bifurcation.frequency)
        )

    def limits(self, bifurcation: Bifurcation, name: str) -> list[list[Limit]]:
        own = (each for each in bifurcation.limits if each.name == name)
        return grouped(own, lambda limit: (limit.parameter, limit.towards))

    def slopes(self, bifurcation: Bifurcation, name: str) -> list[tuple[sp.Symbol, int]]:
        own = (each for each in bifurcation.limits if each.name == name)
        return list(dict.fromkeys((each.parameter, each.slope) for each in own if each.slope))

    def has_no_bifurcation(self) -> bool:
        conditions = (each for e in self.analysis.equilibria for each in (e.exists_if, e.stable_if))
        settled = self.analysis.equilibria and not (self.analysis.open_questions or self.analysis.families)
        return bool(settled and self.analysis.parameters) and all(
            c in (sp.true, sp.false) for c in conditions
        )

    def is_exact(self, values: Values) -> bool:
        return all(map(decimal, values.values()))

    def nullclines(self) -> list[tuple[sp.Symbol, list[Boolean]]]:
        groups = grouped(self.analysis.nullclines, lambda each: each.state)
        return [(group[0].state, [each.curve for each in group]) for group in groups]

    def corners(self, cycle: Cycle) -> list[Formula]:
        points = [
            boxes.bracketed(
                boxes.joined(r",\,", (self.page.box(decimal(x) or x, flat=True) for x in corner)), True
            )
            for corner in cycle.polygon or ()
        ]
        return [boxes.joined(boxes.row(r",\quad", self.page.printer().gap(0)), points)]

    def rounded(self, value: float) -> sp.Float:
        """To fewer digits than an integrator gets right, so that the text is the same on every machine."""
        return sp.Float(f"{value:.4g}")

    def ranges(self, cycle: Cycle) -> list[Formula]:
        return [
            [self.rounded(low), r"\le", state, r"\le", self.rounded(high)]
            for state, (low, high) in cycle.ranges.items()
        ]
