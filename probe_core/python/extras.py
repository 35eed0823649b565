"""A declared operator's inverses, splitter and facts, for one of its instances in a DSL.

They see and return the user's own values, while the search has packed ones.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from attrs import evolve

from probe_core.domains.declaration import Declaration
from probe_core.problem.extras import ANYTHING, Facts, Inverse, OnPacked, Splitter
from probe_core.problem.sorts import Sort, Value, python_class
from probe_core.problem.terms import Operator
from probe_core.python.values import Change

_MOST_OFFERED = 4096
"""An inverse may offer values without end, and none of them of the instance's type."""


def with_extras(
    operator: Operator, declaration: Declaration[..., Any], unpackers: Sequence[Change]
) -> Operator:
    """The `unpackers` give each argument as the operator's function gets it."""
    parameters = inspect.signature(declaration.function).parameters.values()
    defaults, splitter = [each.default for each in parameters], declaration.declared_splitter
    declared = list[Inverse]()
    with suppress(ValueError):  # they take a signature's parameters, which a DSL does not have
        declared = [i for i in declaration.inverses() if i.position < len(operator.arguments)]
    inverses = [_inverse(each, operator, unpackers, defaults) for each in declared]
    return evolve(
        operator,
        facts=_facts(declaration.facts, operator.arguments),
        inverses=tuple(each for each in inverses if not each.of),
        predicate_inverses=tuple(each for each in inverses if each.of),
        splitter=splitter and _splitter(splitter, operator.sort, operator.arguments),
    )


def _facts(declared: Facts, arguments: Sequence[Sort]) -> Facts:
    """A law is about so many arguments of one type, which not every instance has."""
    if len(arguments) == 1:
        return Facts(involutive=declared.involutive)
    is_alike = len(arguments) == 2 and arguments[0] == arguments[1]
    return declared._replace(involutive=False) if is_alike else Facts()


def _inverse(
    declared: Inverse, operator: Operator, unpackers: Sequence[Change], defaults: Sequence[Any]
) -> Inverse:
    """An argument that the instance leaves out is given its default."""
    position, result_sort = declared.position, operator.sort
    given = tuple(at for at in declared.given if at < len(operator.arguments))
    sort, unpack = operator.arguments[position], unpackers[position]

    def invert(result: Value, *others: Value) -> Any:
        known = {at: unpackers[at](value) for at, value in zip(given, others)}
        arguments = (known.get(at, defaults[at]) for at in declared.given)
        wanted = result if declared.of else result_sort.unpack(result)
        answer = declared.function(wanted, *arguments)
        if answer is ANYTHING:
            return answer
        if callable(answer):
            return OnPacked(answer, unpack)
        return _fitting(answer, lambda value: _packed(value, sort))

    return Inverse(position, given, invert, declared.of)


def _splitter(declared: Splitter, result_sort: Sort, sorts: Sequence[Sort]) -> Splitter:
    def pack(guess: Sequence[Sequence[Any]]) -> list[list[Value]]:
        return [[_packed(value, sort) for value in column] for column, sort in zip(guess, sorts)]

    return lambda results: _fitting(declared(list(map(result_sort.unpack, results))), pack)


def _fitting(offered: Iterable[Any], pack: Callable[[Any], Value]) -> Iterator[Value]:
    """What is of another type may be meant for another instance."""
    for _, each in zip(range(_MOST_OFFERED), offered):
        with suppress(TypeError):
            yield pack(each)


def _packed(value: Any, sort: Sort) -> Value:
    """For a lambda, the value is a table."""
    if sort.signature:
        *given, result = sort.signature
        return [(tuple(map(_packed, xs, given)), _packed(y, result)) for xs, y in value]
    # Where an int stands for a float, the inverse computes with floats.
    is_whole = python_class(sort.type) is int and isinstance(value, float) and value.is_integer()
    return sort.pack(int(value) if is_whole else value)
