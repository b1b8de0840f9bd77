"""A form of a block's tests in which a reader can see their signs.

The equilibrium equations are solved for quantities that come out with no subtraction, and put into the
Jacobian. If the tests then have terms of one sign, sums are named for as long as that stays so.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice

import sympy as sp

from derive.algebra.polynomials.fractions import Fraction, coefficients, degree
from derive.algebra.polynomials.matrices import resolvent
from derive.algebra.polynomials.ring import Ring
from derive.algebra.shortening.compact import compact
from derive.algebra.shortening.named_sums import is_plainly_positive, names_for, positive_sums, with_names
from derive.analysis.equilibria.locus import Locus
from derive.analysis.stability import routh_hurwitz
from derive.analysis.stability.linearisation import Linearisation, SpectralFactor
from derive.model.frozen import FrozenDict
from derive.records import Test
from derive.records.expressions import is_rational, length, product
from derive.records.stability import EvidentForm, EvidentSigns

Matrix = list[list[Fraction]]
Chart = dict[int, Fraction]
LARGEST_BLOCK = 4  # a larger Hurwitz determinant has thousands of terms
LARGEST_MATRIX = 60  # terms in all, for the same reason
MOST_CHARTS = 40  # the simplest come first, and a late one would be no short reason
LONGEST_TIDIED = 60  # terms; a longer form is only counted by the reader


def evident_signs(
    linearisation: Linearisation, factor: SpectralFactor, tests: Sequence[Test]
) -> EvidentSigns | None:
    """For the Hurwitz determinants of known sign, and the tests that only the prover settled."""
    locus, ring, block = linearisation.locus, linearisation.locus.ring, factor.indices
    wanted = [t for t in tests if t.sign and (t.reason == "prover" or t.kind == "hurwitz")]
    if not (wanted and factor.degree == len(block) <= LARGEST_BLOCK):
        return None
    if not all(map(is_rational, locus.system.rates)):
        return None
    reduced, general = next((p.matrix, p.general) for p in linearisation.parts if p.indices == block)
    used = frozenset().union(*(entry.variables for entry in chain(*general)))
    charts = ({v: value for v, value in chart.items() if v in used} for chart in _charts(locus))
    options = ((c, [[ring.substitute(entry, c) for entry in row] for row in general]) for c in charts)
    for chart, matrix in islice(chain(islice(options, 1), [({}, reduced)], options), MOST_CHARTS):
        is_short = sum(map(len, chain(*matrix))) <= LARGEST_MATRIX
        if is_short and _signed(ring, matrix, wanted, locus.system.discrete):
            return _named(locus, chart, matrix, wanted)
    return None


def _charts(locus: Locus) -> Iterator[Chart]:
    """First the coordinates that are plainly positive, then ever more equations solved for a symbol each."""
    ring = locus.ring
    yield {state: value for state, value in locus.values.items() if ring.evident_sign(value) == 1}
    pending: list[tuple[Chart, list[Fraction]]] = [({}, locus.face.equations)]
    for chart, equations in pending:
        for place, equation in enumerate(equations):
            poly = ring.substitute(equation, chart).num
            for variable in sorted(Fraction(poly).variables.intersection(ring.positive)):
                if degree(poly, variable) != 1:
                    continue
                constant, slope = coefficients(poly, variable)
                if (ring.evident_sign(constant) or 0) * (ring.evident_sign(slope) or 0) == -1:
                    value = Fraction(-constant, slope)
                    longer = {v: old.replace(variable, value) for v, old in chart.items()} | {variable: value}
                    pending.append((longer, equations[place + 1 :]))
                    yield longer


def _signed(ring: Ring, matrix: Matrix, tests: Sequence[Test], discrete: bool) -> list[Fraction]:
    """The size of each test, if all of them show their signs; otherwise nothing."""
    characteristic = resolvent(matrix)[0]
    criteria = routh_hurwitz.sign_criteria(characteristic, discrete)
    if any(test.kind == "hurwitz" for test in tests):
        criteria += routh_hurwitz.hurwitz_criteria(characteristic, discrete)
    values = {(each.kind, each.index): each.value for each in criteria}
    sizes = [values[test.kind, test.index] * (test.sign or 0) for test in tests]
    is_plain = all(ring.evident_sign(each) == 1 and each.variables <= set(ring.positive) for each in sizes)
    return sizes if is_plain else []


def _named(locus: Locus, chart: Chart, matrix: Matrix, tests: Sequence[Test]) -> EvidentSigns:
    written = sp.ImmutableMatrix(
        [[compact(locus.ring, each, divide=False) for each in row] for row in matrix]
    )
    positive = {locus.ring.symbols[index] for index in locus.ring.positive}

    def attempt(sums: list[sp.Expr]) -> tuple[Mapping[sp.Symbol, sp.Expr], Ring, list[Fraction]]:
        names = names_for(sums, locus.system.domains)
        symbols = [*sp.ordered(written.free_symbols), *names]
        ring = Ring(symbols, [each for each in symbols if each in positive or each in names])
        entries = [[ring(with_names(each, names)) for each in row] for row in written.tolist()]
        return names, ring, _signed(ring, entries, tests, locus.system.discrete)

    names, ring, sizes = attempt([])
    candidates = positive_sums(written, positive)
    rates = [each for each in candidates if not each.has(*locus.system.states)]
    # Naming often pays only when several sums are named at once.
    for more in (candidates, rates, *([each] for each in candidates)):
        trial = attempt(list(dict.fromkeys([*names.values(), *more])))
        if trial[2] and sum(map(len, trial[2])) < sum(map(len, sizes)):
            names, ring, sizes = trial
    forms = (
        EvidentForm(test.kind, test.index, product(test.sign or 0, _plain(ring, size)), len(size.num))
        for test, size in zip(tests, sizes, strict=True)
    )
    relations = {
        locus.ring.symbols[variable]: with_names(compact(locus.ring, value, divide=False), names)
        for variable, value in chart.items()
    }
    shown = written.applyfunc(lambda entry: with_names(entry, names))
    return EvidentSigns(FrozenDict(names), FrozenDict(relations), shown, tuple(forms))


def _plain(ring: Ring, value: Fraction) -> sp.Expr:
    """The shortest form with no subtraction."""
    positive = {ring.symbols[index] for index in ring.positive}
    tidied = [compact(ring, value, divide=False)] if len(value) <= LONGEST_TIDIED else []
    return min([*(f for f in tidied if is_plainly_positive(f, positive)), ring.expression(value)], key=length)
