"""SMT-LIB's arrays, `(Array index element)`, for Probe. Their values are `Map`s."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from attrs import evolve

from probe_core.plugin import (
    ANYTHING,
    INT,
    Apply,
    Domain,
    Literal,
    Map,
    Request,
    Signature,
    Sort,
    Term,
    map_sort,
    z3,
)

if TYPE_CHECKING:  # a run that exports nothing need not import it
    from probe_core.plugin import Rendering

domain = Domain("arrays", interface=1)

_CONSTANTS = 3
"""So many of the elements' constants each fill an array. cvc5 reads no other `const`."""


def _array_sort(index: Sort, element: Sort) -> Sort:
    def term(array: Map) -> Term:
        filling = const.instance(Request("const", (), (element,), 2, _unasked, sort))
        storing = store.instance(Request("store", (), (sort, index, element), 2, _unasked))
        assert filling and storing
        built = Apply(filling, (Literal(array.default, element),))
        for (at,), value in array.entries.items():
            built = Apply(storing, (built, Literal(at, index), Literal(value, element)))
        return built

    def constants(examples: Sequence[Any]) -> list[Map]:
        values = islice(element.constants(examples), _CONSTANTS) if element.constants else ()
        return [Map([index], value) for value in values]

    maps = map_sort(f"(Array {index} {element})", [index], element, lambda array: str(term(array)))
    sort = evolve(maps, constants=constants, term=term)
    return sort


def _unasked(annotation: object) -> None:
    """The signatures below ask for the sort of no annotation."""


domain.parametric_sort("Array", _array_sort)


def parts_of(sort: Sort | None) -> tuple[Sort, ...]:
    """Its index and element sorts, if it is one of arrays."""
    return tuple(sort.parts()) if sort and sort.parts and sort.name.startswith("(Array ") else ()


def _selecting(request: Request) -> Signature | None:
    parts = parts_of(next(iter(request.sorts), None))
    fits = parts and request.sorts[1:] == parts[:1] and not request.indices
    return Signature(parts[1]) if fits else None


@domain.operator(signature=_selecting, smt=lambda array, index: z3.Select(array, index))
def select(array: Map, index: Any) -> Any:
    return array(index)


@select.inverse("index")
def _(result: Any, array: Map) -> Any:
    if result == array.default:
        return lambda index: (index,) not in array.entries
    return [index for (index,), value in array.entries.items() if value == result]


def _storing(request: Request) -> Signature | None:
    parts = parts_of(next(iter(request.sorts), None))
    fits = parts and request.sorts[1:] == parts and not request.indices
    return Signature(request.sorts[0]) if fits else None


@domain.operator(signature=_storing, smt=lambda *terms: z3.Store(*terms), constructor=True)
def store(array: Map, index: Any, value: Any) -> Map:
    return array.updated((index,), value)


@store.inverse("index")
def _(result: Map, array: Map) -> Any:
    if result == array:
        return ANYTHING
    points = dict.fromkeys([*result.entries, *array.entries])
    return [index for (index,) in points if array.updated((index,), result(index)) == result]


@store.inverse("value")
def _(result: Map, index: Any) -> list[Any]:
    return [result(index)]


def _filling(request: Request) -> Signature | None:
    """Only `(as const S)` tells what the indices are."""
    parts = parts_of(request.sort)
    if not (request.sort and parts and request.sorts == parts[1:]) or request.indices:
        return None
    index = parts[0].smt
    return Signature(
        request.sort,
        function=partial(Map, parts[:1]),
        smt=index and (lambda value: z3.K(index.declare(), value)),
        spelling=f"(as const {request.sort})",
    )


@domain.operator(signature=_filling, constructor=True, default="never")
def const(value: Any) -> Map:
    """With integer indices. Each other sort of indices has a function of its own."""
    return Map([INT], value)


@const.inverse("value")
def _(result: Map) -> list[Any]:
    return [] if result.entries else [result.default]


@domain.rendering("python")
def _() -> Rendering:
    from probe_arrays.renderings import python

    return python()
