"""Formulas within a model: implied products, helper lines, derivatives and earlier steps."""

import re
from collections.abc import Collection
from contextlib import nullcontext

import sympy as sp

from derive.model import limits
from derive.model.delays import lag
from derive.model.domains import Domain
from derive.model.readers.grammar import BRACKETS, FUNCTIONS, NAME, NUMBER, Reader
from derive.model.readers.text.lines import Line, at
from derive.model.readers.text.outline import Outline
from derive.model.readers.text.words import OTHER_FUNCTIONS, factors_of, is_letter

FUNCTION_LETTERS = ("f", "g", "h", "F", "G", "H", "S", "phi", "Phi", "Theta")
MOST_EXPANSIONS = 2000  # functions that call each other twice over would otherwise never be done


class Formulas(Reader):
    def __init__(self, outline: Outline, real: Collection[str] = ()) -> None:
        super().__init__(outline.orders, outline.times, real)
        self.outline, self.warnings = outline, list[str]()
        self.kept: Collection[str] = ()  # definitions that stay symbols, being values
        self.domains: dict[str, Domain] = {}
        self.earlier: dict[str, int] = {}  # how many steps back each state is used
        self.used: set[str] = set()
        self._bound: dict[str, sp.Expr] = {}
        self._open: list[str] = []
        self._expanded: dict[tuple[object, ...], sp.Expr] = {}
        self._bars = 0

    def symbol(self, name: str) -> sp.Symbol:
        if name in self.domains and name not in self.real:
            self.symbols.setdefault(name, self.domains[name].symbol(name))
        return super().symbol(name)

    def derivative(self, state: str, order: int) -> sp.Symbol:
        """Those below the highest are new states."""
        if not order:
            return self.symbol(state)
        is_highest = order == self.outline.orders[state]
        return sp.Symbol(state + "'" * order if is_highest else f"{state}_{'d' * order}ot", real=True)

    def past(self, state: str, steps: int) -> sp.Symbol:
        symbol = self.symbol(state)
        return sp.Symbol(f"{state}_lag{steps}", **symbol.assumptions0) if steps else symbol

    def _implied(self, after_division: bool) -> str | None:
        token = self._tokens[-1]
        if not (token in BRACKETS or re.fullmatch(NAME, token) or (token == "|" and not self._bars)):
            return None
        if after_division:
            self.warnings.append(
                f"In {self._where} only the first factor after / divides: a/b c is (a/b)*c. "
                "Write a/(b*c) if both do."
            )
        return "*"

    def _atom(self, depth: int) -> sp.Expr:
        if not self._take("|"):
            return super()._atom(depth)
        self._bars += 1
        inside = self._sum(depth + 1)
        self._bars -= 1
        self._expect("|")
        return sp.Abs(inside)

    def _named(self, name: str, depth: int) -> sp.Expr:
        outline, following = self.outline, self._tokens[-1]
        if name in self._bound:
            return self._bound[name]
        if name in self.states:
            return self._state(name, depth)
        if name in outline.definitions:
            self.used.add(name)
            return self._defined(name, depth)
        if name == "e" and outline.is_latex and self._take("^"):
            exponent = self._power(depth + 1)
            return self._expand(name, Line(0, "exp(x)"), {"x": exponent})
        if following == "'":
            self._fail(f"{name}' is used, but there is no equation for {name}")
        if name in FUNCTIONS or name in OTHER_FUNCTIONS:
            if re.fullmatch(f"{NAME}|{NUMBER}", following) or (following == "|" and not self._bars):
                self._fail(f"{name} is a function, so it needs brackets")
            if following == "^" and (
                outline.is_latex or re.search(rf"{name}\^\(?\d\)?\s*(\(|[^\W\d])", self._text)
            ):
                self._fail(f"write a power of {name} as {name}(...)^2")
            return super()._named(name, depth)
        if following in BRACKETS:
            self._check_is_factor(name)
        return self.symbol(name)

    def _check_is_factor(self, name: str) -> None:
        """Before a bracket: r(1 - x) is a product, but erf(x), f(x) and f(x, y) are functions."""
        inside = self._tokens[-2:-4:-1]
        if inside[0] in self.times:
            self._fail(f"{name} depends on time, but has no equation; a model must be autonomous")
        is_call = bool(re.fullmatch(NAME, inside[0])) and inside[-1] in (")", ",")
        if is_letter(name) and not is_call:
            if name in FUNCTION_LETTERS:
                self.warnings.append(
                    f"{name}(...) is read as the product {name}*(...). "
                    f"If {name} is a function, define it in a line such as {name}(u) = u/(1 + u)."
                )
            return
        factors = factors_of(name, self.states, self.symbols)
        self._fail(
            f"{name} is an unsupported function; {', '.join(FUNCTIONS)} are supported, and a line "
            f"{name}(u) = ... defines another. "
            + (
                f"For a product write {'*'.join(factors)}*(...)"
                if factors
                else "A parameter is followed by *"
            )
        )

    def _state(self, name: str, depth: int) -> sp.Expr:
        order, outline = 0, self.outline
        while self._take("'"):
            order += 1
        if order > (0 if outline.steps else outline.orders[name]):
            self._fail(f"there is no equation for {name}" + "'" * order)
        if not outline.steps and self._tokens[-1] in BRACKETS and self._is_earlier():
            return self._delayed(self.derivative(name, order), depth)
        step = self._step(name)
        if not outline.steps:
            return self.derivative(name, order)
        if step is None and outline.lead != 1:
            self._fail(f"{name} needs its step, as the left side has")
        back = outline.lead - 1 - (step or 0)
        if back == -1:
            return self._expand(f"the next value of {name}", outline.steps[name], {})
        if not 0 <= back < limits.MOST_STATES:
            self._fail(f"{name} is taken at another time, after the left side or too long before it")
        self.earlier[name] = max(self.earlier.get(name, 0), back)
        return self.past(name, back)

    def _is_earlier(self) -> bool:
        return len(self._tokens) > 2 and self._tokens[-2] in self.times and self._tokens[-3] == "-"

    def _delayed(self, state: sp.Symbol, depth: int) -> sp.Expr:
        """Of a following (t - tau)."""
        closing, _ = BRACKETS[self._tokens.pop()], self._tokens.pop()
        if state.name.endswith("'"):
            self._fail(f"{state} is delayed, and neutral delay equations are not supported")
        delay = -self._sum(depth + 1)
        self._expect(closing)
        return lag(state, delay)

    def _step(self, name: str) -> int | None:
        """The k of a following (t + k), if there is one."""
        if self._tokens[-1] not in BRACKETS or self._tokens[-2] not in self.times:
            if self._tokens[-3:] in ([")", "0", "("], ["]", "0", "["]):
                self._fail(f"{name}(0) cannot stand in a formula; give it a name of its own")
            return None
        closing, _ = BRACKETS[self._tokens.pop()], self._tokens.pop()
        if self._take(closing):
            return 0
        if not self.outline.steps or name not in self.states:
            self._fail(f"{name} is taken at another time; only a state can be, and only earlier: x(t - tau)")
        sign = self._take("+", "-")
        if not sign or not re.fullmatch("[0-9]{1,3}", self._tokens[-1]) or self._tokens[-2] != closing:
            self._fail(f"{name} is taken at another time, which must be a whole number of steps away")
        step = int(sign + self._tokens.pop())
        self._expect(closing)
        return step

    def _defined(self, name: str, depth: int) -> sp.Expr:
        names, line = self.outline.definitions[name]
        if not names:
            self._step(name)
            return self.symbol(name) if name in self.kept else self._expand(name, line, {})
        arguments = self._arguments(depth) if self._tokens[-1] in BRACKETS else []
        if len(arguments) != len(names):
            self._fail(f"{name} is defined as {name}({', '.join(names)})")
        return self._expand(name, line, dict(zip(names, arguments, strict=True)))

    def _expand(self, name: str, line: Line, bound: dict[str, sp.Expr]) -> sp.Expr:
        """Read afresh, not substituted into, so that the limits hold for the result too."""
        if (key := (name, *bound.values())) not in self._expanded:
            if name in self._open:
                self._fail(f"{name} is defined in terms of itself")
            if len(self._open) > limits.DEEPEST_NESTING or len(self._expanded) > MOST_EXPANSIONS:
                self._fail("its definitions are nested too deeply")
            outer = self._text, self._tokens, self._bound, self._bars
            self._open.append(name)
            self._bound, self._bars = bound, 0
            with at(line.number) if line.number else nullcontext():
                self._expanded[key] = self.expression(line.sides[1])
            self._open.pop()
            self._text, self._tokens, self._bound, self._bars = outer
        return self._expanded[key]
