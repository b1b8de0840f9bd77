"""The values and initial states in a text, and the signs that they and its bounds allow."""

import re

import sympy as sp

from derive.model.domains import Domain
from derive.model.errors import ModelError
from derive.model.readers.grammar import FUNCTIONS, NAME, TOKEN
from derive.model.readers.text.formulas import Formulas
from derive.model.readers.text.lines import at
from derive.model.readers.text.outline import Outline


def values_of(outline: Outline) -> dict[str, sp.Expr]:
    """The definitions that name no symbol. The others are helpers, and are substituted."""
    found = {}
    for name, (arguments, line) in outline.definitions.items():
        words = {token for token in TOKEN.findall(line.sides[1]) if re.fullmatch(NAME, token)}
        if not arguments and words <= FUNCTIONS.keys():
            with at(line.number):
                if (value := Formulas(outline).expression(line.sides[1])).is_number:
                    found[name] = value
    return found


def initial_of(outline: Outline) -> dict[str, sp.Expr]:
    found, reader = {}, Formulas(outline)
    for written, line in outline.starts.items():
        with at(line.number):
            state, order = written.rstrip("'"), written.count("'")
            if order >= outline.orders.get(state, 0):
                raise ModelError(f"{written} has an initial value, but is not a state")
            if not (value := reader.expression(line.sides[1])).is_number:
                raise ModelError(f"the initial value of {written} must be a number, not {value}")
            found[reader.derivative(state, order).name] = value
    return found


def domains_of(outline: Outline, numbers: dict[str, sp.Expr]) -> dict[str, Domain]:
    """Where they differ from the default. What has a second derivative swings through zero."""
    found = {state: Domain.REAL for state, order in outline.orders.items() if order > 1}

    def allow(name: str, sign: int) -> None:
        usual = Domain.NONNEGATIVE if name in outline.orders else Domain.POSITIVE
        found[name] = found.get(name, usual).including(sign)

    for name, value in numbers.items():
        allow(name, int(sp.sign(value)))
    for line in outline.comparisons:
        reader = Formulas(outline, re.findall(NAME, line.text))
        reader.kept = numbers
        with at(line.number):
            parts = sp.And.make_args(reader.comparison(line.text))
        for part in parts:
            if isinstance(part, sp.Rel) and part.rel_op[0] in "<>":
                low, high = part.lts, part.gts
                if high.is_Symbol and low.is_number and (low < 0 or (low == 0 and "=" in part.rel_op)):
                    allow(high.name, int(sp.sign(low)))
                elif low.is_Symbol and high.is_number and high <= 0:
                    allow(low.name, -1)
    return found
