"""What each statement is, before any formula is read: so that their order does not matter."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

from derive.model.errors import ModelError
from derive.model.readers.grammar import NAME
from derive.model.readers.text import latex
from derive.model.readers.text.lines import DOTS, EQUALS, Line, at, statements, with_primes
from derive.model.readers.text.reactions import ARROW, species_in

START = re.compile(rf"({NAME}'*)[\[(]0[\])]")
DEFINITION = re.compile(rf"({NAME})(?:\(({NAME}(?:,{NAME})*)\))?")
HEAD = re.compile(r"\s*(\w+?)_?\s*([\[(].*)?")
PRIMED = re.compile(rf"({NAME})\s*('+)(?:\s*\(\s*({NAME})\s*\))?")


@dataclass
class Outline:
    is_latex: bool
    orders: dict[str, int] = field(default_factory=dict)  # each state's highest derivative; 1 in a map
    times: set[str] = field(default_factory=lambda: {"t", "time"})
    rates: list[Line] = field(default_factory=list)
    steps: dict[str, Line] = field(default_factory=dict)
    lead: int = 1  # the step on the left sides of a map
    reactions: list[Line] = field(default_factory=list)
    definitions: dict[str, tuple[list[str], Line]] = field(default_factory=dict)  # with their arguments
    starts: dict[str, Line] = field(default_factory=dict)
    comparisons: list[Line] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def outline_of(text: str) -> Outline:
    lines, is_latex = statements(text)
    outline = Outline(is_latex)
    for line in (lines := _respelt(lines, outline)):
        with at(line.number):
            _file(line, outline)
    if not outline.orders:
        raise ModelError("there is no equation; one starts like N' =, dN/dt = or x[t+1] =")
    for name, (_, line) in outline.definitions.items():
        with at(line.number):
            if name in outline.orders:
                raise ModelError(f"{name} is a state; its initial value is written {name}(0) = ...")
    words = [word for line in lines for word in re.findall(NAME, line.text)]
    for state in outline.orders:
        if f"{state}_0" in outline.definitions and words.count(f"{state}_0") == 1:  # so it is no parameter
            outline.starts.setdefault(state, outline.definitions.pop(f"{state}_0")[1])
    return outline


def _respelt(lines: list[Line], outline: Outline) -> list[Line]:
    """With x' for every derivative, x[n] for every step, and the products of LaTeX spaced out."""
    parts = [EQUALS.split(line.text, maxsplit=1) for line in lines]
    for each in parts:
        if each[1:] and each[0].strip() == "0":
            each.reverse()
    lefts = [with_primes(each[0], outline.times) if each[1:] else "" for each in parts]
    states = {found[1] for left in lefts for found in PRIMED.finditer(left)}
    # Where no left side has a dot, ẋ is a name like any other.
    dots = any(unicodedata.normalize("NFD", each[0]).count(dot) for each in parts for dot in DOTS)
    texts = []
    for line, left, each in zip(lines, lefts, parts, strict=True):
        with at(line.number):
            texts.append(
                f"{left}={with_primes(each[1], outline.times, states, dots)}" if each[1:] else each[0]
            )
    steps = [found for text in texts for found in re.finditer(r"_\[([a-z])", text)]
    if outline.is_latex:
        whole = states | {found[1] for left in lefts if (found := HEAD.fullmatch(left))}
        words = {word for each in parts for word in re.findall(NAME, each[-1])}
        # With a typed prime, mx'' is a product, unless mx is used as a name elsewhere.
        whole -= {name for each in parts for name in re.findall(r"(?<![`\w])(\w\w+)'", each[0])} - words
        texts = [t if ARROW.search(t) else latex.spaced(t, whole, outline.warnings.append) for t in texts]
    for index in {found[1] for found in steps}:
        stepped = {name for text in texts for name in re.findall(rf"({NAME})_\[{index}", text)}
        pattern = rf"(?<![^\W\d])({'|'.join(sorted(stepped))})_{index}"
        texts = [re.sub(pattern, rf"\1[{index}] ", text) for text in texts] if stepped else texts
    return [
        Line(line.number, text.replace("_[", "[").replace("`", "") if outline.is_latex else text)
        for line, text in zip(lines, texts, strict=True)
    ]


def _file(line: Line, outline: Outline) -> None:
    left, _ = line.sides
    step = re.fullmatch(rf"({NAME})[\[(]({NAME})([-+]\d\d?)?[\])]", left)
    if ARROW.search(line.text):
        outline.reactions.append(line)
        outline.orders |= {name: outline.orders.get(name, 1) for name in species_in(line.text)}
    elif not left and re.search("[<>]|!=", line.text):
        outline.comparisons.append(line)
    elif start := START.fullmatch(left):
        _add(outline.starts, start[1], line, "initial values")
    elif primed := PRIMED.findall(left):
        outline.rates.append(line)
        for state, primes, time in primed:
            outline.orders[state] = max(outline.orders.get(state, 0), len(primes))
            outline.times |= {time} - {""}
    elif step and (step[3] or "[" in left or re.search(rf"\b{step[1]}\(\s*{step[2]}\s*-\s*\d", line.text)):
        lead = int(step[3] or 0)
        if outline.steps and lead != outline.lead:
            raise ModelError("every left side of a map must be at the same step, such as t+1")
        _add(outline.steps, step[1], line, "equations")
        outline.orders[step[1]], outline.lead = 1, lead
        outline.times.add(step[2])
    elif found := DEFINITION.fullmatch(left):
        arguments = found[2].split(",") if found[2] and found[2] != "t" else []
        _add(outline.definitions, found[1], (arguments, line), "definitions")
    else:
        raise ModelError(f"cannot read {line.text[:80]!r}: an equation starts like N' =, dN/dt = or x[t+1] =")
    if outline.steps and (outline.rates or outline.reactions):
        raise ModelError("the equations mix rates of change with next values; a model is a flow or a map")


def _add(table: dict[str, Any], name: str, entry: object, what: str) -> None:
    if name in table:
        raise ModelError(f"there are two {what} for {name}")
    table[name] = entry
