"""The expressions that may be typed. Python's own parser would reserve names such as lambda."""

import re
import unicodedata
from collections.abc import Collection
from typing import NoReturn

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.model import limits
from derive.model.errors import ModelError
from derive.model.expressions import TIME, checked

NAME = r"[^\W\d]\w*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
TOKEN = re.compile(rf"{NUMBER}|{NAME}|\*\*|[<>!]=|\S")
PASTED = str.maketrans("−–—‐·⋅∙×∗÷∕′’", "----*****//''") | str.maketrans({"≤": "<=", "≥": ">=", "≠": "!="})
FUNCTIONS = {f.__name__: f for f in (sp.exp, sp.log, sp.sqrt, sp.sinh, sp.cosh, sp.tanh)} | {"ln": sp.log}
ALSO_SYMBOLS = {"sin": sp.sin, "cos": sp.cos, "tan": sp.tan, "abs": sp.Abs, "min": sp.Min, "max": sp.Max}
FUNCTIONS |= ALSO_SYMBOLS  # without brackets, these may name a parameter
COMPARISONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "=": sp.Eq, "!=": sp.Ne}
BRACKETS = {"(": ")", "[": "]"}
LARGEST_ARGUMENT = 100  # of a number inside exp and the like


def normalised(text: str) -> str:
    """With pasted signs and superscripts in their typed forms."""
    if len(text) > limits.LARGEST_EQUATION:
        raise ModelError(f"an equation is too long: the limit is {limits.LARGEST_EQUATION} characters")
    text = re.sub("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^(\g<0>)", text.lstrip("\ufeff"))
    return unicodedata.normalize("NFKC", text).translate(PASTED)


class Reader:
    """Recursive descent. Each part is checked against the limits before sympy builds on it."""

    def __init__(self, states: Collection[str], times: Collection[str], real: Collection[str]) -> None:
        self.states, self.times, self.real = states, {*times, *TIME}, real
        self.symbols: dict[str, sp.Symbol] = {}
        self.met_decimals = False
        self._text, self._tokens = "", list[str]()

    def symbol(self, name: str) -> sp.Symbol:
        if name in self.times:
            raise ModelError(f"the equations hold time, as {name}, but a model must be autonomous")
        sign = "real" if name in self.real else "nonnegative" if name in self.states else "positive"
        return self.symbols.setdefault(name, sp.Symbol(name, **{sign: True}))

    def expression(self, text: str) -> sp.Expr:
        self._start(text)
        value = self._sum(0)
        self._expect("")
        return value

    def comparison(self, text: str) -> Boolean:
        """Also a chain, such as 0 < e < 1."""
        self._start(text)
        left, parts = self._sum(0), []
        while sign := self._take(*COMPARISONS):
            right = self._sum(0)
            parts.append(COMPARISONS[sign](left, right))
            left = right
        if not parts:
            self._fail("it is not a comparison such as e < 1")
        self._expect("")
        return sp.And(*parts)

    def _start(self, text: str) -> None:
        self._text, self._tokens = text.strip(), ["", *reversed(TOKEN.findall(text))]

    def _take(self, *options: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in options else None

    def _expect(self, token: str) -> None:
        if self._take(token) is None:
            found = self._tokens[-1]
            if found in BRACKETS or re.fullmatch(f"{NAME}|{NUMBER}", found):
                self._fail(f"an operator is missing before {found!r}; write * for a product")
            self._fail(f"{found!r} is not expected there" if found else f"{token!r} is missing")

    def _fail(self, why: str) -> NoReturn:
        raise ModelError(f"cannot read {self._where}: {why}")

    @property
    def _where(self) -> str:
        return repr(self._text if len(self._text) < 80 else self._text[:76] + " ...")

    def _sum(self, depth: int) -> sp.Expr:
        terms = [self._product(depth)]
        while self._tokens[-1] in ("+", "-"):
            terms.append(self._product(depth))
        return checked(sp.Add(*terms), self._where)

    def _product(self, depth: int) -> sp.Expr:
        factors = [self._power(depth)]
        operator: str | None = None
        while operator := self._take("*", "/") or self._implied(operator == "/"):
            factor = self._power(depth)
            factors.append(factor if operator == "*" else checked(1 / factor, self._where))
        return sp.Mul(*factors)

    def _power(self, depth: int) -> sp.Expr:
        if depth > limits.DEEPEST_NESTING:
            self._fail(f"it is nested too deeply; the limit is {limits.DEEPEST_NESTING} levels")
        sign = 1
        while operator := self._take("+", "-"):
            sign *= -1 if operator == "-" else 1
        base = self._atom(depth)
        if not self._take("^", "**"):
            return sign * base
        exponent = checked(self._power(depth + 1), self._where)
        number = exponent.as_independent(sp.Symbol, as_Add=True)[0]
        if abs(number) > limits.HIGHEST_DEGREE:
            self._fail(f"its degree is past the limit of {limits.HIGHEST_DEGREE}")
        if number.is_Rational and number.q > limits.FINEST_POWER:
            self._fail("an exponent is past the limit of four decimal places")
        return sign * self._moderate(base**exponent)

    def _atom(self, depth: int) -> sp.Expr:
        token = self._tokens[-1]
        if bracket := self._take(*BRACKETS):
            value = self._sum(depth + 1)
            self._expect(BRACKETS[bracket])
            return value
        if re.fullmatch(NUMBER, token):
            digits, _, power = self._tokens.pop().lower().partition("e")
            if len(digits) + abs(int(power or 0)) > limits.MOST_DIGITS:
                self._fail(f"a number is past the limit of {limits.MOST_DIGITS} digits")
            self.met_decimals |= not token.isdigit()
            return sp.Rational(token)
        if not re.fullmatch(NAME, token):
            self._fail(f"{token!r} is not expected there" if token else "it ends too soon")
        return self._named(self._tokens.pop(), depth)

    def _named(self, name: str, depth: int) -> sp.Expr:
        if self._tokens[-1] not in BRACKETS:
            if name in FUNCTIONS and name not in ALSO_SYMBOLS:
                self._fail(f"{name} is a function, so it needs brackets")
            return self.symbol(name)
        if name not in FUNCTIONS:
            self._fail(f"{name} is an unsupported function; {', '.join(FUNCTIONS)} are supported")
        arguments = self._arguments(depth)
        if (len(arguments) > 1) != (name in ("min", "max")):
            self._fail(f"{name} takes {'one argument' if arguments[1:] else 'two or more arguments'}")
        number = arguments[0].as_independent(sp.Symbol, as_Add=True)[0]
        if name in ("exp", "sinh", "cosh", "tanh") and abs(number) > LARGEST_ARGUMENT:
            self._fail(f"a number is past the limit of {limits.MOST_DIGITS} digits")
        return self._moderate(FUNCTIONS[name](*arguments))

    def _arguments(self, depth: int) -> list[sp.Expr]:
        closing, arguments = BRACKETS[self._tokens.pop()], [self._sum(depth + 1)]
        while self._take(","):
            arguments.append(self._sum(depth + 1))
        self._expect(closing)
        return arguments

    def _implied(self, after_division: bool) -> str | None:
        """The operator that is understood between two factors, in a notation that has one."""
        return None

    def _moderate(self, value: sp.Expr) -> sp.Expr:
        value = checked(value, self._where)
        if value.is_number and abs(value) > 10**limits.MOST_DIGITS:
            self._fail(f"a number is past the limit of {limits.MOST_DIGITS} digits")
        return value
