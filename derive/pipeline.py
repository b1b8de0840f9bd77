"""`analyse`: the stages in order, under one time limit."""

import sys
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from importlib import import_module
from itertools import product
from math import inf
from time import monotonic
from typing import Any, TypeAlias

from derive import records
from derive.algebra.polynomials.polynomial_ring import TooHardError
from derive.algebra.proof import effort
from derive.analysis.bifurcations.criticality import find_criticality
from derive.analysis.bifurcations.curves.codimension_two import find_codimension_two
from derive.analysis.bifurcations.curves.hysteresis import find_hysteresis
from derive.analysis.bifurcations.curves.parametric import find_curves
from derive.analysis.bifurcations.directions import find_directions
from derive.analysis.bifurcations.listing import find_bifurcations
from derive.analysis.bifurcations.regimes import find_regimes
from derive.analysis.delay.conditions import find_delayed_stability
from derive.analysis.diffusion.turing import find_turing
from derive.analysis.domain import parameter_region
from derive.analysis.equilibria.at_values import find_at_values, has_values, is_only_numerical
from derive.analysis.equilibria.listing import find_equilibria
from derive.analysis.equilibria.singular_points import find_singular_points
from derive.analysis.equilibria.trends import find_trends
from derive.analysis.findings import (
    Added,
    Amended,
    Batch,
    Finding,
    Findings,
    Retracted,
    including,
    left_open,
    skipped,
)
from derive.analysis.orbits.cycles import find_cycles
from derive.analysis.orbits.final_size import find_outbreak
from derive.analysis.orbits.first_integral import find_first_integral, settle_centres
from derive.analysis.orbits.global_stability import find_global_stability
from derive.analysis.orbits.nullclines import find_nullclines
from derive.analysis.orbits.phase_line import find_phase_line
from derive.analysis.orbits.two_cycles import find_two_cycles
from derive.analysis.preparation.as_declared import system_of
from derive.analysis.preparation.invariance import find_escapes
from derive.analysis.preparation.scaling import nondimensionalise
from derive.analysis.preparation.totals import reduce_totals
from derive.analysis.renaming import check_renaming
from derive.analysis.reproduction.invasion import find_invasions
from derive.analysis.reproduction.number import find_reproduction
from derive.analysis.reproduction.restating import restate, settle_reproduction
from derive.analysis.stability.conditions import find_stability
from derive.analysis.stability.families import find_family_stability
from derive.analysis.stability.higher_order import find_higher_order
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
    """`run` takes what `needs` names, in order. Besides what `gives` names it may leave open or skip."""

    name: str
    run: Callable[..., Findings]
    needs: str
    gives: str
    only: str = ""  # the `KINDS` that a system must be of
    optional: bool = False  # it says itself what it left out, so running out of steps opens no question
    each: bool = False  # runs on each batch of equilibria as it is found, and sees that batch alone


@dataclass(frozen=True)
class Progress:
    analysis: records.Analysis
    cut_short: str = ""  # why the run ended early, if it did


