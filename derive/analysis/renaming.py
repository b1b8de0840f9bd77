"""Checking a declaration's `names`, which is possible only once the results have their own."""

from collections.abc import Sequence

from derive.analysis.findings import Added, Findings
from derive.model.declaration import Model
from derive.model.errors import ModelError
from derive.records import Bifurcation, Equilibrium


def check_renaming(
    model: Model, equilibria: Sequence[Equilibrium], bifurcations: Sequence[Bifurcation]
) -> Findings:
    named = {pair for each in bifurcations for pair in each.thresholds.items()}
    names = [*(each.name for each in equilibria), *sorted(name for name, _ in named)]
    for old, new in model.names.items():
        if names.count(new) > 1:
            raise ModelError(f"names renames {old} to {new}, but another result has that name")
        if new not in names:
            warning = f"The declaration renames {old}, but there is no such result among: {', '.join(names)}."
            yield Added(warnings=[warning])
