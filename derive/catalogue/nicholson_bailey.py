from sympy import exp, symbols

from derive import Map

H, P, lam, a, c = symbols("H P lambda a c", positive=True)

model = Map(
    {H: lam * H * exp(-a * P), P: c * lam * H * (1 - exp(-a * P))},
    name="nicholson_bailey",
    title="The Nicholson-Bailey model",
    descriptions={
        H: "hosts",
        P: "parasitoids",
        lam: "offspring per host",
        a: "area searched by one parasitoid",
        c: "parasitoids that emerge from one host",
    },
    values={lam: 1.2},
)
