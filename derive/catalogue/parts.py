"""Parts that combine into predator-prey models."""

from sympy import exp, symbols

from derive import Flow, ModelError

N, P, r, K, A, B, a, k, h, d, e = symbols("N P r K A B a k h d e", positive=True)

GROWTH = {"exponential": r * N, "logistic": r * N * (1 - N / K)}
INTAKE = {  # per predator
    "linear": A * N,
    "saturating": A * N / (N + B),
    "sigmoid": A * N**2 / (N**2 + B**2),
    "ivlev": A * (1 - exp(-a * N)),
}
PREDATOR = {  # growth per head, given the intake
    "leslie": lambda intake: k * (1 - h * P / N),
    "conversion": lambda intake: e * intake - d,
}


def predator_prey(growth: str, intake: str, predator: str) -> Flow:
    """The model with these keys of GROWTH, INTAKE and PREDATOR, and named after them."""
    for key, options in ((growth, list(GROWTH)), (intake, list(INTAKE)), (predator, list(PREDATOR))):
        if key not in options:
            raise ModelError(f"{key!r} is not one of: {', '.join(options)}")
    rates = {N: GROWTH[growth] - P * INTAKE[intake], P: P * PREDATOR[predator](INTAKE[intake])}
    return Flow(rates, name=f"{growth}_{intake}_{predator}", descriptions={N: "prey", P: "predators"})
