"""From the original parameters to the scaled ones, for a number that has no units."""

import sympy as sp

from derive.analysis.translator import Translator
from derive.records.expressions import derivative, is_rational, length, put


class InGroups:
    def __init__(self, translator: Translator) -> None:
        """Solve the definitions of the groups for some parameters; the others are units, and become 1."""
        self.translator, scales = translator, translator.scales
        stand_ins = {new: sp.Dummy(positive=True) for new in translator.meaning}
        units = sp.Tuple(scales.rate, *scales.units.values()).free_symbols
        solved = {old: scales.units[old] * stand_ins[new] for new, old in scales.states.items()}
        free = set(translator.reduced.parameters)
        for new, meaning in sorted(scales.groups.items(), key=lambda pair: length(pair[1])):
            gap = sp.numer(sp.together(meaning.xreplace(solved) - stand_ins[new]))
            for old in sorted(gap.free_symbols & free, key=lambda p: (p in units, p.name)):
                if not (slope := derivative(gap, old)).has(old):
                    value = {old: -gap.xreplace({old: 0}) / slope}
                    solved = {key: each.xreplace(value) for key, each in solved.items()} | value
                    free.remove(old)
                    break
        last = dict.fromkeys(free, sp.S.One) | {dummy: new for new, dummy in stand_ins.items()}
        self.values = {old: each.xreplace(last) for old, each in solved.items()} | dict.fromkeys(
            free, sp.S.One
        )

    def __call__(self, value: sp.Expr) -> sp.Expr | None:
        """None unless it translates back to the same."""
        scaled = put(value, self.values)
        cleared = put(scaled, {each: sp.together(each) for each in scaled.atoms(sp.Add) if _is_flat(each)})
        scaled = min(scaled, cleared, key=length)
        if scaled.has(sp.nan, sp.zoo):
            return None
        if is_rational(value):
            return scaled if self.translator.fraction(scaled) == self.translator.ring(value) else None
        # Radicals have no normal form, but what is left after a mere change of units is the same number.
        are_units = not any(each.has(sp.Add) for each in self.translator.meaning.values())
        return scaled if are_units or put(scaled, self.translator.meaning) == value else None


def _is_flat(total: sp.Expr) -> bool:
    return not any(term.has(sp.Add) for term in total.args)
