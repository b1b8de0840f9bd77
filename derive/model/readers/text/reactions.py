"""Reaction arrows, with mass action."""

import re
from collections.abc import Callable

import sympy as sp

from derive.model.errors import ModelError
from derive.model.readers.grammar import NAME
from derive.model.readers.text.lines import at_commas

ARROW = re.compile(r"(<-+>|<=+>|[⇌⇄↔⟷])|-+>|=>|[→⟶]")
NOTHING = ("", "0", "∅", "Ø")


def species_in(text: str) -> list[str]:
    return [name for side in _parts(text)[0] for name in side]


def changes(text: str, read: Callable[[str], sp.Expr], warn: Callable[[str], None]) -> dict[str, sp.Expr]:
    """What the reaction adds to the rate of each species."""
    (left, right), constants = _parts(text)
    found = dict.fromkeys([*left, *right], sp.S.Zero)
    for (used, made), written in zip(((left, right), (right, left)), constants, strict=False):
        constant = read(written)
        flux = constant * sp.Mul(*(read(name) ** count for name, count in used.items()))
        if any(constant.subs(read(name), 0) == 0 for name in used):
            warn(f"The rate of {text} is taken as {flux}: mass action multiplies by the reactants already.")
        for name in found:
            found[name] += (made.get(name, 0) - used.get(name, 0)) * flux
    return found


def _parts(text: str) -> tuple[list[dict[str, int]], list[str]]:
    scheme, *constants = at_commas(text)
    arrows = list(ARROW.finditer(scheme))
    if len(arrows) != 1:
        raise ModelError("write one reaction a line, as in A + B -> C, k1")
    if len(constants) != (2 if arrows[0][1] else 1):
        raise ModelError(
            "a reaction ends in one rate constant a direction, as in A + B -> C, k1 or A + B <-> C, k1, k2"
        )
    return [_side(scheme[: arrows[0].start()]), _side(scheme[arrows[0].end() :])], constants


def _side(text: str) -> dict[str, int]:
    counts: dict[str, int] = {}
    for term in [] if text.strip() in NOTHING else text.split("+"):
        if not (found := re.fullmatch(rf"\s*(?:([1-9][0-9]?)\s*\*?)?\s*({NAME})\s*", term)):
            raise ModelError(f"{term.strip()!r} is not a species with a whole coefficient, such as 2 A")
        counts[found[2]] = counts.get(found[2], 0) + int(found[1] or 1)
    return counts
