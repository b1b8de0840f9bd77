from sympy import symbols

from derive import Flow

u, r, q = symbols("u r q", positive=True)

model = Flow(
    {u: r * u * (1 - u / q) - u**2 / (1 + u**2)},
    name="spruce_budworm",
    title="The spruce budworm",
    descriptions={
        u: "budworms, in units of the density at which predation is half its greatest",
        r: "growth rate of the budworms",
        q: "carrying capacity of the foliage",
    },
    values={r: 0.55, q: 10},
)
