"""Flow, Map and Scaling: what a user declares, checked as it is made."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar, Literal, Self

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from derive.model.delays import check_diffusion, delay_of
from derive.model.domains import parameter_domain, state_domain
from derive.model.errors import ModelError
from derive.model.expressions import TIME, checked, checked_condition, substituted, symbols_in
from derive.model.forms import as_mapping, without_time
from derive.model.frozen import FrozenDict
from derive.model.limits import MOST_PARAMETERS, MOST_STATES
from derive.model.naming import MODULE_NAMES, check_name


@dataclass(frozen=True)
class Scaling:
    """A change of units: `states={u: N/K}`, `time=r` for τ = r t, and `groups={a: k/(h*r)}`."""

    states: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    time: sp.Expr = sp.S.One
    groups: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _set(
            self,
            states=_definitions(self.states, "the scaled states"),
            time=checked(self.time, "the scaling's time"),
            groups=_definitions(self.groups, "the groups"),
        )
        if len(symbols_in([*self.states, *self.groups])) < len(self.states) + len(self.groups):
            raise ModelError("the scaling uses one symbol both as a state and as a group")


@dataclass(frozen=True)
class Model:
    """Equations and their presentation. docs/models.md describes each argument."""

    equations: Mapping[sp.Symbol, sp.Expr]
    name: str = ""
    _: KW_ONLY
    scaling: Scaling | Literal["auto"] | None = "auto"
    assume: Sequence[Boolean] = ()
    solve_for: Sequence[sp.Symbol] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    title: str = ""
    descriptions: Mapping[sp.Symbol, str] = field(default_factory=dict)
    values: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    initial: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    warnings: Sequence[str] = field(default=(), compare=False)  # from reading it, such as a likely slip
    new_infections: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    diffusion: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    decimals: bool = field(default=False, compare=False)

    discrete: ClassVar[bool]

    def __post_init__(self) -> None:
        if isinstance(self.name, str) and not self.name:
            raise ModelError('a model needs a name, as in name="predator_prey"')
        check_name(self.name, "a model's name, which becomes a module's", frozenset({"numpy"}))
        if isinstance(self.equations, Mapping) and not 0 < len(self.equations) <= MOST_STATES:
            raise ModelError(f"a model has 1 to {MOST_STATES} states, not {len(self.equations)}")
        typed = self.equations
        _set(self, equations=_definitions(typed, "the equations"))
        _set(self, decimals=bool(self.decimals) or any(sp.S(each).has(sp.Float) for each in typed.values()))
        self._check_waves()
        self._check_symbols()
        self._check_scaling()
        _set(self, assume=self._assumptions())
        self._check_presentation()
        self._check_new_infections()

    @property
    def states(self) -> tuple[sp.Symbol, ...]:
        return tuple(self.equations)

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        return tuple(
            each
            for each in symbols_in([*self.equations.values(), *self.diffusion.values()])
            if each not in self.equations
        )

    @property
    def delay(self) -> sp.Expr | None:
        return delay_of(self.equations)

    def with_values(self, /, **numbers: Any) -> Self:
        """With other values for parameters or initial states. A value of a new sign widens the symbol."""
        known = {each.name: each for each in (*self.parameters, *self.states)}
        known |= {each.name: each for each in getattr(self.scaling, "groups", ())}
        given = {_known(name, known, "with_values"): _number(value, name) for name, value in numbers.items()}
        domains = {s: (state_domain if s in self.equations else parameter_domain)(s) for s in given}
        wider = {
            symbol: domains[symbol].including(int(sp.sign(value))).symbol(symbol.name)
            for symbol, value in given.items()
            if sp.sign(value) not in domains[symbol].value
        }
        model = self._with(
            values={**self.values, **{s: value for s, value in given.items() if s not in self.equations}},
            initial={**self.initial, **{s: value for s, value in given.items() if s in self.equations}},
        )
        return model._substituted(wider) if wider else model

    def with_free(self, *names: str | sp.Symbol) -> Self:
        """With every other parameter replaced by its value."""
        free = {_known(name, {p.name: p for p in self.parameters}, "with_free") for name in names}
        fixed = [p for p in self.parameters if p not in free]
        if missing := [p.name for p in fixed if p not in self.values]:
            raise ModelError(f"there is no value for {', '.join(missing)}; give one, or keep it free")
        values = {p: self.values[p] for p in fixed}
        decimals = self.decimals or any(not value.is_Integer for value in values.values())
        return self._with(decimals=decimals)._substituted(values) if values else self

    def with_either_sign(self, *names: str) -> Self:
        """With these states or parameters real. What sympy has simplified by their signs stays so."""
        known = {each.name: each for each in (*self.parameters, *self.states)}
        wider = {_known(name, known, "real"): sp.Symbol(name, real=True) for name in names}
        return self._substituted(wider) if wider else self

    def _substituted(self, new: Mapping[sp.Symbol, sp.Expr]) -> Self:
        """With some symbols replaced by others, or by numbers."""
        equations = {new.get(x, x): substituted(rate, new) for x, rate in self.equations.items()}
        if broken := [x for x, rate in equations.items() if rate.has(sp.nan, sp.zoo, sp.oo, sp.I)]:
            raise ModelError(f"at these values the equation for {broken[0]} is not finite and real")
        assume = {old: old.xreplace(new) for old in self.assume}
        if broken := [old for old, each in assume.items() if each is sp.false]:
            raise ModelError(f"these values break the assumption {broken[0]}")
        diffusion = {new.get(x, x): each.xreplace(new) for x, each in self.diffusion.items()}
        diffusion = {x: each for x, each in diffusion.items() if each != 0}
        check_diffusion(diffusion, equations)
        delay_of(equations)
        left = set(symbols_in([*equations, *equations.values(), *diffusion.values()]))

        def kept(mapping: Mapping[sp.Symbol, Any]) -> dict[sp.Symbol, Any]:
            return {new.get(key, key): value for key, value in mapping.items() if new.get(key, key) in left}

        return self._with(
            equations=equations,
            diffusion=diffusion,
            scaling="auto" if isinstance(self.scaling, Scaling) else self.scaling,
            assume=tuple(
                each for each in assume.values() if each is not sp.true and each.free_symbols <= left
            ),
            solve_for=tuple(kept(dict.fromkeys(self.solve_for))),
            descriptions=kept(self.descriptions),
            values=kept(self.values),
            initial=kept(self.initial),
            new_infections={x: term.xreplace(new) for x, term in kept(self.new_infections).items()},
        )

    def _with(self, **fields: Any) -> Self:
        """Not checked afresh: products of values may have more digits than a user could type."""
        model = copy(self)
        _set(model, **{key: FrozenDict(v) if isinstance(v, dict) else v for key, v in fields.items()})
        return model

    def _check_waves(self) -> None:
        given = _mapping(self.diffusion, "diffusion")
        if any(isinstance(key, tuple) or isinstance(value, Mapping) for key, value in given.items()):
            raise ModelError("cross-diffusion is not supported; give one coefficient for each mobile state")
        given = {state: each for state, each in _definitions(given, "diffusion").items() if each != 0}
        check_diffusion(given, self.states)
        _set(self, diffusion=FrozenDict({state: given[state] for state in self.states if state in given}))
        if self.delay is not None and self.diffusion:
            raise ModelError("a delay together with diffusion is not supported")
        if self.delay is not None or self.diffusion:
            if self.discrete:
                raise ModelError("a map has neither delay nor diffusion; add a state for each earlier value")
            if any(rate.has(AppliedUndef) for rate in self.equations.values()) and not self.diffusion:
                raise ModelError("a delay together with unspecified functions is not supported")

    def _check_symbols(self) -> None:
        symbols = symbols_in([*self.states, *self.equations.values(), *self.diffusion.values()])
        for symbol in symbols:
            if symbol.name in TIME:
                raise ModelError(
                    f"the equations hold time, as {symbol.name}, but a model must be autonomous; "
                    "if it stands for something else, rename it"
                )
        if len(self.parameters) > MOST_PARAMETERS:
            raise ModelError(f"a model has at most {MOST_PARAMETERS} parameters, not {len(self.parameters)}")
        for rate in self.equations.values():
            for call in rate.atoms(AppliedUndef):
                if call.name in {symbol.name for symbol in symbols}:
                    raise ModelError(f"{call.name} names both a function and a symbol")
                if not set(call.args) <= set(self.states) or len(set(call.args)) < len(call.args):
                    raise ModelError(f"an unspecified function takes distinct states only, unlike {call}")

    def _check_scaling(self) -> None:
        if isinstance(scaling := self.scaling, Scaling):
            self._check_known(
                [*scaling.states.values(), scaling.time, *scaling.groups.values()], "the scaling"
            )
        elif scaling is not None and not (isinstance(scaling, str) and scaling == "auto"):
            raise ModelError(f'scaling must be "auto", None or a Scaling, not {scaling!r}')

    def _check_known(self, expressions: list[sp.Basic], where: str, *others: sp.Symbol) -> None:
        known = {*self.states, *self.parameters, *others}
        for symbol in symbols_in([*self.states, *self.parameters, *expressions]):
            if symbol not in known:
                raise ModelError(f"{where} uses {symbol}, which is not in the equations")

    def _assumptions(self) -> tuple[Boolean, ...]:
        groups = self.scaling.groups if isinstance(self.scaling, Scaling) else {}
        meaning = {group: value for group, value in groups.items() if group not in self.parameters}
        found: list[Boolean] = []
        for given in _listed(self.assume):
            if given is False or given is sp.false:
                raise ModelError(
                    "an assumption is false as it stands: it contradicts a symbol's own sign, "
                    "or compares with == in place of Eq"
                )
            if given is not True and given is not sp.true:
                condition = checked_condition(given, "an assumption").xreplace(meaning)
                self._check_known([condition], f"the assumption {condition}")
                found += map(self._closed_bound, sp.And.make_args(condition))
        return tuple(dict.fromkeys(sorted(found, key=sp.default_sort_key)))

    def _closed_bound(self, condition: Boolean) -> Boolean:
        """A bound on states includes its edge, as a state's sign does. Other assumptions stay as they are."""
        if not condition.has(*self.states) or condition.has(AppliedUndef):
            return condition
        if isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge):
            gap = condition.gts - condition.lts
            if not any(gap.diff(x).has(*self.states) for x in self.states):
                return condition.weak
        raise ModelError(
            f"{condition} holds a state, so it must be an inequality that is linear in the states, "
            "such as x + y <= 1"
        )

    def _check_new_infections(self) -> None:
        given = _definitions(_mapping(self.new_infections, "new_infections"), "new_infections")
        self._check_known([*given, *given.values()], "new_infections")
        for state, term in given.items():
            if state not in self.equations:
                raise ModelError(f"new_infections names {state}, which is not a state")
            if not term.has(*self.states):
                raise ModelError(f"the new infections of {state}, {term}, hold no state")
            rate = self.equations[state]
            present = {each.as_coeff_Mul()[1] for each in sp.Add.make_args(sp.expand(rate))}
            parts = {each.as_coeff_Mul()[1] for each in sp.Add.make_args(sp.expand(term))}
            if not parts <= present or term.is_nonpositive:
                raise ModelError(f"the new infections {term} are not among the gains of {state}: {rate}")
        _set(self, new_infections=given)

    def _check_presentation(self) -> None:
        scaling = self.scaling if isinstance(self.scaling, Scaling) else Scaling()
        parameters = {symbol.name: symbol for symbol in (*self.parameters, *scaling.groups)}
        symbols = {symbol.name: symbol for symbol in (*self.states, *scaling.states)} | parameters

        states = {symbol.name: symbol for symbol in self.states}
        names, descriptions = _mapping(self.names, "names"), _mapping(self.descriptions, "descriptions")
        for new in names.values():
            check_name(new, "the name of an equilibrium or a threshold", MODULE_NAMES)
        if len(set(names.values())) < len(names):
            raise ModelError("names gives two things the same name")
        if not all(isinstance(text, str) for text in (self.title, *names, *descriptions.values())):
            raise ModelError("the title, the descriptions and the keys of names must be text")
        values = {
            _known(key, parameters, "values"): _number(value, key)
            for key, value in _mapping(self.values, "values").items()
        }
        _set(
            self,
            solve_for=tuple(_known(each, parameters, "solve_for") for each in _listed(self.solve_for)),
            names=FrozenDict(names),
            descriptions=FrozenDict({_known(k, symbols, "descriptions"): v for k, v in descriptions.items()}),
            values=FrozenDict(values),
            initial=FrozenDict(
                {
                    _known(k, states, "initial"): _number(v, k)
                    for k, v in _mapping(self.initial, "initial").items()
                }
            ),
            warnings=tuple(map(str, _listed(self.warnings))),
        )


