"""A problem from examples, a black box or a predicate."""

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import suppress
from copy import deepcopy
from itertools import islice
from types import NoneType
from typing import Any

import numpy as np
from attrs import evolve, field, frozen

from probe_core.domains.loading import Source, with_plugins
from probe_core.errors import Incomparable, ProbeError, warn
from probe_core.problem.extras import Inverse, OnPacked
from probe_core.problem.problem import Function, Plugins, Problem
from probe_core.problem.sorts import Sort, Value, fields_of
from probe_core.problem.terms import RELATION, Apply, Call, Literal, Operator, Term
from probe_core.python import plugin_sorts
from probe_core.python.annotations import ANY, Column, Type, inferred
from probe_core.python.language import Language
from probe_core.python.primitives import annotations_of, name_of
from probe_core.python.unions import Unions
from probe_core.python.values import Change, converted, same, wrapped

_MOST_DRAWN = 100_000
"""From an iterator, which may have no end."""

Row = tuple[Any, ...]


def _drawn(values: Iterable[Any], what: str = "constants") -> list[Any]:
    if not isinstance(values, Iterable):
        raise ProbeError(f"{what} must be a list, or another iterable")
    drawn = list(values if isinstance(values, Sized) else islice(values, _MOST_DRAWN + 1))
    if len(drawn) > _MOST_DRAWN and not isinstance(values, Sized):
        warn(f"only the first {_MOST_DRAWN:,} {what} are used")
        drawn.pop()
    return drawn


def _listed(names: Any) -> Any:
    return [names] if isinstance(names, str) else names


