"""What the terminal says about the characteristic equation of one equilibrium."""

from collections.abc import Iterator

import sympy as sp

from derive.records.delay import Characteristic, DelayFactor
from derive.records.expressions import product
from derive.render.terminal.phrases import Phrases, packed

STARTS = {"stable": "", "neutral": " (neutral with no delay)", "unstable": " (unstable with no delay)"}


def lines(found: Characteristic, delay: sp.Expr, say: Phrases) -> Iterator[str]:
    root, frequency = (sp.Symbol(next(say.unused(*letters))) for letters in (("λ", "σ", "z"), ("ω", "Ω")))
    parts = [_factor(each, delay, root, say) for each in found.factors]
    whole = " ".join(f"({each})" for each in parts) if parts[1:] else parts[0]
    facts = [f"characteristic equation {whole} = 0"]
    if found.is_harmless and not found.holds_delay and any(each.multiple for each in found.factors):
        facts.append("the delay changes nothing")
    for factor in found.factors:
        if factor.method == "counted":
            facts.append(
                "unstable_roots(delay, P, Q) counts the growing modes of P + Q exp(...) by their crossings"
            )
        for case in (each for each in factor.cases if each.crossings):
            kind = "stability switches" if case.crossings[1:] else "one critical delay"
            facts.append(kind + say.given(case.condition) + STARTS[case.start])
            facts += [
                f"roots cross to the {'right' if each.direction > 0 else 'left'} at "
                f"{frequency} = {say.text(each.frequency)}"
                for each in case.crossings
            ]
    return packed(facts)


def _factor(factor: DelayFactor, delay: sp.Expr, root: sp.Symbol, say: Phrases) -> str:
    text = say.printer.polynomial(factor.terms[0], root)
    for multiple, term in enumerate(factor.terms[1:], 1):
        if kept := [each for each in term if each != 0]:
            sign = -1 if kept[0].could_extract_minus_sign() else 1
            size = say.printer.polynomial([product(sign, each) for each in term], root)
            size = (
                f"({size}) "
                if kept[1:] or kept[0].is_Add or "/" in size
                else ""
                if size == "1"
                else f"{size} "
            )
            text += f" {'+' if sign > 0 else '-'} {size}exp(-{say.text(product(multiple, root, delay))})"
    return text
