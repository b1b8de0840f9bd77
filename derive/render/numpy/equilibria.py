"""The formulas of each equilibrium. The branches of one root share theirs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy as sp

from derive.model.domains import Domain
from derive.records import Analysis, Equilibrium, Root
from derive.records.expressions import derivative, put, size
from derive.records.named_tests import NamedTest
from derive.render.numpy.diffusion import diffusion_formulas
from derive.render.numpy.functions import Body, Coder

LONGEST_JACOBIAN = 150  # operations; past this it is evaluated from the coordinates


@dataclass(frozen=True)
class Search:
    """How one root with no closed form is found: from `coefficients`, or else from the value and slope."""

    name: str
    earlier: Sequence[str]
    positive: bool
    is_polynomial: bool
    body: Body


@dataclass(frozen=True)
class Method:
    name: str
    body: Body
    needs_state: bool


@dataclass(frozen=True)
class Formulas:
    branches: Sequence[Equilibrium]
    roots: Sequence[str]
    searches: Sequence[Search]
    joint: Body | None  # equations that must be solved together
    methods: Sequence[Method]
    invaders: Sequence[str]
    is_centre: bool
    cancels: bool  # a coordinate or a later root comes from a difference that involves a numerical root


def formulas(analysis: Analysis, coder: Coder) -> Iterator[Formulas]:
    groups: dict[object, list[Equilibrium]] = {}
    for each in analysis.equilibria:
        shared = each.roots, each.coordinates, each.feasible
        groups.setdefault(each.name if each.rank is None else shared, []).append(each)
    for branches in groups.values():
        yield _formulas(analysis, coder, branches)


def _formulas(analysis: Analysis, coder: Coder, branches: list[Equilibrium]) -> Formulas:
    first, system = branches[0], analysis.system
    implicit = [root for root in first.roots if root.value is None]
    unknowns = [root.symbol for root in implicit]
    closed = {root.symbol: root.value for root in first.roots if root.value is not None}
    positive = [
        x for x in system.labels if system.domains[x] is Domain.NONNEGATIVE and first.coordinates[x] != 0
    ]
    positive += () if system.angles else first.forces
    invasions = [each for each in analysis.invasions if each.equilibrium == first.name]
    wanted: dict[str, object] = {
        "exists": put(first.feasible, closed) if implicit else first.exists_if,
        "state": list(first.state.values()),
    }
    if first.stable_if is not None and not first.has_named_tests:  # those are left to the eigenvalues
        attracts = first.stable_if if implicit else first.attracts_if
        wanted["is_stable"] = put(attracts, first.state | first.eliminated)
    if first.jacobian is not None and first.reduced_jacobian is not None and first.determinant is not None:
        short = sum(map(size, first.jacobian)) <= LONGEST_JACOBIAN
        wanted["jacobian"] = (first.jacobian if short else first.reduced_jacobian).tolist()
        if (
            not first.determinant.has(NamedTest)
            and size(first.trace) + size(first.determinant) <= 2 * LONGEST_JACOBIAN
        ):
            wanted |= {"trace": first.trace, "determinant": first.determinant}
    if invasions:
        wanted["invasion"] = [each.ratio for each in invasions]
    wanted |= diffusion_formulas(first)
    methods = [
        Method(
            name,
            coder.careful(each, positive),
            sp.Tuple(*sp.flatten([each])).has(*set(system.labels) - set(unknowns)),
        )
        for name, each in wanted.items()
    ]
    is_joint = any(step.rule == "joint" for step in first.steps)
    return Formulas(
        branches=branches,
        roots=coder.listed(unknowns),
        searches=[] if is_joint else list(_searches(coder, implicit, closed, positive)),
        joint=coder.plain([put(root.equation, closed) for root in implicit]) if is_joint else None,
        methods=methods,
        invaders=[",".join(system.labels[x] for x in each.invaders) for each in invasions],
        is_centre=first.is_true_centre and first.kind == "centre",
        cancels=not is_joint
        and any(
            each.has(*unknowns) and coder.accuracy(positive).sign(each) is None
            for each in sp.Tuple(*first.state.values(), *(root.equation for root in implicit[1:])).atoms(
                sp.Add
            )
        ),
    )


def _searches(
    coder: Coder, roots: list[Root], closed: dict[sp.Expr, sp.Expr], positive: list[sp.Symbol]
) -> Iterator[Search]:
    for place, root in enumerate(roots):
        if root.coefficients:
            body = coder.careful([put(each, closed) for each in root.coefficients], positive)
        else:
            value = put(root.equation, closed)
            body = coder.careful([value, derivative(value, root.symbol)], positive)
        earlier = coder.listed(each.symbol for each in roots[:place])
        yield Search(
            coder.names[root.symbol], earlier, root.symbol in positive, bool(root.coefficients), body
        )
