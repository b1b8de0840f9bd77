from sympy import symbols

from derive import Map

N, P, a, b, c, d = symbols("N P a b c d", positive=True)

model = Map(
    {N: N + N * (a - b * P), P: P + P * (c * N - d)},
    name="lotka_volterra_map",
    title="The Lotka-Volterra model in discrete time",
    descriptions={
        N: "prey",
        P: "predators",
        a: "growth of the prey in one step",
        b: "attack rate",
        c: "predator births per unit of prey",
        d: "share of the predators that die in one step",
    },
    values={a: 0.2, d: 0.2},
)
