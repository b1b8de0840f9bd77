from sympy import symbols

from derive import Map

x, r = symbols("x r", positive=True)

model = Map(
    {x: r * x * (1 - x)},
    name="logistic_map",
    title="The logistic map",
    descriptions={x: "population, as a share of the largest possible", r: "growth factor when rare"},
)