@frozen(kw_only=True)
class Statement:
    """What the user says of a problem beside its specification: the keywords of `from_examples`."""

    parameters: Sequence[str] | Mapping[str, Any] | None = field(default=None, converter=_listed)
    sort: Any = None
    grammar: str | None = None
    name: str = "f"
    plugins: Iterable[Source] = ()
    operators: Iterable[Any] | Mapping[str, Any] | None = None
    constants: Sequence[Any] = field(default=(), converter=_drawn)
    equal: Callable[[Any, Any], Any] | None = None
    distance: Callable[[Any, Any], Any] | None = None
    may_miss: int = 0
    recursive: bool = False
    _language: Language | None = field(init=False)

    @_language.default
    def _read_operators(self) -> Language | None:
        if self.operators is not None and self.grammar is not None:
            raise ProbeError("give `operators` or `grammar`, not both")
        for other in ("grammar", "may_miss"):
            if self.recursive and getattr(self, other):
                raise ProbeError(f"give `recursive` or `{other}`, not both")
        return None if self.operators is None else Language(self.operators, self.constants)

    def of_examples(self, examples: Iterable[Any] | Mapping[Any, Any]) -> Problem:
        pairs = list(examples.items() if isinstance(examples, Mapping) else examples)
        for number, pair in enumerate(pairs, 1):
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise ProbeError(f"example {number} must be a pair, (inputs, output)")
        rows = self._rows([inputs for inputs, _ in pairs], None)
        return self._problem(rows, Column("", [output for _, output in pairs], self.sort), {})

    def of_function(self, target: Callable[..., Any], inputs: Iterable[Any]) -> Problem:
        """An input on which it raises is outside its domain, and says nothing."""
        hints, rows, outputs, failure = _parameters(target), [], [], ""
        given = self._rows(_drawn(inputs, "inputs"), 1 if len(hints) == 1 else None)
        for row in given:
            try:
                outputs.append(deepcopy(target(*deepcopy(row))))
                rows.append(row)
            except Exception as error:
                failure = failure or f"{type(error).__name__} on {row!r:.60}: {error}"
        if not rows:
            raise ProbeError(f"{name_of(target)} raises on every input: {failure}")
        if len(rows) < len(given) / 2:
            share = f"{len(given) - len(rows):,} of {len(given):,} inputs, which are left out"
            warn(f"{name_of(target)} raises on {share}: {failure}")
        return self._problem(rows, Column("", outputs, self.sort), hints)

    def of_predicate(self, holds: Callable[..., Any], inputs: Iterable[Any]) -> Problem:
        if self.equal:
            raise ProbeError("a predicate judges outputs itself, so it takes no `equal`")
        if self.distance:
            raise ProbeError("a `distance` needs wanted outputs: give examples, with an `equal`")
        if not (hints := _parameters(holds)):
            raise ProbeError("the predicate must take the inputs, and then the output")
        name, hint = hints.popitem()
        if hint is None and self.sort is None:
            cause = f"argument {name} of {name_of(holds)} has no type annotation"
            raise ProbeError(f"{cause}: add one, or give the output's type as `sort`")
        if annotations_of(holds).get("return") is NoneType:
            raise ProbeError(f"{name_of(holds)} must return whether the output will do, not None")
        rows = self._rows(_drawn(inputs, "inputs"), len(hints))
        return self._problem(rows, Column(name, (), self.sort or hint, hint), hints, holds)

    def _rows(self, inputs: Sequence[Any], count: int | None) -> list[Row]:
        """A tuple is several arguments, unless the operators can only take it whole."""
        if not inputs:
            raise ProbeError(
                "there are no examples" + "; to find one value, give [()]" * (count == 0)
            )
        count = count if self.parameters is None else len(self.parameters)
        rows = [each if type(each) is tuple else (each,) for each in inputs]
        lengths, language = set(map(len, rows)), self._language
        if language and count in (None, 1):
            is_even = len(lengths) == 1 and count in (None, *lengths)
            if not (is_even and any(map(language.uses, zip(*rows)))) and language.uses(inputs):
                return [(each,) for each in inputs]
        for number, row in enumerate(rows, 1):
            if len(row) != (wanted := len(rows[0]) if count is None else count):
                raise ProbeError(f"example {number} has {len(row)} inputs, not {wanted}")
        return rows

    def _problem(
        self,
        rows: Sequence[Row],
        output: Column,
        hints: Mapping[str, Any],
        holds: Callable[..., Any] | None = None,
    ) -> Problem:
        if type(self.may_miss) is not int or not 0 <= self.may_miss < len(rows):
            raise ProbeError(f"may_miss must be a whole number from 0 to {len(rows) - 1}")
        columns, language = self._columns(rows, hints), self._language

        def build(plugins: Plugins) -> Problem:
            *typed, result = self._with_datatypes([*columns, output], plugins)
            if language:
                function = language.function(self.name, typed, result, plugins)
                constants = language.free_constants()
            else:
                function = plugin_sorts.function(self.name, typed, result, self.grammar, plugins)
                function = evolve(function, may_recurse=self.recursive)
                constants = plugin_sorts.constants(self.constants, function, plugins)
            pairs = zip(columns, function.parameters)
            inputs = [_literals(column.values, p.sort, plugins) for column, p in pairs]
            arguments = list(zip(*inputs)) or [()] * len(rows)
            calls = [Call(self.name, own, function.sort) for own in arguments]
            if holds:
                constraints = _by_predicate(holds, calls, [output, *columns], plugins)
                distance = None
            else:
                wanted = self._wanted(function, output.values, plugins)
                constraints = self._by_outputs(function, calls, wanted, plugins)
                distance = self._distance(function.sort, wanted[0])
            return Problem(
                (function,), tuple(constraints), may_miss=self.may_miss, constants=constants,
                distance=distance, plugins=plugins,
            )  # fmt: skip

        own = language.domain if language else None
        return with_plugins(self.plugins, build, own, with_installed=self.recursive or not own)

    def _with_datatypes(self, columns: Sequence[Column], plugins: Plugins) -> Sequence[Column]:
        """A column whose values are of a union of classes is declared to be of that datatype."""
        language = self._language
        if not self.recursive and (language or not any(_is_unknown(c, plugins) for c in columns)):
            return columns
        unions = Unions(columns, language.annotated if language else ())
        types = list(map(unions.of, columns))
        if self.recursive and not any(types[:-1]):
            cause = "`recursive` needs an input that is a dataclass or an attrs class"
            raise ProbeError(f"{cause}, of a union that refers to itself")
        if not any(types):
            return columns
        if language:
            language.declare(unions, plugins)
            return [c._replace(declared=of or c.declared) for c, of in zip(columns, types)]
        sorts = plugin_sorts.datatypes(unions, plugins)
        return [c._replace(declared=sorts[of]) if of else c for c, of in zip(columns, types)]

    def _columns(self, rows: Sequence[Row], hints: Mapping[str, Any]) -> list[Column]:
        count = len(rows[0])
        usual = "xyz"[:count] if count <= 3 else [f"x{i + 1}" for i in range(count)]
        names = list(self.parameters or (list(hints)[:count] if len(hints) >= count else usual))
        for name in (self.name, *names):
            if not name or "|" in name or "\\" in name or not name.isprintable():
                raise ProbeError(f"{name!r} cannot be a name in SyGuS")
        if len(set(names)) < len(names):
            raise ProbeError("two parameters have the same name")
        declared = self.parameters if isinstance(self.parameters, Mapping) else {}
        parts = zip(names, zip(*rows), [*hints.values(), *[None] * count])
        return [Column(name, values, declared.get(name), hint) for name, values, hint in parts]

    def _wanted(
        self, function: Function, outputs: Sequence[Any], plugins: Plugins
    ) -> list[Literal]:
        sort = function.sort
        if self.equal and self._language and self.sort is not None:
            sort = self._language.sort(inferred(outputs))  # say, a range that the output must be in
        return _literals(outputs, sort, plugins)

    def _distance(self, sort: Sort, first: Literal) -> Callable[[Value, Value], float] | None:
        if self.distance is None:
            return None
        if self.may_miss:
            raise ProbeError("give `distance` or `may_miss`, not both")
        if sort == first.sort:
            _require_number(self.distance, sort.unpack(first.value), sort.unpack(first.value))
        return wrapped(self.distance, [sort.unpack, first.sort.unpack], float)

    def _by_outputs(
        self, function: Function, calls: Sequence[Call], wanted: Sequence[Literal], plugins: Plugins
    ) -> Iterator[Term]:
        sort, equal = wanted[0].sort, self.equal
        if equal and sort == function.sort:
            _require_working(equal, sort.unpack(wanted[0].value), sort.unpack(wanted[0].value))
        elif not equal and sort.form and not sort.form.is_exact:
            equal = same
            _require_comparable(sort.unpack(wanted[0].value), sort.unpack(wanted[0].value))
        if not equal:
            return (plugins.apply("=", *pair) for pair in zip(calls, wanted))
        test = wrapped(equal, [function.sort.unpack, sort.unpack], _truth)
        relation = _relation("equal", test, (function.sort, sort), plugins, "equal")
        return (Apply(relation, pair) for pair in zip(calls, wanted))


