"""Global stability of a state with absent classes, by comparison with its own linearisation.

If x' ≤ J x for the absent classes x once the others are below their ceilings, and J is cooperative, then x
dies out wherever J is stable (Shuai and van den Driessche 2013). A backward bifurcation needs a gain that
rises, or a loss that falls, per head of x, and either breaks the inequality.
"""

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp

from derive.algebra.polynomials.fractions import Fraction, by_monomials
from derive.algebra.shortening.compact import compact
from derive.analysis.orbits.compartments import Compartments, Shape, Terms, summed
from derive.model.frozen import FrozenDict
from derive.records import GlobalStability
from derive.records.orbits import Ceiling


def by_comparison(model: Compartments, absent: set[int], claim: GlobalStability) -> GlobalStability | None:
    """The claim's condition must make the equilibrium linearly stable."""
    ring, present = model.ring, set(model.places) - absent
    if not _others_return(model, absent):
        return None
    stars = {i: ring(model.starred[model.system.states[i]]) for i in present}
    bounds, capped = {}, set[int]()
    for i in sorted(absent):
        bound = []
        for shape, c in model.rates[i].items():
            if (head := _per_head(model, absent, i, shape, c)) is None:
                return None
            if head:
                capped |= present & head[1].variables
                bound.append((model.monomial(head[0]), c * ring.substitute(head[1], stars)))
        terms = (compact(ring, model.value({shape: c})) for shape, c in summed(bound).items())
        bounds[model.system.states[i]] = sp.Add(*terms)
    ceilings = [_ceiling(model, absent, i) for i in sorted(capped)]
    if None in ceilings:
        return None
    shown = tuple(dict.fromkeys(each for group in ceilings for each in group or ()))
    return replace(claim, method="comparison", linear_bounds=FrozenDict(bounds), ceilings=shown)


def _degree(shape: Shape, places: Iterable[int]) -> int:
    return sum(shape.powers[i] for i in places)


def _per_head(
    model: Compartments, absent: set[int], i: int, shape: Shape, c: Fraction
) -> tuple[int, Fraction] | tuple[()] | None:
    """(j, h) if the term is at most c h x_j, with h rising in the others; () if it can be left out."""
    ring, degree = model.ring, _degree(shape, absent)
    if shape == model.monomial(i):
        return i, ring.one
    zeros = dict.fromkeys(absent, ring.zero)
    if degree == 0 or any(ring.substitute(factor, zeros) == 0 for factor in shape.below):
        return None
    if degree > 1:
        return () if model.sign(c) == -1 else None
    if model.sign(c) != 1:
        return None
    [j] = (j for j in absent if shape.powers[j])
    # Denominators have positive coefficients, so leaving the absent classes out only raises the term.
    head = ring.substitute(model.value({shape: ring.one}) / ring.generator(j), zeros)
    slopes = (head.partial(k) for k in head.variables.intersection(model.places))
    return (j, head) if all(ring.evident_sign(slope) == 1 for slope in slopes) else None


def _alone(terms: Terms, absent: set[int]) -> Terms:
    return {shape: c for shape, c in terms.items() if not _degree(shape, absent)}


def _is_logistic(model: Compartments, absent: set[int], i: int) -> bool:
    signs = {shape: model.sign(c) for shape, c in _alone(model.rates[i], absent).items()}
    return (
        len(absent) == len(model.places) - 1
        and signs.keys() == {model.monomial(i), model.monomial(i, i)}
        and signs[model.monomial(i, i)] == -1
        and all(shape.powers[i] for shape in model.rates[i])
    )


def _others_return(model: Compartments, absent: set[int]) -> bool:
    """Whether the rest obey linear or logistic equations, but for terms that fade with the absent classes."""
    present = set(model.places) - absent
    for i in present:
        alone = _alone(model.rates[i], absent)
        linear = all(not shape.below and sum(shape.powers) <= 1 for shape in alone)
        if not (linear or _is_logistic(model, absent, i)):
            return False
        for shape in model.rates[i].keys() - alone.keys():
            if not _fades(model, present, shape, linear):
                return False
    return True


def _fades(model: Compartments, present: set[int], shape: Shape, may_cancel: bool) -> bool:
    """Whether it is at most a multiple of an absent class, times one other state or none."""
    above = [i for i in present for _ in range(shape.powers[i])]
    for factor in shape.below:
        terms = by_monomials(factor.num, model.places)
        if model.monomial().powers not in terms:  # as in S/N, which is at most 1
            shared = [i for i in above if model.monomial(i).powers in terms]
            if not (shared and may_cancel):
                return False
            above.remove(shared[0])
    return len(above) <= 1


def _ceiling(model: Compartments, absent: set[int], i: int) -> list[Ceiling] | None:
    """Why the state is in the end at most its coordinate, or as near it as one likes."""
    ring, x = model.ring, model.system.states[i]
    for rest in map(ring, model.system.eliminated.values()):
        held = rest.variables.intersection(model.places)
        parts = sum(map(ring.generator, held), ring.zero)
        if held - absent == {i} and (whole := rest + parts).variables.isdisjoint(held):
            # What the total leaves over must vanish at the equilibrium, or the ceiling is too high.
            if _solves(model, absent, i, whole):
                return [Ceiling(x, x, None)]
    if group := _sources(model, absent, i):
        rates = {model.system.states[j]: _written(model, _alone(model.rates[j], absent)) for j in group}
        return [Ceiling(y, y, rate) for y, rate in rates.items()]
    cycle = {j for j in _reached(model, i) if i in _reached(model, j)}
    rate = model.total(cycle)
    inflow, decay = rate.get(model.monomial()), rate.get(model.monomial(i))
    if cycle - absent != {i} or inflow is None or decay is None or model.sign(decay) != -1:
        return None
    bound = {model.monomial(): inflow} | {model.monomial(j): decay for j in cycle}
    excess = summed([*rate.items(), *((shape, -c) for shape, c in bound.items())])
    if _alone(excess, absent) or any(model.sign(c) != -1 for c in excess.values()):
        return None
    total = sp.Add(*model.symbols(cycle))
    return [Ceiling(x, total, compact(ring, inflow) - sp.Mul(compact(ring, -decay), total, evaluate=False))]


def _solves(model: Compartments, absent: set[int], i: int, value: Fraction) -> bool:
    """Whether the value is the one zero of the state's rate without the absent classes."""
    rate = _alone(model.rates[i], absent)
    linear = rate.keys() == {model.monomial(), model.monomial(i)}
    return linear and model.value(rate).replace(i, value) == 0


def _written(model: Compartments, terms: Terms) -> sp.Expr:
    return sp.Add(*(compact(model.ring, model.value({shape: c})) for shape, c in terms.items()))


def _sources(model: Compartments, absent: set[int], i: int) -> list[int] | None:
    """The states that feed this one, if they are cooperative and the absent classes only take from them."""
    group = [i]
    for j in group:
        for shape, c in model.rates[j].items():
            if _degree(shape, absent):
                if model.sign(c) != -1:
                    return None
            elif others := model.held(shape) - {j}:
                if model.sign(c) != 1:
                    return None
                group += others.difference(group)
    return sorted(group)


def _reached(model: Compartments, i: int) -> list[int]:
    """Along terms that are a loss to one state and a gain to another."""
    found = [i]
    for j in found:
        losses = [shape for shape, c in model.rates[j].items() if shape.powers[j] and model.sign(c) == -1]
        for k in set(model.places).difference(found):
            if any(shape in model.rates[k] and model.sign(model.rates[k][shape]) == 1 for shape in losses):
                found.append(k)
    return found
