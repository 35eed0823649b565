"""Without `operators`: Python values and annotations as those of the plugins' sorts."""

from collections.abc import Sequence
from contextlib import suppress
from types import GenericAlias
from typing import Any

from attrs import evolve

from probe_core.domains.first_party import install_advice
from probe_core.errors import ProbeError
from probe_core.problem.problem import Function, Plugins
from probe_core.problem.sorts import Sort, python_class
from probe_core.problem.terms import AnyConstant, Literal, Term, Variable
from probe_core.python.annotations import Column, Type
from probe_core.python.free_constants import is_number_type
from probe_core.python.unions import Unions
from probe_core.text.sygus import read_grammar
from probe_core.text.sygus.scope import Scope
from probe_core.text.sygus.syntax import reading


def function(
    name: str, inputs: Sequence[Column], output: Column, grammar: str | None, plugins: Plugins
) -> Function:
    def sort(column: Column) -> Sort:
        hinted = column.declared is None and column.hint and plugins.sort_of(column.hint)
        return hinted or _sort(column.declared or type(column.values[0]), plugins)

    found = Function(name, tuple(Variable(c.name, sort(c)) for c in inputs), sort(output))
    if grammar is None:
        return found
    return evolve(found, grammar=read_grammar(grammar, found.parameters, found.sort, plugins))


def datatypes(unions: Unions, plugins: Plugins) -> dict[Type, Sort]:
    def sort(of: Type) -> Sort:
        is_sequence = of.kind in (list, tuple)
        kind = GenericAlias(tuple, (of.arguments[0].kind, ...)) if is_sequence else of.kind
        if isinstance(of.kind, type) and (found := plugins.sort_of(kind)):
            return found
        advice = install_advice(of.kind) or "give `operators`"
        raise ProbeError(f"no sort is known for values of type {of}: {advice}")

    return unions.declare(plugins, sort)


def constants(values: Sequence[Any], function: Function, plugins: Plugins) -> tuple[Term, ...]:
    """Each at the function's own sorts if it can be: 255 may be meant as a byte."""
    sorts = dict.fromkeys([function.sort, *(parameter.sort for parameter in function.parameters)])
    found: list[Term] = []
    for value in values:
        if is_number_type(value):
            free = AnyConstant(_sort(value, plugins))
            found += [free] if not function.grammar or free in function.grammar.parts() else []
            continue
        own = list(filter(None, (_literal_or_none(value, sort, plugins) for sort in sorts)))
        found += own or [literal(value, _sort(type(value), plugins), "the constants", plugins)]
    return tuple(found)


def _literal_or_none(value: Any, sort: Sort, plugins: Plugins) -> Literal | None:
    with suppress(TypeError):
        return plugins.literal_of(sort.pack(value), sort)
    return None


def literal(value: Any, sort: Sort, place: str, plugins: Plugins) -> Literal:
    """Of any sort, a DSL's included."""
    try:
        packed = sort.pack(value)
        if sort.form or plugins.literal_of(packed, sort):
            return Literal(packed, sort)
    except TypeError as error:
        if sort.parts and sort.form:  # the fault may lie deep inside
            raise ProbeError(f"in {place}, {error}") from None
    raise ProbeError(f"in {place}, {value!r:.60} is not a value of sort {sort}")


def _sort(described: Any, plugins: Plugins) -> Sort:
    """From its name in SyGuS, or from a type."""
    if isinstance(described, Sort):
        return described
    if isinstance(described, str):
        with reading(described, "<sort>") as nodes:
            if len(nodes) != 1:
                cause = f"expected one sort, such as Int or (_ BitVec 8), not {described!r}"
                raise ProbeError(cause)
            return Scope(plugins).sort(nodes[0])
    kind = python_class(described)
    if sort := plugins.sort_of(described) or plugins.sort_of(tuple if kind is list else kind):
        return sort
    advice = install_advice(kind) or "name it in `parameters` or `sort`, or give `operators`"
    raise ProbeError(f"no sort is known for values of type {kind.__name__}: {advice}")
