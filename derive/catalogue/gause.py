from sympy import Eq, Function, symbols

from derive import Flow

N, P, e, d = symbols("N P e d", positive=True)
g, p = Function("g"), Function("p")

model = Flow(
    {N: N * g(N) - P * p(N), P: P * (e * p(N) - d)},
    name="gause",
    assume=[p(N) > 0, p(N).diff(N) > 0, Eq(p(0), 0)],
    title="Gause's predator-prey model",
    descriptions={
        N: "prey",
        P: "predators",
        e: "predators born per prey eaten",
        d: "death rate of the predators",
    },
)
