"""The parameter values at which orbits are followed and figures are drawn."""

from collections.abc import Iterable, Mapping
from itertools import cycle
from numbers import Real
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.model.errors import ModelError
from derive.model.frozen import FrozenDict
from derive.records import Analysis, Regime, System, Values

DIGITS = 30
UNEVEN = [sp.Rational(k, 10) for k in (20, 7, 13, 4, 30, 9, 17)]  # equal values tend to lie on thresholds


def holds(condition: Boolean, values: Mapping[sp.Symbol, sp.Expr]) -> bool | None:
    """A condition at a point, or None if it has other symbols. For choosing examples, not for proofs."""
    if isinstance(condition, sp.And | sp.Or):
        parts, decisive = [holds(part, values) for part in condition.args], isinstance(condition, sp.Or)
        return decisive if decisive in parts else None if None in parts else not decisive
    if not condition.is_Relational:
        return bool(condition)
    if not condition.free_symbols <= values.keys():
        return None
    left, right = (number_at(side, values) for side in condition.args)
    if not (left.is_real and right.is_real):
        return False
    tied = abs(left - right) <= (abs(left) + abs(right)) / 10 ** (DIGITS - 5)
    return bool(condition.func(0 if tied else left - right, 0))


def number_at(expression: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    try:
        return sp.N(expression.xreplace(values), DIGITS)
    except TypeError:  # a complex number in the condition of a Piecewise
        return sp.nan


def default_values(analysis: Analysis) -> Values | None:
    """The declared values, completed from the example of the regime in which most happens."""
    if analysis.system.has_functions:
        return None
    regimes = sorted(
        regimes_with_examples(analysis), key=lambda each: _interest(analysis, each), reverse=True
    )
    ones = {p: sp.Integer(max(analysis.system.domains[p].value) or -1) for p in analysis.parameters}
    uneven = {p: sign * size for (p, sign), size in zip(ones.items(), cycle(UNEVEN))}
    examples = [*(regime.example for regime in regimes), uneven, ones]
    declared = _groups(analysis, _declared(analysis))
    points = (FrozenDict({p: declared.get(p, each[p]) for p in analysis.parameters}) for each in examples)
    return next((point for point in points if fault_in(analysis.system, point) is None), None)


def regimes_with_examples(analysis: Analysis) -> list[Regime]:
    return [regime for regime in analysis.regimes if regime.example.keys() >= set(analysis.parameters)]


def chosen_values(analysis: Analysis, given: Mapping[str, Any], defaults: Values | None = None) -> Values:
    """The defaults, changed by values for scaled or original parameters."""
    if analysis.system.has_functions:
        raise ModelError(f"{analysis.name} has unspecified functions, so it has no numerical orbits")
    known = {p.name: p for p in (*analysis.reduced.parameters, *analysis.parameters)}
    if unknown := sorted(given.keys() - known.keys()):
        names = ", ".join(known) or "none"
        raise ModelError(f"{analysis.name} has no parameter {unknown[0]!r}; its parameters are: {names}")
    numbers = {known[name]: exact(name, value) for name, value in given.items()}
    originals = {p: value for p, value in numbers.items() if p not in analysis.parameters}
    if fault := fault_in(analysis.reduced, originals):
        raise ModelError(fault)
    declared = {p: value for p, value in _declared(analysis).items() if p not in analysis.parameters}
    changed = {}
    for group, formula in analysis.scales.groups.items():
        if group not in numbers and formula.free_symbols & originals.keys():
            if missing := formula.free_symbols - originals.keys() - declared.keys():
                raise ModelError(f"{group} = {formula} also needs a value for {_names(missing)}")
            changed[group] = formula.xreplace(declared | originals)
    point = {**(defaults or default_values(analysis) or {}), **changed, **numbers}
    if missing := set(analysis.parameters) - point.keys():
        raise ModelError(f"{analysis.name} needs a value for {_names(missing)}")
    values = FrozenDict({p: point[p] for p in analysis.parameters})
    if fault := fault_in(analysis.system, values):
        raise ModelError(fault)
    return values


def exact(name: str, value: Any) -> sp.Expr:
    """A decimal is taken as it is written."""
    if isinstance(value, Real | sp.Expr) and not isinstance(value, bool):
        number = sp.sympify(value)
        if number.is_number and number.is_real:
            return sp.Rational(repr(float(number))) if number.is_Float else number
    raise ModelError(f"{name} must be a finite real number, not {value!r}")


def _declared(analysis: Analysis) -> dict[sp.Symbol, sp.Expr]:
    known = {p.name: p for p in (*analysis.reduced.parameters, *analysis.parameters)}
    values = analysis.model.values
    totals = {
        each.symbol: each.expression.xreplace({**values, **analysis.model.initial})
        for each in analysis.totals
    }
    values = {**{p: total for p, total in totals.items() if total.is_number and total != 0}, **values}
    return {known[str(p)]: exact(str(p), value) for p, value in values.items() if str(p) in known}


def _groups(analysis: Analysis, values: Mapping[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """The scaled parameters that these values fix."""
    groups = analysis.scales.groups.items()
    fixed = {group: each.xreplace(values) for group, each in groups if each.free_symbols <= values.keys()}
    return fixed | {p: value for p, value in values.items() if p in analysis.parameters}


def _interest(analysis: Analysis, regime: Regime) -> tuple[bool, int, int]:
    """The simplest regime with an interior point but nothing stable; failing that, the fullest."""
    if not regime.stable and any(analysis[name].is_interior for name in regime.existing):
        return True, 0, -len(regime.existing)
    return False, len(regime.stable), len(regime.existing)


def fault_in(system: System, values: Mapping[sp.Symbol, sp.Expr]) -> str | None:
    for symbol, value in values.items():
        domain = system.domains[symbol]
        if not value.is_real or sp.sign(value) not in domain.value:
            return f"{symbol} must be {domain.name.lower()}, not {sp.N(value, 6)}"
    broken = (each for each in system.assumptions if holds(each, values) is False)
    return next((f"these values break the assumption {each}" for each in broken), None)


def _names(symbols: Iterable[sp.Symbol]) -> str:
    return ", ".join(sorted(map(str, symbols)))
