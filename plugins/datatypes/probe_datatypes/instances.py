"""From a declaration and its arguments to a sort, together with those that it is made of."""

from collections.abc import Mapping, Sequence
from functools import partial
from math import inf
from operator import attrgetter
from typing import Any

from probe_core.plugin import INT, Expression, Sort, symbol
from probe_datatypes import smt
from probe_datatypes.generating import all_values, constants, sample
from probe_datatypes.operators import as_term
from probe_datatypes.sorts import Constructor, Datatype, Family, words_in
from probe_datatypes.values import Data

_MOST_INSTANCES = 100
"""Datatypes that one is made of, at any depth. Samples and Z3's sorts recurse over them."""
_MOST_ARGUMENTS = 200
_LARGEST_LEAST = 10_000
"""Constructors in a datatype's smallest value."""


def instances(*wanted: tuple[Family, Sequence[Sort]]) -> list[Datatype]:
    """Each family at its arguments. Raises ValueError if that makes no sort."""
    builder = _Builder()
    found = [builder.instance(family, arguments) for family, arguments in wanted]
    for datatype in builder.fresh:  # which grows meanwhile
        builder.add_constructors(datatype)
    _complete(builder.fresh)
    return found


class _Builder:
    """Datatypes refer to each other, so each is made first, and gets its constructors later."""

    def __init__(self) -> None:
        self.fresh: list[Datatype] = []
        self._named: dict[str, Datatype] = {}

    def instance(self, family: Family, arguments: Sequence[Sort]) -> Datatype:
        head, parameters, _ = family.declaration
        if len(arguments) != len(parameters):
            raise ValueError(f"the sort {head} takes {len(parameters)} argument(s)")
        name = f"({symbol(head)} {' '.join(map(str, arguments))})" if arguments else symbol(head)
        if name not in self._named:
            if len(self.fresh) >= _MOST_INSTANCES or name.count(" ") > _MOST_ARGUMENTS:
                raise ValueError(
                    f"{head} refers to itself at ever larger sorts, or past the limit of "
                    f"{_MOST_INSTANCES} datatypes"
                )
            self._named[name] = Datatype(name, Data, str, family=family, arguments=(*arguments,))
            self.fresh.append(self._named[name])
        return self._named[name]

    def add_constructors(self, datatype: Datatype) -> None:
        _, parameters, alternatives = datatype.family.declaration
        bound = dict(zip(parameters, datatype.arguments))
        for name, selectors, written in alternatives:
            sorts = tuple(self._sort(each, datatype.family, bound) for each in written)
            for sort in (sort for sort in sorts if sort.key or sort.signature):
                raise ValueError(f"a field cannot have the sort {sort}")
            is_ambiguous = not set(parameters) <= set(words_in(written))
            datatype.constructors[name] = Constructor(
                name, datatype, selectors, sorts, is_ambiguous
            )

    def _sort(self, sort: Expression, family: Family, bound: Mapping[str, Sort]) -> Sort:
        if sort in bound:
            return bound[str(sort)]
        assert family.read_sort
        head, *parts = sort if isinstance(sort, tuple) and sort else (sort,)
        fresh = {*family.siblings, *(p for p in bound if bound[p].name in self._named)}
        if fresh.isdisjoint(words_in(sort)):
            return family.read_sort(sort, bound)
        arguments = [self._sort(part, family, bound) for part in parts]
        if head in family.siblings:
            return self.instance(family.siblings[str(head)], arguments)
        # The reader does not know the arguments yet, but it can tell the family.
        outer = family.read_sort((head, *[INT.name] * len(parts)))
        if isinstance(outer, Datatype) and outer.arguments == (INT,) * len(parts):
            return self.instance(outer.family, arguments)
        raise ValueError(f"a datatype cannot be inside {head} in the command that declares it")


def _complete(fresh: Sequence[Datatype]) -> None:
    """Gives each what the core asks of a sort."""
    _measure(fresh)
    is_finite = _having(fresh, "values", if_recursive=False)
    has_smt = _having(fresh, "smt", if_recursive=True)
    has_samples = _having(fresh, "sample", if_recursive=True)
    for datatype in fresh:
        members: dict[str, Any] = {
            "show": partial(_show, datatype),
            "term": partial(as_term, datatype),
            "parts": datatype.field_sorts,
            "size": attrgetter("size"),
            "constants": partial(constants, datatype),
            "smt": smt.smt_sort(datatype) if datatype in has_smt else None,
            "sample": partial(sample, datatype) if datatype in has_samples else None,
            "values": partial(all_values, datatype) if datatype in is_finite else None,
        }
        for name, member in members.items():
            object.__setattr__(datatype, name, member)


def _show(datatype: Datatype, value: Data) -> str:
    return str(as_term(datatype, value))


def _measure(fresh: Sequence[Datatype]) -> None:
    """Finds the size of the smallest value of each, and refuses one that has no value."""
    is_changed = True
    while is_changed:
        is_changed = False
        for datatype in reversed(fresh):
            least = min(each.least for each in datatype.constructors.values())
            is_changed |= least < datatype.least
            object.__setattr__(datatype, "least", least)
    for datatype in fresh:
        if datatype.least == inf:
            raise ValueError(f"{datatype} has no values: no constructor can make a first one")
        if datatype.least > _LARGEST_LEAST:
            most = f"{_LARGEST_LEAST:,}"
            raise ValueError(f"each {datatype} has more than the limit of {most} constructors")
        if len(datatype.reachable()) > _MOST_INSTANCES:
            raise ValueError(f"{datatype} has more than the limit of {_MOST_INSTANCES} datatypes")


def _having(fresh: Sequence[Datatype], member: str, *, if_recursive: bool) -> set[Sort]:
    """Those whose fields all have the member of a sort, or are to get it."""
    older = {part for each in fresh for part in each.field_sorts()}.difference(fresh)
    given = {part for part in older if getattr(part, member)}
    found = set[Sort](fresh if if_recursive else ())
    while found != (then := {d for d in fresh if (given | found).issuperset(d.field_sorts())}):
        found = set(then)
    return found
