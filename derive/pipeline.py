"""`analyse`: the stages in order, under one time limit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import isfinite
from time import monotonic

from derive.algebra import effort
from derive.algebra.ring import TooHardError
from derive.analysis import records
from derive.analysis.bifurcations import find_bifurcations
from derive.analysis.criticality import find_criticality
from derive.analysis.equilibria import find_equilibria
from derive.analysis.global_stability import find_global_stability
from derive.analysis.invariance import find_escapes
from derive.analysis.invasion import find_invasions
from derive.analysis.kinds import find_kinds
from derive.analysis.locus import parameter_region
from derive.analysis.orbits import find_cycles
from derive.analysis.original import find_original
from derive.analysis.plane import find_plane_geometry
from derive.analysis.regimes import find_regimes
from derive.analysis.renaming import check_renaming
from derive.analysis.scaling import nondimensionalise
from derive.analysis.stability import find_stability
from derive.analysis.study import Study
from derive.analysis.system import system_of
from derive.analysis.totals import reduce_totals
from derive.analysis.trends import find_trends
from derive.analysis.worker import WorkerStoppedError, results_until
from derive.model.declaration import Model
from derive.model.errors import ModelError
from derive.result import Analysis

# Each stage may search for this share of the time that is left. After that it keeps long forms.
STAGES: dict[str, tuple[Callable[[Study], None], float]] = {
    "equilibria": (find_equilibria, 0.4),
    "stability": (find_stability, 0.6),
    "original parameters": (find_original, 0.3),
    "invariance": (find_escapes, 0.1),
    "invasion thresholds": (find_invasions, 0.3),
    "bifurcations": (find_bifurcations, 0.4),
    "criticality": (find_criticality, 0.5),
    "regimes": (find_regimes, 0.4),
    "types": (find_kinds, 0.3),
    "plane geometry": (find_plane_geometry, 0.3),
    "comparative statics": (find_trends, 0.4),
    "global stability": (find_global_stability, 0.5),
    "cycles": (find_cycles, 0.8),
}
ESSENTIAL = ("equilibria", "stability")


def analyse(model: Model, *, time_limit: float = 60) -> Analysis:
    """Derive all that can be said of the model within `time_limit` seconds.

    What is not settled by then is named in `open_questions`; the stages that finished are kept.
    """
    if not isinstance(model, Model):
        raise ModelError(f"analyse takes a Flow or a Map, not {type(model).__name__}")
    if not (isinstance(time_limit, (int, float)) and isfinite(time_limit) and time_limit > 0):
        raise ModelError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    deadline = monotonic() + time_limit
    declared = system_of(model)
    analysis = records.Analysis(model, declared, (), declared, nondimensionalise(declared, None)[1], declared)
    try:
        for analysis in results_until(deadline, stages, model, deadline):  # noqa: B007 (the last one counts)
            pass
    except WorkerStoppedError as reason:
        missing = ", ".join(stage for stage in ("scaling", *STAGES) if stage not in analysis.finished)
        question = f"These stages did not finish, because {reason} ({time_limit:g} s allowed): {missing}."
        analysis = replace(analysis, open_questions=(*analysis.open_questions, *[question] * bool(missing)))
    return Analysis(**vars(replace(analysis, model=model)))


def stages(model: Model, deadline: float) -> Iterator[records.Analysis]:
    """The analysis after each stage."""
    declared = system_of(model)
    if parameter_region(declared).find().empty:
        raise ModelError("no parameter values satisfy the assumptions")
    reduced, totals = reduce_totals(declared)
    system, scales = nondimensionalise(reduced, model.scaling)
    study = Study(records.Analysis(model, declared, totals, reduced, scales, system, finished=("scaling",)))
    yield study.analysis
    for name, (stage, share) in STAGES.items():
        with effort.until(monotonic() + share * (deadline - monotonic())) as allowance:
            try:
                stage(study)
                study.record(finished=(*study.analysis.finished, name))
            except TooHardError as error:
                study.leave_open(f'The stage "{name}" did not finish: {error}.')
            except Exception as error:
                if name in ESSENTIAL or isinstance(error, ModelError):
                    raise
                study.leave_open(f'The stage "{name}" failed with an internal error: {error!r}.')
        if allowance.ran_out:
            study.leave_open(
                f'The stage "{name}" used up its share of the time limit, so it may be long or partial.'
            )
        yield study.analysis
        if name in ESSENTIAL and name not in study.analysis.finished:
            return
    check_renaming(study)
    yield study.analysis
