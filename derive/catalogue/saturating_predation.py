from sympy import symbols

from derive import Flow, Scaling

p, r, K, delta, S = symbols("p r K delta S", positive=True)
u, alpha, kappa = symbols("u alpha kappa", positive=True)

model = Flow(
    {p: r * p * (1 - p / K) - delta * p / (1 + p / S)},
    name="saturating_predation",
    scaling=Scaling(states={u: p / K}, time=r, groups={alpha: delta / r, kappa: S / K}),
    solve_for=(alpha, kappa),
    title="A population under saturating predation",
    descriptions={
        p: "population",
        r: "growth rate",
        K: "carrying capacity",
        delta: "rate of loss to predators when the population is small",
        S: "population at which predation is half its greatest",
    },
)
