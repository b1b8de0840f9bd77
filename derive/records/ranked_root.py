"""A bounding curve with no closed form: a root of a polynomial, told by its rank."""

from typing import Any

import flint
import sympy as sp

DIGITS = 50


class RankedRoot(sp.Function):  # type: ignore[misc]
    """The rank-th smallest real or positive root, or infinity if there are fewer.

    Its arguments are the parameter that it bounds, the rank, 1 for positive roots or else 0, and the
    coefficients from the highest power down. It becomes a number once they all are.
    """

    is_commutative = True

    @classmethod
    def eval(cls, bounded: sp.Expr, rank: sp.Expr, positive: sp.Expr, *parts: sp.Expr) -> sp.Expr | None:
        if not all(each.is_number for each in (bounded, *parts)):
            return None
        ratios = [sp.Rational(each if each.is_Number else each.evalf(DIGITS)) for each in reversed(parts)]
        with flint.ctx.workdps(DIGITS):
            found: Any = flint.fmpq_poly([flint.fmpq(each.p, each.q) for each in ratios]).complex_roots()
            real = [z.real for z, times in found for _ in range(times) if z.imag == 0]
            roots = sorted(sp.Float(x.mid().str(DIGITS, radius=False), DIGITS) for x in real)
        roots = [root for root in roots if root > 0 or not positive]
        return roots[int(rank) - 1] if len(roots) >= rank else sp.oo

    @property
    def rank(self) -> int:
        return int(self.args[1])

    @property
    def among_positive(self) -> bool:
        return bool(self.args[2])

    @property
    def coefficients(self) -> tuple[sp.Expr, ...]:
        return tuple(self.args[3:])

    @property
    def value(self) -> sp.Expr | None:
        """The number, if it depends on no other parameter."""
        return self.eval(sp.S.One, *self.args[1:])

    @property
    def unknown(self) -> sp.Symbol:
        """A letter in which to write the polynomial."""
        taken = {symbol.name for symbol in self.free_symbols}
        return sp.Symbol(next(name for k in range(len(taken) + 1) if (name := "z" * (k + 1)) not in taken))

    def sort_key(self, order: Any = None) -> Any:
        return sp.Symbol(f"root_{self.rank}_{self.coefficients}").sort_key(order)
