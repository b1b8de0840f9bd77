"""Stage: every equilibrium, its name, and where it exists."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cmp_to_key
from itertools import product
from math import inf

import numpy as np
import sympy as sp

from derive.algebra import solving
from derive.algebra.compact import compact
from derive.algebra.compact import product as multiplied
from derive.algebra.formulas import all_of
from derive.algebra.fractions import Fraction
from derive.algebra.radicals import in_roots, plainest, root_values
from derive.algebra.relations import joined, verbatim, written
from derive.algebra.ring import Ring, TooHardError
from derive.algebra.roots import Root, is_polynomial, roots_of
from derive.algebra.shortening import simplify
from derive.analysis import existence, records
from derive.analysis.faces import faces
from derive.analysis.families import describe_families, is_doubtful
from derive.analysis.locus import Face, Locus
from derive.analysis.study import Study
from derive.model.frozen import FrozenDict

FULLY_SEARCHED = 16  # parameters; with more, the exceptional cases run into hundreds


def find_equilibria(study: Study) -> None:
    families, points = list[Locus](), list[Locus]()
    for face in faces(study.system):
        try:
            for locus in _loci(study, face):
                (families if locus.piece.unknowns else points).append(locus)
        except TooHardError as error:
            absent = ", ".join(study.system.labels[state] for state in face.absent) or "no state"
            study.leave_open(f"The equilibria where {absent} vanishes were not all found: {error}.")
    if any(map(is_doubtful, families)):
        study.leave_open(
            "The equation of a family has only multiple roots, so its points may be isolated after all."
        )
    described, ends = describe_families(families, points)
    found, groups = list[records.Equilibrium](), defaultdict(list)
    for locus in points:
        if locus not in ends:
            groups[_stem(locus)].append(locus)
    for stem, loci in sorted(groups.items(), key=lambda group: len(_survivors(group[1][0]))):
        loci.sort(key=cmp_to_key(_compare))
        doubts = [existence.settle(locus) for locus in loci]
        total, numbers = sum(len(locus.exists) for locus in loci), iter(range(1, 1000))
        for locus, doubt in zip(loci, doubts, strict=True):
            names = [stem if total == 1 else f"{stem}_{next(numbers)}" for _ in locus.exists]
            locus.names = [study.analysis.model.names.get(name, name) for name in names]
            if locus.names:
                study.loci.append(locus)
                found += _records(study, locus)
                for each in doubt:
                    study.leave_open(each.format(locus.label))
    study.record(equilibria=tuple(found), families=described)


def _loci(study: Study, face: Face) -> Iterator[Locus]:
    ring, system = face.ring, face.system
    unknowns = [ring.index[s] for s in (*system.states, *system.eliminated) if s not in face.absent]
    equations = [equation.num for equation in face.equations]
    prefer = [ring.index[p] for p in study.system.preferred if p in system.parameters]
    depth = inf if len(system.parameters) <= FULLY_SEARCHED else 1
    for piece in solving.solve(face.parameters, equations, unknowns, all_of([face.side, face.given]), depth):
        if piece.coincidences > depth:
            study.leave_open(
                "Equilibria that need several equations among the parameters at once were not sought."
            )
            continue
        values = piece.values(ring) | {ring.index[state]: ring.zero for state in face.absent}
        options = [
            roots_of(ring, link.poly, link.variable)
            if link.rule == "polynomial" and not piece.unknowns
            else [Root("implicit", link.variable, link.poly)]
            for link in piece.nonlinear(ring)
        ]
        for roots in product(*options):
            locus = Locus(face, piece, values, list(roots), prefer)
            if not locus.region.find().empty:
                if not locus.closed and locus.is_triangular:
                    locus.values = {i: _shorter(locus, value) for i, value in values.items()}
                yield locus


def _shorter(locus: Locus, value: Fraction) -> Fraction:
    """Symmetric states should be seen to be equal, or the characteristic polynomial will not factor."""
    plain = plainest(locus.region, value, locus.roots)
    return plain if len(plain.num) == len(plain.den) == 1 else value


def _survivors(locus: Locus) -> list[sp.Symbol]:
    return [state for state in locus.system.labels if locus.coordinate(state) != 0]


def _stem(locus: Locus) -> str:
    labels, alive = locus.system.labels, _survivors(locus)
    stem = "trivial" if not alive else "interior" if len(alive) == len(labels) else ""
    return (
        stem or "_".join([*(labels[state] for state in alive), "only"])
    ) + "_special" * locus.piece.special


def _compare(first: Locus, second: Locus) -> int:
    """Which branch comes first in the order of states, at most of the sampled parameters."""
    votes = 0
    for state in first.system.states:
        if first.closed or second.closed:
            for way, own, other in ((1, first, second), (-1, second, first)):
                votes += way * sum(_sides(own, other, state)) if other.closed else 0
        elif len(first.region.cloud) and len(second.region.cloud):
            low, high = (
                np.median(each.region.cloud.evaluate(each.coordinate(state))) for each in (first, second)
            )
            votes = int(low > high) - int(low < high)
        if votes:
            break
    return votes


def _sides(own: Locus, other: Locus, state: sp.Symbol) -> Iterator[int]:
    """At samples of one branch, the side of the other's closed form on which it lies."""
    cloud, formula = own.region.cloud, other.state[state]
    for column, value in zip(cloud.values.T[:9], cloud.evaluate(own.coordinate(state)), strict=False):
        there = formula.xreplace(
            {s: sp.Float(column[own.ring.index[s]]) for s in formula.free_symbols}
        ).evalf()
        if there.is_Number and there.is_finite and abs(value - float(there)) > 1e-9 * abs(value):
            yield 1 if value > float(there) else -1


