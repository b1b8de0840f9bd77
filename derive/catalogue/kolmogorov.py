from sympy import Function, symbols

from derive import Flow

N, P = symbols("N P", positive=True)
F, G = Function("F")(N, P), Function("G")(N, P)

model = Flow(
    {N: N * F, P: P * G},
    name="kolmogorov",
    assume=[F.diff(P) < 0, G.diff(N) > 0],
    title="Kolmogorov's predator-prey model",
    descriptions={N: "prey", P: "predators"},
)
