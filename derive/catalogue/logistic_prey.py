from sympy import symbols

from derive import Flow, Scaling

V, P, r, K, a, k, d = symbols("V P r K a k d", positive=True)
u, v, alpha, eta = symbols("u v alpha eta", positive=True)

model = Flow(
    {V: r * V * (1 - V / K) - a * V * P, P: P * (k * a * V - d)},
    name="logistic_prey",
    scaling=Scaling(states={u: V / K, v: a * P / r}, time=r, groups={alpha: d / r, eta: d / (k * a * K)}),
    title="Predators on logistic prey",
    descriptions={
        V: "prey",
        P: "predators",
        r: "growth rate of the prey",
        K: "carrying capacity of the prey",
        a: "attack rate",
        k: "predators born per prey eaten",
        d: "death rate of the predators",
    },
)
