from sympy import Rational, symbols

from derive import Flow, Scaling

P, Z, r, K, B, E, S, m = symbols("P Z r K B E S m", positive=True)
u, v, b, c, d = symbols("u v b c d", positive=True)

model = Flow(
    {P: r * P * (1 - P / K) - B * Z * P / (1 + E * P), Z: S * B * Z * P / (1 + E * P) - m * Z},
    name="rosenzweig_macarthur",
    scaling=Scaling(
        states={u: P / K, v: B * Z / (E * K * r)},
        time=r,
        groups={b: S * B / (E * r), c: m / r, d: 1 / (E * K)},
    ),
    solve_for=(b, d),
    title="The Rosenzweig-MacArthur model",
    descriptions={
        P: "prey",
        Z: "predators",
        r: "growth rate of the prey",
        K: "carrying capacity of the prey",
        B: "attack rate",
        E: "saturation of intake",
        S: "predators born per prey eaten",
        m: "death rate of the predators",
    },
    values={b: 3, c: 1, d: Rational(1, 3)},
)
