"""Holling-Tanner in May's notation, with the prey in units of the half-saturation density."""

from sympy import Rational, symbols

from derive import Flow, Scaling

x, y, a, b, c, d, e, f = symbols("x y a b c d e f", positive=True)
xi, eta, alpha, beta, gamma = symbols("xi eta alpha beta gamma", positive=True)

model = Flow(
    {x: a * x - b * x**2 - c * x * y / (x + d), y: e * y * (1 - f * y / x)},
    name="may",
    scaling=Scaling(
        states={xi: x / d, eta: f * y / d}, time=a, groups={alpha: b * d / a, beta: c / (a * f), gamma: e / a}
    ),
    solve_for=(gamma, alpha),
    title="May's predator-prey model",
    descriptions={
        x: "prey",
        y: "predators",
        a: "growth rate of the prey",
        b: "strength of competition among the prey",
        c: "greatest intake per predator",
        d: "prey density at which intake is half its greatest",
        e: "growth rate of the predators",
        f: "prey needed to support one predator",
    },
    values={alpha: 0.1, beta: 1, gamma: Rational(1, 6)},
)
