"""Stage: the surfaces where equilibria meet or change stability."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import sympy as sp

from derive.algebra.compact import raised, size
from derive.algebra.formulas import (
    ZERO,
    Atom,
    Formula,
    negation,
)
from derive.algebra.fractions import Fraction
from derive.algebra.radicals import closed_form
from derive.algebra.relations import joined, relation, written
from derive.algebra.roots import is_polynomial
from derive.algebra.sampling import Cloud, fill_kernels
from derive.analysis import surfaces, thresholds
from derive.analysis.locus import has_functions
from derive.analysis.records import Bifurcation, BifurcationKind, Edge, Equilibrium, Family, Limit
from derive.analysis.sides import side_condition
from derive.analysis.study import Study
from derive.analysis.surfaces import Surface
from derive.analysis.thresholds import Threshold


def find_bifurcations(study: Study) -> None:
    if has_functions(study.system):
        return  # which surfaces occur is a property of the functions
    found: list[Bifurcation] = []
    for locus, linearisation in study.linearisations.items():
        if locus.piece.special or not locus.is_triangular:
            continue
        for surface in surfaces.candidates(linearisation):
            if (not surface.witness.empty or surface.creeps) and (kind := _kind(study, surface)):
                used = [locus.ring.index[each.parameter] for each in found if each.parameter is not None]
                record = _record(study, surface, kind, [*locus.prefer, *used])
                found.append(replace(record, original=study.translator.condition(record.condition)))
                study.surfaces.append(surface)
    study.record(bifurcations=tuple(_named(study, found)))


def _kind(study: Study, surface: Surface) -> BifurcationKind | None:
    kind = surface.classified() if surface.witness.found else None
    if kind is None:
        where = written(surface.locus.given, Atom((surface.equation,), ZERO))
        place = f"where {where.lhs} = {where.rhs}" if size(where) < 25 else "on a surface too long to print"
        names = surface.locus.label
        if not surface.witness.settled:
            study.leave_open(f"It was not decided whether {names} has a bifurcation {place}.")
        elif not any(_explains(family, surface) for family in study.analysis.families):
            study.leave_open(
                f"The bifurcation of {names} {place} is degenerate or not smooth, and was not classified."
            )
    return kind


def _explains(family: Family, surface: Surface) -> bool:
    """Whether the family is one that appears just on this surface."""
    ring, parameters = surface.locus.ring, set(surface.locus.system.parameters)
    equations = [each for each in family.condition.atoms(sp.Eq) if each.free_symbols <= parameters]
    return bool(equations) and all(surface.region.implies(ring.formula(each)) for each in equations)


def _record(study: Study, surface: Surface, kind: BifurcationKind, prefer: list[int]) -> Bifurcation:
    locus, ring = surface.locus, surface.locus.ring
    threshold = thresholds.solve_surface(locus, surface.region, surface.equation, prefer)
    if threshold is None:
        equation = written(locus.region, Atom((surface.equation,), ZERO), roots=locus.roots)
    else:
        equation = relation(ring.symbols[threshold.variable], ZERO, threshold.value)
    side = side_condition(surface)
    name = _branch(surface, kind)
    record = Bifurcation(
        kind=kind,
        criticality="undecided" if kind == "hopf" else None,
        equilibrium=name,
        partners=tuple(_partners(study, surface, name)) if surface.kind is None else (),
        equation=equation,
        side=side.written,
        condition=joined(sp.And, [equation, side.written]),
        frequency=_frequency(surface, threshold) if kind == "hopf" else None,
    )
    if threshold is None:
        return record
    parameter = ring.symbols[threshold.variable]
    record = replace(record, name=f"{parameter.name}_{kind}", parameter=parameter, value=threshold.value)
    return _with_edges(study, surface, record, threshold, side.formula) if locus.closed else record


def _frequency(surface: Surface, threshold: Threshold | None) -> sp.Expr:
    locus, square = surface.locus, surface.square
    assert square is not None
    forms = [square]
    if threshold is not None and isinstance(threshold.solved, Fraction):
        forms.append(locus.ring.substitute(square, {threshold.variable: threshold.solved}))
    inside = min((closed_form(surface.region, form, locus.roots) for form in forms), key=size)
    return raised(inside, sp.S.Half)


def _branch(surface: Surface, kind: BifurcationKind) -> str:
    """Among roots with no closed form, the one at the witness. At a fold two of them meet."""
    locus, point = surface.locus, surface.witness.point
    root = locus.roots[0] if len(locus.names) > 1 else None
    if root is None or point is None or len(locus.roots) > 1 or not is_polynomial(locus.ring, root):
        return locus.names[0]
    if kind == "fold":
        return locus.names[1]
    here = np.array([[float(value)] for value in point])
    roots = np.roots([Cloud(locus.ring, here).evaluate(Fraction(part))[0] for part in reversed(root.parts)])
    lower = roots.real[
        (roots.imag == 0) & (roots.real < here[root.variable, 0] - 1e-7 * abs(here[root.variable, 0]))
    ]
    points = np.repeat(here, len(lower), axis=1)
    points[root.variable] = lower
    with np.errstate(all="ignore"):
        fill_kernels(locus.ring, points)
    feasible = Cloud(locus.ring, points).holds(locus.piece.side) & (
        (lower > 0) | (root.variable not in locus.ring.positive)
    )
    return locus.names[min(int(feasible.sum()), len(locus.names) - 1)]


def _partners(study: Study, surface: Surface, name: str) -> Iterator[str]:
    """The other equilibria whose formulas pass through some certified point of the surface."""
    locus, sample = surface.locus, surface.region.sample
    others = [each for each in study.analysis.equilibria if each.name != name and not each.special]
    branching = any(each.roots for each in others)  # which branch it is may change along the surface
    points = [surface.witness.point, *map(sample.certified, range(min(len(sample.cloud), 8 * branching)))]
    symbols = (*locus.system.parameters, *locus.system.labels)
    places = [
        {s: sp.Float(near.evaluate(locus.ring(s)).mid().str(40, radius=False), 40) for s in symbols}
        for near in (surface.jet.at(point) for point in points if point is not None)
    ]

    def meets(other: Equilibrium, values: dict[sp.Symbol, sp.Expr]) -> bool:
        gaps = [value - state for state, value in other.coordinates.items()]
        gaps += [root.equation if root.value is None else root.value - root.symbol for root in other.roots]
        distances = (abs(gap.xreplace(values).evalf()) for gap in gaps)
        return all(distance.is_Number and distance.is_finite and distance < 1e-12 for distance in distances)

    return (other.name for other in others if any(meets(other, values) for values in places))


def _with_edges(
    study: Study, surface: Surface, record: Bifurcation, threshold: Threshold, side: Formula
) -> Bifurcation:
    locus, ring = surface.locus, surface.locus.ring
    edges: list[Edge] = []
    limits: list[Limit] = []
    name = str(record.name)
    for following, inside, condition in thresholds.edges(locus, threshold, side, locus.prefer):
        parameter = ring.symbols[following.variable]
        limits += thresholds.limits_of(locus.given, name, threshold, following.variable)
        name, threshold = f"{parameter.name}_{record.kind}_edge", following
        edges.append(Edge(name, parameter, following.value, condition))
        stable, outside = study.linearisations[locus].stable, locus.region.where(negation(inside))
        if surface.kind and stable is not True and len(outside.cloud) and outside.implies(stable):
            opposite = condition.negated.func(*condition.args, evaluate=False)
            study.amend(record.equilibrium, always_stable_if=opposite)
    return replace(record, edges=tuple(edges), limits=tuple(limits))


def _named(study: Study, found: list[Bifurcation]) -> Iterator[Bifurcation]:
    """Number the different thresholds that share a name, then apply the declaration's names."""
    values = defaultdict[str, list[sp.Expr]](list)
    for each in found:
        for name, value in each.thresholds.items():
            values[name] += [value] * (value not in values[name])
    for each in found:
        final = {}
        for name, value in each.thresholds.items():
            numbered = f"{name}_{values[name].index(value) + 1}" if len(values[name]) > 1 else name
            final[name] = study.analysis.model.names.get(numbered, numbered)
        yield replace(
            each,
            name=final.get(each.name or ""),
            edges=tuple(replace(edge, name=final[edge.name]) for edge in each.edges),
            limits=tuple(replace(limit, name=final[limit.name]) for limit in each.limits),
        )
