from sympy import Symbol, symbols

from derive import Flow, ModelError


def web(k: int, name: str = "lotka_volterra_web") -> Flow:
    """k prey and k predators, each of which eats every prey."""
    if not isinstance(k, int) or not 0 < k < 10:
        raise ModelError(f"a web has 1 to 9 prey, not {k!r}")
    N, P, a, d = (symbols(f"{letter}1:{k + 1}", positive=True) for letter in "NPad")

    def meetings(letter: str, i: int, others: tuple[Symbol, ...]) -> Symbol:
        return sum(Symbol(f"{letter}{i + 1}{j + 1}", positive=True) * others[j] for j in range(k))

    prey = {N[i]: N[i] * (a[i] - meetings("b", i, P)) for i in range(k)}
    predators = {P[i]: P[i] * (meetings("c", i, N) - d[i]) for i in range(k)}
    return Flow(prey | predators, name=name, scaling=None, title="A Lotka-Volterra food web")


model = web(2)