class _Written(Model):
    """Also takes a list of Eq, or a Matrix of rates with `states`."""

    def __init__(self, equations: Any, name: str = "", *, states: Any = None, **options: Any) -> None:
        if isinstance(name, list | tuple | sp.MatrixBase):
            raise ModelError('give the states by keyword, as in Flow(rates, states=[x, y], name="mine")')
        mapping = as_mapping(equations, states, self.discrete)
        if states is None and mapping is not equations:
            options = {key: without_time(value, mapping) for key, value in options.items()}
        super().__init__(mapping, name, **options)


class Flow(_Written):
    """Differential equations, as `{state: rate}`."""

    discrete = False


class Map(_Written):
    """Difference equations, as `{state: next value}`."""

    discrete = True


def _known(key: Any, table: Mapping[str, sp.Symbol], where: str) -> sp.Symbol:
    if (name := getattr(key, "name", str(key))) not in table:
        raise ModelError(f"{where} names {key}, which is none of: {', '.join(table)}")
    return table[name]


def _number(value: Any, name: object) -> sp.Expr:
    if not (number := checked(value, f"the value of {name}")).is_number:
        raise ModelError(f"the value of {name} must be a number, not {number}")
    return number


def _set(frozen: object, **fields: Any) -> None:
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)


def _mapping(value: Any, what: str) -> Mapping[Any, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise ModelError(f"{what} must be a dict, not {type(value).__name__}")
    return value or {}


def _listed(value: Any) -> list[Any]:
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [] if value is None else [value]


def _definitions(value: Any, what: str) -> FrozenDict[sp.Symbol, sp.Expr]:
    if not isinstance(value, Mapping):
        raise ModelError(f"{what} must be a dict from symbols to expressions, not {type(value).__name__}")
    for key in value:
        if not isinstance(key, sp.Symbol):
            raise ModelError(
                f"{what} must have plain sympy symbols as keys, with no time in them, not {key!r}"
            )
        checked(key, what)
    return FrozenDict({key: checked(each, f"the equation for {key}") for key, each in value.items()})
