"""The operators of a datatype: constructors, testers, selectors and updaters."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Any

from attrs import evolve

from probe_core.plugin import (
    BOOL,
    UNDEFINED,
    Apply,
    Inverse,
    Literal,
    Operator,
    Sort,
    Term,
    symbol,
    z3,
)
from probe_datatypes.smt import functions
from probe_datatypes.sorts import Constructor, Datatype
from probe_datatypes.values import Data

_MOST_LAST = 2
"""So many fields can be the last that a search picks. Each has a plan with all the others."""


def tester_name(constructor: str) -> str:
    return f"(_ is {symbol(constructor)})"


def updater_name(selector: str) -> str:
    return f"(_ update {symbol(selector)})"


def construction(constructor: Constructor, *, is_qualified: bool = False) -> Operator:
    """It is written with its sort if that is ambiguous, or the problem wrote it so."""
    name, places = constructor.name, range(len(constructor.sorts))
    is_qualified |= constructor.is_ambiguous
    inverses = [Inverse(at, (), partial(_field, name, at)) for at in places if len(places) > 1]
    inverses += [
        Inverse(at, tuple(i for i in places if i != at), partial(_last_field, name, at))
        for at in places[-_MOST_LAST:]
    ]
    return _operator(
        constructor, name, constructor.sorts, constructor.datatype, constructor.make,
        lambda *fields: functions(constructor).make(*fields),
        spelling=f"(as {symbol(name)} {constructor.datatype})" if is_qualified else None,
        constructor=True,
        inverses=tuple(inverses),
        splitter=partial(_split, name) if len(places) > 1 else None,
    )  # fmt: skip


def tester(constructor: Constructor) -> Operator:
    name = constructor.name
    return _operator(
        constructor, tester_name(name), (constructor.datatype,), BOOL,
        lambda value: value.constructor == name,
        lambda value: functions(constructor).test(value),
        spelling=tester_name(name),
        inverses=(Inverse(0, (), lambda truth: lambda v: (v.constructor == name) == truth),),
    )  # fmt: skip


def selector(constructor: Constructor, at: int) -> Operator:
    name, datatype = constructor.name, constructor.datatype

    def select(value: Data) -> Any:
        return value.fields[at] if value.constructor == name else UNDEFINED

    def holders(field: Any) -> Callable[[Data], bool]:
        return lambda value: value.constructor == name and value.fields[at] == field

    is_partial = not datatype.record
    operator = _operator(
        constructor, constructor.selectors[at], (datatype,), constructor.sorts[at], select,
        lambda value: functions(constructor).selectors[at](value),
        smt_defined=(lambda value: functions(constructor).test(value)) if is_partial else None,
        unspecified=is_partial,
        inverses=(Inverse(0, (), holders),),
    )  # fmt: skip
    return _indexed(operator, "tuple.select", at) if datatype.family.is_tuple else operator


def updater(constructor: Constructor, at: int) -> Operator:
    """A value of another constructor stays as it is."""
    name, datatype = updater_name(constructor.selectors[at]), constructor.datatype

    def update(value: Data, field: Any) -> Data:
        if value.constructor != constructor.name:
            return value
        return constructor.make(*value.fields[:at], field, *value.fields[at + 1 :])

    def in_z3(value: Any, field: Any) -> Any:
        make, test, selectors = functions(constructor)
        made = make(*(field if i == at else select(value) for i, select in enumerate(selectors)))
        return made if datatype.record else z3.If(test(value), made, value)

    def field_in(result: Data, value: Data) -> list[Any]:
        return [f for f in _field(constructor.name, at, result) if update(value, f) == result]

    operator = _operator(
        constructor, name, (datatype, constructor.sorts[at]), datatype, update, in_z3,
        spelling=name,
        inverses=(Inverse(1, (0,), field_in),),
    )  # fmt: skip
    return _indexed(operator, "tuple.update", at) if datatype.family.is_tuple else operator


def built(constructor: Constructor, fields: Sequence[Term]) -> Term:
    return Apply(construction(constructor), tuple(fields))


def selections(subject: Term, constructor: Constructor) -> list[Term]:
    """Each selector of the constructor, applied to the subject."""
    return [Apply(selector(constructor, at), (subject,)) for at in range(len(constructor.sorts))]


def constructed_by(term: Term) -> Constructor | None:
    """The constructor that the term applies, if it does."""
    if isinstance(term, Apply) and term.operator.constructor and isinstance(term.sort, Datatype):
        return term.sort.constructors[term.operator.declared_as]
    return None


def tested_by(term: Term) -> Constructor | None:
    """If the term applies a tester, the constructor that it asks for."""
    name, constructors = _accessing(term)
    return next((each for each in constructors if tester_name(each.name) == name), None)


def selected_by(term: Term) -> tuple[Constructor, int] | None:
    """If the term applies a selector, the constructor and the place of the field."""
    name, constructors = _accessing(term)
    found = (each for each in constructors if name in each.selectors)
    return next(((each, each.selectors.index(name)) for each in found), None)


def default_operators(sorts: Sequence[Sort], plugin: str) -> list[Operator]:
    own = (sort for sort in sorts if isinstance(sort, Datatype) and sort.family.plugin == plugin)
    return [operator for datatype in own for operator in _defaults(datatype)]


def as_term(datatype: Datatype, value: Data) -> Term:
    """As constructors applied to literals of other sorts."""
    operator = cache(construction)
    return datatype.fold(value, Literal, lambda own, fields: Apply(operator(own), tuple(fields)))


def _accessing(term: Term) -> tuple[str, Iterable[Constructor]]:
    """For a datatype's own operator on one of its values: the name, and the constructors."""
    if isinstance(term, Apply) and len((operator := term.operator).arguments) == 1:
        (datatype,) = operator.arguments
        if isinstance(datatype, Datatype) and operator.domain == datatype.family.plugin:
            is_indexed = operator.declared_as == "tuple.select"
            name = str(operator.indices[0]) if is_indexed else operator.declared_as
            return name, datatype.constructors.values()
    return "", ()


def _defaults(datatype: Datatype) -> Iterator[Operator]:
    for constructor in datatype.constructors.values():
        yield construction(constructor)
        yield from (selector(constructor, at) for at in range(len(constructor.sorts)))
        if not datatype.record:
            yield tester(constructor)


def _operator(
    own: Constructor,
    name: str,
    arguments: tuple[Sort, ...],
    sort: Sort,
    function: Callable[..., Any],
    smt: Callable[..., Any],
    **options: Any,
) -> Operator:
    plugin, translation = own.datatype.family.plugin, smt if own.datatype.smt else None
    return Operator(
        name, arguments, sort, function=function, domain=plugin, smt=translation, **options
    )


def _indexed(operator: Operator, name: str, index: int) -> Operator:
    return evolve(operator, name=name, declared_as=name, indices=(index,), spelling=None)


def _field(constructor: str, at: int, result: Data) -> list[Any]:
    return [result.fields[at]] if result.constructor == constructor else []


def _last_field(constructor: str, at: int, result: Data, *others: Any) -> list[Any]:
    fits = result.fields[:at] + result.fields[at + 1 :] == others
    return _field(constructor, at, result) if fits else []


def _split(constructor: str, results: Sequence[Data]) -> Iterator[list[tuple[Any, ...]]]:
    """A goal that is this constructor on every example is a goal for each field."""
    if all(result.constructor == constructor for result in results):
        yield list(zip(*(result.fields for result in results)))
