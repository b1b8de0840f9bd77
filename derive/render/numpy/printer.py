"""Formulas and conditions as Python source."""

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import count
from keyword import iskeyword

import sympy as sp
from sympy.codegen.cfunctions import expm1, log1p

from derive.numerics.accurate_forms import Log, LogRest, Surd
from derive.records.delay import unstable_roots
from derive.records.expressions import product, raised, size
from derive.records.ranked_root import RankedRoot

SUM, PRODUCT, POWER, ATOM = range(4)  # how tightly a piece of source binds
RESERVED = frozenset(
    {
        "np",
        "rt",
        "xp",
        "t",
        "y",
        "float",
        "isinstance",
        "inf",
        "map",
        "math",
        "values",
        "coefficients",
        "equation",
        "equations",
    }
)
CALLS = {sp.exp: "exp", sp.log: "log", sp.Abs: "fabs", expm1: "expm1", log1p: "log1p"}
CALLS |= {sp.sin: "sin", sp.cos: "cos"}
EXTREMES = {sp.Max: "np.maximum", sp.Min: "np.minimum"}
HELPERS = {
    sp.atan2: "rt.atan2",
    sp.atan: "rt.atan2",
    sp.acos: "np.arccos",
    sp.floor: "np.floor",
    unstable_roots: "rt.unstable_roots",
    sp.sign: "np.sign",
    sp.Heaviside: "np.heaviside",
    Surd: "rt.surd",
    Log: "rt.log",
    LogRest: "rt.log_rest",
}
COMPARISONS = {">": "above", "<": "below", ">=": "at_least", "<=": "at_most", "==": "equal", "!=": "unequal"}
LONGEST_PART = 48  # characters; a longer part gets a line of its own
Source = tuple[str, int]


def identifiers(symbols: Iterable[sp.Symbol], taken: Iterable[str] = ()) -> dict[sp.Symbol, str]:
    """A distinct Python name for each symbol: its own if that is safe, and otherwise with underscores."""
    used, found = {*RESERVED, *taken}, {}
    for symbol in sorted(dict.fromkeys(symbols), key=lambda each: _spelt(each.name) != each.name):
        name = _spelt(symbol.name)
        while name in used:
            name += "_"
        used.add(name)
        found[symbol] = name
    return found


def _spelt(name: str) -> str:
    letters = unicodedata.normalize("NFKC", name)
    text = "".join(c if f"x{c}".isidentifier() else "_" for c in letters).lstrip("_")
    text = unicodedata.normalize("NFKC", text if text.isidentifier() else "x" + text)
    return text + "_" * iskeyword(text)


