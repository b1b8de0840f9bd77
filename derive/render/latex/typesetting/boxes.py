"""Pieces of TeX that know about how much room they take. Widths are in ems.

TeX breaks the lines, since only it knows the host's page. What it cannot break (a fraction, a root,
a pair of growing brackets) is kept narrower than `WIDEST_PIECE`, and long sums offer it places to break.
"""

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

WIDEST_PIECE = 22.0
WIDEST_UNBROKEN = 11.0  # a narrower sum or product stays on one line
LINE = 30.0  # what a display has on a page of the article class, beside its number
SCRIPT = 0.75

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_WIDTHS = {
    **dict.fromkeys(["=", "<", ">", r"\le", r"\ge", r"\ne", r"\to", r"\approx"], 1.33),
    **dict.fromkeys(["+", "-", r"\pm"], 1.22),
    **dict.fromkeys("()[],ijlt", 0.38),
    **dict.fromkeys(["{", "}", r"\mathrm", r"\mathit", r"\mathtt", r"\mathcal", r"\text"], 0.0),
    **dict.fromkeys([r"\operatorname", r"\tilde", r"\hat", r"\check"], 0.0),
    **{r"\,": 0.17, r"\quad": 1.0, r"\qquad": 2.0, r"\implies": 2.7, r"\ln": 1.0, r"\det": 1.6, "m": 0.88},
}
_BRACKETS = (("(", ")"), ("[", "]"), (r"\{", r"\}"))


class Box(NamedTuple):
    tex: str
    width: float
    tall: bool = False  # holds a built-up fraction
    depth: int = 0  # of brackets within brackets


@lru_cache(maxsize=4096)
def literal(tex: str) -> Box:
    """Plain TeX with no fraction in it."""
    width, script, level = 0.0, None, 0
    for token in _TOKEN.findall(tex):
        if token in "_^":
            script = level if script is None else script
            continue
        level += (token == "{") - (token == "}")
        width += _WIDTHS.get(token, 0.8 if token.isupper() else 0.53) * (1 if script is None else SCRIPT)
        script = None if script == level else script
    return Box(tex, width)


def row(*parts: Box | str) -> Box:
    boxes = [literal(part) if isinstance(part, str) else part for part in parts]
    boxes = [box for box in boxes if box.tex]
    return Box(
        " ".join(box.tex for box in boxes),
        sum(box.width for box in boxes),
        any(box.tall for box in boxes),
        max((box.depth for box in boxes), default=0),
    )


def joined(separator: Box | str, parts: Iterable[Box | str]) -> Box:
    return row(*[each for part in parts for each in (separator, part)][1:])


def bracketed(inside: Box, round_only: bool = False) -> Box:
    left, right = _BRACKETS[0 if round_only else inside.depth % 3]
    if inside.tall:
        sizes = (r"\left", r"\right") if inside.width <= WIDEST_UNBROKEN else (r"\biggl", r"\biggr")
    else:
        sizes = (r"\bigl", r"\bigr") if inside.depth else ("", "")
    width = inside.width + (1.6 if inside.tall else 0.8)
    return Box(f"{sizes[0]}{left}{inside.tex}{sizes[1]}{right}", width, inside.tall, inside.depth + 1)


def fraction(top: Box, bottom: Box) -> Box:
    return Box(rf"\frac{{{top.tex}}}{{{bottom.tex}}}", max(top.width, bottom.width) + 0.25, True)


def raised(base: Box, exponent: Box) -> Box:
    return base._replace(tex=f"{base.tex}^{{{exponent.tex}}}", width=base.width + SCRIPT * exponent.width)


def grid(environment: str, rows: list[list[Box]], gap: float = 1.0) -> Box:
    """An array of amsmath's, its fractions at full size."""
    tall = [any(cell.tall for cell in cells) for cells in rows]
    lines = [" & ".join(r"\displaystyle " * cell.tall + cell.tex for cell in cells) for cells in rows]
    skips = ("[3ex]" if above else "[1ex]" if below else "" for above, below in pairwise(tall))
    body = "".join(f"{line} \\\\{skip}\n" for line, skip in zip(lines, skips, strict=False)) + lines[-1]
    width = sum(max(cell.width for cell in column) + gap for column in zip(*rows, strict=True)) + 0.6
    return Box(f"\\begin{{{environment}}}\n{body}\n\\end{{{environment}}}", width, True)
