"""What the terminal says about each equilibrium."""

import re
from collections.abc import Hashable, Iterator

import sympy as sp
from sympy.logic.boolalg import Boolean, BooleanAtom

from derive.records import Analysis, Equilibrium
from derive.records.expressions import size
from derive.records.named_tests import NamedTest, by_name
from derive.render import wording
from derive.render.terminal import delay
from derive.render.terminal.phrases import BRIEF, LONGEST, Phrases, packed

LONG_CONDITION = 8  # operations; a longer one is not repeated for a second equilibrium
SHORT = BRIEF // 3  # operations in the details that are worth their space


class Equilibria:
    def __init__(self, analysis: Analysis, say: Phrases) -> None:
        self.analysis, self.say = analysis, say
        self.owners: dict[Hashable, str] = {}  # what has been said, and of which equilibrium first

    def lines(self, each: Equilibrium) -> Iterator[str]:
        facts = [self.say.point({**each.state, **each.eliminated}), *self.existence(each)]
        if each.stable_if is None:
            facts.append("stability not settled")
        elif each.kind is not None and isinstance(each.stable_if, BooleanAtom):
            facts.append(wording.with_article(wording.kind(each, each.kind)))
        elif each.has_named_tests:
            facts.append(self.say.just_if("stable", by_name(each.stable_if)))
            facts.append("these are the Routh-Hurwitz coefficients and determinants of its Jacobian")
        elif each.stable_if is sp.false:
            facts.append(wording.stability(each))
        elif each.branch_verdict:
            facts.append(wording.branch_verdict(each.branch_verdict))
        else:
            facts.append(self.claim(each, "stable", each.stable_if))
        if term := each.higher_order:
            outcomes = (words + self.say.given(condition) for words, condition in wording.higher_order(term))
            facts += [f"by its term of order {term.order} it {outcome}" for outcome in outcomes]
        elif each.stable_if is sp.false and each.jacobian is None and not each.characteristic:
            facts.append("no linearisation")
        if each.always_stable_if is not None:
            facts.append(f"always stable for {self.say.text(each.always_stable_if)}")
        if each.slope_rule is not None:
            facts.append(
                f"stable just where the {self.say.text(each.slope_rule[0])}-nullcline {wording.slope(each)}"
            )
        yield from packed([*facts, *self.invariants(each), *self.kinds(each)])
        if each.characteristic:
            yield from delay.lines(each.characteristic, self.analysis.system.delay, self.say)
        yield from self.original(each)

    def earlier(self, each: Equilibrium, fact: Hashable) -> str | None:
        """The other equilibrium of which this has been said already."""
        owner = self.owners.setdefault(fact, each.name)
        return None if owner == each.name else owner

    def claim(self, each: Equilibrium, claim: str, condition: Boolean) -> str:
        if size(condition) > LONG_CONDITION and (other := self.earlier(each, (claim, condition))):
            return f"{claim} on the same condition as {other}"
        return self.say.just_if(claim, condition)

    def existence(self, each: Equilibrium) -> Iterator[str]:
        say, unsolved = self.say, [root for root in each.roots if root.value is None]
        for name, force in each.forces.items():
            if any(root.symbol == name for root in unsolved):
                yield f"{say.text(name)} stands for {say.text(force)}"
        if unsolved and each.exists_if.has(*(root.symbol for root in unsolved)) and each.exists_if.has(sp.Eq):
            yield f"one wherever {say.text(each.exists_if)}"  # which includes the roots' equations
            return
        for root in unsolved:
            which = f"feasible root {each.rank}" if each.rank and len(each.counts) > 1 else "a root"
            if other := self.earlier(each, root.equation):
                equation = f"the equation of {other}"
            elif root.coefficients and size(root.equation) < LONGEST // 2:
                equation = f"{say.printer.polynomial(root.coefficients, root.symbol)} = 0"
            else:
                equation = f"{say.text(root.equation)} = 0"
            yield f"{say.text(root.symbol)} is {which} of {equation}"
        yield self.claim(each, "exists", each.exists_if) + wording.existence_scope(each)

    def invariants(self, each: Equilibrium) -> Iterator[str]:
        """The trace and determinant, in the plane and off the axes, where they decide stability."""
        if len(each.state) == 2 and 0 not in each.state.values():
            for name, value in (("trace", each.trace), ("det", each.determinant)):
                if value is not None and not self.earlier(each, (name, value)):
                    if text := self.say.within(value, BRIEF // 2):
                        yield f"{name} = {text}"

    def kinds(self, each: Equilibrium) -> Iterator[str]:
        """Conditions for the types, unless they are long or only repeat the one for stability."""
        if each.kind is not None or not each.kinds:
            return
        repeats = len(each.kinds) == 2 and each.stable_if in each.kinds.values()
        if repeats or sum(map(size, each.kinds.values())) > SHORT:
            kinds = ", ".join(each.kinds) if len(each.kinds) > 2 else " or ".join(each.kinds)
            yield "type: " + re.sub(r"\b(\w+) node(,| or) \1 focus", r"\1 node or focus", kinds)
        else:
            yield from (
                self.say.just_if(wording.kind(each, kind), condition)
                for kind, condition in each.kinds.items()
            )

    def original(self, each: Equilibrium) -> Iterator[str]:
        original = each.original
        if original is None or self.analysis.scales.is_identity:
            return
        values, facts = set(original.state.values()), []
        if sum(map(size, values)) <= SHORT and values != {0} and original.state != each.state:
            facts.append(self.say.point(original.state))
        for claim, condition, scaled in (
            ("exists", original.exists_if, each.exists_if),
            ("stable", original.stable_if, each.stable_if),
        ):
            if (
                condition is not None
                and condition.free_symbols
                and condition != scaled
                and not condition.has(NamedTest)
            ):
                facts.append(self.claim(each, claim, condition))
        if facts := [fact for fact in facts if fact]:
            yield from packed([f"originally {facts[0]}", *facts[1:]], indent="  ")
