from sympy import symbols

from derive import Flow

R, P, F, a, k, d = symbols("R P F a k d", positive=True)

model = Flow(
    {R: F - a * R * P, P: P * (k * a * R - d)},
    name="falling_fruit",
    title="Consumers of a steadily supplied resource",
    descriptions={
        R: "fruit on the ground",
        P: "consumers",
        F: "rate at which fruit falls",
        a: "search rate",
        k: "consumers born per fruit eaten",
        d: "death rate of the consumers",
    },
)
