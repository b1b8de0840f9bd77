"""Checking a declaration's `names`, which is possible only once the results have their own."""

from derive.analysis.study import Study
from derive.model.errors import ModelError


def check_renaming(study: Study) -> None:
    analysis = study.analysis
    named = {pair for each in analysis.bifurcations for pair in each.thresholds.items()}
    names = [*(each.name for each in analysis.equilibria), *sorted(name for name, _ in named)]
    for old, new in analysis.model.names.items():
        if names.count(new) > 1:
            raise ModelError(f"names renames {old} to {new}, but another result has that name")
        if new not in names:
            warning = f"The declaration renames {old}, but there is no such result among: {', '.join(names)}."
            study.record(warnings=(*study.analysis.warnings, warning))
