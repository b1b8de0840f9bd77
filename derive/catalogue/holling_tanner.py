"""As in Murray, Mathematical Biology I, chapter 3."""

from sympy import symbols

from derive import Flow, Scaling

N, P, r, K, k, D, s, h = symbols("N P r K k D s h", positive=True)
u, v, a, b, d = symbols("u v a b d", positive=True)

model = Flow(
    {N: N * (r * (1 - N / K) - k * P / (N + D)), P: s * P * (1 - h * P / N)},
    name="holling_tanner",
    scaling=Scaling(states={u: N / K, v: h * P / K}, time=r, groups={a: k / (h * r), b: s / r, d: D / K}),
    solve_for=(b, d),
    names={"d_hopf_edge": "d_m"},
    title="The Holling-Tanner model",
    descriptions={
        N: "prey",
        P: "predators",
        r: "growth rate of the prey",
        K: "carrying capacity of the prey",
        k: "greatest intake per predator",
        D: "prey density at which intake is half its greatest",
        s: "growth rate of the predators",
        h: "prey needed to support one predator",
    },
    values={a: 1, b: 0.05, d: 0.2},
)
