"""The functions for parametric curves and points of codimension two."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.model.frozen import FrozenDict
from derive.records import Analysis, Values
from derive.records.expressions import joined
from derive.render.numpy.functions import Body, Coder


@dataclass(frozen=True)
class Located:
    name: str
    arguments: list[sp.Symbol]
    parameters: list[sp.Symbol]  # whose values it returns
    body: Body  # where it is valid, and then those values


def located(analysis: Analysis, coder: Coder) -> Iterator[Located]:
    def function(name: str, leading: list[sp.Symbol], values: Values, side: Boolean) -> Located:
        arguments = [*leading, *(p for p in analysis.parameters if p not in values)]
        signs = [_sign(x, analysis.system.domains[x].value) for x in arguments]
        valid = joined(sp.And, [side, *signs])
        return Located(name, arguments, list(values), coder.plain([valid, *values.values()]))

    for curve in dict.fromkeys(each.curve for each in analysis.bifurcations if each.curve):
        if not curve.numbers:
            yield function(curve.name, [curve.coordinate], curve.values, curve.side)
        for k, numbers in enumerate(curve.numbers, 1):
            yield function(f"{curve.name}.{k}", [], _parameters(analysis, numbers), sp.true)
    for each in analysis.codimension_two:
        if each.values:
            yield function(each.name, [], each.values, each.side)
        elif each.is_isolated:
            yield function(each.name, [], _parameters(analysis, each.example), sp.true)
        elif not each.side.has(sp.Eq):
            states = [x for x in analysis.states if each.condition.has(x)]
            yield function(each.name, states, each.formulas, each.side)


def _parameters(analysis: Analysis, numbers: Values) -> Values:
    return FrozenDict({p: sp.Rational(str(numbers[p])) for p in analysis.parameters})


def _sign(symbol: sp.Symbol, signs: frozenset[int]) -> Boolean:
    if {-1, 1} <= signs:
        return sp.true
    comparison = ((sp.Lt, sp.Le), (sp.Gt, sp.Ge))[1 in signs][0 in signs]
    return comparison(symbol, 0, evaluate=False)
