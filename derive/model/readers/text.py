"""A model from equations typed as text."""

import re
from collections.abc import Iterable, Mapping
from typing import Literal

import sympy as sp

from derive.model.declaration import Flow, Map, Model
from derive.model.errors import ModelError
from derive.model.readers.grammar import NAME, Reader, normalised

LEFT_SIDES = (
    (Flow, rf"(?P<state>{NAME})'(?:\((?P<time>{NAME})\))?"),
    (Flow, rf"d(?P<state>{NAME})/d(?P<time>{NAME})"),
    (Map, rf"(?P<state>{NAME})\[(?P<time>{NAME})\+1\]"),
    (Map, rf"(?P<state>{NAME})\((?P<time>{NAME})\+1\)"),
)


def parse(
    *equations: str,
    name: str = "model",
    real: Iterable[str] = (),
    assume: Iterable[str] = (),
    scaling: Literal["auto"] | None = "auto",
    solve_for: Iterable[str] = (),
    names: Mapping[str, str] | None = None,
    title: str = "",
    new_infections: Mapping[str, str] | None = None,
) -> Model:
    """Read `N' = ...`, `dN/dt = ...` or `x[t+1] = ...`. Nothing in the text is executed.

    `real` names the symbols that take either sign, and `assume` holds comparisons such as "e < 1".
    """
    lines = [line for text in _texts(equations) for line in re.split(r"[;\n]", normalised(text))]
    parts = [_sides(line.strip()) for line in lines if line.strip()]
    if not parts:
        raise ModelError('there is no equation; write one such as "N\' = r*N*(1 - N/K)"')
    kinds, states, times, rights = zip(*parts, strict=True)
    if len(set(kinds)) > 1:
        raise ModelError("the equations mix rates of change with next values; a model is a flow or a map")
    if twice := [state for state in states if states.count(state) > 1]:
        raise ModelError(f"there are two equations for {twice[0]}")
    either_sign = {normalised(each) for each in _texts(real)}
    reader = Reader(states, {time for time in times if time}, either_sign)
    rates = {
        reader.symbol(state): reader.expression(text) for state, text in zip(states, rights, strict=True)
    }
    if unused := sorted(either_sign - reader.symbols.keys()):
        raise ModelError(f"{unused[0]} is said to take either sign, but it is not in the equations")
    decimals = reader.met_decimals
    conditions = [sp.S(reader.comparison(normalised(text))) for text in _texts(assume)]
    if not isinstance(new_infections, Mapping | None):
        raise ModelError('new_infections must be a dict, such as {"E": "beta*S*I"}')
    terms = [[normalised(text) for text in _texts(pair)] for pair in (new_infections or {}).items()]
    model: Model = kinds[0](
        rates,
        name,
        scaling=scaling,
        assume=conditions,
        solve_for=solve_for,
        names=names,
        title=title,
        new_infections={reader.expression(state): reader.expression(term) for state, term in terms},
        decimals=decimals,
    )
    return model


def _texts(value: Iterable[str]) -> list[str]:
    texts = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    for text in texts:
        if not isinstance(text, str):
            raise ModelError(f"parse reads text, not {type(text).__name__}")
    return texts


def _sides(line: str) -> tuple[type[Model], str, str | None, str]:
    left, equals, right = line.partition("=")
    for kind, pattern in LEFT_SIDES:
        if equals and (found := re.fullmatch(pattern, re.sub(r"\s*(\W)\s*", r"\1", left).strip())):
            return kind, found["state"], found["time"], right
    raise ModelError(f"cannot read {line[:80]!r}: an equation starts like N' =, dN/dt = or x[t+1] =")