News: TypeAlias = records.Analysis | Finding
KINDS: dict[str, Callable[[System], bool]] = {
    "specified": lambda system: not system.has_functions,  # otherwise the answer depends on the functions
    "explicit": lambda system: not system.has_functions and not system.kinks,  # and smooth
    "ordinary": lambda system: system.is_ordinary,  # with neither delay nor diffusion
    "instant": lambda system: not system.delayed,
    "diffusive": lambda system: bool(system.diffusion),
    "delayed": lambda system: bool(system.delayed),
    "flow": lambda system: not system.discrete,
    "map": lambda system: system.discrete,
    "scalar": lambda system: len(system.states) == 1,
    "planar": lambda system: len(system.states) == 2,
}
# A name is a field of the Analysis, "analysis" for all of it so far, or a working object.
# fmt: off
STAGES = [
    Stage("equilibria", find_equilibria, "model reduced scales system", "equilibria families loci"),
    Stage("reproduction number", find_reproduction, "analysis equilibria", "reproduction",
          only="instant explicit", each=True),
    Stage("stability", find_stability, "system loci equilibria", "equilibria jacobian linearisations",
          only="instant", each=True),
    Stage("delay", find_delayed_stability, "analysis loci equilibria translator", "equilibria bifurcations",
          only="delayed", each=True),
    Stage("original parameters", find_original, "equilibria translator", "equilibria", each=True),
    Stage("diffusion", find_turing, "linearisations equilibria families translator", "equilibria",
          only="diffusive"),
    Stage("final size", find_outbreak, "analysis", "outbreak", only="ordinary explicit flow"),
    Stage("families", find_family_stability, "system families", "families", only="ordinary explicit"),
    Stage("results in R0", restate, "analysis", "reproduction", only="instant explicit", each=True),
    Stage("R0 at the empty state", settle_reproduction, "analysis", "reproduction", only="instant explicit"),
    Stage("higher order", find_higher_order, "linearisations equilibria", "equilibria",
          only="ordinary explicit"),
    Stage("singular points", find_singular_points, "reduced", "singular_points warnings", only="explicit"),
    Stage("invariance", find_escapes, "system declared", "warnings", only="instant specified"),
    Stage("invasion thresholds", find_invasions, "analysis loci", "invasions", only="instant"),
    Stage("bifurcations", find_bifurcations, "model linearisations equilibria families translator",
          "bifurcations surfaces equilibria", only="instant explicit"),
    Stage("directions", find_directions, "bifurcations surfaces translator reproduction", "bifurcations",
          only="ordinary explicit"),
    Stage("criticality", find_criticality, "bifurcations surfaces", "bifurcations", only="ordinary explicit"),
    Stage("regimes", find_regimes, "system loci linearisations translator", "regimes root_symbols",
          only="instant explicit"),
    Stage("types", find_kinds, "linearisations equilibria", "equilibria", only="ordinary planar flow"),
    Stage("nullclines", find_nullclines, "system", "nullclines", only="instant planar"),
    Stage("first integral", find_first_integral, "system linearisations translator", "first_integral",
          only="ordinary explicit planar flow"),
    Stage("centres", settle_centres, "system equilibria first_integral", "equilibria",
          only="ordinary planar flow"),
    Stage("comparative statics", find_trends, "loci equilibria", "trends", only="explicit", optional=True),
    Stage("global stability", find_global_stability, "analysis linearisations loci", "global_stability",
          only="ordinary explicit flow", optional=True),
    Stage("phase line", find_phase_line, "analysis", "global_stability phase_lines",
          only="ordinary explicit scalar flow"),
    Stage("cycles", find_cycles, "analysis", "cycles", only="ordinary explicit planar flow"),
    Stage("parametric curves", find_curves, "bifurcations surfaces", "bifurcations", only="ordinary explicit",
          optional=True),
    Stage("codimension two", find_codimension_two, "bifurcations surfaces", "codimension_two",
          only="ordinary explicit", optional=True),
    Stage("hysteresis", find_hysteresis, "analysis", "hysteresis", only="ordinary explicit"),
    Stage("2-cycles", find_two_cycles, "system translator", "two_cycles", only="explicit map", optional=True),
    Stage("names", check_renaming, "model equilibria bifurcations", "warnings"),
]
# fmt: on
AT_VALUES = Stage("given values", find_at_values, "model declared", "at_values survey")  # before scaling
ONLY_NUMERICAL = (
    "No exact analysis was tried: every parameter is a number, and the steady states are unlikely to have "
    "short formulas. Keep a parameter or two free to get conditions on them."
)
FIRST_ANSWER = "higher order"  # with this stage the equilibria and their stability are final
# Stages import these when they need them. `analyse` does so first, or the worker of every call would.
LATE_IMPORTS = (
    "numpy.random", "sympy.codegen.ast", "sympy.sets.setexpr",
    "derive.numerics.return_map", "derive.numerics.polygon_search",
)  # fmt: skip
ESSENTIAL = ("equilibria", "stability")


