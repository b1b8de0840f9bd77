"""Stage: the surfaces where equilibria meet or change stability."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from derive.algebra.cutoffs import LINE
from derive.algebra.polynomials.formulas import Atom, Formula, negation, product_has, rewritten
from derive.algebra.polynomials.fractions import Fraction
from derive.algebra.polynomials.signs import ZERO
from derive.algebra.proof import effort
from derive.algebra.shortening.inequalities import relation, written
from derive.algebra.shortening.radicals import closed_form
from derive.analysis.bifurcations import thresholds
from derive.analysis.bifurcations.participants import with_participants
from derive.analysis.bifurcations.side_conditions import side_condition
from derive.analysis.bifurcations.surfaces import Surface, candidates
from derive.analysis.bifurcations.thresholds import Threshold
from derive.analysis.findings import Amended, Finding, Findings, Found, left_open, skipped
from derive.analysis.stability.linearisation import Linearisations
from derive.analysis.translator import Translator
from derive.model.declaration import Model
from derive.records import Bifurcation, BifurcationKind, Edge, Equilibrium, Family, Limit
from derive.records.expressions import joined, raised, size


def find_bifurcations(
    model: Model,
    linearisations: Linearisations,
    equilibria: Sequence[Equilibrium],
    families: Sequence[Family],
    translator: Translator,
) -> Findings:
    found, kept = list[Bifurcation](), list[Surface]()
    for locus, linearisation in linearisations.items():
        if locus.piece.special or not locus.is_triangular:
            yield skipped(f"Bifurcations of {locus.label} were not sought.")
            continue
        effort.renew(locus.label)
        for surface in candidates(linearisation):
            if surface.witness.empty and not surface.creeps:
                continue
            if kind := surface.classified() if surface.witness.found else None:
                used = [locus.ring.index[each.parameter] for each in found if each.parameter is not None]
                record = yield from _record(surface, kind, [*locus.prefer, *used], linearisation.stable)
                record = replace(record, original=translator.condition(record.condition))
                for each in with_participants(record, surface, equilibria):
                    found.append(replace(each, matters=_matters(each, surface, linearisation.stable)))
                    kept.append(surface)
            else:
                yield from _unclassified(surface, families)
    yield Found(bifurcations=tuple(_named(model.names, found)), surfaces=kept)


def _matters(record: Bifurcation, surface: Surface, stable: Formula) -> bool:
    if record.kind not in ("transcritical", "pitchfork") or record.partners or not surface.locus.face.absent:
        return True
    closure = rewritten(stable, lambda atom: product_has(atom.factors, atom.signs | ZERO))
    return not surface.region.excludes(closure)


def _unclassified(surface: Surface, families: Sequence[Family]) -> Findings:
    where = written(surface.locus.given, Atom((surface.equation,), ZERO))
    place = f"where {where.lhs} = {where.rhs}" if size(where) < LINE else "on a surface too long to print"
    names = surface.locus.label
    if not surface.witness.settled:
        yield left_open(f"It was not decided whether {names} has a bifurcation {place}.")
    elif not any(_explains(family, surface) for family in families):
        yield left_open(
            f"The bifurcation of {names} {place} is degenerate or not smooth, and was not classified."
        )


def _explains(family: Family, surface: Surface) -> bool:
    """Whether the family is one that appears just on this surface."""
    ring, parameters = surface.locus.ring, set(surface.locus.system.parameters)
    equations = [each for each in family.condition.atoms(sp.Eq) if each.free_symbols <= parameters]
    return bool(equations) and all(surface.region.implies(ring.formula(each)) for each in equations)


def _record(
    surface: Surface,
    kind: BifurcationKind,
    prefer: list[int],
    stable: Formula,
) -> Generator[Finding, None, Bifurcation]:
    locus, ring = surface.locus, surface.locus.ring
    threshold = thresholds.solve_surface(locus, surface.region, surface.equation, prefer)
    if threshold is None:
        equation = written(locus.region, Atom((surface.equation,), ZERO), roots=locus.roots)
    else:
        equation = relation(ring.symbols[threshold.variable], ZERO, threshold.value)
    side = side_condition(surface)
    record = Bifurcation(
        kind=kind,
        criticality="undecided" if kind == "hopf" else None,
        equilibrium=locus.names[0],
        partners=(),
        equation=equation,
        side=side.written,
        condition=joined(sp.And, [equation, side.written]),
        frequency=_frequency(surface, threshold) if kind == "hopf" else None,
    )
    if threshold is None:
        return record
    parameter = ring.symbols[threshold.variable]
    record = replace(record, name=f"{parameter.name}_{kind}", parameter=parameter, value=threshold.value)
    return (
        (yield from _with_edges(surface, record, threshold, side.formula, stable)) if locus.closed else record
    )


def _frequency(surface: Surface, threshold: Threshold | None) -> sp.Expr:
    locus, square = surface.locus, surface.square
    assert square is not None
    forms = [square]
    if threshold is not None and isinstance(threshold.solved, Fraction):
        forms.append(locus.ring.substitute(square, {threshold.variable: threshold.solved}))
    inside = min((closed_form(surface.region, form, locus.roots) for form in forms), key=size)
    return raised(inside, sp.S.Half)


def _with_edges(
    surface: Surface, record: Bifurcation, threshold: Threshold, side: Formula, stable: Formula
) -> Generator[Finding, None, Bifurcation]:
    locus, ring = surface.locus, surface.locus.ring
    edges: list[Edge] = []
    limits: list[Limit] = []
    name = str(record.name)
    for following, inside, condition in thresholds.edges(locus, threshold, side, locus.prefer):
        parameter = ring.symbols[following.variable]
        limits += thresholds.limits_of(locus.given, name, threshold, following.variable)
        name, threshold = f"{parameter.name}_{record.kind}_edge", following
        edges.append(Edge(name, parameter, following.value, condition))
        outside = locus.region.where(negation(inside))
        if surface.kind and stable is not True and len(outside.cloud) and outside.implies(stable):
            opposite = condition.negated.func(*condition.args, evaluate=False)
            yield Amended(record.equilibrium, always_stable_if=opposite)
    return replace(record, edges=tuple(edges), limits=tuple(limits))


def _named(names: Mapping[str, str], found: list[Bifurcation]) -> Iterator[Bifurcation]:
    """Number the different thresholds that share a name, then apply the declaration's names."""
    values = defaultdict[str, list[sp.Expr]](list)
    for each in found:
        for name, value in each.thresholds.items():
            values[name] += [value] * (value not in values[name])
    for each in found:
        final = {}
        for name, value in each.thresholds.items():
            numbered = f"{name}_{values[name].index(value) + 1}" if len(values[name]) > 1 else name
            final[name] = names.get(numbered, numbered)
        yield replace(
            each,
            name=final.get(each.name or ""),
            edges=tuple(replace(edge, name=final[edge.name]) for edge in each.edges),
            limits=tuple(replace(limit, name=final[limit.name]) for limit in each.limits),
        )
