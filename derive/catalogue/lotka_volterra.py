from sympy import symbols

from derive import Flow, Scaling

N, P, a, b, c, d = symbols("N P a b c d", positive=True)
u, v, alpha = symbols("u v alpha", positive=True)

model = Flow(
    {N: N * (a - b * P), P: P * (c * N - d)},
    name="lotka_volterra",
    scaling=Scaling(states={u: c * N / d, v: b * P / a}, time=a, groups={alpha: d / a}),
    title="The Lotka-Volterra model",
    descriptions={
        N: "prey",
        P: "predators",
        a: "growth rate of the prey",
        b: "attack rate",
        c: "predator births per unit of prey",
        d: "death rate of the predators",
    },
)
