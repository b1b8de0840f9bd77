"""What the templates write formulas with: it decides what is displayed, and what is given a name.

A formula is an expression, a condition or a string of TeX. A list of them is set side by side, and a
tuple is joined by equals signs, less any member that is None or repeats another.
"""

from __future__ import annotations

import re
from collections import ChainMap, Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from derive.algebra.relations import joined
from derive.analysis.records import Analysis
from derive.render.latex import boxes
from derive.render.latex.boxes import LINE, WIDEST_PIECE, Box, literal, row
from derive.render.latex.markup import Cell, Line, Markdown, TeX
from derive.render.latex.notation import Notation
from derive.render.latex.printer import RELATIONS, Printer, decimal, radicals_in
from derive.render.latex.symbols import Glyph
from derive.render.latex.text import ascii_key

Formula = Any
Bookmark = tuple[int, frozenset[Glyph]]
WIDEST_INLINE = 12.5
LONG_RADICAL = 6.5
LONGEST_PRINTED = 12 * LINE


@dataclass(frozen=True)
class Polynomial:
    coefficients: Sequence[sp.Expr]  # highest power first
    variable: sp.Expr


@dataclass(frozen=True)
class Definition:
    name: Glyph
    value: sp.Expr
    is_radical: bool = False  # the name stands for the square root of `value`


