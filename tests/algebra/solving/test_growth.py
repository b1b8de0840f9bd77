"""Leading terms at infinity, against limits worked by hand."""

import pytest
import sympy as sp

from derive.algebra.polynomials.polynomial_ring import TooHardError
from derive.algebra.polynomials.ring import Ring
from derive.algebra.proof.prover import Region
from derive.algebra.solving.growth import Asymptotics

x, a, b = sp.symbols("x a b", positive=True)


def leading(expression, given=sp.true):
    ring = Ring([x, a, b], [x, a, b], 12)
    asymptotics = Asymptotics(Region(ring, ring.formula(given)), ring.index[x], 1)
    return ring.expression(asymptotics.height(ring(expression).num))


@pytest.mark.parametrize(
    ("expression", "given", "coefficient"),
    [
        (x**a - b * x, a < 1, -b),
        (x**a - b * x, a > 1, 1),
        (x**9 * sp.exp(-a * x) - b, sp.true, -b),
        (x * sp.exp(-(x**2)) - b, sp.true, -b),
        (sp.log(1 + x) - b * x**a, sp.true, -b),
        (sp.exp(x / (1 + x)) - b, sp.true, sp.E - b),
    ],
)
def test_the_leading_coefficient(expression, given, coefficient):
    assert leading(expression, given) == coefficient


def test_rival_terms_of_one_sign_need_no_order():
    assert leading(1 - x**a - b * x).is_negative


@pytest.mark.parametrize("expression", [x**a - b * x, sp.exp(a * x) - sp.exp(x)])
def test_no_term_leads_for_all_parameters(expression):
    with pytest.raises(TooHardError):
        leading(expression)