def analyse(model: Model, *, time_limit: float = 60) -> Analysis:
    """Derive all that can be said of the model within `time_limit` seconds.

    What is not settled by then is named in `open_questions`; what was found is kept.
    """
    if not isinstance(model, Model):
        raise ModelError(f"analyse takes a Flow or a Map, not {type(model).__name__}")
    if not (isinstance(time_limit, (int, float)) and 0 < time_limit < inf):
        raise ModelError(f"the time limit must be a positive number of seconds, not {time_limit!r}")
    for name in LATE_IMPORTS:
        import_module(name)
    analysis = final(model, min(time_limit, sys.float_info.max)).analysis
    equilibria = tuple(Equilibrium(**vars(each)) for each in analysis.equilibria)
    return Analysis(**vars(replace(analysis, equilibria=equilibria)))


def final(model: Model, time_limit: float) -> Progress:
    return deque(progress(model, time_limit), maxlen=1)[0]


def progress(model: Model, time_limit: float) -> Iterator[Progress]:
    """The analysis as it grows, finding by finding, in a worker. The last one is the result."""
    analysis = None
    try:
        for news in results_until(monotonic() + time_limit, _news, model):
            analysis = _updated(analysis, news, model)
            yield Progress(analysis)
    except WorkerStoppedError as reason:
        analysis = analysis or _as_declared(model)
        names = ("scaling", *(stage.name for stage in STAGES))
        if missing := ", ".join(name for name in names if name not in analysis.finished):
            question = f"These stages did not finish, because {reason} ({time_limit:g} s allowed): {missing}."
            yield Progress(including(analysis, left_open(question)), str(reason))


def stages(model: Model) -> Iterator[records.Analysis]:
    """The analysis after each finding, in this process and with no time limit."""
    analysis = None
    for news in _news(model):
        yield (analysis := _updated(analysis, news, model))


def _updated(analysis: records.Analysis | None, news: News, model: Model) -> records.Analysis:
    if isinstance(news, records.Analysis):
        return replace(news, model=model)
    assert analysis is not None
    return including(analysis, news)


def _as_declared(model: Model) -> records.Analysis:
    declared = system_of(model)
    return records.Analysis(model, declared, (), declared, nondimensionalise(declared, None)[1], declared)


def _news(model: Model) -> Iterator[News]:
    """The steady states at the given values, which no later failure loses, and then the exact analysis."""
    declared = system_of(model)
    if parameter_region(declared).find().empty:
        raise ModelError("no parameter values satisfy the assumptions")
    if declared.delayed or not has_values(model, declared):  # its eigenvalues would ignore the delay
        yield from _exact_news(model, declared, [])
        return
    analysis = including(_as_declared(model), Added(warnings=model.warnings))
    findings = _findings(AT_VALUES, declared, [model, declared])
    early = [each for each in findings if "finished" not in each and "settled" not in each]
    yield (analysis := reduce(including, early, analysis))
    if is_only_numerical(analysis):
        yield skipped(ONLY_NUMERICAL)
        return
    try:
        yield from _exact_news(model, declared, early)
    except Exception as error:
        if analysis.survey is None or isinstance(error, ModelError):
            raise
        yield left_open(f"The exact analysis failed with an internal error: {error!r}.")


def _exact_news(model: Model, declared: System, early: list[Finding]) -> Iterator[News]:
    """The scaled model, and then each finding without its working objects."""
    reduced, totals = reduce_totals(declared)
    system, scales = nondimensionalise(reduced, model.scaling)
    analysis = records.Analysis(model, declared, totals, reduced, scales, system, finished=("scaling",))
    analysis = reduce(including, [Added(warnings=model.warnings), *early], analysis)
    yield analysis
    working = {"translator": Translator(reduced, scales), "surfaces": (), "loci": [], "linearisations": {}}
    run = _Run(analysis, working)
    first, *later = STAGES
    yield from run.in_batches(first, [stage for stage in later if stage.each])
    if set(ESSENTIAL) <= set(run.analysis.finished):
        for stage in later:
            if not stage.each:
                yield from run.whole(stage)


