"""The cap on the size of values, without which a few results could fill all memory."""

from collections.abc import Sequence
from gc import get_referents
from sys import getsizeof

from probe_core.problem.sorts import UNDEFINED, Sort, Value

_LEAST, _FACTOR = 1 << 15, 8
_SMALL = 512
"""Bytes of a given value that is not worth measuring by itself."""
_MOST_MEASURED = 1 << 27
"""Bytes of a value that the problem gives."""

_UNWATCHED = 1 << 26
"""Bytes that results may take between two looks at the memory."""

_GROUP = 32
"""So many values are measured at once, and one by one only if together they are too large."""

_ATOMS = frozenset({int, bool, float, str, bytes})
_IDENTITY: object = object.__eq__


class Cap:
    """The search takes a result of more than `largest` bytes as undefined."""

    def __init__(self) -> None:
        self.largest = _LEAST
        self.largest_given = _SMALL
        self.was_reached = False
        """If so, running out of programs proves nothing."""

    def allow(self, values: Sequence[Value], sort: Sort | None = None) -> None:
        """Makes room for results that are several times as large as these."""
        for at in _larger_than(self.largest_given, values, sort):
            size = min(_bytes([values[at]], _MOST_MEASURED, sort), 2 * _MOST_MEASURED)
            self.largest_given = max(self.largest_given, size)
        self.largest = max(_LEAST, _FACTOR * self.largest_given)

    @property
    def calls_unwatched(self) -> int:
        """A result may be as large as the product of its arguments, as when text is replaced."""
        return max(1, _UNWATCHED // self.largest_given**2)

    def exceeding(self, results: Sequence[Value], sort: Sort | None = None) -> list[int]:
        """The positions of those that are too large."""
        positions = _larger_than(self.largest, results, sort)
        self.was_reached |= bool(positions)
        return positions


def _larger_than(limit: int, values: Sequence[Value], sort: Sort | None) -> list[int]:
    positions: list[int] = []
    for start in range(0, len(values), _GROUP):
        group = values[start : start + _GROUP]
        if _bytes(group, limit, sort) > limit:
            positions += [
                start + i for i, v in enumerate(group) if _bytes([v], limit, sort) > limit
            ]
    return positions


def _bytes(values: Sequence[Value], limit: int, sort: Sort | None) -> int:
    """Of the values with all their parts, a level at a time, until the limit is passed.

    A part counts as often as its level has it, since hashing walks it as often. Only the first
    level that has it counts, so a cycle ends. What only equals itself, as a class does, is no part.
    """
    if sort and sort.size:
        return sum(sort.size(value) for value in values if value is not UNDEFINED)
    total, entered = 0, set[int]()
    while values and total <= limit:
        kind, *other_kinds = set(map(type, values))
        if kind in _ATOMS and not other_kinds:  # most are, and this is several times as fast
            return total + sum(map(kind.__sizeof__, values))  # type: ignore[arg-type]
        values = [v for v in values if type(v).__eq__ is not _IDENTITY and id(v) not in entered]
        entered.update(map(id, values))
        total += sum(map(getsizeof, values))
        values = get_referents(*values)
    return total
