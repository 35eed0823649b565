"""A datatype as a sort, with its constructors at the sorts of their fields."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from math import inf
from sys import getsizeof
from typing import Any, NamedTuple, TypeVar

from attrs import field, frozen

from probe_core.plugin import Expression, Sort
from probe_datatypes.syntax import Declaration
from probe_datatypes.values import Data

T = TypeVar("T")

_BYTES_A_NODE, _BYTES_A_FIELD = 16, 8
_UNCOUNTED = 1 << 60


class Family(NamedTuple):
    """A declaration, with what gives a meaning to the sorts of its fields."""

    declaration: Declaration
    plugin: str
    siblings: dict[str, Family]
    """Those that the same command declares, itself included."""
    read_sort: Callable[..., Sort] | None = None
    """Tuples need none: their fields are their parameters."""

    @property
    def is_tuple(self) -> bool:
        return self.read_sort is None


class _Unpickled(dict[object, Any]):
    def __reduce__(self) -> tuple[Any, ...]:
        return _Unpickled, ()


@frozen(eq=False, repr=False)
class Datatype(Sort):
    """A family at some arguments, such as `(List Int)`. `instances.py` makes them."""

    family: Family = field(kw_only=True)
    arguments: tuple[Sort, ...] = field(kw_only=True)
    constructors: dict[str, Constructor] = field(kw_only=True, factory=dict)
    least: float = field(kw_only=True, default=inf)
    """The constructors in its smallest value."""
    in_z3: dict[object, Any] = field(kw_only=True, factory=_Unpickled)
    """What `smt.py` has made of it."""

    def __eq__(self, other: object) -> bool:
        """It may have the name of a plugin's sort, such as `Date`, which it then hides."""
        return isinstance(other, Datatype) and self.name == other.name

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def record(self) -> Constructor | None:
        """Its constructor, if it has only one."""
        return next(iter(self.constructors.values())) if len(self.constructors) == 1 else None

    @property
    def is_recursive(self) -> bool:
        return any(each.recursive for each in self.constructors.values())

    def field_sorts(self) -> list[Sort]:
        return list(dict.fromkeys(s for each in self.constructors.values() for s in each.sorts))

    def reachable(self) -> list[Datatype]:
        """Itself, and the datatypes of its fields at any depth."""
        found, seen = [self], {self}
        for datatype in found:
            for part in datatype.field_sorts():
                if isinstance(part, Datatype) and part not in seen:
                    seen.add(part)
                    found.append(part)
        return found

    def fold(
        self,
        value: Data,
        leaf: Callable[[Any, Sort], T],
        node: Callable[[Constructor, list[T]], T],
    ) -> T:
        """From the leaves up, and once for each shared part. A leaf is of some other sort."""
        done: dict[tuple[int, str], T] = {}
        pending = [(value, self)]
        while pending:
            part, sort = pending[-1]
            constructor = sort.constructors[part.constructor]
            fields = list(zip(part.fields, constructor.sorts))
            inner = [(v, s) for v, s in fields if isinstance(s, Datatype)]
            if missing := [(v, s) for v, s in inner if (id(v), s.name) not in done]:
                pending += missing
                continue
            pending.pop()
            if (key := (id(part), sort.name)) not in done:
                below = [
                    done[id(v), s.name] if isinstance(s, Datatype) else leaf(v, s)
                    for v, s in fields
                ]
                done[key] = node(constructor, below)
        return done[id(value), self.name]


@frozen(eq=False, slots=False)
class Constructor:
    name: str
    datatype: Datatype
    selectors: tuple[str, ...]
    sorts: tuple[Sort, ...]
    is_ambiguous: bool
    """Whether the sorts of its fields leave its own open, as with `nil` of `(List T)`."""

    @property
    def least(self) -> float:
        """The constructors in the smallest value that it makes."""
        return 1 + sum(sort.least for sort in self.sorts if isinstance(sort, Datatype))

    @cached_property
    def recursive(self) -> list[int]:
        """The places of the fields that may hold a value of its own datatype."""
        inner = ((at, sort) for at, sort in enumerate(self.sorts) if isinstance(sort, Datatype))
        return [at for at, sort in inner if self.datatype in sort.reachable()]

    @cached_property
    def make(self) -> Callable[..., Data]:
        """From the values of its fields to its own."""
        name, own = self.name, _BYTES_A_NODE + _BYTES_A_FIELD * len(self.sorts)
        measures = [sort.size or getsizeof for sort in self.sorts]

        def make(*fields: Any) -> Data:
            size = own
            for measure, value in zip(measures, fields):
                size += measure(value)
            return Data(name, fields, size if size < _UNCOUNTED else _UNCOUNTED)

        return make


def words_in(sort: Expression) -> Iterator[str]:
    if isinstance(sort, str):
        yield sort
    else:
        for part in sort:
            yield from words_in(part)
