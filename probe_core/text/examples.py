"""A problem from examples given as Python values."""

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import evolve

from probe_core.domains.first_party import install_advice
from probe_core.domains.literals import python_class
from probe_core.errors import ProbeError
from probe_core.problem.problem import Function, Plugins, Problem
from probe_core.problem.sorts import Sort, Value
from probe_core.problem.terms import Call, Literal, Variable
from probe_core.text.sygus import read_grammar
from probe_core.text.sygus.scope import Scope
from probe_core.text.sygus.syntax import reading


def problem_of(
    examples: Sequence[Any],
    name: str,
    parameters: Sequence[str] | Mapping[str, str] | None,
    sort: str | None,
    grammar: str | None,
    plugins: Plugins,
) -> Problem:
    if not examples:
        raise ProbeError("there are no examples")
    rows = [_row(example, number) for number, example in enumerate(examples, 1)]
    names = _names(parameters, len(rows[0]) - 1, name)
    for number, row in enumerate(rows, 1):
        if len(row) != len(names) + 1:
            raise ProbeError(f"example {number} has {len(row) - 1} inputs, not {len(names)}")

    spellings = [parameters[n] if isinstance(parameters, Mapping) else None for n in names]
    sorts = [
        _inferred(value, plugins) if spelling is None else _read_sort(spelling, plugins)
        for spelling, value in zip([*spellings, sort], rows[0])
    ]
    function = Function(name, tuple(map(Variable, names, sorts)), sorts[-1])
    if grammar is not None:
        rules = read_grammar(grammar, function.parameters, function.sort, plugins)
        function = evolve(function, grammar=rules)

    constraints = []
    for number, row in enumerate(rows, 1):
        *inputs, output = (_literal(value, of, number, plugins) for value, of in zip(row, sorts))
        constraints.append(plugins.apply("=", Call(name, tuple(inputs), function.sort), output))
    return Problem((function,), tuple(constraints), plugins=plugins)


def _row(example: Any, number: int) -> tuple[Value, ...]:
    """The inputs, then the output."""
    if not isinstance(example, tuple | list) or len(example) != 2:
        raise ProbeError(f"example {number} must be a pair, (inputs, output)")
    inputs, output = example
    return (*inputs, output) if type(inputs) is tuple else (inputs, output)


def _names(given: Sequence[str] | Mapping[str, str] | None, count: int, function: str) -> list[str]:
    if given is None:
        names = list("xyz"[:count]) if count <= 3 else [f"x{i + 1}" for i in range(count)]
    else:
        names = [given] if isinstance(given, str) else list(given)
    for name in (function, *names):
        if not name or "|" in name or "\\" in name or not name.isprintable():
            raise ProbeError(f"{name!r} cannot be a name in SyGuS")
    if len(set(names)) < len(names):
        raise ProbeError("two parameters have the same name")
    return names


def _inferred(value: Value, plugins: Plugins) -> Sort:
    kind = type(value)
    sort = plugins.sort_of(kind) or (plugins.sort_of(tuple) if kind is list else None)
    if sort is None:
        advice = install_advice(kind) or "name it in `parameters` or `sort`"
        raise ProbeError(f"no sort is known for values of type {kind.__name__}: {advice}")
    return sort


def _read_sort(text: str, plugins: Plugins) -> Sort:
    with reading(text, "<sort>") as nodes:
        if len(nodes) != 1:
            raise ProbeError(f"expected one sort, such as Int or (_ BitVec 8), not {text!r}")
        return Scope(plugins).sort(nodes[0])


def _literal(value: Value, sort: Sort, number: int, plugins: Plugins) -> Literal:
    if python_class(sort.type) is tuple and type(value) is list:
        value = tuple(value)
    if plugins.literal_of(value, sort) is None:
        raise ProbeError(f"in example {number}, {value!r:.60} is not a value of sort {sort}")
    return Literal(value, sort)
