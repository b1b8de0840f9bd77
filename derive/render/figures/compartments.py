"""The arrows of a flow diagram, read off the equations. With their signs they add up to the rates."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import sympy as sp

from derive.records import System

Shares = dict[sp.Symbol, sp.Expr]  # the coefficient of one function of the states in each rate


@dataclass(frozen=True)
class Arrow:
    source: sp.Symbol | None  # None is the outside
    target: sp.Symbol | None
    flux: sp.Expr
    drains: bool = True  # False if the source produces the target and loses nothing by it


def arrows(system: System) -> list[Arrow]:
    merged = defaultdict[tuple[sp.Symbol | None, sp.Symbol | None, bool], sp.Expr](lambda: sp.S.Zero)
    for shape, shares in _by_shape(system).items():
        for each in _of_shape(shape, shares):
            merged[each.source, each.target, each.drains] += each.flux
    return [Arrow(source, target, flux, drains) for (source, target, drains), flux in merged.items()]


def _by_shape(system: System) -> dict[sp.Expr, Shares]:
    found = defaultdict[sp.Expr, Shares](dict)
    for state, rate in zip(system.states, system.rates, strict=True):
        for term in _terms(rate):
            coefficient, shape = term.as_independent(*system.states, as_Add=False)
            found[shape][state] = found[shape].get(state, sp.S.Zero) + coefficient
    return found


def _terms(expression: sp.Expr) -> list[sp.Expr]:
    """Products are multiplied out, but denominators and arguments are left as they are."""
    if expression.is_Add:
        return [term for part in expression.args for term in _terms(part)]
    terms = [sp.S.One] if expression.is_Mul else [expression]
    for factor in expression.args if expression.is_Mul else ():
        terms = [term * part for term in terms for part in _terms(factor)]
    return terms


def _losses(share: sp.Expr) -> sp.Expr:
    return sp.Add(*(-term for term in sp.Add.make_args(share) if term.as_coeff_Mul()[0] < 0))


def _of_shape(shape: sp.Expr, shares: Shares) -> Iterator[Arrow]:
    """A gain is a transfer if it cancels part of a loss, alone or with others, as p and 1 - p do."""
    holders = [x for x in shares if x in sp.numer(shape).free_symbols]
    for source in sorted(holders, key=lambda x: shares[x] + _losses(shares[x]) != 0):
        loss = _losses(shares[source])
        gainers = [x for x, share in shares.items() if x != source and share + _losses(share) != 0]
        for group in (g for size in range(len(gainers), 0, -1) for g in combinations(gainers, size)):
            gain = sp.Add(*(shares[x] for x in group))
            if gain != 0 and _losses(loss - gain) == 0 and _losses(gain) == 0:
                for target in group:
                    yield Arrow(source, target, shares[target] * shape)
                    shares[target] = sp.S.Zero
                shares[source] += gain
                break
    for state, share in shares.items():
        loss = _losses(share)
        if share + loss != 0 and (state not in holders or sp.factor_terms(share).is_Mul and share.is_Add):
            loss = sp.S.Zero  # a gain with a factor such as 1 - p
        if loss != 0:
            yield Arrow(state, None, loss * shape)
        if share + loss != 0:
            maker = shape if shape in shares.keys() | shape.free_symbols and shape != state else None
            yield Arrow(maker, state, (share + loss) * shape, drains=maker is None)
