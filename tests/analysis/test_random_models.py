"""Seeded random models, against independent numerics. `tests.benchmarks.random_models` runs many more."""

from collections import Counter

import pytest

from tests.benchmarks.random_models import examine


@pytest.mark.parametrize("seed", [*range(1, 10), *range(11, 17)])  # 0 and 10 take as long as these together
def test_a_random_model_agrees_with_a_numerical_solution(seed):
    tally = Counter()
    verdict, reasons = examine(seed, 60, tally)
    assert verdict in ("ok", "left open"), reasons
    assert tally["points checked for stability"]
