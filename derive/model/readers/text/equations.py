"""First-order equations from those that were written."""

import sympy as sp

from derive.model.errors import ModelError
from derive.model.readers.text.formulas import Formulas
from derive.model.readers.text.lines import at
from derive.model.readers.text.reactions import changes


def next_values(reader: Formulas) -> dict[sp.Symbol, sp.Expr]:
    """Each earlier step that is used becomes a state."""
    found = {}
    for state, line in reader.outline.steps.items():
        with at(line.number):
            found[reader.symbol(state)] = reader.expression(line.sides[1])
    for state, steps in reader.earlier.items():
        found |= {_new(reader.past(state, k + 1), reader): reader.past(state, k) for k in range(steps)}
    return found


def rates(reader: Formulas) -> dict[sp.Symbol, sp.Expr]:
    """Each derivative below the highest becomes a state."""
    orders = reader.outline.orders
    highest = _solved(reader, _from_reactions(reader))
    found: dict[sp.Symbol, sp.Expr] = {}
    for state, order in orders.items():
        chain = [reader.symbol(state), *(_new(reader.derivative(state, k), reader) for k in range(1, order))]
        found |= dict(zip(chain, [*chain[1:], highest[reader.derivative(state, order)]], strict=True))
    return found


def _from_reactions(reader: Formulas) -> dict[sp.Symbol, sp.Expr]:
    found: dict[sp.Symbol, sp.Expr] = {}
    for line in reader.outline.reactions:
        with at(line.number):
            for state, change in changes(line.text, reader.expression, reader.warnings.append).items():
                rate = reader.derivative(state, reader.outline.orders[state])
                found[rate] = found.get(rate, 0) + change
    return found


def _solved(reader: Formulas, known: dict[sp.Symbol, sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    """The highest derivatives. They may stand anywhere in the equations, so long as they do so linearly."""
    unknowns = [reader.derivative(*each) for each in reader.outline.orders.items()]
    coupled, zero = [], dict.fromkeys(unknowns, sp.S.Zero)
    for line in reader.outline.rates:
        with at(line.number):
            left, right = map(reader.expression, line.sides)
            present = [each for each in unknowns if (left - right).has(each)]
            if all(each in known for each in present):
                raise ModelError(f"there are two equations for {str((present or [left])[0]).strip(chr(39))}")
            if any((left - right).diff(each).has(*unknowns) for each in present):
                raise ModelError("the equation must be linear in its highest derivatives; solve it for one")
            if len(present) == 1:
                known[present[0]] = (right - left).xreplace(zero) / (left - right).diff(present[0])
            else:
                coupled.append(left - right)
    rest = [each for each in unknowns if each not in known]
    if rest or coupled:
        system = sp.Matrix([each.xreplace(known) for each in coupled])
        if len(rest) != len(coupled) or sp.cancel((matrix := system.jacobian(rest)).det()) == 0:
            raise ModelError(
                f"the equations do not determine {', '.join(map(str, rest or unknowns))} once each"
            )
        known |= dict(zip(rest, matrix.LUsolve(-system.xreplace(zero)), strict=True))
    if any(rate.has(*unknowns) for rate in known.values()):
        raise ModelError("the rate constant of a reaction may not hold a derivative")
    return known


def _new(state: sp.Symbol, reader: Formulas) -> sp.Symbol:
    if state.name in reader.symbols:
        raise ModelError(f"the name {state} is needed for a new state; rename that symbol")
    return state
