"""An equilibrium's stability tests as a reader meets them: named, written out, and grouped by reason."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import sympy as sp

from derive.analysis.records import Block, Equilibrium, Test
from derive.model.domains import Domain
from derive.render.latex import boxes
from derive.render.latex.boxes import LINE, Box
from derive.render.latex.ordering import term_of
from derive.render.latex.page import WIDEST_INLINE, Formula, Page, Polynomial
from derive.render.latex.symbols import Glyph

SIGNS = {1: ">", 0: "=", -1: "<"}


@dataclass(frozen=True)
class Quantity:
    """`reason` is why its sign is known: see the stability template for the words."""

    name: str
    test: Test
    reason: str | None
    is_written: bool
    bound: int = 0  # what the name is compared with
    way: int = 1  # -1 if the test is of the bound less the name

    @property
    def wanted(self) -> str:
        return f"{self.name} {SIGNS[self.way * self.test.required]} {self.bound}"

    @property
    def found(self) -> str:
        return f"{self.name} {SIGNS[self.way * (self.test.sign or 0)]} {self.bound}"


@dataclass
class Spectrum:
    page: Page
    equilibrium: Equilibrium
    factors: list[Box] = field(default_factory=list)  # of the characteristic polynomial
    definitions: list[Formula] = field(default_factory=list)
    quantities: list[Quantity] = field(default_factory=list)
    eigenvalues: list[Formula] = field(default_factory=list)  # of the factors of degree 2

    def __post_init__(self) -> None:
        self.letters = self.page.notation.letters
        self.discrete = self.equilibrium.system.discrete
        self.degrees = [len(block.coefficients) - 1 for block in self.equilibrium.blocks]
        tests = (test for block in self.equilibrium.blocks for test in block.tests)
        failures = [test for test in tests if test.sign not in (None, test.required)]
        # One failure settles the matter, though in the plane the other tests still tell the type.
        is_planar = not self.discrete and sum(self.degrees) <= 2
        self.decisive = None if is_planar else min(failures, key=lambda test: not test.sign, default=None)
        seen = Counter[int]()
        for degree, block in sorted(
            zip(self.degrees, self.equilibrium.blocks, strict=True), key=lambda p: p[0]
        ):
            self._add(block, degree, seen[min(degree, 3)])
            seen[min(degree, 3)] += 1

    @property
    def unsettled(self) -> list[Quantity]:
        return [each for each in self.quantities if each.test.sign is None]

    @property
    def unwritten(self) -> list[Quantity]:
        return [each for each in self.quantities if not each.is_written]

    @property
    def failed(self) -> list[Quantity]:
        wrong = (each for each in self.quantities if each.test.sign not in (None, each.test.required))
        return sorted(wrong, key=lambda each: not each.test.sign)

    @property
    def is_unstable(self) -> bool:
        """A strictly wrong sign puts an eigenvalue strictly on the wrong side."""
        return any(each.test.sign for each in self.failed)

    @property
    def by_reason(self) -> dict[str, list[Quantity]]:
        groups: dict[str, list[Quantity]] = {}
        for each in self.quantities:
            if each.reason:
                groups.setdefault(each.reason, []).append(each)
        return groups

    @property
    def characteristic(self) -> Box:
        if len(self.factors) == 1:
            return self.factors[0]
        return boxes.joined(Box(r"\*" * self.page.markup.breaks, 0), map(boxes.bracketed, self.factors))

    def _add(self, block: Block, degree: int, place: int) -> None:
        def own(role: str, *index: object) -> Glyph:  # a second factor of the same kind has primes
            return self.letters[role].below(*index).marked(r"\prime" * place)

        variable = self.letters["eigenvalue"].tex()
        if degree == 1:
            root = self.letters["eigenvalue"].below(*[place + 1] * (self.degrees != [1])).tex()
            self.factors.append(boxes.literal(f"{variable} - {root}"))
            names = {"eigenvalue": root}
            if self.discrete:
                self._add_multiplier(root, block)
                return
        elif degree == 2:
            whole, jacobian = self.degrees == [2], self.letters["jacobian"].tex()
            trace = rf"\operatorname{{tr}} {jacobian}" if whole else own("trace").tex()
            determinant = rf"\det {jacobian}" if whole else own("determinant").tex()
            square = self.letters["eigenvalue"].tex("2")
            self.factors.append(boxes.literal(f"{square} - {trace} {variable} + {determinant}"))
            names = {"trace": trace, "determinant": determinant, "product": f"1 - {determinant}"}
            names |= {
                "at_one": f"1 - {trace} + {determinant}",
                "at_minus_one": f"1 + {trace} + {determinant}",
            }
            if self.discrete and whole:
                self.definitions += [
                    (trace, self.equilibrium.trace),
                    (determinant, self.equilibrium.determinant),
                ]
            elif self.discrete:
                self.definitions += [(trace, -block.coefficients[1]), (determinant, block.coefficients[2])]
            self.eigenvalues += _paired(block.eigenvalues)
        else:
            letters = [own("coefficient", k) for k in range(1, degree + 1)]
            coefficients = [sp.S.One, *map(self.page.symbol, letters)]
            self.factors.append(
                self.page.box(Polynomial(coefficients, self.page.symbol(self.letters["eigenvalue"])))
            )
            names = {"at_one": own("transformed", degree).tex(), "at_minus_one": own("transformed", 0).tex()}
            if self.discrete and not self.decisive:
                self.definitions += zip(letters, block.coefficients[1:], strict=True)
        for test in block.tests:
            if self.decisive not in (None, test) and degree > 1:
                continue
            role = "hurwitz" if test.kind == "hurwitz" else "transformed" if self.discrete else "coefficient"
            name = names.get(test.kind) or own(role, test.index).tex()
            meaning = None
            if test.kind == "hurwitz" and degree <= 4:
                role = "transformed" if self.discrete else "coefficient"
                a = [self.page.symbol(own(role, k)) if k or self.discrete else 1 for k in range(degree + 1)]
                minor = a[1] * a[2] - a[0] * a[3]
                meaning = minor if degree == 3 else a[3] * minor - a[1] ** 2 * a[4]
            forms = list(self._forms(test))
            quantity = Quantity(name, test, self._reason(test, forms), bool(forms))
            if quantity.reason == "sight" and not forms[-1].is_Rational:
                forms[-1] = [forms[-1], SIGNS[test.sign or 0], "0"]
            if forms or meaning is not None:
                self.definitions.append((name, meaning, *forms))
            self.quantities.append(quantity)

    def _add_multiplier(self, name: str, block: Block) -> None:
        [value] = block.eigenvalues
        shown = -block.coefficients[1]
        self.definitions.append((name, shown, value if self.page.width(value) <= WIDEST_INLINE else None))
        for test in block.tests:
            if self.decisive in (None, test):
                reason = "sight" if value.is_Rational else self._reason(test, list(self._forms(test)))
                reason = "terms" if reason in ("factors", "sight") and not value.is_Rational else reason
                end = 1 if test.kind == "at_one" else -1
                self.quantities.append(Quantity(name, test, reason, True, end, -end))

    def _forms(self, test: Test) -> Iterator[sp.Expr]:
        """As it comes from the matrix, and then with the coordinates put in if that tells more."""
        if test.expression is None or test.value is None:
            return
        first, second = (self.page.width(each) for each in (test.expression, test.value))
        if first > 4 * LINE and test.reason != "expression":
            return
        yield test.expression
        needed = test.reason in ("value", "existence")
        free = test.expression.free_symbols.isdisjoint(self.equilibrium.coordinates)
        helps = not free and second <= (first + 8 if test.sign is None else first)
        if test.value != test.expression and (needed or helps):
            yield test.value

    def _reason(self, test: Test, forms: list[sp.Expr]) -> str | None:
        if test.sign is None or not forms or test.reason in ("prover", "existence"):
            return test.reason if forms or test.sign is None else "prover"
        shown = forms[0] if test.reason == "expression" else forms[-1]
        plain = all(self._is_positive(factor) for factor in term_of(shown).factors)
        if plain and not shown.has(sp.Add) and forms == [shown]:
            return "sight"
        if not shown.is_Add and self._is_positive(shown):
            return "factors"
        if all(self._is_positive(each) or self._is_positive(-each) for each in term_of(shown).factors):
            return "terms"
        return "expanded" if shown.is_rational_function() else "prover"

    def _is_positive(self, expression: sp.Expr) -> bool:
        """Whether a reader sees that it is, knowing the signs of the symbols."""
        if expression.is_Symbol:
            domain = self.equilibrium.system.domains.get(expression)
            is_state = expression in self.equilibrium.coordinates
            return domain is Domain.POSITIVE or (is_state and domain is Domain.NONNEGATIVE)
        if expression.is_Add or expression.is_Mul:
            return all(map(self._is_positive, expression.args))
        if expression.is_Pow:
            return expression.exp == sp.S.Half or self._is_positive(expression.base)
        return isinstance(expression, sp.exp) or bool(expression.is_number and expression > 0)


def _paired(eigenvalues: tuple[sp.Expr, ...]) -> list[Formula]:
    """m + s and m - s as m ± s."""
    if not eigenvalues:
        return []
    middle, spread = eigenvalues[0].as_coeff_Add()
    if spread == 0 or eigenvalues[1] != middle - spread:
        return list(eigenvalues)
    return [[*[middle] * (middle != 0), r"\pm", spread]]
