"""The answer on half a page: a few sentences and one table. The notes and the terminal only set it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

import sympy as sp

from derive.model.domains import Domain
from derive.model.frozen import FrozenDict
from derive.records import Analysis, Bifurcation, Equilibrium, Reproduction
from derive.records.equilibria import Original
from derive.records.expressions import length, size
from derive.records.reproduction import SpectralRadius
from derive.render import curves, diffusion, wording
from derive.render.reproduction import restated

MOST_SENTENCES, MOST_ROWS = 5, 6  # which fill half a page
# Operations: in a formula within a sentence or a coordinate, and in a condition of the table.
BRIEF, LONGEST = 14, 45
BELOW = "see below"


@dataclass(frozen=True)
class Points:
    """Equilibria, which each renderer names in its own way."""

    names: tuple[str, ...]
    last: str = "and"


Piece: TypeAlias = str | sp.Basic | Points
Sentence: TypeAlias = list[Piece]


@dataclass(frozen=True)
class Row:
    names: tuple[str, ...]
    state: str | sp.Basic  # in the declared states
    exists: str | sp.Basic
    stable: str | sp.Basic


class Summary:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.listed = [each for each in analysis.equilibria if not each.special]
        self.contenders = [
            each for each in self.listed if each.stable_if is not sp.false or each.higher_order
        ]
        self.is_original = self._is_original_no_longer()
        told = [*islice(self._story(), MOST_SENTENCES)]
        self.rows, rest = self._rows()
        self.sentences = [*told, *self._reservations(rest)]

    @property
    def groups(self) -> dict[sp.Symbol, sp.Expr]:
        """Those that the reader needs for it."""
        cells = (cell for row in self.rows for cell in (row.exists, row.stable))
        sentences = self.sentences[bool(self._number) :]  # R0 is in the original parameters
        pieces = [*cells, *(piece for sentence in sentences for piece in sentence)]
        return (
            {} if self.is_original else self._groups_in(each for each in pieces if isinstance(each, sp.Basic))
        )

    @property
    def stable_heading(self) -> str:
        return "stable without diffusion" if self.analysis.system.diffusion else "then stable"

    def _groups_in(self, formulas: Iterable[sp.Basic]) -> dict[sp.Symbol, sp.Expr]:
        used = {symbol for each in formulas for symbol in each.free_symbols}
        return {new: old for new, old in self.analysis.scales.groups.items() if new in used and new != old}

    def _is_original_no_longer(self) -> bool:
        """Counting the definitions that the groups would need."""
        if any(each.original is None for each in self.listed):
            return False
        scaled, original = (
            [c for each in records if each for c in (each.exists_if, each.stable_if) if c is not None]
            for records in (self.listed, [each.original for each in self.listed])
        )
        pairs = [(old, new) for old, new in zip(original, scaled, strict=True) if size(new) <= LONGEST]
        definitions = sum(size(each) + 2 for each in self._groups_in(new for _, new in pairs).values())
        # A condition and its opposite are read once.
        extra = sum({frozenset(new.args): length(old) - length(new) for old, new in pairs}.values())
        return extra <= definitions and all(size(old) <= LONGEST for old, _ in pairs)

    def shown(self, scaled: sp.Basic | None, original: sp.Basic | None, most: int = BRIEF) -> sp.Basic | None:
        """In the parameters of the summary; None if it is long, or holds symbols not defined yet."""
        formula = original if self.is_original and scaled is not None and scaled.free_symbols else scaled
        system = self.analysis.reduced if self.is_original else self.analysis.system
        known = {*system.parameters, *(system.labels if self.is_original and most == LONGEST else ())}
        fits = (
            formula is not None
            and (size if most == LONGEST else length)(formula) <= most
            and formula.free_symbols <= known
        )
        return formula if fits else None

    def _story(self) -> Iterator[Sentence]:
        """The most telling first."""
        yield from self.reproduction()
        yield from self._patterns()
        yield from self._throughout()
        yield from self._invasions()
        yield from self._directions()
        yield from self._changes()
        yield from self._delay()
        if found := self.analysis.hysteresis:
            group = self.analysis.scales.groups.get(found.parameter)
            is_scaled = self.is_original and group not in (None, found.parameter)
            yield ["There is hysteresis between two folds."] if is_scaled else curves.hysteresis(found)
        yield from self._rivals()
        yield from self._orbits()

    @property
    def _number(self) -> Reproduction | None:
        """For an epidemic; other models are told in terms of invasion."""
        number = self.analysis.reproduction
        return number if number and number.is_epidemic else None

    def reproduction(self) -> Iterator[Sentence]:
        if (number := self._number) is None:
            return
        sentence: Sentence = ["The basic reproduction number is "]
        if length(number.value) > LONGEST or number.value.has(SpectralRadius):
            own = [each.symbol for each in number.strains]
            largest = [", the largest of ", *_spaced(own)] if own[1:] else []
            yield [
                "The basic reproduction number ",
                number.symbol,
                *largest,
                "," * bool(largest),
                " is given below.",
            ]
            return
        values = [sp.Eq(each.symbol, each.value, evaluate=False) for each in number.strains]
        sentence += [number.symbol, ", the largest of "] if values[1:] else []
        proviso = [] if number.provided is sp.true else [", provided ", number.provided]
        yield [*sentence, *_spaced(values), *proviso, "."]

    def _patterns(self) -> Iterator[Sentence]:
        if not self.analysis.system.diffusion:
            return
        yield [diffusion.UNIFORM]
        if diffusion.is_never(self.analysis):
            yield ["Diffusion never destabilises an equilibrium: there is no Turing instability."]
        for each in [each for each in diffusion.candidates(self.analysis) if not each.special][:2]:
            condition = self.shown(each.turing_if, each.turing and each.turing.original, LONGEST)
            when: Sentence = [" on a condition given below"]
            if condition is not None:
                when = [] if condition is sp.true else [" if and only if ", condition]
            where = ", where it exists," * (each.exists_if is not sp.true)
            yield ["With diffusion, ", Points((each.name,)), f"{where} is Turing unstable", *when, "."]

    def _throughout(self) -> Iterator[Sentence]:
        analysis = self.analysis
        if not all(family.special for family in analysis.families):
            yield ["There is a continuum of equilibria, so that no one of them attracts all nearby orbits."]
            if outbreak := analysis.outbreak:
                number: Sentence = (
                    [] if outbreak.R0 is None else ["The basic reproduction number is ", outbreak.R0, ". "]
                )
                threshold = sp.Gt(outbreak.susceptible, 1 / outbreak.per_susceptible, evaluate=False)
                yield [
                    *number,
                    "A few cases multiply if ",
                    threshold,
                    ", and the epidemic ends with some never infected.",
                ]
        elif not self.listed and wording.lists_every_equilibrium(analysis):
            yield [
                "There is no feasible equilibrium",
                *[", exceptional parameters apart"] * bool(analysis.equilibria or analysis.families),
                ".",
            ]
        elif self.listed and not self.contenders:
            yield [
                "No equilibrium"
                if wording.lists_every_equilibrium(analysis)
                else "No equilibrium that was found",
                " is ever linearly stable.",
            ]
        for each in self.contenders:
            if each.stable_if is sp.true and each.exists_if is sp.true and not self._attracts_all(each):
                yield [*_the(each), " is stable", " for all parameters" * bool(analysis.parameters), "."]
            if each.slope_rule and self.analysis.system.has_functions:
                state = analysis.scales.states[each.slope_rule[0]]
                yield [*_the(each), " is stable just where the ", state, f"-nullcline {wording.slope(each)}."]
            for words, condition in wording.higher_order(each.higher_order)[:1] if each.higher_order else ():
                if condition is sp.true:
                    yield [*_the(each), f" is not linearly stable; by its nonlinear terms it {words}."]

    @property
    def _starts(self) -> str:
        """Those that a global claim covers."""
        system = self.analysis.system
        signs = {system.domains[state] for state in system.labels}
        return (
            ""
            if signs == {Domain.REAL}
            else " from negative states"
            if signs == {Domain.NONPOSITIVE}
            else " from positive states"
        )

    def _attracts_all(self, equilibrium: Equilibrium) -> bool:
        proofs = (each for each in self.analysis.global_stability if each.method)
        return any(each.equilibrium == equilibrium.name and each.condition is sp.true for each in proofs)

    def _invasions(self) -> Iterator[Sentence]:
        """Only those that upset an equilibrium that can be stable."""
        analysis, names = self.analysis, {each.name for each in self.contenders}
        told = [each for each in analysis.invasions if each.equilibrium in names]
        if number := self._number:
            told = [each for each in told if each.equilibrium != number.equilibrium]
        told = [each for each in told if analysis[each.equilibrium].stable_if is not sp.true]
        for each in told if len(told) <= 2 else ():
            if (ratio := self.shown(each.ratio, each.original, LONGEST // 2)) is not None:
                invaders = _spaced([analysis.scales.states[x] for x in each.invaders])
                grows = sp.StrictGreaterThan(ratio, 1, evaluate=False)
                yield [
                    "From small numbers, ",
                    *invaders,
                    " can invade ",
                    Points((each.equilibrium,)),
                    " if and only if ",
                    grows,
                    ".",
                ]

    def _directions(self) -> Iterator[Sentence]:
        """Only at R0 = 1. Elsewhere the regimes say what a backward branch does."""
        bifurcations, number = self.analysis.bifurcations, getattr(self.analysis.reproduction, "symbol", None)
        for found in [b.direction for b in bifurcations if b.direction and b.direction.is_epidemic][:1]:
            which: Sentence = ["The bifurcation at ", sp.Eq(number, 1, evaluate=False)]
            if found.backward_if is sp.false:
                yield [*which, f" is {wording.direction(found)}."]
                return
            when: Sentence = [" is backward on a condition given below"]
            if found.backward_if is sp.true:
                when = [" is always backward"]
            elif (condition := self.shown(found.backward_if, found.original, LONGEST)) is not None:
                when = [" is backward if and only if ", condition, " there"]
            turns = [b.turn for b in bifurcations if b.turn]
            least = self.shown(turns[0].value, turns[0].original, LONGEST // 2) if len(turns) == 1 else None
            end: Sentence = (
                ["."] if least is None else [", down to ", sp.Eq(number, least, evaluate=False), "."]
            )
            yield [*which, *when, "; then an endemic state exists below the threshold", *end]

    def _changes(self) -> Iterator[Sentence]:
        names, kinds = {each.name for each in self.contenders}, list(wording.BIFURCATIONS)
        told = [b for b in self.analysis.bifurcations if b.matters and names & {b.equilibrium, *b.partners}]
        invaded = {each.equilibrium for each in self.analysis.invasions}
        told = [b for b in told if b.kind != "transcritical" or not invaded & {b.equilibrium, *b.partners}]
        for kind in sorted({each.kind for each in told}, key=kinds.index)[:2]:
            yield self._change([each for each in told if each.kind == kind])
        for each in self.contenders:
            original = getattr(each.original, "always_stable_if", None)
            if (condition := self.shown(each.always_stable_if, original)) is not None:
                yield [
                    *_the(each),
                    " is always stable"
                    + " without diffusion" * bool(self.analysis.system.diffusion)
                    + " for ",
                    condition,
                    ", wherever it exists" * (each.exists_if is not sp.true),
                    ".",
                ]

    def _change(self, alike: list[Bifurcation]) -> Sentence:
        first, name = alike[0], wording.BIFURCATIONS[alike[0].kind]
        agree = all(
            (each.condition, each.criticality) == (first.condition, first.criticality) for each in alike
        )
        where = self.shown(first.condition, first.original) if agree else None
        place: Sentence = [] if where is None else [", where ", where]
        if first.kind == "fold":
            return ["Two equilibria merge and vanish at a fold", *place, "."]
        who = Points(
            tuple(dict.fromkeys(n for each in alike for n in each.among or [each.equilibrium])), "or"
        )
        known = agree and first.criticality in ("supercritical", "subcritical")
        sort = f"{first.criticality} {name}" if known else name
        return [wording.ONSETS[first.kind].capitalize(), f" at a {sort} bifurcation of ", who, *place, "."]

    def _delay(self) -> Iterator[Sentence]:
        found = {each.name: each.characteristic for each in self.contenders if each.characteristic}
        if calm := [name for name, each in found.items() if each.is_harmless and not each.holds_delay]:
            yield ["The delay does not change the stability of ", Points(tuple(calm), "or"), "."]
        for name, each in found.items():
            if any(case.crossings[1:] for factor in each.factors for case in factor.cases):
                yield ["As the delay grows, ", Points((name,)), " may lose and regain stability."]
            if any(factor.method == "counted" for factor in each.factors):
                yield [
                    "At ",
                    Points((name,)),
                    " the condition counts the unstable roots, as explained below.",
                ]

    def _rivals(self) -> Iterator[Sentence]:
        empty = [each for each in self.analysis.regimes if not each.existing]
        if len(empty) == 1 and self.listed and not self.analysis.families:
            if (condition := self.shown(empty[0].condition, empty[0].original)) is not None:
                yield ["Where ", condition, " there is no equilibrium at all."]
        shared = [each for each in self.analysis.regimes if len(each.stable) > 1]
        if (
            len(shared) == 1
            and (condition := self.shown(shared[0].condition, shared[0].original)) is not None
        ):
            where: Sentence = [] if condition is sp.true else [" where ", condition]
            both = "both" if len(shared[0].stable) == 2 else "all"
            yield [
                "The equilibria ",
                Points(shared[0].stable),
                f" are {both} stable",
                *where,
                ", and the start decides the outcome.",
            ]
        elif shared:
            yield ["For some parameters several equilibria are stable, and the start decides the outcome."]

    def _orbits(self) -> Iterator[Sentence]:
        analysis = self.analysis
        proofs = [each for each in analysis.global_stability if each.method]
        totals = " with these totals" * bool(analysis.totals)
        totals += " within the bounds" * bool(analysis.system.bounds)
        whole = [p.equilibrium for p in proofs if _covers(p.condition, analysis[p.equilibrium].attracts_if)]
        for each in self.contenders:
            if self._attracts_all(each):
                yield [
                    *_the(each),
                    f" attracts every orbit{self._starts}{totals}",
                    ", for all parameters" * bool(analysis.parameters),
                    ".",
                ]
        if whole := [name for name in whole if not self._attracts_all(analysis[name])]:
            yield [
                "Wherever ",
                Points(tuple(whole), "or"),
                f" is stable, it attracts every orbit{self._starts}{totals}.",
            ]
        for centre in analysis.first_integral.centres[:1] if analysis.first_integral else ():
            some = "" if centre.condition is sp.true else " for some parameters"
            yield [
                "Closed orbits surround ",
                Points((centre.equilibrium,)),
                f"{some}: oscillations neither grow nor fade.",
            ]
        for pair in [each for each in analysis.two_cycles if each.stable_if is not sp.false][:1]:
            exists = self.shown(pair.exists_if, pair.original_exists_if)
            stable = self.shown(pair.stable_if, pair.original_stable_if)
            if exists is None or stable is None:
                yield ["For some parameters there is a 2-cycle."]
                continue
            where: Sentence = [] if exists is sp.true else [" where ", exists]
            when: Sentence = [] if stable is sp.true else [" if also " if where else " if ", stable]
            yield ["A 2-cycle exists", *where, ", and is stable", *when, "."]
        for cycle in analysis.cycles:
            how = "is proved" if cycle.polygon else "is seen numerically"
            yield [
                "An unstable cycle about " if cycle.stable is False else "A cycle about ",
                Points((cycle.around,)),
                f" {how}",
                " at example values" * bool(cycle.values),
                ".",
            ]

    def _rows(self) -> tuple[list[Row], list[Equilibrium]]:
        """And the equilibria for which there is no room: first those that are never stable."""
        ranked = sorted(self.listed, key=lambda each: (each not in self.contenders, not each.is_interior))
        kept = ranked if len(ranked) <= MOST_ROWS else ranked[: MOST_ROWS - 1]
        return [self._row(each) for each in self.listed if each in kept], [
            e for e in self.listed if e not in kept
        ]

    def _row(self, each: Equilibrium) -> Row:
        original = each.original or Original(FrozenDict(), each.exists_if, each.stable_if, None)
        values = list(original.state.values())
        state = values[0] if len(values) == 1 else sp.Tuple(*values)
        is_short = bool(values) and length(state) <= BRIEF and not state.has(*original.state)
        stable: str | sp.Basic | None = self.shown(each.stable_if, original.stable_if, LONGEST)
        if each.stable_if is None:
            stable = "not settled"
        elif each.has_named_tests:
            stable = "by Routh-Hurwitz"
        elif each.branch_verdict:
            stable = wording.branch_verdict(each.branch_verdict, ("never", "always"))
        elif each.is_true_centre and each.kind:
            stable = "neutrally (centre)"
        elif each.stable_if is sp.false:
            stable = (
                f"never ({wording.kind(each, each.kind)})"
                if each.kind
                else "never"
                if each.is_unstable
                else "not linearly"
            )
        exists = self.shown(each.exists_if, original.exists_if, LONGEST)
        if self._number:
            short = restated(self.analysis, each.name)
            exists = exists if short.exists_if is None else short.exists_if
            stable = stable if short.stable_if is None else short.stable_if
        return Row((each.name,), state if is_short else BELOW, _cell(exists), _cell(stable))

    def _reservations(self, rest: list[Equilibrium]) -> Iterator[Sentence]:
        if rest:
            never = (
                " are never linearly stable."
                if not any(each in self.contenders for each in rest)
                else " are treated below."
            )
            yield [f"A further {len(rest)} equilibria", never]
        if any(each.exists_scope == "generic" for each in self.listed):
            yield ["The conditions for roots with no closed form to exist leave out borderline cases."]
        if self.analysis.singular_points:
            yield ["Orbits may also tend to a point where the equations are undefined."]
        if count := len(self.analysis.open_questions):
            yield [
                "One question is" if count == 1 else f"{count} questions are",
                " left open, and listed at the end.",
            ]


def _the(equilibrium: Equilibrium) -> Sentence:
    return ["The equilibrium ", Points((equilibrium.name,))]


def _covers(wider: sp.Basic, condition: sp.Basic | None) -> bool:
    """Whether it is the condition, perhaps with its boundary."""
    if isinstance(wider, sp.Le | sp.Ge):
        strict = (sp.Lt if isinstance(wider, sp.Le) else sp.Gt)(*wider.args, evaluate=False)
        return condition in (wider, strict)
    return wider == condition


def _spaced(symbols: Sequence[sp.Symbol]) -> Sentence:
    marks = [*[", "] * (len(symbols) - 2), *[" and "] * (len(symbols) > 1), ""]
    return [piece for pair in zip(symbols, marks, strict=True) for piece in pair]


def _cell(content: str | sp.Basic | None) -> str | sp.Basic:
    return BELOW if content is None else "always" if content is sp.true else content
