"""The passage between sympy expressions and FLINT polynomials."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from derive.algebra import formulas, kernels
from derive.algebra.formulas import Factor, Formula, Signs, all_of, any_of, product_has, scaled, terms_of
from derive.algebra.fractions import Fraction, Poly, variables
from derive.algebra.kernels import Kernel

RELATIONS = {
    sp.StrictGreaterThan: formulas.POSITIVE,
    sp.StrictLessThan: formulas.NEGATIVE,
    sp.GreaterThan: formulas.NONNEGATIVE,
    sp.LessThan: formulas.NONPOSITIVE,
    sp.Equality: formulas.ZERO,
    sp.Unequality: formulas.NONZERO,
}
UNSPECIFIED = (AppliedUndef, sp.Derivative, sp.Subs)


class TooHardError(Exception):
    """The problem lies outside what the algebra can do; the message says why."""


def room_for(expressions: Iterable[sp.Basic]) -> int:
    """How many spare generators a ring needs to work with these expressions."""
    found = {
        part
        for expression in expressions
        for part in sp.preorder_traversal(expression)
        if isinstance(part, (sp.Function, sp.Derivative, sp.NumberSymbol))
        or (part.is_Pow and not part.exp.is_Integer)
    }
    return 5 + (12 + 8 * len(found) if found else 0)


class Ring:
    """Polynomials in the given symbols, and in kernels as they turn up.

    The symbols in `positive` are taken as positive by every condition made here. FLINT slows
    down with each unused generator, so the number of spare ones is fixed and small.
    """

    def __init__(self, symbols: Iterable[sp.Symbol], positive: Iterable[sp.Symbol], spare: int = 4) -> None:
        self.symbols: list[sp.Expr] = [*dict.fromkeys(symbols), sp.Dummy()]
        self._scratch = len(self.symbols) - 1
        self.capacity = len(self.symbols) + spare
        self.context: Any = fmpq_mpoly_ctx.get(("x", self.capacity), "lex")
        self.index = {symbol: i for i, symbol in enumerate(self.symbols)}
        self.positive = {self.index[symbol] for symbol in positive}
        self.kernels: dict[int, Kernel] = {}
        self.zero, self.one = Fraction(self.context.constant(0)), Fraction(self.context.constant(1))
        self._fractions: dict[sp.Expr, Fraction] = {}
        self._factors: dict[str, Factor] = {}
        self._factorisations: dict[str, tuple[fmpq, list[tuple[Factor, int]]]] = {}
        self.layouts: dict[Factor, Any] = {}  # the short way to write each factor, kept by `compact`
        self.sums: dict[object, sp.Expr] = {}  # and those ways written out

    def variable(self, symbol: sp.Expr, positive: bool = False) -> int:
        """The index of a symbol, which is added if it is new."""
        if symbol not in self.index:
            if len(self.symbols) == self.capacity:
                raise TooHardError("there are too many distinct roots, exponentials and logarithms")
            self.index[symbol] = len(self.symbols)
            self.symbols.append(symbol)
            if positive:
                self.positive.add(self.index[symbol])
        return self.index[symbol]

    @property
    def computed(self) -> set[int]:
        """The kernels whose value follows from their arguments."""
        return {index for index, kernel in self.kernels.items() if kernel.kind != "function"}

    def zero_powers(self, among: Iterable[int]) -> list[int]:
        """The kernels 0**e, which have no value where e is negative."""
        powers = (i for i in sorted(among) if i in self.kernels and self.kernels[i].kind == "power")
        return [i for i in powers if self.kernels[i].arguments[0] == 0]

    @contextmanager
    def standing_for(self, expression: sp.Expr) -> Iterator[int]:
        """A free generator that is written as the expression, for the length of a calculation."""
        before, self.symbols[self._scratch] = self.symbols[self._scratch], expression
        try:
            yield self._scratch
        finally:
            self.symbols[self._scratch] = before

    def identify(self, unspecified: sp.Expr, value: sp.Expr) -> None:
        """Read one value of an unspecified function as the given expression from now on."""
        self._fractions[unspecified] = self(value)

    def generator(self, index: int) -> Fraction:
        return Fraction(self.context.gen(index))

    def kernel(self, kind: kernels.Kind, expression: sp.Expr, *arguments: Fraction) -> Fraction:
        for index, known in self.kernels.items():
            if arguments and (known.kind, known.arguments) == (kind, arguments):
                return self.generator(index)
        inside = [self.support(each) for each in arguments or map(self, expression.free_symbols)]
        of_positive = kind in ("root", "power") and self.evident_sign(arguments[0]) == 1
        if expression in self.index and arguments:  # sympy wrote a new kernel like an old symbol
            expression = sp.UnevaluatedExpr(expression)
        index = self.variable(expression, positive=of_positive or kind in ("exp", "constant"))
        self.kernels.setdefault(index, Kernel(kind, expression, arguments, frozenset().union(*inside)))
        return self.generator(index)

    def support(self, value: Fraction | Poly | frozenset[int]) -> frozenset[int]:
        """The generators that occur, also inside kernels."""
        if not isinstance(value, frozenset):
            value = value.variables if isinstance(value, Fraction) else variables(value)
        return value.union(*(self.kernels[i].depends_on for i in value if i in self.kernels))

    def __call__(self, expression: sp.Expr, at: Mapping[sp.Symbol, Fraction] | None = None) -> Fraction:
        """As a fraction, with the symbols in `at` replaced. A pole raises ZeroDivisionError."""
        if at and not expression.free_symbols.isdisjoint(at):
            return at[expression] if expression in at else self._convert(expression, at)
        if expression not in self._fractions:
            self._fractions[expression] = self._convert(expression, {})
        return self._fractions[expression]

    def _convert(self, expression: sp.Expr, at: Mapping[sp.Symbol, Fraction]) -> Fraction:
        if expression.is_Rational:
            return self.one * fmpq(expression.p, expression.q)
        if expression.is_Symbol:
            return self.generator(self.variable(expression))
        if isinstance(expression, UNSPECIFIED):
            if at:
                return self(expression.subs({symbol: self.expression(v) for symbol, v in at.items()}))
            return self.kernel("function", expression)
        parts = [self(argument, at) for argument in expression.args]
        if expression.is_Add:
            return sum(parts, self.zero)
        if expression.is_Mul or isinstance(expression, sp.UnevaluatedExpr):
            product = self.one
            for part in parts:
                product = product * part
            return product
        if expression.is_Pow:
            return kernels.power(self, *parts)
        if isinstance(expression, sp.exp) or expression is sp.E:
            return kernels.exponential(self, parts[0] if parts else self.one)
        if isinstance(expression, sp.log):
            return kernels.logarithm(self, parts[0])
        if isinstance(expression, sp.Abs):
            return kernels.power(self, parts[0] ** 2, self.one / 2)
        if isinstance(expression, sp.NumberSymbol):
            return self.kernel("constant", expression)
        if expression in (sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise ZeroDivisionError("the expression is not finite")
        raise TooHardError(f"{expression} is not built from arithmetic, powers, exp and log")

    def expression(self, value: Fraction | Poly) -> sp.Expr:
        """A plain sympy form, factored but not otherwise shortened."""
        if not isinstance(value, Fraction):
            return sp.Add(*(self.term(coefficient, powers) for coefficient, powers in terms_of(value)))
        (above, top), (below, bottom) = self.factor(value.num), self.factor(value.den)
        powers = [*top, *((factor, -times) for factor, times in bottom)]
        return sp.Mul(self.term(above / below, ()), *(self.expression(f.poly) ** k for f, k in powers))

    def term(self, coefficient: fmpq, powers: Iterable[tuple[int, int]]) -> sp.Expr:
        number = sp.Rational(int(coefficient.p), int(coefficient.q))
        return sp.Mul(number, *(self.symbols[index] ** times for index, times in powers))

    def substitute(self, value: Fraction, values: Mapping[int, Fraction]) -> Fraction:
        """Substitute, also inside kernels. No value may hold a variable that is being replaced."""
        at = {self.symbols[index]: each for index, each in values.items()}
        for index in sorted(value.variables):
            if index in values:
                value = value.replace(index, values[index])
            elif index in self.kernels and not self.kernels[index].depends_on.isdisjoint(values):
                value = value.replace(index, self(self.kernels[index].expression, at))
        return value

    def without_root_powers(self, value: Fraction) -> Fraction:
        """Replace the square of a square root by what is under it, and so on."""
        for index in sorted(value.variables, reverse=True):
            if (kernel := self.kernels.get(index)) and kernel.kind == "root":
                value = value.modulo((self.generator(index) ** kernel.order - kernel.arguments[0]).num, index)
        return value

    def derivative(self, value: Fraction, variable: int) -> Fraction:
        total = value.partial(variable)
        for index in sorted(value.variables):
            if index in self.kernels and variable in self.kernels[index].depends_on:
                total += value.partial(index) * kernels.derivative(self, index, variable)
        return total

    def factor(self, poly: Poly) -> tuple[fmpq, list[tuple[Factor, int]]]:
        key = str(poly)
        if key not in self._factorisations:
            if len(poly) == 1:  # FLINT is slow to see this
                [(constant, powers)] = terms_of(poly)
                parts = [(self.context.gen(index), times) for index, times in powers]
            else:
                constant, parts = poly.factor()
            self._factorisations[key] = constant, [(self._intern(part), int(k)) for part, k in parts]
        return self._factorisations[key]

    def _intern(self, poly: Poly) -> Factor:
        key = str(poly)
        if key not in self._factors:
            self._factors[key] = factor = Factor(poly, len(self._factors))
            self._factorisations[key] = fmpq(1), [(factor, 1)]
        return self._factors[key]

    def evident_sign(self, value: Fraction | Poly, positive: Iterable[int] = ()) -> int | None:
        """The sign, if the coefficients show it: all alike, on terms that cannot be negative."""
        if isinstance(value, Fraction):
            above, below = self.evident_sign(value.num, positive), self.evident_sign(value.den, positive)
            return 0 if above == 0 else above * below if above and below else None
        signs = {coefficient > 0 for coefficient in value.coeffs()}
        if len(signs) != 1:
            return None if signs else 0
        if unsigned := variables(value).difference(self.positive, positive):
            powers = [[monomial[i] for i in unsigned] for monomial in value.monoms()]
            if any(k % 2 for row in powers for k in row) or all(any(row) for row in powers):
                return None
        return 1 if signs.pop() else -1

    def has(self, value: Fraction | Poly, signs: Signs, positive: Iterable[int] = ()) -> Formula:
        """The condition that the value has one of the signs, wherever its denominator is not zero."""
        found: list[Factor] = []
        parts = [value]
        if isinstance(value, Fraction):
            parts = [value.num] if signs in (formulas.ZERO, formulas.NONZERO) else [value.num, value.den]
        for part in parts:
            sign = self.evident_sign(part, positive)
            if sign == 0:
                return 0 in signs
            if sign is None:
                constant, factors = self.factor(part)
                sign = 1 if constant > 0 else -1
                for factor, times in factors:
                    if known := self.evident_sign(factor.poly, positive):
                        sign *= known**times
                    else:
                        found += [factor] * (2 - times % 2)
            signs = scaled(signs, sign)
        return product_has(found, signs)

    def defined(self, expression: sp.Expr, at: Mapping[sp.Symbol, Fraction] | None = None) -> Formula:
        """Where the expression, as written, is finite and real."""
        if isinstance(expression, UNSPECIFIED):
            return True
        inner = all_of(self.defined(argument, at) for argument in expression.args)
        if inner is False:
            return False
        if isinstance(expression, sp.log):
            return all_of([inner, self.has(self(expression.args[0], at), formulas.POSITIVE)])
        if not expression.is_Pow or (expression.exp.is_Integer and expression.exp >= 0):
            return inner
        base, exponent = self(expression.base, at), self(expression.exp, at)
        if expression.exp.is_Integer:
            return all_of([inner, self.has(base, formulas.NONZERO)])
        at_zero = all_of([self.has(base, formulas.ZERO), self.has(exponent, formulas.POSITIVE)])
        return all_of([inner, any_of([self.has(base, formulas.POSITIVE), at_zero])])

    def formula(self, condition: Boolean, at: Mapping[sp.Symbol, Fraction] | None = None) -> Formula:
        """A sympy condition as a formula. A comparison of values that are not real is false."""
        if condition in (sp.true, sp.false):
            return bool(condition)
        if type(condition) in RELATIONS:
            defined = all_of(self.defined(side, at) for side in condition.args)
            if defined is False:
                return False
            gap = self(condition.lhs, at) - self(condition.rhs, at)
            return all_of([defined, self.has(gap, RELATIONS[type(condition)])])
        if isinstance(condition, (sp.And, sp.Or)):
            join = all_of if isinstance(condition, sp.And) else any_of
            return join(self.formula(part, at) for part in condition.args)
        if isinstance(condition, sp.Not):
            return formulas.negation(self.formula(condition.args[0], at))
        if isinstance(condition, sp.Implies):
            return formulas.implication(*(self.formula(part, at) for part in condition.args))
        if isinstance(condition, sp.Equivalent):
            parts = [self.formula(part, at) for part in condition.args]
            return any_of([all_of(parts), all_of(map(formulas.negation, parts))])
        if isinstance(condition, (sp.Xor, sp.ITE)):
            return self.formula(condition.to_nnf(simplify=False), at)
        raise TooHardError(f"{condition} is not a comparison, nor made of comparisons")

    def substitute_in(self, formula: Formula, values: Mapping[int, Fraction]) -> Formula:
        def rewrite(atom: formulas.Atom) -> Formula:
            product = self.one
            for factor in atom.factors:
                product = product * self.substitute(Fraction(factor.poly), values)
            return self.has(product, atom.signs)

        return formulas.rewritten(formula, rewrite)
