"""The leading term of an expression as one variable tends to infinity, proved for all parameter values.

sympy's `limit` will not do: it takes x**a - x to minus infinity, whatever a is.
"""

from dataclasses import dataclass

from derive.algebra.polynomials import kernels
from derive.algebra.polynomials.fractions import Fraction, Poly, by_monomials, variables
from derive.algebra.polynomials.polynomial_ring import TooHardError
from derive.algebra.proof.prover import Region

Growth = tuple[Fraction, ...]  # (r, p, q) for exp(r x) x**p log(x)**q


class RivalsError(TooHardError):
    """Which term leads depends on the sign of `gap`."""

    def __init__(self, gap: Fraction) -> None:
        super().__init__("which term leads depends on the parameters")
        self.gap = gap


@dataclass(frozen=True)
class Asymptotics:
    """As `variable` tends to infinity with the sign `way`. Raises TooHardError where no term surely leads."""

    region: Region
    variable: int
    way: int

    def leading(self, value: Fraction) -> tuple[Fraction, Growth]:
        """The limit of the value over a growth, and that growth. The limit may be zero."""
        (above, rising), (below, falling) = self._of_sum(value.num), self._of_sum(value.den)
        if not self.region.sign(below):
            raise TooHardError("a leading term may vanish")
        return above / below, _gap(rising, falling)

    def limit_sign(self, value: Fraction) -> Fraction:
        """Something with the sign of the limit, which may be infinite, and zero where that is."""
        size, growth = self.leading(value)
        if (direction := self._direction(growth)) is None:
            raise self._undecided(growth)
        if direction == 1 and not self.region.sign(size):
            raise TooHardError("a leading term may vanish")
        return size * int(direction >= 0)

    def _undecided(self, growth: Growth) -> RivalsError:
        return RivalsError(next(each for each in growth if self.region.sign(each) != 0))

    def height(self, poly: Poly) -> Fraction:
        """Something that, unless it is zero, has the polynomial's sign far out."""
        first, *rivals = (size for size, _ in self._candidates(poly))
        sign = self.region.sign(first) if rivals else None
        if rivals and not (sign and all(self.region.sign(size) == sign for size in rivals)):
            raise TooHardError("which term leads depends on the parameters")
        return first

    def _moves(self, value: Fraction) -> bool:
        return self.variable in self.region.ring.support(value)

    def _growth(self, rate: Fraction | int = 0, power: int = 0, logs: int = 0) -> Growth:
        return tuple(self.region.ring.one * each for each in (rate, power, logs))

    def _direction(self, growth: Growth) -> int | None:
        return next((sign for sign in map(self.region.sign, growth) if sign != 0), 0)

    def _of_sum(self, poly: Poly) -> tuple[Fraction, Growth]:
        first, *rivals = self._candidates(poly)
        if rivals:
            raise self._undecided(_gap(first[1], rivals[0][1]))
        return first

    def _candidates(self, poly: Poly) -> list[tuple[Fraction, Growth]]:
        """The terms that no other is proved to outgrow."""
        ring = self.region.ring
        moving = [i for i in sorted(variables(poly)) if self._moves(ring.generator(i))]
        parts, terms = [self._of_generator(i) for i in moving], dict[Growth, Fraction]()
        for powers, coefficient in by_monomials(poly, moving).items():
            size, growth = Fraction(coefficient), self._growth()
            for times, (factor, own) in zip(powers, parts, strict=True):
                size *= factor**times
                growth = tuple(a + b * times for a, b in zip(growth, own, strict=True))
            growth = next((known for known in terms if self._direction(_gap(known, growth)) == 0), growth)
            terms[growth] = terms.get(growth, ring.zero) + size

        def is_outgrown(own: Growth) -> bool:
            return any(self._direction(_gap(other, own)) == 1 for other in terms)

        return [(size, growth) for growth, size in terms.items() if not is_outgrown(growth)]

    def _of_generator(self, index: int) -> tuple[Fraction, Growth]:
        ring = self.region.ring
        if index == self.variable:
            return ring.one * self.way, self._growth(power=1)
        kernel = ring.kernels[index]
        if kernel.kind == "function":
            raise TooHardError("the growth of an unspecified function is not known")
        if kernel.kind in ("sin", "cos", "angle"):
            raise TooHardError("the growth of a sine, a cosine or an angle is not followed")
        argument, *exponent = kernel.arguments
        if kernel.kind == "exp":
            return self._of_exponential(argument)
        if exponent and self._moves(exponent[0]):
            return self._of_exponential(exponent[0] * kernels.logarithm(ring, argument))
        size, growth = self.leading(argument)
        if self.region.sign(size) != 1:
            raise TooHardError("a leading term may not be positive")
        if exponent:
            return kernels.power(ring, size, exponent[0]), tuple(each * exponent[0] for each in growth)
        if self._direction(growth) == 0:
            return kernels.logarithm(ring, size), growth
        if growth[0] != 0:
            return growth[0], self._growth(power=1)
        return growth[1], self._growth(logs=1)

    def _of_exponential(self, argument: Fraction) -> tuple[Fraction, Growth]:
        ring = self.region.ring
        size, growth = self.leading(argument)
        if (direction := self._direction(growth)) in (0, -1):
            return kernels.exponential(ring, size * int(direction == 0)), self._growth()
        slope = ring.derivative(argument, self.variable)
        if not self._moves(slope):
            start = argument - slope * ring.generator(self.variable)
            return kernels.exponential(ring, start), self._growth(rate=slope * self.way)
        if self.region.sign(size) == -1:  # it decays: faster than exp(-x), or at least to zero
            faster = self._direction((growth[0], growth[1] - 1, growth[2])) == 1
            if direction == 1:
                return ring.zero, self._growth(rate=-int(faster))
        raise TooHardError("an exponential has no simple growth")


def _gap(first: Growth, second: Growth) -> Growth:
    return tuple(a - b for a, b in zip(first, second, strict=True))
