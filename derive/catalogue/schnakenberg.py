from sympy import symbols

from derive import Flow

u, v, a, b, d = symbols("u v a b d", positive=True)

model = Flow(
    {u: a - u + u**2 * v, v: b - u**2 * v},
    diffusion={u: 1, v: d},
    name="schnakenberg",
    title="Schnakenberg's reaction with diffusion",
    descriptions={
        u: "concentration of the autocatalyst",
        v: "concentration of its substrate",
        a: "supply of the autocatalyst",
        b: "supply of the substrate",
        d: "diffusion coefficient of the substrate, relative to the autocatalyst's",
    },
    values={a: 0.2, b: 1, d: 30},
)
