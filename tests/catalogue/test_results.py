"""The catalogue against Murray, May, MacArthur, and Nicholson and Bailey."""

import pytest
import sympy as sp

import derive
from derive import catalogue
from tests.support import agree, analysed, equal, operations, read

R = "sqrt((1 - a - d)**2 + 4*d)"
ROOT = f"((1 - a - d + {R})/2)"
MURRAY = f"(a - {R})*(1 + a + d - {R})/(2*a)"

SCALINGS = {
    "holling_tanner": ("r", "K, K/h", "k/(h*r), s/r, D/K", "u*(1 - u) - a*u*v/(u + d), b*v*(1 - v/u)"),
    "may": (
        "a",
        "d, d/f",
        "b*d/a, c/(a*f), e/a",
        "xi*(1 - alpha*xi - beta*eta/(1 + xi)), gamma*eta*(1 - eta/xi)",
    ),
    "rosenzweig_macarthur": (
        "r",
        "K, E*K*r/B",
        "S*B/(E*r), m/r, 1/(E*K)",
        "u*(1 - u) - u*v/(d + u), b*u*v/(d + u) - c*v",
    ),
    "lotka_volterra": ("a", "d/c, a/b", "d/a,", "u*(1 - v), alpha*v*(u - 1)"),
    "logistic_prey": ("r", "K, r/a", "d/r, d/(k*a*K)", "u*(1 - u - v), alpha*v*(u/eta - 1)"),
    "saturating_predation": ("r", "K,", "delta/r, S/K", "u*(1 - u) - alpha*kappa*u/(u + kappa),"),
}
# In the original parameters: the point, where it exists, and where it is then stable.
ORIGINAL = {
    "lotka_volterra": {"trivial": ("0, 0", "True", "False"), "interior": ("d/c, a/b", "True", "False")},
    "lotka_volterra_map": {"trivial": ("0, 0", "True", "False"), "interior": ("d/c, a/b", "True", "False")},
    "logistic_prey": {
        "trivial": ("0, 0", "True", "False"),
        "V_only": ("K, 0", "True", "d > k*a*K"),
        "interior": ("d/(k*a), r/a*(1 - d/(k*a*K))", "d < k*a*K", "True"),
    },
    "falling_fruit": {"interior": ("d/(k*a), k*F/d", "True", "True")},
    "nicholson_bailey": {
        "trivial": ("0, 0", "True", "lambda < 1"),
        "interior": ("log(lambda)/(c*a*(lambda - 1)), log(lambda)/a", "lambda > 1", "False"),
    },
    "mutualism": {
        "trivial": ("0, 0", "True", "False"),
        "N1_only": ("K1, 0", "True", "False"),
        "N2_only": ("0, K2", "True", "False"),
        "interior": ("(K1 + a12*K2)/(1 - a12*a21), (K2 + a21*K1)/(1 - a12*a21)", "a12*a21 < 1", "True"),
    },
    "competition": {
        "trivial": ("0, 0", "True", "False"),
        "N1_only": ("K1, 0", "True", "a21*K1 > K2"),
        "N2_only": ("0, K2", "True", "a12*K2 > K1"),
        "interior": (
            "(K1 - a12*K2)/(1 - a12*a21), (K2 - a21*K1)/(1 - a12*a21)",
            "(K1 - a12*K2)*(K2 - a21*K1) > 0",
            "a12*a21 < 1",
        ),
    },
}
# The same in the groups.
SCALED = {
    "holling_tanner": {
        "N_only": ("1, 0", "True", "False"),
        "interior": (f"{ROOT}, {ROOT}", "True", f"b > {MURRAY}"),
    },
    "rosenzweig_macarthur": {
        "trivial": ("0, 0", "True", "False"),
        "P_only": ("1, 0", "True", "b < c*(1 + d)"),
        "interior": (
            "c*d/(b - c), b*d*(b - c*(1 + d))/(b - c)**2",
            "b > c*(1 + d)",
            "(d >= 1) | (b < c*(1 + d)/(1 - d))",
        ),
    },
    "saturating_predation": {
        "trivial": ("0,", "True", "alpha > 1"),
        "interior_1": (
            "(1 - kappa - sqrt((1 + kappa)**2 - 4*alpha*kappa))/2,",
            "(kappa < 1) & (alpha > 1) & (alpha < (1 + kappa)**2/(4*kappa))",
            "False",
        ),
        "interior_2": (
            "(1 - kappa + sqrt((1 + kappa)**2 - 4*alpha*kappa))/2,",
            "(alpha < 1) | ((kappa < 1) & (alpha < (1 + kappa)**2/(4*kappa)))",
            "True",
        ),
    },
}


