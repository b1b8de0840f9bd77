"""Seeded small models, typed from the terms of ecology and chemistry."""

import random

import derive

# In each term u is the state that it changes, v another one, and k and h are constants.
GROWTH = [
    "k*u*(1 - u)",  # logistic
    "k*u*(1 - u/h)",
    "u*(u - k)*(1 - u)",  # Allee
    "k - h*u",  # inflow
    "k*u/(1 + u) - h*u",
    "k*u^2/(1 + u^2) - h*u",  # Hill
    "k*u*exp(-u) - h*u",  # Ricker
]
LOSSES = ["k*u", "k*u^2", "k*u/(h + u)", "k*u^2/(1 + u^2)", "k"]  # harvests, dimerisation, Holling II and III
RESPONSES = ["u", "u", "u", "u/(1 + u)", "u/(h + u)", "u^2/(1 + u^2)"]
SIGNED = ["k*u", "-k*u", "-u^3", "k*u^2", "k", "k*u^3 - u^5"]
NEXT = ["k*u*(1 - u)", "k*u/(1 + u)", "k*u^2/(1 + u^2)", "k*u*exp(-u)", "k*u/(1 + u)^2", "k + h*u/(1 + u)"]


class _Typist:
    def __init__(self, seed):
        self.draw = random.Random(seed)
        self.size = self.draw.choices([1, 2, 3], [35, 60, 5])[0]
        self.unused = list("abcd"[: self.draw.choice([2, 2, 3, 3, 4] if self.size == 1 else [2, 2, 3])])

    def constant(self):
        if self.unused and self.draw.random() < 0.6:
            return self.unused.pop(0)
        return self.draw.choice(["1", "1", "2", "(1/2)"])

    def term(self, shapes, u, v=""):
        letters = {"u": u, "v": v}
        shape = self.draw.choice(shapes)
        return "".join(self.constant() if c in "kh" else letters.get(c, c) for c in shape)

    def single(self):
        rate = self.term(GROWTH, "x")
        rate += f" - {self.term(LOSSES, 'x')}" if self.draw.random() < 0.8 else ""
        return {"x": rate + (f" + {self.constant()}" if self.draw.random() < 0.2 else "")}

    def web(self, states):
        rates = {"x": self.term(GROWTH[: 6 if len(states) == 2 else 4], "x")}
        for place, v in enumerate(states[1:], 1):
            u = self.draw.choice(states[:place])
            link = self.draw.choice(["eats", "eats", "competes", "helps", "reacts", "regulates"])
            if link == "eats":
                eaten = f"{self.term(RESPONSES[: 6 if len(states) == 2 else 3], u)}*{v}"
                rates[u] += f" - {eaten}"
                rates[v] = f"{self.constant()}*{eaten} - {self.term(['k*u', 'k*u', 'k*u - h*u^2'], v)}"
            elif link == "reacts":
                flux = self.term(["k*u", "k*u^2", "k*u*v", "k*u*v^2"], u, v)
                rates[u] += f" - {flux}"
                rates[v] = f"{flux} - {self.term(LOSSES[:3], v)}"
            elif link == "regulates":
                rates[u] += self.term([" + k/(1 + v^2)", " + k*v", " - k*u*v", " + k*v/(1 + v)"], u, v)
                rates[v] = self.term(["k*v - u", "k/(1 + v^2) - u", "k*v^2/(1 + v^2) - u"], v, u)
            else:
                sign = "-" if link == "competes" else "+"
                rates[u] += f" {sign} {self.term(['k*u*v', 'k*u*v', 'k*u*v/(1 + v)'], u, v)}"
                rates[v] = f"{self.term(GROWTH[:4], v)} {sign} {self.term(['k*u*v'], v, u)}"
        return rates

    def signed(self):
        rates = {"x": " + ".join(self.term([shape], "x") for shape in self.draw.sample(SIGNED, 3))}
        if self.size > 1:
            rates = {"x": f"{rates['x']} - y", "y": self.term(["k*v - h*u", "k*(v - h)"], "y", "x")}
        return rates

    def next_values(self):
        if self.size == 1:
            return {"x": self.term(NEXT, "x") + self.term(["", "", " + u/2", " + k"], "x")}
        if self.draw.random() < 0.5:
            return {"x": self.term(NEXT[1:], "y"), "y": self.term(["k*v + u/2", "k*v"], "y", "x")}
        host = self.term(["k*u*(1 - u) - u*v", "k*u/(1 + u + h*v)"], "x", "y")
        return {"x": host, "y": self.term(["k*u*v", "k*u/(1 + u + h*v)", "k*u*v/(1 + u)"], "y", "x")}


def random_equations(seed):
    """The typed equations, and the states that take either sign."""
    typist = _Typist(seed)
    kind = typist.draw.choices(["flow", "signed", "map"], [75, 10, 15])[0]
    if kind == "map":
        return [f"{x}[t+1] = {value}" for x, value in typist.next_values().items()], []
    if kind == "signed":
        rates = typist.signed()
    else:
        rates = typist.single() if typist.size == 1 else typist.web("xyz"[: typist.size])
    return [f"{x}' = {rate}" for x, rate in rates.items()], [*rates] if kind == "signed" else []


def random_model(seed):
    equations, real = random_equations(seed)
    return derive.parse(*equations, real=real)