def _records(study: Study, locus: Locus) -> Iterator[records.Equilibrium]:
    ring, system, region = locus.ring, locus.system, locus.region
    closed = root_values(region, locus.roots)
    roots = tuple(_root_record(ring, root, closed) for root in locus.roots)
    coordinates = {state: in_roots(region, locus.coordinate(state), locus.roots) for state in locus.state}
    feasible = simplify(locus.given.where(locus.definitions), locus.piece.side)
    positive = [ring.symbols[root.variable] for root in locus.roots if root.variable in ring.positive]
    bounds = [sp.StrictGreaterThan(symbol, 0, evaluate=False) for symbol in positive]
    for rank, (name, exists) in enumerate(zip(locus.names, locus.exists, strict=True), 1):
        yield records.Equilibrium(
            name=name,
            state=FrozenDict({state: locus.state[state] for state in system.states}),
            eliminated=FrozenDict({state: locus.state[state] for state in system.eliminated}),
            coordinates=FrozenDict(coordinates),
            steps=tuple(_step(ring, link) for link in locus.piece.links),
            roots=roots,
            rank=None if locus.closed else rank,
            feasible=joined(sp.And, [*bounds, written(locus.given, feasible, locus.prefer)]),
            exists_if=existence.written_condition(locus, exists, feasible, bounds),
            special=locus.piece.special,
            facts=joined(sp.And, [*bounds, verbatim(ring, region.facts)]),
            counts=tuple(each if each is None else verbatim(ring, each) for each in locus.exists),
            system=system,
            reduced=study.analysis.reduced,
            scales=study.analysis.scales,
        )


def _root_record(ring: Ring, root: Root, closed: dict[sp.Expr, sp.Expr]) -> records.Root:
    symbol = ring.symbols[root.variable]
    parts = tuple(compact(ring, part) for part in reversed(root.parts)) if is_polynomial(ring, root) else ()
    powers = (multiplied(part, symbol**k) for k, part in enumerate(reversed(parts)))
    equation = sp.Add(*powers) if parts else compact(ring, root.poly)
    return records.Root(symbol, equation, parts, closed.get(symbol), root.side * (root.kind == "quadratic"))


def _step(ring: Ring, link: solving.Link) -> records.Step:
    value = None if link.value is None else compact(ring, link.value)
    return records.Step(link.rule, ring.symbols[link.variable], compact(ring, link.poly), value)
