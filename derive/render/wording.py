"""The one wording of each verdict, shared by the notes, the terminal and the figures."""

from collections.abc import Iterable

import sympy as sp

from derive.records import Analysis, Equilibrium

BIFURCATIONS = {  # their names in prose; those that start an oscillation first
    "hopf": "Hopf",
    "neimark_sacker": "Neimark-Sacker",
    "flip": "flip",
    "fold": "fold",
    "pitchfork": "pitchfork",
    "transcritical": "transcritical",
}


CRITICALITIES = {
    "both": "supercritical in some places and subcritical in others",
    "undecided": "criticality not decided",
}
TRENDS = {
    "rises": "rises",
    "falls": "falls",
    "constant": "is unchanged",
    "peak": "rises and then falls",
    "trough": "falls and then rises",
    "depends": "may go either way",
}


def listed(words: Iterable[object], last: str = "and") -> str:
    """As in "a, b and c"."""
    *others, final = map(str, words)
    return f"{', '.join(others)} {last} {final}" if others else final


def with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def stability(equilibrium: Equilibrium) -> str:
    """Of an equilibrium whose `stable_if` does not depend on the parameters."""
    if equilibrium.stable_if is sp.true:
        return "stable"
    return "unstable" if equilibrium.is_unstable else "not linearly stable"


def slope(equilibrium: Equilibrium) -> str:
    """Of the nullcline in `slope_rule`, where the equilibrium is stable."""
    return "slopes down" if equilibrium.slope_rule and equilibrium.slope_rule[1] < 0 else "slopes up"


def lists_every_equilibrium(analysis: Analysis) -> bool:
    return "equilibria" in analysis.finished and not analysis.open_questions