def _is_unknown(column: Column, plugins: Plugins) -> bool:
    """Whether it has records that no plugin has a sort for."""
    kinds = (kind for kind in set(map(type, column.values)) if fields_of(kind))
    return not isinstance(column.declared, str) and not all(map(plugins.sort_of, kinds))


def _by_predicate(
    holds: Callable[..., Any], calls: Sequence[Call], columns: Sequence[Column], plugins: Plugins
) -> Iterator[Term]:
    """The output's column comes first, as it does in a relation."""
    sorts = tuple(term.sort for term in (calls[0], *calls[0].arguments))
    given = [_as_annotated(sort, column.hinted or ANY) for sort, column in zip(sorts, columns)]
    test = wrapped(lambda output, *inputs: holds(*inputs, output), given, _truth)
    relation = _relation(name_of(holds), test, sorts, plugins, "holds")
    if len(sorts) == 1:  # with no inputs it is a predicate on the output, which inverses may take
        itself = Inverse(0, (), lambda _: OnPacked(holds, given[0]))
        relation = evolve(relation, inverses=(itself,))
    return (Apply(relation, (call, *call.arguments)) for call in calls)


def _relation(
    name: str, test: Callable[..., bool], sorts: tuple[Sort, ...], plugins: Plugins, kind: str
) -> Operator:
    truth = plugins.sort("Bool")
    assert truth
    return Operator(name, sorts, truth, function=test, domain=RELATION, declared_as=kind)


def _truth(verdict: Any) -> bool:
    return verdict if type(verdict) is bool else bool(np.all(verdict))


def _as_annotated(sort: Sort, wanted: Type) -> Change:
    """Unpacks a value for a predicate, which may ask for a list where the sort has tuples."""

    def unpack(packed: Any) -> Any:
        value = sort.unpack(packed)
        with suppress(TypeError):
            return converted(value, wanted)
        return value

    return sort.unpack if wanted == ANY or str(wanted) == sort.name else unpack


def _require_working(equal: Callable[[Any, Any], Any], output: Any, copy: Any) -> None:
    try:
        _truth(equal(output, copy))
    except (TypeError, NameError) as error:
        raise ProbeError(f"`equal(output, wanted)` fails on example 1: {error}") from None
    except Exception:
        return  # it may be partial, as a relative error is at zero


def _require_number(distance: Callable[[Any, Any], Any], output: Any, copy: Any) -> None:
    try:
        float(distance(output, copy))
    except (TypeError, NameError, AttributeError) as error:
        cause = f"`distance(got, wanted)` must give a number, and fails on example 1: {error}"
        raise ProbeError(cause) from None
    except Exception:
        return  # it may be partial, as a relative error is at zero


def _require_comparable(output: Any, copy: Any) -> None:
    with suppress(Exception):
        if same(output, copy):
            return
    kind = type(output).__name__
    raise Incomparable(f"outputs of type {kind} cannot be compared by ==: give `equal`")


def _literals(values: Sequence[Any], sort: Sort, plugins: Plugins) -> list[Literal]:
    pairs = enumerate(values, 1)
    return [plugin_sorts.literal(v, sort, f"example {number}", plugins) for number, v in pairs]


def _parameters(function: Callable[..., Any]) -> dict[str, Any]:
    """Those without a default, by name, each with its annotation or None."""
    if not callable(function):
        raise ProbeError(f"expected a function, not {function!r:.60}")
    with suppress(TypeError, ValueError):  # some built-in functions have no signature
        parameters, hints = inspect.signature(function).parameters, annotations_of(function)
        plain = (p for p in parameters.values() if p.kind <= p.POSITIONAL_OR_KEYWORD)
        return {p.name: hints.get(p.name) for p in plain if p.default is p.empty}
    return {}
