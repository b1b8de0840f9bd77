from tests.support import typed


def test_a_pole_is_no_nullcline():
    analysis = typed("k' = k^a - c - d*k; c' = c*(a*k^(a-1) - r - d)", assume=("a < 1",), scaling=None)
    axes = [(each.state.name, each.curve.lhs.name) for each in analysis.nullclines if each.curve.rhs == 0]
    assert axes == [("c", "c")]
