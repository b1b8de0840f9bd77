"""The formulas that a `DiffusiveEquilibrium` needs."""

import sympy as sp

from derive.records import Equilibrium
from derive.records.expressions import put


def diffusion_formulas(each: Equilibrium) -> dict[str, object]:
    system = each.system
    if not system.diffusion:
        return {}
    wanted: dict[str, object] = {"diffusion": [system.diffusion.get(x, sp.S.Zero) for x in system.states]}
    if each.turing is not None:
        wanted["grows"] = put(each.turing.grows_if, each.state)
        if len(couplings := each.turing.couplings) == 1 and couplings[0].critical_square is not None:
            wanted["pair"] = [sp.Integer(system.states.index(x)) for x in couplings[0].states]
    return wanted
