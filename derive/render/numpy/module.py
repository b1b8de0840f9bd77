"""One model's module, and the package around it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import sympy as sp

from derive.model.delays import lag
from derive.records import Analysis, Equilibrium
from derive.records.expressions import derivative, put
from derive.records.orbits import Outbreak
from derive.records.steady_states import SteadyState
from derive.render.numpy import reproduction
from derive.render.numpy.curves import located
from derive.render.numpy.equilibria import formulas
from derive.render.numpy.functions import Body, Coder
from derive.render.numpy.layout import comment, literal, literals, statement
from derive.render.numpy.printer import identifiers
from derive.render.templating import TEMPLATES, render
from derive.render.wording import BIFURCATIONS

# Each imports only earlier ones.
RUNTIME = (
    "_precise",
    "_rounding",
    "_single_roots",
    "_single",
    "_single_equilibrium",
    "_arrays",
    "_equilibrium",
    "_delay",
    "_diffusion",
    "_roots",
    "_outbreak",
    "_runtime",
)
HELPERS = {"comment": comment, "literal": literal, "literals": literals, "statement": statement}


@dataclass(frozen=True)
class Threshold:
    name: str
    meaning: str
    parameters: Sequence[sp.Symbol]
    body: Body
    equilibrium: str | None  # if the formula holds its roots
    roots: Sequence[str]


_latest: list[tuple[Analysis, str]] = []  # the figures run the module that has just been written


def files(analysis: Analysis) -> dict[str, str]:
    text = next((text for known, text in _latest if known is analysis), None) or _source(analysis)
    _latest[:] = [(analysis, text)]
    return {f"{analysis.name}.py": text}


def _source(analysis: Analysis) -> str:
    numeric = not analysis.system.has_functions
    # These names are made from those of states and parameters, which need not suit Python.
    names = [*(each.name for each in analysis.equilibria), *analysis.thresholds]
    attributes = identifiers(
        map(
            sp.Symbol,
            [
                *names,
                *(f"{name}_{end}" for name in analysis.thresholds for end in ("frequency", "is_backward")),
            ],
        )
    )
    coder = Coder(analysis.system, attributes.values(), [*analysis.root_symbols, *analysis.force_symbols])
    original, scales, system = Coder(analysis.reduced), analysis.scales, analysis.system
    units = {old.name: unit for old, unit in scales.units.items()} | {"time": 1 / scales.rate}
    units |= {"length": scales.length} if system.diffusion else {}
    return render(
        "numpy/model.py.jinja",
        analysis=analysis,
        numeric=numeric,
        given=[f"{literal(p.name)}: {float(value)!r}" for p, value in analysis.model.values.items()],
        steady_states=[_fields(each) for each in analysis.at_values],
        coder=coder,
        original=original,
        attributes={symbol.name: name for symbol, name in attributes.items()},
        groups=original.careful([scales.groups[p] for p in analysis.parameters]),
        reproduction=reproduction.bodies(analysis, original),
        unit_names=list(units),
        units=original.careful(list(units.values())),
        rates=numeric and coder.plain(system.rates, "xp"),
        jacobian=numeric and coder.plain((analysis.jacobian or system.jacobian).tolist(), "xp"),
        delayed=_delayed(analysis, attributes.values()),
        curvature=_curvature(analysis, coder),
        equilibria=list(formulas(analysis, coder)) if numeric else [],
        thresholds=list(_thresholds(analysis, coder)),
        located=list(located(analysis, coder)),
        backward=list(_backward(analysis, coder)),
        regimes=coder.careful([each.condition for each in analysis.regimes]),
        regime_roots={
            symbol: (name, len(analysis.parameters) + _roots(analysis[name]).index(state))
            for symbol, (name, state) in analysis.root_symbols.items()
        },
        two_cycles=[
            {
                "name": f"two_cycle_{number}",
                "points": coder.plain([x for point in pair.points for x in point.values()], "xp"),
                "exists": coder.careful(pair.exists_if),
                "stable": coder.careful(sp.And(pair.exists_if, pair.stable_if)),
            }
            for number, pair in enumerate(analysis.two_cycles, 1)
        ],
        outbreak=analysis.outbreak and _outbreak(analysis.outbreak, original),
        integral=analysis.first_integral and coder.plain(analysis.first_integral.expression, "xp"),
        **HELPERS,
    )


def package_files(names: Iterable[str]) -> dict[str, str]:
    shared = {f"{name}.py": (TEMPLATES / "numpy" / f"{name}.py").read_text("utf-8") for name in RUNTIME}
    return {"__init__.py": render("numpy/__init__.py.jinja", names=list(names), **HELPERS)} | shared


def _fields(point: SteadyState) -> list[str]:
    state = [f"{literal(name)}: {value!r}" for name, value in point.state.items()]
    return [
        statement("state=", state, 8, "{}"),
        statement("eigenvalues=", list(map(repr, point.eigenvalues)), 8),
        f"stable={point.stable}",
        f"kind={literal(point.kind)}",
        f"is_isolated={point.is_isolated}",
    ]


def _thresholds(analysis: Analysis, coder: Coder) -> Iterator[Threshold]:
    seen = set()
    for each in (telling for record in analysis.bifurcations for telling in record.tellings):
        at, kind = analysis[each.equilibrium], BIFURCATIONS[each.kind]
        found = [
            (
                each.name,
                each.value,
                f"The value of {each.parameter} where {at.name} has its {kind} bifurcation.",
            )
        ]
        found += [(e.name, e.value, f"An edge of {each.name}, in {e.parameter}.") for e in each.edges]
        if each.name and each.frequency is not None:
            frequency = put(each.frequency, {each.parameter: each.value})
            found.append((f"{each.name}_frequency", frequency, f"The angular frequency at {each.name}."))
        for name, value, meaning in found:
            if name is None or name in seen:
                continue
            seen.add(name)
            value = put(value, at.state | at.eliminated)
            rooted, used = value.has(*at.coordinates, *at.forces), value.free_symbols
            if rooted:
                used = used.union(
                    at.feasible.free_symbols, *(root.equation.free_symbols for root in at.roots)
                )
            if each.parameter not in used:
                parameters = [p for p in analysis.parameters if p in used]
                yield Threshold(
                    name,
                    meaning,
                    parameters,
                    coder.careful(value),
                    at.name if rooted else None,
                    coder.listed(_roots(at)),
                )


def _delayed(analysis: Analysis, taken: Iterable[str]) -> tuple[list[str], Body] | None:
    """The arguments and the body of the rates, with the delayed states after the present ones."""
    system = analysis.system
    if not system.delayed:
        return None
    earlier = {x: sp.Dummy(f"{x.name}_lag") for x in system.states}
    coder = Coder(system, [*taken, "lagged"], earlier.values())
    rates = [rate.replace(lag, lambda x, _: earlier[x]) for rate in system.delayed]
    return coder.listed([*system.states, *earlier.values(), *system.parameters]), coder.plain(rates, "xp")


def _outbreak(outbreak: Outbreak, coder: Coder) -> Body:
    seed = sp.Add(*(c * x for x, c in outbreak.seeds.items()))
    return coder.plain([outbreak.susceptible, outbreak.per_susceptible, seed])


def _backward(analysis: Analysis, coder: Coder) -> Iterator[tuple[str, str, list[sp.Symbol], Body]]:
    """Where a threshold can be backward: the function's name, the threshold's, its arguments and body."""
    seen = set()
    for each in analysis.bifurcations:
        if each.name and each.name not in seen and each.backward_if not in (None, sp.false):
            seen.add(each.name)
            condition = put(each.backward_if, {each.parameter: each.value})
            if condition.free_symbols <= set(analysis.parameters):
                used = [p for p in analysis.parameters if p != each.parameter]
                yield f"{each.name}_is_backward", each.name, used, coder.careful(condition)


def _roots(equilibrium: Equilibrium) -> list[sp.Symbol]:
    return [root.symbol for root in equilibrium.roots if root.value is None]


def _curvature(analysis: Analysis, coder: Coder) -> tuple[list[tuple[int, ...]], Body] | None:
    """The second and third derivatives that are not zero, keyed by the rate and then the states."""
    if analysis.system.delayed or not any(each.kind == "hopf" for each in analysis.bifurcations):
        return None
    states = analysis.states
    found: dict[tuple[int, ...], sp.Expr] = {(i,): rate for i, rate in enumerate(analysis.system.rates)}
    for order in (1, 2, 3):
        for i in range(len(states)):
            for by in combinations_with_replacement(range(len(states)), order):
                found[i, *by] = derivative(found[i, *by[:-1]], states[by[-1]])
    kept = {key: value for key, value in found.items() if len(key) > 2 and value != 0}
    return list(kept), coder.plain(list(kept.values()))
