import pytest
import sympy as sp

import derive

u, v = sp.symbols("u v", nonnegative=True)
a, D, tau = sp.symbols("a D tau", positive=True)


@pytest.mark.parametrize(
    "text",
    [
        "u' = a - u v + D*u_xx; v' = u - v",
        "u_t = D u_xx + a - u v; v_t = u - v",
        "∂u/∂t = a - u v + D ∂²u/∂x²; ∂v/∂t = u - v",
        "u_t = a - u v + D ∇²u; v_t = u - v",
        r"\frac{\partial u}{\partial t} = a - uv + D\frac{\partial^2 u}{\partial x^2} \\ \dot v = u - v",
        r"u_t &= a - uv + D \nabla^2 u \\ v_t &= u - v",
        r"u_t = a - uv + D u_{xx} \\ v_t = u - v",
    ],
)
def test_diffusion_as_people_write_it(text):
    model = derive.parse(text)
    assert (dict(model.equations), dict(model.diffusion)) == ({u: a - u * v, v: u - v}, {u: D})
    assert not model.warnings


@pytest.mark.parametrize("text", ["u' = a - u(t - tau) u", r"\dot u = a - u(t) u(t-\tau)"])
def test_a_delay(text):
    assert derive.parse(text).equations[u] == a - u * derive.lag(u, tau)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("u' = u_xx + v_xx; v' = -v", "cross-diffusion"),
        ("u' = u u_xx", "density-dependent"),
        ("u' = u_xx^2", "linear in u_xx"),
        ("u' = u_xx - c u_x", "u_x is not supported"),
        ("u' = -u_xx", "not known to be positive"),
        ("u' = u_xx - u(t - 1)", "together with diffusion"),
        ("u' = u(t - 2) - u(t - 1)", "several delays"),
        ("u' = -u(t - u)", "depends on a state"),
        ("u' = -u'(t - 1)", "neutral"),
    ],
)
def test_what_is_refused(text, cause):
    with pytest.raises(derive.ModelError, match=cause):
        derive.parse(text)
