"""Seeded random models, against an independent numerical solution."""

import random

import pytest
import sympy as sp

import derive
from tests.oracle import compare
from tests.support import evaluators


def random_model(seed):
    draw = random.Random(seed)
    is_signed, is_map = draw.random() < 0.25, draw.random() < 0.25
    sign = {"real": True} if is_signed else {"nonnegative": True}
    states = sp.symbols("x y z", **sign)[: draw.choice([1, 2, 2, 2, 3])]
    constants = [*sp.symbols("a b c", positive=True), 1, 1, 2]

    def term():
        x = draw.choice(states)
        shapes = [1, x, x, x * draw.choice(states)]
        if len(states) < 3 and not is_signed:
            shapes += [x / (1 + x), 1 / (1 + x)]
        return draw.choice(constants) * draw.choice(shapes)

    rates = {}
    for x in states:
        change = term() - term() - draw.choice(constants) * x
        rates[x] = sp.expand_mul(change * draw.choice([1, x]) + x * int(is_map), deep=False)
    return (derive.Map if is_map else derive.Flow)(rates, name=f"random_{seed}")


@pytest.mark.parametrize("seed", range(24))
def test_a_random_model_agrees_with_a_numerical_solution(seed):
    analysis = derive.analyse(random_model(seed))
    assert not [question for question in analysis.open_questions if "internal error" in question]
    compare(analysis, evaluators(analysis), count=4, seed=seed)