@pytest.mark.parametrize("name", catalogue.NAMES)
def test_nothing_is_left_open(name):
    assert analysed(name).open_questions == ()


@pytest.mark.parametrize("name", SCALINGS)
def test_scalings(name):
    analysis = analysed(name)
    scales = analysis.scales
    found = scales.rate, scales.units.values(), scales.groups.values(), analysis.system.rates
    assert found[0] == read(SCALINGS[name][0], analysis)
    for ours, printed in zip(found[1:], SCALINGS[name][1:], strict=True):
        assert equal(sp.Matrix(list(ours)), read(printed, analysis))


@pytest.mark.parametrize("name", [*ORIGINAL, *SCALED])
def test_equilibria_and_their_conditions(name):
    analysis, table = analysed(name), (ORIGINAL | SCALED)[name]
    assert [each.name for each in analysis.equilibria] == list(table)
    for each in analysis.equilibria:
        state, exists, stable = (sp.S(read(text, analysis)) for text in table[each.name])
        ours = each.original if name in ORIGINAL else each
        assert equal(sp.Matrix(list(ours.state.values())), state)
        assert agree(ours.exists_if, exists) and agree(ours.stable_if, stable, exists)


@pytest.mark.parametrize(
    ("name", "equilibrium", "kind"),
    [
        ("holling_tanner", "N_only", "saddle"),
        ("rosenzweig_macarthur", "trivial", "saddle"),
        ("lotka_volterra", "trivial", "saddle"),
        ("lotka_volterra", "interior", "centre"),
        ("mutualism", "interior", "stable node"),
    ],
)
def test_types(name, equilibrium, kind):
    assert analysed(name)[equilibrium].kind == kind


def test_holling_tanner_is_as_short_as_in_murray():
    analysis = analysed("holling_tanner")
    interior, edge = analysis["interior"], "sqrt(a**2 + 4*a) - (1 + a)"
    for ours, printed in [
        (interior.stable_if.rhs, MURRAY),
        (analysis.thresholds["b_hopf"], MURRAY),
        (analysis.thresholds["d_m"], edge),
        (interior.state[analysis.states[0]], ROOT),
        (interior.determinant, f"b*{ROOT}*(1 + a*d/({ROOT} + d)**2)"),
    ]:
        assert equal(ours, read(printed, analysis))
        assert operations(ours) <= 1.25 * operations(read(printed, analysis))
    assert interior.always_stable_if == read("a <= 1/2", analysis)
    assert [test.sign for test in interior.blocks[0].tests if test.kind == "determinant"] == [1]
    matrix = "[[u*(a*u/(u + d)**2 - 1), -a*u/(u + d)], [b, -b]]".replace("u", ROOT)
    assert equal(interior.jacobian, read(matrix, analysis))
    groups = dict(analysis.scales.groups)
    assert agree(interior.original.stable_if, read(f"b > {MURRAY}", analysis).xreplace(groups), count=400)


def test_the_limits_of_the_holling_tanner_threshold():
    analysis = analysed("holling_tanner")
    limits = {
        (each.name, each.towards, each.value, each.condition) for each in analysis.bifurcations[0].limits
    }
    printed = [("b_hopf", "0, 2*a - 1, a <= 1"), ("b_hopf", "0, 1/a, a >= 1"), ("d_m", "oo, 1, True")]
    assert limits == {(name, *read(text, analysis)) for name, text in printed}
    assert analysis.bifurcations[0].limits[-1].slope == 1


def test_may():
    analysis = analysed("may")
    values = dict(zip(analysis.parameters, read("1/10, 1, 1/6", analysis), strict=True))
    assert all(
        equal(each.xreplace(values), (sp.sqrt(41) - 1) / 2) for each in analysis["interior"].state.values()
    )


