"""Functions that have one value at all but a few arguments. They serve for arrays too."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice, product
from random import Random
from sys import getsizeof
from typing import Any

from probe_core.plugin import SmtSort, Sort, z3

Point = tuple[Any, ...]

_MOST_LISTED = 1 << 16
"""A sort with more values is as good as infinite: no map has an entry for half of them."""


class Map:
    """From points of the `sorts`. Maps are equal exactly when they agree at every point."""

    __slots__ = ("_hash", "default", "entries", "sorts")

    def __init__(
        self, sorts: Sequence[Sort], default: Any, entries: Mapping[Point, Any] = {}
    ) -> None:
        # The default is the commonest value. Only where points are few can that be another.
        if entries and (points := _points(sorts, 2 * len(entries))):
            entries = {point: entries.get(point, default) for point in points}
            ((default, _),) = Counter(entries.values()).most_common(1)
        self.sorts, self.default = sorts, default
        self.entries = {point: value for point, value in entries.items() if value != default}
        self._hash: int | None = None

    def __call__(self, *point: Any) -> Any:
        return self.entries.get(point, self.default)

    def updated(self, point: Point, value: Any) -> "Map":
        if self(*point) == value:
            return self
        if all(sort.values for sort in self.sorts):
            return Map(self.sorts, self.default, {**self.entries, point: value})
        updated = Map(self.sorts, self.default)  # which has no need to look at each entry
        updated.entries = {**self.entries, point: value}
        if value == self.default:
            del updated.entries[point]
        return updated

    def __eq__(self, other: object) -> bool:
        is_alike = isinstance(other, Map) and self.default == other.default
        return is_alike and self.entries == other.entries  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash((self.default, frozenset(self.entries.items())))
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return Map, (self.sorts, self.default, self.entries)

    def __deepcopy__(self, memo: object) -> "Map":
        return self

    def __repr__(self) -> str:
        return f"Map({self.entries}, default={self.default!r})"


def map_sort(name: str, indices: Sequence[Sort], element: Sort, show: Callable[[Map], str]) -> Sort:
    """A sort whose values are maps, and which Z3 knows as arrays."""
    parts = (*indices, element)
    for part in (part for part in parts if part.key):
        raise ValueError(f"it cannot hold a {part}, whose values cannot be hashed")
    smt = SmtSort(
        lambda: z3.ArraySort(*(_smt(part).declare() for part in parts)),
        partial(_encode, element),
        partial(_decode, indices, element),
    )
    is_finite = all(part.values for part in parts)
    return Sort(
        name, Map, show, parts=lambda: parts, size=partial(_size, element),
        smt=smt if all(part.smt for part in parts) else None,
        sample=partial(_sample, indices, element) if all(part.sample for part in parts) else None,
        values=partial(_values, indices, element) if is_finite else None,
    )  # fmt: skip


def _points(sorts: Sequence[Sort], most: int) -> list[Point]:
    """All of them, if there are no more than so many."""
    if not all(sort.values for sort in sorts):
        return []
    axes = [list(islice(sort.values(), most + 1)) for sort in sorts if sort.values]
    points = list(islice(product(*axes), most + 1))
    return points if len(points) <= most else []


def _values(indices: Sequence[Sort], element: Sort) -> Iterator[Map]:
    axes = [
        list(islice(sort.values(), _MOST_LISTED)) for sort in (*indices, element) if sort.values
    ]
    points = list(islice(product(*axes[:-1]), _MOST_LISTED.bit_length()))
    for chosen in product(axes[-1], repeat=len(points)):
        yield Map(indices, axes[-1][0], dict(zip(points, chosen)))


def _sample(indices: Sequence[Sort], element: Sort, random: Random) -> Map:
    def value(sort: Sort) -> Any:
        assert sort.sample
        return sort.sample(random)

    count = random.choice((0, 1, 2, 4) if element.parts else (0, 1, 3, 6, 10))
    entries = {tuple(map(value, indices)): value(element) for _ in range(count)}
    return Map(indices, value(element), entries)


def _size(element: Sort, held: Map) -> int:
    values = sum(map(element.size or getsizeof, [held.default, *held.entries.values()]))
    sizes = [sort.size or getsizeof for sort in held.sorts]
    return values + sum(size(index) for point in held.entries for size, index in zip(sizes, point))


def _smt(sort: Sort) -> SmtSort:
    assert sort.smt
    return sort.smt


def _encode(element: Sort, held: Map) -> Any:
    axes, encode = [_smt(sort) for sort in held.sorts], _smt(element).encode
    if len(axes) == 1:
        array = z3.K(axes[0].declare(), encode(held.default))
    else:
        variables = [z3.Const(f"i{at}", axis.declare()) for at, axis in enumerate(axes)]
        array = z3.Lambda(variables, encode(held.default))
    for point, value in held.entries.items():
        array = z3.Store(array, *(axis.encode(i) for axis, i in zip(axes, point)), encode(value))
    return array


def _decode(indices: Sequence[Sort], element: Sort, array: Any) -> Map:
    decode, entries = _smt(element).decode, dict[Point, Any]()
    while z3.is_store(array):
        array, *point, value = array.children()
        entries.setdefault(tuple(_smt(s).decode(i) for s, i in zip(indices, point)), decode(value))
    if z3.is_K(array):
        return Map(indices, decode(array.arg(0)), entries)
    if z3.is_quantifier(array) and (points := _points(indices, 256)):
        for own in points:
            at = (_smt(sort).encode(index) for sort, index in zip(indices, own))
            entries.setdefault(own, decode(z3.simplify(z3.Select(array, *at))))
        return Map(indices, entries[points[0]], entries)
    raise z3.Z3Exception("it differs from any one value at infinitely many points")
