"""`analyse`: the stages in order, under one time limit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import isfinite
from time import monotonic
from typing import Any

from derive import records
from derive.algebra.polynomials.polynomial_ring import TooHardError
from derive.algebra.proof import effort
from derive.analysis.bifurcations.criticality import find_criticality
from derive.analysis.bifurcations.listing import find_bifurcations
from derive.analysis.bifurcations.regimes import find_regimes
from derive.analysis.domain import parameter_region
from derive.analysis.equilibria.listing import find_equilibria
from derive.analysis.equilibria.trends import find_trends
from derive.analysis.findings import Added, Amended, Findings, Found, including, left_open
from derive.analysis.orbits.cycles import find_cycles
from derive.analysis.orbits.first_integral import find_first_integral, settle_centres
from derive.analysis.orbits.global_stability import find_global_stability
from derive.analysis.orbits.nullclines import find_nullclines
from derive.analysis.preparation.as_declared import system_of
from derive.analysis.preparation.invariance import find_escapes
from derive.analysis.preparation.scaling import nondimensionalise
from derive.analysis.preparation.totals import reduce_totals
from derive.analysis.renaming import check_renaming
from derive.analysis.stability.conditions import find_stability
from derive.analysis.stability.invasion import find_invasions
from derive.analysis.stability.planar_types import find_kinds
from derive.analysis.translator import Translator
from derive.analysis.unscaling import find_original
from derive.model.declaration import Model
from derive.model.errors import ModelError
from derive.records import System
from derive.result import Analysis, Equilibrium
from derive.runtime.worker import WorkerStoppedError, results_until


@dataclass(frozen=True)
class Stage:
    """`run` takes what `needs` names, in order. Besides what `gives` names it may leave questions open."""

    name: str
    run: Callable[..., Findings]
    needs: str
    gives: str
    share: float  # of the time that is left, for which it may search; after that it keeps long forms
    only: str = ""  # the `KINDS` that a system must be of


KINDS: dict[str, Callable[[System], bool]] = {
    "explicit": lambda system: not system.has_functions,  # otherwise the answer depends on the functions
    "flow": lambda system: not system.discrete,
    "planar": lambda system: len(system.states) == 2,
}
# A name is a field of the Analysis, "analysis" for all of it so far, or a working object.
# fmt: off
STAGES = [
    Stage("equilibria", find_equilibria, "model reduced scales system", "equilibria families loci", 0.4),
    Stage("stability", find_stability, "system loci equilibria", "equilibria jacobian linearisations", 0.6),
    Stage("original parameters", find_original, "equilibria translator", "equilibria", 0.3),
    Stage("invariance", find_escapes, "system", "warnings", 0.1, only="explicit"),
    Stage("invasion thresholds", find_invasions, "linearisations translator", "invasions", 0.3),
    Stage("bifurcations", find_bifurcations, "model linearisations equilibria families translator",
          "bifurcations surfaces equilibria", 0.4, only="explicit"),
    Stage("criticality", find_criticality, "bifurcations surfaces", "bifurcations", 0.5, only="explicit"),
    Stage("regimes", find_regimes, "system loci linearisations translator", "regimes root_symbols", 0.4,
          only="explicit"),
    Stage("types", find_kinds, "linearisations equilibria", "equilibria", 0.3, only="planar flow"),
    Stage("nullclines", find_nullclines, "system", "nullclines", 0.3, only="planar"),
    Stage("first integral", find_first_integral, "system linearisations translator", "first_integral", 0.3,
          only="explicit planar flow"),
    Stage("centres", settle_centres, "system equilibria first_integral", "equilibria", 0.3,
          only="planar flow"),
    Stage("comparative statics", find_trends, "loci equilibria", "trends", 0.4, only="explicit"),
    Stage("global stability", find_global_stability, "analysis linearisations loci", "global_stability", 0.5,
          only="explicit flow"),
    Stage("cycles", find_cycles, "analysis", "cycles", 0.8, only="explicit planar flow"),
    Stage("names", check_renaming, "model equilibria bifurcations", "warnings", 1),
]
# fmt: on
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
        names = ("scaling", *(stage.name for stage in STAGES))
        missing = ", ".join(name for name in names if name not in analysis.finished)
        question = f"These stages did not finish, because {reason} ({time_limit:g} s allowed): {missing}."
        analysis = replace(analysis, open_questions=(*analysis.open_questions, *[question] * bool(missing)))
    equilibria = tuple(Equilibrium(**vars(each)) for each in analysis.equilibria)
    return Analysis(**vars(replace(analysis, model=model, equilibria=equilibria)))


def stages(model: Model, deadline: float) -> Iterator[records.Analysis]:
    """The analysis after each stage."""
    declared = system_of(model)
    if parameter_region(declared).find().empty:
        raise ModelError("no parameter values satisfy the assumptions")
    reduced, totals = reduce_totals(declared)
    system, scales = nondimensionalise(reduced, model.scaling)
    analysis = records.Analysis(model, declared, totals, reduced, scales, system, finished=("scaling",))
    working = {"translator": Translator(reduced, scales), "surfaces": ()}
    yield analysis
    for stage in STAGES:
        known = {**working, **vars(analysis), "analysis": analysis}
        for finding in _findings(stage, system, [known[name] for name in stage.needs.split()], deadline):
            analysis = including(analysis, finding)
            working |= finding if isinstance(finding, Found) else {}
        yield analysis
        if stage.name in ESSENTIAL and stage.name not in analysis.finished:
            return


def _findings(stage: Stage, system: System, needed: list[Any], deadline: float) -> Findings:
    applies = all(KINDS[kind](system) for kind in stage.only.split())
    with effort.until(monotonic() + stage.share * (deadline - monotonic())) as allowance:
        try:
            for finding in stage.run(*needed) if applies else ():
                given = {"equilibria"} if isinstance(finding, Amended) else finding.keys()
                assert given <= {*stage.gives.split(), "open_questions"}, f"it gave {given}"
                yield finding
            yield Added(finished=[stage.name])
        except TooHardError as error:
            yield left_open(f'The stage "{stage.name}" did not finish: {error}.')
        except Exception as error:
            if stage.name in ESSENTIAL or isinstance(error, ModelError):
                raise
            yield left_open(f'The stage "{stage.name}" failed with an internal error: {error!r}.')
    if allowance.ran_out:
        yield left_open(
            f'The stage "{stage.name}" used up its share of the time limit, so it may be long or partial.'
        )
