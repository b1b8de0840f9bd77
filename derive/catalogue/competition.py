from sympy import symbols

from derive import Flow

N1, N2, r1, r2, K1, K2, a12, a21 = symbols("N1 N2 r1 r2 K1 K2 a12 a21", positive=True)

model = Flow(
    {N1: r1 * N1 * (1 - (N1 + a12 * N2) / K1), N2: r2 * N2 * (1 - (N2 + a21 * N1) / K2)},
    name="competition",
    title="Two competitors",
    descriptions={
        N1: "first species",
        N2: "second species",
        r1: "growth rate of the first",
        r2: "growth rate of the second",
        K1: "carrying capacity of the first",
        K2: "carrying capacity of the second",
        a12: "harm to the first from the second",
        a21: "harm to the second from the first",
    },
)
