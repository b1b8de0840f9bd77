"""The formulas of XPP, grouped as XPPAUT groups them."""

import re

from derive.model.errors import ModelError
from derive.model.limits import DEEPEST_NESTING, LARGEST_EQUATION
from derive.model.readers.formats.contents import Call, Formula, Name, unsupported

NAME = r"[A-Za-z_]\w*"
NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# Each groups from the left, powers too. A comparison binds as tightly as a power.
OPERATORS = {
    "+": (1, "plus"),
    "-": (1, "minus"),
    "|": (1, "or"),
    "*": (2, "times"),
    "/": (2, "divide"),
    "&": (2, "and"),
    "^": (3, "power"),
    "**": (3, "power"),
    "<": (3, "lt"),
    ">": (3, "gt"),
    "<=": (3, "leq"),
    ">=": (3, "geq"),
    "==": (3, "eq"),
    "!=": (3, "neq"),
}
UNDER_A_SIGN = 3  # so -x^2 is -(x^2)
BUILT_IN = frozenset(
    "sin cos tan asin acos atan atan2 sinh cosh tanh exp ln log10 sqrt abs min max heav sign flr mod not "
    "erf erfc lgamma besselj bessely besseli delay del_shft shift ishift ran normal poisson hom_bcs".split()
)


def formula_of(text: str, line: int) -> Formula:
    text = "".join(text.lower().split())
    if re.search(r"\bint[{\[]", text):
        raise unsupported("an integral (int)", line)
    if re.search(r"\bsum\(.*\)of\(", text):
        return Call("sum", (), line)
    tokens = re.findall(rf"{NAME}|{NUMBER}|\*\*|[<>=!]=|.", text)
    if len(tokens) > LARGEST_EQUATION:
        raise ModelError(f"line {line}: the formula is past the limit of {LARGEST_EQUATION} symbols")
    parser = _Parser(tokens, line)
    formula = parser.formula(0, 0)
    parser.expect("")
    return formula


class _Parser:
    def __init__(self, tokens: list[str], line: int) -> None:
        self.ahead = ["", *reversed(tokens)]
        self.line = line

    def formula(self, loosest: int, depth: int) -> Formula:
        left = self.operand(loosest, depth)
        while self.ahead[-1] in OPERATORS and OPERATORS[self.ahead[-1]][0] >= loosest:
            priority, head = OPERATORS[self.ahead.pop()]
            right = self.formula(priority + 1, depth)
            if head == "minus":
                head, right = "plus", Call("minus", (right,), self.line)
            # A long sum or product stays flat.
            flat = (
                left.arguments
                if isinstance(left, Call) and left.head == head in ("plus", "times")
                else (left,)
            )
            left = Call(head, (*flat, right), self.line)
        return left

    def operand(self, loosest: int, depth: int) -> Formula:
        if depth > DEEPEST_NESTING:
            raise ModelError(f"line {self.line}: nested too deeply: the limit is {DEEPEST_NESTING} levels")
        if self.ahead[-1] == "(":
            return Call("plus", self.bracket(depth, single=True), self.line)
        token = self.ahead.pop()
        if token in ("+", "-"):
            return Call(
                OPERATORS[token][1], (self.formula(max(loosest, UNDER_A_SIGN), depth + 1),), self.line
            )
        if re.fullmatch(NUMBER, token):
            return float(token)
        if not re.fullmatch(NAME, token):
            raise self.unexpected(token)
        if token == "if":
            (condition,) = self.bracket(depth, single=True)
            self.expect("then")
            (first,) = self.bracket(depth, single=True)
            self.expect("else")
            return Call("piecewise", (first, condition, *self.bracket(depth, single=True)), self.line)
        if self.ahead[-1] == "(":
            head = "ln" if token == "log" else token if token in BUILT_IN else f"{token}()"
            return Call(head, self.bracket(depth), self.line)
        return Name(token, self.line)

    def bracket(self, depth: int, single: bool = False) -> tuple[Formula, ...]:
        self.expect("(")
        parts = [self.formula(0, depth + 1)]
        while not single and self.ahead[-1] == ",":
            self.ahead.pop()
            parts.append(self.formula(0, depth + 1))
        self.expect(")")
        return tuple(parts)

    def expect(self, token: str) -> None:
        if (found := self.ahead.pop()) != token:
            raise self.unexpected(found)

    def unexpected(self, token: str) -> ModelError:
        problem = f"has an unexpected {token[:40]!r}" if token else "ends too soon"
        return ModelError(f"line {self.line}: the formula {problem}")