class Page:
    def __init__(self, analysis: Analysis, markup: TeX | Markdown) -> None:
        self.analysis, self.markup, self.notation = analysis, markup, Notation(analysis)
        self._radicals: dict[sp.Expr, Glyph] = {}
        self._stand_ins: dict[tuple[Glyph, ...] | tuple[sp.Expr, sp.Expr], sp.Symbol] = {}
        self._printers: dict[tuple[str, bool], Printer] = {}
        self._defined: dict[Glyph, Definition] = {}
        self._pending: list[Definition] = []
        self._labels: set[str] = set()
        self._counts = Counter[str]()
        self._thresholds = {
            (each.parameter, each.value): self.notation.thresholds[each.name]
            for found in analysis.bifurcations
            for each in (found, *found.edges)
            if each.name and not each.value.is_number
        }
        states = (each.state for e in analysis.equilibria for each in (e, e.original) if each)
        self._recurring = {base for state in states for value in state.values() for base in radicals_in(value)}
        self._uses: list[Glyph | str] = []  # abbreviations, and the names of equilibria

    def bookmark(self) -> Bookmark:
        """Taken before a step, which may come to be shown without those before it."""
        return len(self._uses), frozenset(self._defined)

    def mentioned(self, since: Bookmark) -> list[str]:
        return [each.name for each in self.analysis.equilibria if each.name in self._uses[since[0] :]]

    def recalled(self, since: Bookmark) -> str:
        """The abbreviations that were used since the bookmark but defined before it."""
        lines: dict[Glyph, Line] = {}
        while owed := [n for n in self._uses[since[0] :] if isinstance(n, Glyph) and n in since[1] and n not in lines]:
            lines[owed[0]] = self._definition(self._defined[owed[0]])
        return self.markup.display(_punctuated(list(lines.values()), "."), "") if lines else ""

    def printer(self, style: str = "starred", flat: bool = False) -> Printer:
        if (style, flat) not in self._printers:
            glyphs = ChainMap(self.notation.restyled(style), self.notation.glyphs)
            self._printers[style, flat] = Printer(
                glyphs, self.notation.order, self._radicals, flat, self.markup.breaks
            )
        return self._printers[style, flat]

    def symbol(self, name: Glyph) -> sp.Symbol:
        """A symbol that prints as the given name."""
        if (name,) not in self._stand_ins:
            self._stand_ins[name,] = symbol = sp.Dummy(name.tex())
            self.notation.glyphs[symbol] = name
        return self._stand_ins[name,]

    def point(self, name: str) -> str:
        """The TeX of an equilibrium's label."""
        self._uses.append(name)
        return self.notation.equilibrium(name).tex()

    def math(self, formula: Formula, style: str = "starred") -> str:
        """In the line, however long it is."""
        return f"${self.box(formula, style, flat=True).tex}$"

    def values(self, values: dict[sp.Symbol, sp.Expr]) -> list[str]:
        return [self.math(_assignment(symbol, value)) for symbol, value in values.items()]

    def sentence(self, words: str) -> str:
        """One of the analysis's own remarks, with the labels of the equilibria that it names."""
        names = [re.escape(each.name) for each in self.analysis.equilibria]
        parts = re.split(rf"(?<![\w\"])(?<!the )({'|'.join(names)})(?![\w\"])", words) if names else [words]
        spaced = (
            f"${self.point(part)}$"
            if place % 2
            else " " * part.startswith(" ") + self.markup.text(part) + " " * part.endswith(" ")
            for place, part in enumerate(parts)
        )
        return "".join(spaced)

    def say(self, *formulas: Formula, end: str = "", style: str = "starred", key: str = "") -> str:
        """In the line if that reads well, and otherwise displayed. A key numbers and labels it."""
        short = self._shortened(formulas, 0.8 * LINE)
        flat = [self.box(each, style, flat=True) for each in short]
        simple = all(box.width <= WIDEST_INLINE and box.tex.count("/") < 3 and not box.tall for box in flat)
        if simple and sum(box.width for box in flat) <= 1.5 * WIDEST_INLINE and not (key or self._pending):
            return listed(f"${box.tex}$" for box in flat) + end
        return self._displayed(short, end, style, key)

    def show(self, *formulas: Formula, end: str = "", style: str = "starred", key: str = "") -> str:
        return self._displayed(self._shortened(formulas, 0.8 * LINE), end, style, key)

    def threshold(self, name: str, relation: sp.Rel) -> Formula:
        """The relation of a parameter to its threshold, which is defined on the spot."""
        if relation.rhs.is_number:
            return relation
        glyph = self.notation.thresholds[name]
        self._defined[glyph] = Definition(glyph, relation.rhs)
        return [relation.lhs, RELATIONS[relation.rel_op], (glyph.tex(), relation.rhs)]

    def named(self, name: str) -> str:
        return self.notation.thresholds[name].tex()

    def cell(self, formula: Formula, room: float = 15.0, style: str = "starred", built_up: bool = False) -> Cell:
        """A formula for a table, its long comparisons abbreviated. `table` then says what they are."""
        [short] = self._shortened([formula], room, always=True)
        box = self.box(short, style, flat=True)
        if built_up or box.tex.count("/") > 2 + isinstance(short, (sp.And, sp.Or)):
            box = row(Box(r"\displaystyle", 0), self.box(short, style))
        return Cell(f"${box.tex}$", box.width)

    def words(self, text: str) -> Cell:
        return Cell(self.markup.text(text), 0.48 * len(text))

    def table(self, head: Sequence[Cell | str], rows: Sequence[Sequence[Cell]], alignment: str) -> str:
        cells = [self.words(each) if isinstance(each, str) else each for each in head]
        table = self.markup.table(cells, rows, alignment)
        return table + (f"Here{self._definitions('.')}" if self._pending else "")

    def box(self, formula: Formula, style: str = "starred", flat: bool = False) -> Box:
        printer = self.printer(style, flat)
        if isinstance(formula, Box):
            return formula
        if isinstance(formula, (str, Glyph)):
            return literal(formula if isinstance(formula, str) else formula.tex())
        if isinstance(formula, Polynomial):
            return printer.polynomial(formula.coefficients, formula.variable)
        if isinstance(formula, list):
            return row(*(self.box(part, style, flat) for part in formula))
        if isinstance(formula, tuple):
            return self._line(formula, style, flat).whole
        return printer(sp.sympify(formula, strict=True))

    def width(self, formula: Formula) -> float:
        return self.box(formula).width

    def _line(self, formula: Formula, style: str, flat: bool = False) -> Line:
        if isinstance(formula, Line):
            return formula
        if isinstance(formula, Box) or not isinstance(formula, tuple):
            return Line(Box("", 0), self.box(formula, style, flat))
        parts = (self.box(part, style, flat) for part in formula if part is not None)
        first, *others = {box.tex: box for box in parts}.values()
        gap = self.printer().gap(-50) if sum(box.width for box in others) > WIDEST_PIECE else ""
        links = (row(gap if place or first.width > 8 else "", "=", box) for place, box in enumerate(others))
        return Line(first, row(*links))

    def _displayed(self, formulas: Sequence[Formula], end: str, style: str, key: str) -> str:
        label = f"{ascii_key(self.analysis.name)}:{ascii_key(key)}" if key and key not in self._labels else ""
        self._labels.add(key)
        lines = [_printable(self._line(each, style)) for each in formulas]
        if not self._pending:
            return self.markup.display(_punctuated(lines, end), label)
        return self.markup.display(_punctuated(lines, ","), label) + f"where{self._definitions(end or ',')}"

    def _definitions(self, end: str) -> str:
        lines = []
        while self._pending:
            lines.append(self._definition(self._pending.pop(0)))
        return self.markup.display(_punctuated(lines, end), "")

    def _definition(self, definition: Definition) -> Line:
        self._name_radicals([definition.value])
        if not definition.is_radical:
            return _printable(self._line((definition.name, definition.value), "starred"))
        inside = self.box(definition.value)
        root = Box(rf"\sqrt{{{inside.tex}}}", inside.width + 1, inside.tall)
        if inside.width > LINE - 5:
            root = boxes.raised(boxes.bracketed(inside), literal("1/2"))
        return _printable(self._line((definition.name, root), "starred"))

    def _shortened(self, formulas: Sequence[Formula], room: float, always: bool = False) -> list[Formula]:
        short = [self._abbreviated(each, room, alone=not always and len(formulas) == 1) for each in formulas]
        self._name_radicals(short)
        return short

    def _abbreviated(self, formula: Formula, room: float, alone: bool) -> Formula:
        """A long comparison becomes one with a threshold's name, or the sign of a named quantity."""
        if isinstance(formula, (sp.And, sp.Or)):
            parts = sorted(formula.args, key=lambda part: self.box(part).tex)
            return joined(type(formula), [self._abbreviated(part, room, False) for part in parts])
        if not isinstance(formula, sp.Rel):
            return formula
        left, right = sides = formula.args
        width = self.box(formula, flat=True).width
        if sides in self._thresholds and self.box(right, flat=True).width > 9:
            name = self._thresholds[sides]
            if alone and name not in self._defined:
                self._defined[name] = Definition(name, right)
                return [left, RELATIONS[formula.rel_op], (name, right)]
            return formula.func(left, self._use(Definition(name, right)), evaluate=False)
        if sides not in self._stand_ins and (self.box(formula).width if room > 20 else width) <= room:
            return formula
        value = right if left.is_Symbol else left if right.is_Atom else _difference(left, right)
        if sides not in self._stand_ins:
            self._stand_ins[sides] = self.symbol(self._next("quantity", start=1))
        symbol = self._use(Definition(self.notation.glyphs[self._stand_ins[sides]], value))
        pair = (left, symbol) if left.is_Symbol else (symbol, right if right.is_Atom else 0)
        return formula.func(*pair, evaluate=False)

    def _use(self, definition: Definition) -> sp.Symbol:
        self._uses.append(definition.name)
        if definition.name not in self._defined:
            self._defined[definition.name] = definition
            self._pending.append(definition)
        return self.symbol(definition.name)

    def _next(self, role: str, start: int = 0) -> Glyph:
        number = self._counts[role] + start
        self._counts[role] += 1
        return self.notation.letters[role].below(*[number] * bool(number))

    def _name_radicals(self, formulas: Sequence[Formula]) -> None:
        """A long radical is named if it comes twice here, or is part of an equilibrium."""
        for base, times in Counter(base for each in _expressions(formulas) for base in radicals_in(each)).items():
            recurs = times > 1 or base in self._recurring
            if base not in self._radicals and recurs and base.free_symbols.isdisjoint(self.notation.states):
                if self.box(base).width > LONG_RADICAL:
                    self._radicals[base] = self._next("radical")
                    self._printers.clear()
            if base in self._radicals:
                self._use(Definition(self._radicals[base], base, is_radical=True))


