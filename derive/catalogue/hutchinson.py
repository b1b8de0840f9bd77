from sympy import symbols

from derive import Flow, Scaling, lag

N, r, K, tau = symbols("N r K tau", positive=True)
u, a = symbols("u a", positive=True)

model = Flow(
    {N: r * N * (1 - lag(N, tau) / K)},
    name="hutchinson",
    title="Hutchinson's delayed logistic equation",
    scaling=Scaling(states={u: N / K}, time=r, groups={a: r * tau}),
    descriptions={
        N: "population",
        r: "growth rate when rare",
        K: "carrying capacity",
        tau: "time that crowding takes to act",
    },
)
