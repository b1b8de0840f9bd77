"""Parametric curves, points of codimension two and hysteresis."""

from collections.abc import Iterator

from derive.records import Analysis, Bifurcation, Values
from derive.records.bifurcations import POINT_NAMES
from derive.render.terminal.phrases import Phrases, packed


def _formulas(values: Values, say: Phrases) -> str:
    return ", ".join(f"{say.text(symbol)} = {say.text(value)}" for symbol, value in values.items())


def _numbers(values: Values, say: Phrases) -> str:
    return ", ".join(f"{say.text(symbol)} ≈ {float(value):.6g}" for symbol, value in values.items())


def traced(bifurcation: Bifurcation, say: Phrases) -> str:
    curve = bifurcation.curve
    assert curve is not None
    numbers = "".join(f"\n  so at {_numbers(each, say)}" for each in curve.numbers)
    return _formulas(curve.values, say) + say.given(curve.side, "for") + numbers


def points(analysis: Analysis, say: Phrases) -> Iterator[str]:
    for each in analysis.codimension_two:
        if each.is_isolated and not each.values:
            facts = [_numbers(each.example, say)]
        else:
            where = (
                _formulas(each.formulas, say) + say.given(each.side) if each.formulas else say.text(each.side)
            )
            facts = [where, *([f"there {_formulas(each.state, say)}"] if each.state else [])]
        yield from packed([f"{POINT_NAMES[each.kind]} at {facts[0]}", *facts[1:]], indent="  ")
    if analysis.hysteresis:
        near = " near the cusp" * (analysis.hysteresis.parameter is None)
        yield f"hysteresis: two states are stable between the folds{near}, and each ends at one of them"