@dataclass
class _Run:
    """What is known so far. Its methods run stages, and pass on the findings without working objects."""

    analysis: records.Analysis
    working: dict[str, Any]

    def whole(self, stage: Stage) -> Iterator[News]:
        for finding in self._start(stage):
            yield self._take(finding)

    def in_batches(self, source: Stage, followers: list[Stage]) -> Iterator[News]:
        """A follower is finished, or settled, once the source has ended and it was so for every batch."""
        before, endings = (self.analysis, self.working), list[Finding]()
        batches = 0
        for finding in self._start(source):
            if isinstance(finding, Retracted):
                (self.analysis, self.working), endings, batches = before, [], 0
                yield self.analysis
                continue
            yield self._take(finding)
            if isinstance(finding, Batch):
                batches += 1
                yield from self._follow(followers, finding, endings)
        if not batches:
            yield from self._follow(followers, Batch(), endings)
        for stage, key in product(followers, ("settled", "finished")):
            ending = Added({key: [stage.name]})
            if source.name in self.analysis.finished and endings.count(ending) == max(batches, 1):
                yield self._take(ending)

    def _follow(self, followers: list[Stage], batch: Batch, endings: list[Finding]) -> Iterator[News]:
        names, loci = {each.name for each in batch.get("equilibria", ())}, batch.get("loci", [])
        for stage in followers:
            own = tuple(each for each in self.analysis.equilibria if each.name in names)
            earlier = self.working["linearisations"]
            for finding in self._start(stage, equilibria=own, loci=loci):
                if "finished" in finding or "settled" in finding:
                    endings.append(finding)
                else:
                    yield self._take(finding)
            self.working = self.working | {"linearisations": earlier | self.working["linearisations"]}

    def _start(self, stage: Stage, **narrowed: Any) -> Findings:
        known = {**self.working, **vars(self.analysis), "analysis": self.analysis, **narrowed}
        return _findings(stage, self.analysis.system, [known[name] for name in stage.needs.split()])

    def _take(self, finding: Finding) -> Finding:
        self.analysis = including(self.analysis, finding)
        if isinstance(finding, Amended):
            return finding
        public = {key: value for key, value in finding.items() if key in vars(self.analysis)}
        for key in finding.keys() - public.keys():
            value = [*self.working[key], *finding[key]] if isinstance(finding, Added) else finding[key]
            self.working = self.working | {key: value}
        return type(finding)(public)


def _findings(stage: Stage, system: System, needed: list[Any]) -> Findings:
    applies = all(KINDS[kind](system) for kind in stage.only.split())
    ending, is_open = Added(finished=[stage.name]), False
    if system.has_functions and "explicit" in stage.only:
        yield skipped(
            "Bifurcations, regimes, trends and orbits were not sought: they depend on the functions."
        )
    elif system.kinks and "explicit" in stage.only:
        yield skipped("Bifurcations, regimes, trends and orbits were not sought: the rates have kinks.")
    with effort.allowance() as allowance:
        try:
            for finding in stage.run(*needed) if applies else ():
                given = {"equilibria"} if isinstance(finding, Amended) else finding.keys()
                assert given <= {*stage.gives.split(), "open_questions", "skipped"}, f"it gave {given}"
                is_open = is_open or bool(finding.get("open_questions"))
                yield finding
                if isinstance(finding, Amended) and not allowance.place:  # that equilibrium is done
                    effort.renew()
        except TooHardError as error:
            ending = left_open(f'The stage "{stage.name}" did not finish: {error}.')
        except Exception as error:
            if stage.name in ESSENTIAL or isinstance(error, ModelError):
                raise
            ending = left_open(f'The stage "{stage.name}" failed with an internal error: {error!r}.')
    if allowance.ran_out and not stage.optional:
        where = f" at {', '.join(allowance.ran_out)}" if all(allowance.ran_out) else ""
        yield left_open(
            f'The stage "{stage.name}" used up its budget of steps{where}, so it may be long or partial.'
        )
    if allowance.stalled:
        yield (skipped if stage.optional else left_open)(
            f'In the stage "{stage.name}" the solver was stopped for taking too long, '
            "so it may be long or partial, and may differ on another machine."
        )
    if applies and "finished" in ending and not is_open:
        yield Added(settled=[stage.name])
    yield ending