def listed(items: Iterable[str], last: str = "and") -> str:
    *others, final = items
    return f"{', '.join(others)} {last} {final}" if others else final


def _assignment(symbol: sp.Symbol, value: sp.Expr) -> Formula:
    if decimal(value) or (value.is_Rational and value.q < 100):
        return symbol, decimal(value) or value
    return [symbol, r"\approx", sp.Float(f"{float(value):.4g}")]


def _expressions(formula: Formula) -> Iterator[sp.Basic]:
    if isinstance(formula, sp.Basic):
        yield formula
    elif isinstance(formula, Polynomial):
        yield from formula.coefficients
    elif isinstance(formula, (list, tuple)) and not isinstance(formula, Box):
        for part in dict.fromkeys(formula) if isinstance(formula, tuple) and _are_plain(formula) else formula:
            yield from _expressions(part)


def _are_plain(parts: tuple[Formula, ...]) -> bool:
    return not any(isinstance(part, (list, Polynomial)) for part in parts)


def _difference(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    opposite = (sp.Mul(-1, term, evaluate=False) for term in sp.Add.make_args(right))
    return sp.Add(*sp.Add.make_args(left), *opposite, evaluate=False)


def _printable(line: Line) -> Line:
    if line.right.width <= LONGEST_PRINTED:
        return line
    return Line(line.left, row("=" * bool(line.left.tex), Box(r"\text{(too long to print)}", 9)))


def _punctuated(lines: Sequence[Line], end: str) -> list[Line]:
    marks = [*[","] * (len(lines) - 1), end]
    return [Line(line.left, row(line.right, mark)) for line, mark in zip(lines, marks, strict=True)]
