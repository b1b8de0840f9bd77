"""What the terminal says about each kind of record."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.algebra.compact import put, size
from derive.analysis.records import Analysis, Bifurcation, Equilibrium
from derive.model.domains import Domain
from derive.model.frozen import FrozenDict
from derive.render.plain import PlainPrinter, assignments, listed

Section = tuple[str, list[str]]
LONG_RADICAL, LONG_SUM = 4, 12  # operations; a longer one is named if it is printed twice
BRIEF, LONGEST = 90, 900  # characters: of a detail that can be left out, and of any formula
DOMAINS = {
    Domain.POSITIVE: "> 0",
    Domain.NONNEGATIVE: "≥ 0",
    Domain.NEGATIVE: "< 0",
    Domain.NONPOSITIVE: "≤ 0",
    Domain.REAL: "of either sign",
}
KINDS = {"hopf": "Hopf", "neimark_sacker": "Neimark-Sacker"}
CRITICALITIES = {"both": "supercritical or subcritical by region", "undecided": "criticality undecided"}
TRENDS = {"rises": "rises with", "falls": "falls with", "depends": "may go either way with"}


def report(analysis: Analysis) -> list[Section]:
    """Headings and their lines. A first draft shows which parts deserve a name."""
    draft = Report(analysis, {})
    draft.sections()
    systems = analysis.declared, analysis.reduced, analysis.system
    taken, names = {str(symbol) for system in systems for symbol in system.domains}, {}
    for part, times in draft.printer.met.items():
        letter, longest = ("D", LONG_SUM) if part.is_Add else ("R", LONG_RADICAL)
        if times > 1 and size(part) > longest:
            names[part] = next(
                name for k in count(1) if (name := f"{letter}{k if k > 1 else ''}") not in taken
            )
            taken.add(names[part])
    return Report(analysis, names).sections()


class Report:
    def __init__(self, analysis: Analysis, names: Mapping[sp.Expr, str]) -> None:
        self.analysis, self.undefined = analysis, dict(names)
        self.printer = PlainPrinter((*analysis.declared.states, *analysis.system.labels), names)

    def sections(self) -> list[Section]:
        analysis = self.analysis
        parts: list[tuple[str, Iterable[str]]] = [
            ("Model", self.model()),
            ("Conserved", self.totals()),
            ("Scaled", self.scaling()),
            *((each.name, self.equilibrium(each)) for each in analysis.equilibria),
            ("Equilibria", self.no_equilibria()),
            ("Families", self.families()),
            ("Invasion", self.invasions()),
            ("Bifurcations", self.bifurcations()),
            ("Regimes", self.regimes()),
            ("Statics", self.trends()),
            ("Integral", self.first_integral()),
            ("Global", self.global_results()),
            ("Cycles", self.cycles()),
            ("Warnings", analysis.warnings),
            ("Open", analysis.open_questions),
        ]
        sections = [(heading, list(self.with_definitions(lines))) for heading, lines in parts]
        return [(heading, lines) for heading, lines in sections if lines]

    def with_definitions(self, lines: Iterable[str]) -> Iterator[str]:
        """Each name is defined under the line that first uses it."""
        printer = self.printer
        for line in lines:
            yield line
            for part, name in list(self.undefined.items()):
                if part in self.undefined and part in printer.met and re.search(rf"\b{name}(?![0-9_])", line):
                    del self.undefined[part], printer.names[part]
                    definition = f"  where {name} = {self.text(part)}"
                    printer.names[part] = name
                    yield from self.with_definitions([definition])

    def text(self, expression: sp.Basic) -> str:
        return self.within(expression, LONGEST) or "(a formula too long for the terminal)"

    def within(self, expression: sp.Basic, length: int = BRIEF) -> str | None:
        """The text if it is short enough. What is left out does not count as a use of its radicals."""
        before = self.printer.met.copy()
        if size(expression) <= length and len(text := self.printer.doprint(expression)) <= length:
            return str(text)
        self.printer.met = before
        return None

    def given(self, condition: Boolean, word: str = "if") -> str:
        return "" if condition is sp.true else f" {word} {self.text(condition)}"

    def just_if(self, claim: str, condition: Boolean) -> str:
        if isinstance(condition, sp.logic.boolalg.BooleanAtom):
            return f"{'always' if condition else 'never'} {claim}"
        return f"{claim} iff {self.text(condition)}"

    def point(self, state: Mapping[sp.Symbol, sp.Expr]) -> str:
        """Equal coordinates are written once, and a root with no closed form is left to its equation."""
        equal = defaultdict(list)
        for symbol, value in state.items():
            if value != symbol:
                equal[value].append(str(symbol))
        return ", ".join(" = ".join([*symbols, self.text(value)]) for value, symbols in equal.items())

    def equations(self, states: Iterable[sp.Symbol], rates: Iterable[sp.Expr]) -> Iterator[str]:
        mark = "[t+1]" if self.analysis.system.discrete else "'"
        return _packed([f"{x}{mark} = {self.text(rate)}" for x, rate in zip(states, rates, strict=True)])

    def model(self) -> Iterator[str]:
        declared, domains = self.analysis.declared, defaultdict(list)
        yield from self.equations(declared.states, declared.rates)
        for symbol in (*declared.states, *declared.parameters):
            domains[declared.domains[symbol]].append(str(symbol))
        signs = [f"{', '.join(symbols)} {DOMAINS[domain]}" for domain, symbols in domains.items()]
        yield "; ".join([*signs, *map(self.text, declared.assumptions)])

    def totals(self) -> Iterator[str]:
        for total in self.analysis.totals:
            yield f"{total.symbol} = {self.text(total.expression)}, which fixes {total.eliminated}"

    def scaling(self) -> Iterator[str]:
        scales, system = self.analysis.scales, self.analysis.system
        if scales.is_identity:
            return
        changes = {new: old / scales.units[old] for new, old in scales.states.items()}
        time = [] if scales.rate == 1 else [f"τ = {self.text(scales.rate * sp.Symbol('t'))}"]
        groups = [f"{new} = {self.text(old)}" for new, old in scales.groups.items() if new != old]
        states = [f"{new} = {self.text(old)}" for new, old in changes.items() if new != old]
        yield "; ".join(", ".join(part) for part in (states + time, groups) if part)
        yield from self.equations(system.states, system.rates)

    def no_equilibria(self) -> Iterator[str]:
        analysis = self.analysis
        if not analysis.equilibria:
            settled = "equilibria" in analysis.finished and not analysis.open_questions
            yield ("none is isolated" if analysis.families else "none") if settled else "not settled"

    def equilibrium(self, each: Equilibrium) -> Iterator[str]:
        state = {**each.state, **each.eliminated}
        facts = [self.point(state), *self.roots(each), self.just_if("exists", each.exists_if)]
        if each.stable_if is None:
            facts.append("stability not settled")
        elif each.kind is not None and isinstance(each.stable_if, sp.logic.boolalg.BooleanAtom):
            facts.append(f"{'an' if each.kind.startswith('un') else 'a'} {each.kind}")
        else:
            facts.append(self.just_if("stable", each.stable_if))
        if each.always_stable_if is not None:
            facts.append(f"always stable for {self.text(each.always_stable_if)}")
        yield from _packed([fact for fact in (*facts, *self.kinds(each)) if fact], "; ")
        yield from self.original(each)

    def roots(self, each: Equilibrium) -> Iterator[str]:
        for root in each.roots:
            if root.value is None:
                which = f"feasible root {each.rank} of" if each.rank and len(each.counts) > 1 else "a root of"
                if root.coefficients and size(root.equation) < LONGEST // 4:
                    equation = self.printer.polynomial(root.coefficients, root.symbol)
                else:
                    equation = self.text(root.equation)
                yield f"{root.symbol} is {which} {equation} = 0"

    def kinds(self, each: Equilibrium) -> Iterator[str]:
        """Conditions for the types, unless they are long or only repeat the one for stability."""
        if each.kind is not None or not each.kinds:
            return
        repeats = len(each.kinds) == 2 and each.stable_if in each.kinds.values()
        if repeats or sum(map(size, each.kinds.values())) > BRIEF // 3:
            yield f"type: {listed(each.kinds, 'or')}"
        else:
            yield from (f"{kind} iff {self.text(condition)}" for kind, condition in each.kinds.items())

    def original(self, each: Equilibrium) -> Iterator[str]:
        original = each.original
        if original is None or self.analysis.scales.is_identity:
            return
        brief = sum(map(size, set(original.state.values()))) <= BRIEF // 3
        facts = [self.point(original.state)] if brief and any(x != 0 for x in original.state.values()) else []
        for claim, condition in (("exists", original.exists_if), ("stable", original.stable_if)):
            if condition is not None and condition.free_symbols:
                facts.append(self.just_if(claim, condition))
        if facts := [fact for fact in facts if fact]:
            yield from _packed([f"originally {facts[0]}", *facts[1:]], "; ")

    def families(self) -> Iterator[str]:
        for family in self.analysis.families:
            parts = [self.point(family.state), *(f"{self.text(each)} = 0" for each in family.equations)]
            parts.append(f"any {listed(family.free)}" if family.free and not family.equations else "")
            yield ", ".join(filter(None, parts)) + self.given(family.condition)

    def invasions(self) -> Iterator[str]:
        for each in self.analysis.invasions:
            ratio = self.text(each.ratio)
            if each.original != each.ratio and (original := self.within(each.original)):
                ratio += f" = {original}"
            verb = "invades" if len(each.invaders) == 1 else "invade"
            yield f"{listed(each.invaders)} {verb} {each.equilibrium} iff {ratio} > 1"

    def bifurcations(self) -> Iterator[str]:
        """Mirror images share a line."""
        alike = defaultdict(list)
        for each in self.analysis.bifurcations:
            alike[replace(each, equilibrium="", examples=FrozenDict())].append(each.equilibrium)
        for each, names in alike.items():
            yield from self.bifurcation(each, listed((*names, *each.partners)))

    def bifurcation(self, each: Bifurcation, who: str) -> Iterator[str]:
        self.printer.names.pop(each.value, None)
        if each.name and each.value is not None:
            where = f"{each.parameter} = {each.name} = {self.text(each.value)}"
        else:
            where = self.text(each.equation)
        facts = [f"{KINDS.get(each.kind, each.kind)} of {who} at {where}{self.given(each.side)}"]
        if each.criticality:
            facts.append(CRITICALITIES.get(each.criticality, each.criticality))
        if each.frequency is not None and (frequency := self.within(each.frequency, BRIEF // 3)):
            facts.append(f"frequency {frequency}")
        name = each.name
        for edge in each.edges:
            bound = self.text(edge.value)
            if not edge.value.is_number:
                bound = f"{edge.name} = {bound}"
            relation = put(edge.condition, {edge.value: sp.Symbol(bound)})
            facts.append(f"{name} is in range iff {self.text(relation)}")
            name = edge.name
        yield from _packed(facts, "; ", "  ")
        if each.name and each.value is not None and size(each.value) > LONG_RADICAL:
            self.printer.names[each.value] = each.name

    def regimes(self) -> Iterator[str]:
        regimes = self.analysis.regimes
        if len(regimes) < 2:
            return
        everywhere = set.intersection(*(set(regime.existing) for regime in regimes))
        for number, regime in enumerate(regimes, 1):
            outcome = f"{listed(regime.stable)} stable" if regime.stable else "nothing stable"
            if others := [name for name in regime.existing if name not in (*regime.stable, *everywhere)]:
                outcome += f", {listed(others)} present"
            yield f"{number}. {self.text(regime.condition)}: {outcome}"
        if symbols := self.analysis.root_symbols:
            yield "  where " + ", ".join(f"{x} is {state} at {name}" for x, (name, state) in symbols.items())

    def trends(self) -> Iterator[str]:
        """States that answer alike share a line. Only the fullest equilibria are worth the space."""
        analysis = self.analysis
        present = {e.name: sum(value != 0 for value in e.state.values()) for e in analysis.equilibria}
        answers: dict[tuple[str, sp.Symbol], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for trend in analysis.trends:
            if trend.direction == "constant" or present[trend.equilibrium] < max(present.values()):
                continue
            verb, what = TRENDS.get(trend.direction, f"has a {trend.direction} in"), str(trend.parameter)
            if trend.turning_point is not None and (turn := self.within(trend.turning_point)):
                verb, what = f"has a {trend.direction} at", f"{what} = {turn}"
            answers[trend.equilibrium, trend.state][verb].append(what)
        alike = defaultdict(list)
        for (name, state), verbs in answers.items():
            order = sorted(verbs, key=lambda verb: (verb != TRENDS["rises"], verb))
            alike[name, "; ".join(f"{verb} {', '.join(verbs[verb])}" for verb in order)].append(f"{state}*")
        for (name, answer), states in alike.items():
            yield f"{name}: {'each of ' * (len(states) > 1)}{', '.join(states)} {answer}"

    def first_integral(self) -> Iterator[str]:
        if (integral := self.analysis.first_integral) is None:
            return
        yield f"{self.text(integral.expression)} is constant on orbits"
        for centre in integral.centres:
            period = self.text(centre.period)
            if centre.original_period != centre.period:
                period += f", originally {self.text(centre.original_period)}"
            yield f"closed orbits surround {centre.equilibrium}{self.given(centre.condition)}; period → {period}"

    def global_results(self) -> Iterator[str]:
        for each in self.analysis.global_stability:
            if each.method is not None:
                where = self.given(each.condition)
                yield f"{each.equilibrium} attracts all positive orbits{where} ({each.method.title()} function)"

    def cycles(self) -> Iterator[str]:
        for cycle in self.analysis.cycles:
            proof = "seen numerically, not proved"
            if cycle.polygon:
                proof = f"proved by a confined polygon of {len(cycle.polygon)} edges (Poincaré-Bendixson)"
            at = f" at {assignments(cycle.values)}" if cycle.values else ""
            yield f"around {cycle.around}{at}: {proof}"
            if cycle.period is not None:
                ranges = (f"{x} in [{low:.4g}, {high:.4g}]" for x, (low, high) in cycle.ranges.items())
                yield f"  numerically, period {cycle.period:.6g}, {', '.join(ranges)}"


def _packed(parts: list[str], separator: str = ",  ", indent: str = "") -> Iterator[str]:
    """Short parts share a line."""
    line = parts[0]
    for part in parts[1:]:
        if len(line + separator + part) <= BRIEF:
            line += separator + part
        else:
            yield line
            line = indent + part
    yield line