def test_rosenzweig_macarthur():
    analysis = analysed("rosenzweig_macarthur")
    interior = analysis["interior"]
    assert equal(interior.determinant, read("c/b*(b - c*(1 + d))", analysis))
    assert equal(interior.trace, read("c*(b*(1 - d) - c*(1 + d))/(b*(b - c))", analysis))
    assert equal(analysis.thresholds["b_hopf"], read("c*(1 + d)/(1 - d)", analysis))
    curves = {each.curve.lhs: each.curve.rhs for each in analysis.nullclines if each.curve.rhs != 0}
    assert equal(
        sp.Matrix([curves[x] for x in analysis.states]), read("c*d/(b - c), (1 - u)*(d + u)", analysis)
    )
    examples = {
        "stable node": "11/5, 1, 1",
        "stable focus": "3, 1, 1",
        "unstable focus": "3, 1, 1/3",
        "unstable node": "11/10, 1, 1/100",
    }
    for kind, point in examples.items():
        values = dict(zip(analysis.parameters, read(point, analysis), strict=True))
        assert [each for each, where in interior.kinds.items() if where.subs(values)] == [kind]


def test_lotka_volterra():
    analysis = analysed("lotka_volterra")
    assert set(analysis["trivial"].jacobian.diagonal()) == set(read("1, -alpha", analysis))
    assert set(analysis["interior"].blocks[0].eigenvalues) == set(
        read("I*sqrt(alpha), -I*sqrt(alpha)", analysis)
    )
    [centre] = analysis.first_integral.centres
    assert equal(analysis.first_integral.expression, read("alpha*u + v - alpha*log(u) - log(v)", analysis))
    assert (centre.value, centre.hessian) == read("1 + alpha, (alpha, 1)", analysis)
    assert equal(
        sp.Matrix([centre.period, centre.original_period]), read("2*pi/sqrt(alpha), 2*pi/sqrt(a*d)", analysis)
    )


def test_the_maps():
    analysis = analysed("lotka_volterra_map")
    assert equal(
        sp.Matrix(sorted(analysis["interior"].blocks[0].eigenvalues, key=sp.count_ops)),
        read("1 + I*sqrt(a*d), 1 - I*sqrt(a*d)", analysis),
    )
    analysis = analysed("nicholson_bailey")
    assert equal(analysis["interior"].determinant, read("lambda*log(lambda)/(lambda - 1)", analysis))
    assert analysis["interior"].verify(analysis["interior"].determinant > 1).status == "proved"


def test_the_web():
    analysis = analysed("lotka_volterra_web")
    assert tuple(analysis["trivial"].jacobian.diagonal()) == read("a1, a2, -d1, -d2", analysis)
    interior = analysis["interior"]
    balance = read("b11*P1 + b12*P2, b21*P1 + b22*P2, c11*N1 + c12*N2, c21*N1 + c22*N2", analysis)
    assert equal(sp.Matrix(balance).xreplace(interior.state), read("a1, a2, d1, d2", analysis))
    assert interior.trace == 0 and interior.stable_if is sp.false


def test_the_focus_of_logistic_prey():
    analysis = analysed("logistic_prey")
    assert agree(analysis["interior"].kinds["stable focus"], read("eta**2 < 4*alpha*(1 - eta)", analysis))


def test_gause():
    analysis = analysed("gause")
    interior, N = analysis["interior"], analysis.states[0]
    nullcline = N * sp.Function("g")(N) / sp.Function("p")(N)
    assert interior.verify(interior.determinant > 0).status == "proved"
    assert interior.verify(sp.Equivalent(interior.stable_if, nullcline.diff(N) < 0)).status == "proved"
    assert interior.slope_rule == (N, -1)


def test_kolmogorov():
    analysis = analysed("kolmogorov")
    (N, P), interior = analysis.states, analysis["interior"]
    F, G = sp.Function("F")(N, P), sp.Function("G")(N, P)
    printed = (N * F.diff(N) + P * G.diff(P) < 0) & (F.diff(N) * G.diff(P) - F.diff(P) * G.diff(N) > 0)
    assert interior.verify(sp.Equivalent(interior.stable_if, printed)).status == "proved"
    # Interference can stabilise a point where the prey nullcline still rises.
    assert interior.verify(sp.Implies(interior.stable_if, F.diff(N) <= 0)).status != "proved"
    assert interior.verify(sp.Implies(interior.stable_if & (F.diff(N) > 0), G.diff(P) < 0)).status == "proved"


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(derive.ModelError, match="holling_tanner"):
        catalogue.load("parts")
