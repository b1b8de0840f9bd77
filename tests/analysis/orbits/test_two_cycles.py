"""2-cycles against print and against iteration, and unstable cycles against polar coordinates."""

import numpy as np
import pytest
import sympy as sp

from tests.support import agree, evaluators, holds, points, printed, read, typed

HENON = ("x[t+1] = 1 - a*x^2 + y", "y[t+1] = b*x")


def test_logistic():
    analysis = typed("x[t+1] = r*x*(1 - x)")
    [pair] = analysis.two_cycles
    assert agree(pair.exists_if, read("r > 3", analysis))
    assert pair.stable_if.rhs == 1 + sp.sqrt(6)
    assert all("2-cycle" in text for text in printed(analysis))
    module = evaluators(analysis)
    assert module.two_cycle_1(3.2).ravel() == pytest.approx([0.799455, 0.513045], abs=1e-6)
    assert np.isnan(module.two_cycle_1(2.0)).all()
    assert list(module.two_cycle_1_is_stable(np.array([2.9, 3.4, 3.5]))) == [False, True, False]


def test_henon():
    analysis = typed(*HENON, real=("x", "y"), assume=("b < 1",))
    [pair] = analysis.two_cycles
    given = read("b < 1", analysis)
    assert agree(pair.exists_if, read("a > 3*(1 - b)**2/4", analysis), given)
    assert agree(pair.stable_if, read("a < (1 - b)**2 + (1 + b)**2/4", analysis), given & pair.exists_if)


@pytest.mark.parametrize(
    "equations",
    [("x[t+1] = a*x*(1 - x) - x*y", "y[t+1] = b*x*y"), ("x[t+1] = f*y/(1 + y)", "y[t+1] = s*x")],
)
def test_the_points_are_exchanged_where_they_are_said_to_exist(equations):
    analysis = typed(*equations)
    system, count = analysis.system, 0
    for pair in analysis.two_cycles:
        for values in points(analysis.parameters, 40):
            both = [{x: sp.N(v.xreplace(values), 30) for x, v in each.items()} for each in pair.points]
            feasible = all(v.is_real and v >= 0 for each in both for v in each.values())
            assert holds(pair.exists_if, values) == feasible
            if feasible:
                count += 1
                image = [float(rate.xreplace({**values, **both[0]})) for rate in system.rates]
                assert image == pytest.approx([float(v) for v in both[1].values()])
                one, other = (np.array(system.jacobian.xreplace({**values, **each}), float) for each in both)
                assert holds(pair.stable_if, values) == (abs(np.linalg.eigvals(one @ other)).max() < 1)
    assert count


def test_a_map_that_is_not_rational_is_skipped():
    analysis = typed("x[t+1] = x*exp(r*(1 - x))")
    assert not analysis.two_cycles and any("2-cycles" in line for line in analysis.skipped)


def test_the_unstable_cycle_of_a_subcritical_hopf_point():
    radial = "(m + (x^2 + y^2) - (x^2 + y^2)^2)"
    analysis = typed(f"x' = x*{radial} - y", f"y' = y*{radial} + x", real=("x", "y", "m"))
    edge = analysis.cycle(m=-0.16)  # ρ² = 0.2 or 0.8
    assert edge.stable is False
    assert edge.start == pytest.approx((0.2**0.5, 0)) and edge.period == pytest.approx(2 * np.pi)
    assert analysis.cycle(start=(2, 0), m=-0.16).stable is True
    assert analysis.cycle(m=-0.3) is None
    assert [each.stable for each in analysis.cycles] == [True, False]