class Printer:
    """Prints the formulas of one function, naming each part that is long or needed twice.

    With `sign`, a difference that is zero but for rounding is made exactly zero, so that round numbers
    land on a boundary. Without it the source also runs on plain floats, with `math` for `module`.
    """

    def __init__(
        self,
        names: Mapping[sp.Symbol, str],
        formulas: Sequence[sp.Basic] | None,
        sign: Callable[[sp.Expr], int | None] | None = None,
        module: str = "np",
    ) -> None:
        self.names: dict[sp.Basic, str] = dict(names)
        self.sign, self.module, self.lines = sign, module, list[tuple[str, str]]()
        self._snaps, self._uses = sign is not None, Counter[sp.Basic]()
        self._fresh = (name for k in count(1) if (name := f"z{k}") not in names.values())
        self._formulas = formulas
        for formula in formulas or ():
            self._count(formula)

    def __call__(self, formula: sp.Basic) -> str:
        return self._source(formula)[0]

    def _count(self, part: sp.Basic) -> None:
        part = raised(part.base, -part.exp) if _is_divisor(part) else part
        self._uses[part] += 1
        if self._uses[part] == 1:
            for argument in part.args:
                is_loss = part.is_Add and argument.could_extract_minus_sign()
                self._count(product(-1, argument) if is_loss else argument)

    def _source(self, part: sp.Basic) -> Source:
        if part not in self.names:
            text, level = self._written(part)
            is_long = len(text) > LONGEST_PART and self._formulas and part not in self._formulas
            if not is_long and (not part.args or self._uses[part] < 2 or size(part) < 1):
                return text, level
            self.names[part] = next(self._fresh)
            self.lines.append((self.names[part], text))
        return self.names[part], ATOM

    def _at(self, part: sp.Basic, level: int) -> str:
        text, own = self._source(part)
        return text if own >= level else f"({text})"

    def _call(self, name: str, *arguments: sp.Basic) -> Source:
        return f"{name}({', '.join(map(self, arguments))})", ATOM

    def _written(self, part: sp.Basic) -> Source:
        if part is sp.true or part is sp.false:
            return str(bool(part)), ATOM
        if isinstance(part, sp.And | sp.Or):
            operator = " & " if isinstance(part, sp.And) else " | "
            return operator.join(self._at(each, ATOM) for each in part.args), SUM
        if isinstance(part, sp.Not):
            return self._call("np.logical_not", *part.args)
        if part.is_Relational:
            return self._comparison(part)
        if isinstance(part, sp.Piecewise):
            (value, where), (otherwise, _) = part.args
            return self._call("np.where", where, value, otherwise)
        if isinstance(part, sp.UnevaluatedExpr):
            return self._source(part.args[0])
        if part.is_Integer:
            return str(part) if abs(part) < 2**53 else f"{part}.0", ATOM if part >= 0 else SUM
        if part.is_Float or isinstance(part, sp.NumberSymbol):
            return repr(float(part)), ATOM if part >= 0 else SUM
        if part.is_Add:
            return self._sum(part)
        if part.is_Mul or part.is_Rational or _is_divisor(part):
            return self._product(part)
        if part.is_Pow:
            return self._power(*part.args)
        if isinstance(part, RankedRoot):
            if part.value is not None:
                return f"({float(part.value)!r})", ATOM
            return self._call("rt.ranked_root", *part.args[1:])
        if part.func in EXTREMES:
            return reduce(lambda a, b: f"{EXTREMES[part.func]}({a}, {b})", map(self, part.args)), ATOM
        if part.func in HELPERS:
            return self._call(HELPERS[part.func], *part.args)
        if part.func in CALLS:
            return self._call(f"{self.module}.{CALLS[part.func]}", *part.args)
        if not part.free_symbols and not part.is_real:
            return "np.nan", ATOM
        raise ValueError(f"{part} has no numpy form")

    def _comparison(self, comparison: sp.Rel) -> Source:
        """The margin of a comparison absorbs rounding in its sides, unless one of them is zero."""
        left, right = comparison.args
        if right == 0 or self.sign is None or isinstance(right, RankedRoot):  # which may be infinite
            return f"{self(left)} {comparison.rel_op} {self(right)}", SUM
        snaps, self._snaps = self._snaps, False
        if comparison.rel_op in "<>" and 1 in (self.sign(left), self.sign(right)):
            small, large = (left, right) if comparison.rel_op == "<" else (right, left)
            scaled, margin = (small, "rt.MORE") if self.sign(small) == 1 else (large, "rt.LESS")
            widened = margin if scaled == 1 else f"{self._at(scaled, PRODUCT)} * {margin}"
            sides = [widened if side is scaled else self(side) for side in (left, right)]
            source = f" {comparison.rel_op} ".join(sides), SUM
        else:
            source = self._call(f"rt.{COMPARISONS[comparison.rel_op]}", left, right)
        self._snaps = snaps
        return source

    def _sum(self, whole: sp.Expr) -> Source:
        terms = sorted(
            whole.args, key=lambda term: (term.could_extract_minus_sign(), sp.default_sort_key(term))
        )
        gains = [self._at(term, PRODUCT) for term in terms if not term.could_extract_minus_sign()]
        losses = [self._at(product(-1, term), PRODUCT) for term in terms if term.could_extract_minus_sign()]
        if self._snaps and self.sign is not None and self.sign(whole) is None:
            if gains and losses:
                return f"rt.minus({' + '.join(gains)}, {' + '.join(losses)})", ATOM
            if gains:
                return f"rt.minus({' + '.join(gains[:-1])}, -{_bracketed(gains[-1])})", ATOM
        return (" + ".join(gains) + "".join(f" - {each}" for each in losses)).replace(
            " - ", "-", not gains
        ), SUM

    def _product(self, whole: sp.Expr) -> Source:
        number, above, below = sp.S.One, [], []
        for factor in _factors(whole):
            if factor.is_Rational:
                number *= factor
            elif _is_divisor(factor):
                below.append(self._at(raised(factor.base, -factor.exp), POWER))
            else:
                above.append(self._at(factor, POWER))
        above[:0] = [self(sp.Integer(abs(number.p)))] * (abs(number.p) != 1 or not above)
        below[:0] = [self(sp.Integer(number.q))] * (number.q != 1)
        text = " * ".join(above)
        if below:
            text += f" / {below[0]}" if len(below) == 1 else f" / ({' * '.join(below)})"
        return ("-" + text, SUM) if number < 0 else (text, PRODUCT)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Source:
        if exponent.is_Integer:
            return f"{self._at(base, ATOM)}**{exponent}", POWER
        snaps = self._snaps
        self._snaps = (
            self.sign is not None and self.sign(base) is None
        )  # a zero discriminant must not give NaN
        if exponent == sp.S.Half:
            source = self._call(f"{self.module}.sqrt", base)
        else:
            source = self._call("np.power" if self.module == "np" else f"{self.module}.pow", base, exponent)
        self._snaps = snaps
        return source


def _is_divisor(part: sp.Basic) -> bool:
    return bool(part.is_Pow and part.exp.is_Rational and part.exp < 0)


def _factors(whole: sp.Expr) -> Iterator[sp.Expr]:
    for factor in sorted(sp.Mul.make_args(whole), key=sp.default_sort_key):
        yield from _factors(factor) if factor.is_Mul else [factor]


def _bracketed(text: str) -> str:
    return text if text.isidentifier() else f"({text})"
