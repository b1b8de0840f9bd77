"""What the notes, the terminal and the figures all say of diffusion."""

import sympy as sp

from derive.records import Analysis, Equilibrium
from derive.records.diffusion import Coupling
from derive.render.wording import BORDERLINE, grouped, listed, lists_every_equilibrium

UNIFORM = (
    "Equilibria are uniform in space. Unless diffusion is named, what is said of them and of their "
    "stability is for uniform perturbations only."
)
WITHOUT = "Here states and disturbances are uniform in space, so that diffusion plays no part."
OBSTACLES = {
    "unstable": "it is never linearly stable to begin with",
    "uncoupled": "no state acts back on another there, so diffusion only lowers each eigenvalue",
    "equal": "states that act on each other diffuse alike, which only lowers the eigenvalues",
    "cooperative": "states that act on each other only promote each other, so diffusion only damps them",
    "no activator": "where it is stable, no state promotes itself while its partner diffuses",
    "proved": "the conditions for a growing mode are proved to contradict stability",
}


def candidates(analysis: Analysis) -> list[Equilibrium]:
    """Those that diffusion may destabilise. Of numbered roots, not one that is stable only exceptionally."""
    return [
        each
        for each in analysis.equilibria
        if each.turing_if not in (None, sp.false)
        and not (each.branch_verdict and not each.branch_verdict.is_stable)
    ]


def alike(equilibria: list[Equilibrium]) -> list[list[Equilibrium]]:
    """The branches of one root share their formulas, which are told once."""
    return grouped(equilibria, lambda each: (each.turing_if, each.turing))


def never(each: Equilibrium) -> str | None:
    """Why it has no Turing instability, if it has none."""
    if each.turing is None:
        return None
    if each.turing_if is sp.false:
        return listed(OBSTACLES[key] for key in dict.fromkeys(each.turing.obstacles))
    if each.branch_verdict and not each.branch_verdict.is_stable:
        return f"it is not stable to begin with, {BORDERLINE}"
    return None


def is_never(analysis: Analysis) -> bool:
    """Whether that is proved of every equilibrium."""
    is_whole = lists_every_equilibrium(analysis) and analysis.equilibria and not analysis.families
    return bool(is_whole) and all(each.turing_if is sp.false for each in analysis.equilibria)


def roles(coupling: Coupling) -> list[str | sp.Symbol]:
    """Of two states, in words and symbols."""
    if len(coupling.activators) > 1:
        return ["either ", coupling.states[0], " or ", coupling.states[1], " may be the activator"]
    [activator] = coupling.activators
    [other] = (x for x in coupling.states if x != activator)
    partner = {True: "the substrate that it uses up", False: "the inhibitor", None: "its antagonist"}
    return [activator, " is the activator and ", other, f" {partner[coupling.is_substrate]}"]
