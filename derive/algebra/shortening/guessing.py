"""The cheapest and/or of given inequalities that sorts labelled points correctly: a guess, to be proved."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from derive.algebra.polynomials.formulas import Formula, all_of, any_of

MOST_NODES = 3000  # of one branch-and-bound search
MOST_LITERALS = 48  # the cheapest, when clauses are built from several


@dataclass(frozen=True)
class Literal:
    formula: Formula
    cost: float
    holds: int  # a bit for each point


def separate(literals: Sequence[Literal], inside: int, outside: int, bound: float) -> Formula | None:
    """A formula that holds on `inside`, fails on `outside` and costs less than the bound."""
    unique: dict[int, Literal] = {}
    for literal in sorted(literals, key=lambda each: each.cost):
        unique.setdefault(literal.holds & (inside | outside), literal)
    cheap = [literal for literal in unique.values() if literal.cost < bound]
    necessary = [literal for literal in cheap if not inside & ~literal.holds]
    exclusions = [Literal(each.formula, each.cost, outside & ~each.holds) for each in necessary]
    best: Formula | None = None
    if (chosen := _cover(exclusions, outside, bound)) is not None:
        best, bound = all_of(each.formula for each in chosen), _cost(chosen)
    for shared in [(), *((each,) for each in exclusions[:6]), *combinations(exclusions[:6], 2), exclusions]:
        left = outside
        for each in shared:
            left &= ~each.holds
        room = bound - _cost(shared) - 0.5
        if left and room >= 2 and (chosen := _cover(_clauses(cheap, inside, left, room), inside, room)):
            best = all_of([*(each.formula for each in shared), any_of(each.formula for each in chosen)])
            bound = _cost(shared) + _cost(chosen)
    return best


def _cost(literals: Sequence[Literal]) -> float:
    return sum(literal.cost for literal in literals)


def _clauses(literals: Sequence[Literal], inside: int, outside: int, bound: float) -> list[Literal]:
    """Conjunctions of up to three literals that hold somewhere inside and nowhere outside."""
    useful = [each for each in literals if each.holds & inside and outside & ~each.holds][:MOST_LITERALS]
    found: dict[int, tuple[float, tuple[Formula, ...]]] = {}
    growing: list[tuple[int, int, float, tuple[Formula, ...]]] = [(0, inside | outside, 0, ())]
    for _ in range(3):
        grown = []
        for start, holds, cost, parts in growing:
            for place in range(start, len(useful)):
                literal = useful[place]
                both, total = holds & literal.holds, cost + literal.cost
                if total >= bound:
                    break
                if both == holds or not both & inside:
                    continue
                if both & outside:
                    grown.append((place + 1, both, total, (*parts, literal.formula)))
                elif both not in found or total < found[both][0]:
                    found[both] = total, (*parts, literal.formula)
        growing = grown
    ranked = sorted(found.items(), key=lambda item: item[1][0] / item[0].bit_count())[:200]
    return [Literal(all_of(parts), cost, holds) for holds, (cost, parts) in ranked]


def _cover(sets: Sequence[Literal], target: int, bound: float) -> list[Literal] | None:
    """The cheapest choice of sets that covers the target, within a bounded search."""
    best: list[Literal] | None = None
    waiting: list[tuple[int, float, list[Literal]]] = [(target, 0, [])]
    for _ in range(MOST_NODES):
        if not waiting:
            break
        left, cost, chosen = waiting.pop()
        if cost >= bound:
            continue
        if not left:
            best, bound = chosen, cost
            continue
        point = 1 << left.bit_length() - 1  # the newest: counterexamples are the hardest to cover
        options = [each for each in sets if each.holds & point and cost + each.cost < bound]
        options.sort(key=lambda each: (each.holds & left).bit_count() / each.cost)
        waiting += [(left & ~each.holds, cost + each.cost, [*chosen, each]) for each in options]
    return best
