"""Random small models at round parameter values, where equilibria merge, against an exact solution."""

import itertools
import random

import pytest
import sympy as sp

import derive
from tests.support import PATIENT, holds

x, y = sp.symbols("x y", nonnegative=True)
a, b = sp.symbols("a b", positive=True)
ROUND = [
    dict(zip((a, b), pair, strict=True))
    for pair in itertools.product(map(sp.S, ("1/2", "1", "2", "3")), repeat=2)
]


def random_rates(draw):
    def rate(state):
        monomials = draw.sample([1, x, y, x * y, x**2, y**2], 3)
        total = sum(draw.choice((1, -1, -1)) * draw.choice((1, 1, 2, a, b)) * each for each in monomials)
        return total * draw.choice((state, state, 1))

    return [rate(x), rate(y)]


def real_roots(polynomial, symbol):
    return [root.evalf(60) for root in sorted(set(sp.Poly(polynomial, symbol).real_roots()))]


def exact_equilibria(rates):
    """Each nonnegative zero, or None if the zeros are not isolated."""
    across = [sp.resultant(*rates, y), sp.resultant(*rates, x)]
    if 0 in across or sp.gcd(*rates).free_symbols or not all(rate.free_symbols for rate in rates):
        return None
    pairs = itertools.product(real_roots(across[0], x), real_roots(across[1], y))
    candidates = [{x: first, y: second} for first, second in pairs if first >= 0 and second >= 0]
    return [each for each in candidates if all(abs(rate.xreplace(each)) < 1e-40 for rate in rates)]


def claimed(equilibrium, point):
    """The state that a record gives at this point, or None."""
    if equilibrium.rank is None:
        if not holds(equilibrium.exists_if, point):
            return None
        return {state: value.xreplace(point).evalf(60) for state, value in equilibrium.state.items()}
    [root] = equilibrium.roots
    equation = sp.expand(root.equation.xreplace(point))
    found = [
        point | {root.symbol: each} for each in (real_roots(equation, root.symbol) if equation != 0 else [])
    ]
    found = [each for each in found if holds(equilibrium.feasible, each)]
    if root.symbol not in equilibrium.exists_if.free_symbols:
        assert holds(equilibrium.exists_if, point) == (len(found) >= equilibrium.rank)
    if len(found) < equilibrium.rank:
        return None
    return {state: value.xreplace(found[equilibrium.rank - 1]) for state, value in equilibrium.state.items()}


@pytest.mark.parametrize("seed", range(12))
def test_every_equilibrium_is_listed_once_with_its_true_stability(seed):
    rates = random_rates(random.Random(seed))
    analysis = derive.analyse(
        derive.Flow({x: rates[0], y: rates[1]}, name="random", scaling=None), time_limit=PATIENT
    )
    assert not [question for question in analysis.open_questions if "internal" in question]
    for point in ROUND:
        fixed = [sp.expand(rate.xreplace(point)) for rate in rates]
        if (expected := exact_equilibria(fixed)) is None:
            continue
        for equilibrium in analysis.equilibria:
            if (state := claimed(equilibrium, point)) is not None:
                [match] = [each for each in expected if all(abs(each[s] - state[s]) < 1e-25 for s in (x, y))]
                expected.remove(match)
                jacobian = sp.Matrix(fixed).jacobian([x, y]).xreplace(match)
                stable = bool(jacobian.trace() < -1e-25 and jacobian.det() > 1e-25)
                assert holds(equilibrium.stable_if, point | match) == stable, (rates, point, equilibrium.name)
        assert not expected, (rates, point)
