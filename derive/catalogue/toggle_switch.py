from sympy import symbols

from derive import Flow

u, v, a, b = symbols("u v a b", positive=True)

model = Flow(
    {u: a / (1 + v**2) - u, v: b / (1 + u**2) - v},
    name="toggle_switch",
    title="The genetic toggle switch",
    descriptions={
        u: "first repressor",
        v: "second repressor",
        a: "greatest rate of synthesis of the first",
        b: "greatest rate of synthesis of the second",
    },
    values={a: 4, b: 4},
)
