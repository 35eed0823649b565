"""The values of datatypes. They nest to any depth and share parts, so nothing here recurses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

_Row = tuple[str, list[Any], dict[int, int], int]

_SHOWN = 200
"""Parts of a value in its `repr`."""


class Data:
    """A constructor's name, and the values of its fields. Nothing may change it."""

    __slots__ = ("_hash", "constructor", "fields", "size")

    def __init__(self, constructor: str, fields: tuple[Any, ...], size: int) -> None:
        self.constructor, self.fields = constructor, fields
        self.size = size
        """About its bytes, with a shared part counted each time."""
        # Python hashes -1 as it does -2, so all lists of those two with one length would collide.
        keys = [f._hash if type(f) is Data else None if f == -1 else f for f in fields]
        self._hash: int = hash((constructor, *keys))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if type(other) is not Data or self._hash != other._hash:
            return False
        pending, seen = [(self, other)], set()
        for left, right in pending:
            if left.constructor != right.constructor or len(left.fields) != len(right.fields):
                return False
            for mine, theirs in zip(left.fields, right.fields):
                if mine is theirs:
                    continue
                if type(mine) is not Data or type(theirs) is not Data:
                    if mine != theirs:
                        return False
                elif (pair := (id(mine), id(theirs))) not in seen:
                    seen.add(pair)
                    pending.append((mine, theirs))
        return True

    def __deepcopy__(self, memo: object) -> Data:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """As a flat table, in which a part is the number of an earlier row."""
        places: dict[int, int] = {}
        rows: list[_Row] = []
        for part in self.parts():
            inner = {at: places[id(f)] for at, f in enumerate(part.fields) if type(f) is Data}
            others = [None if type(field) is Data else field for field in part.fields]
            places[id(part)] = len(rows)
            rows.append((part.constructor, others, inner, part.size))
        return _from_rows, (rows,)

    def __repr__(self) -> str:
        words: list[str] = []
        pending: list[Data | str] = [self]
        while pending and len(words) < _SHOWN:
            if isinstance(item := pending.pop(), str):
                words.append(item)
                continue
            words.append("(" * bool(item.fields) + item.constructor)
            pending.append(")" * bool(item.fields))
            for field in reversed(item.fields):
                pending += [field if type(field) is Data else repr(field), " "]
        return "".join(words) + "..." * any(pending)

    def parts(self) -> list[Data]:
        """Itself and each `Data` in it once, fields before what holds them."""
        found, seen, pending = [], set(), [(self, False)]
        while pending:
            part, is_entered = pending.pop()
            if is_entered:
                found.append(part)
            elif id(part) not in seen:
                seen.add(id(part))
                pending.append((part, True))
                pending += [(field, False) for field in part.fields if type(field) is Data]
        return found


def _from_rows(rows: Sequence[_Row]) -> Data:
    built: list[Data] = []
    for constructor, others, inner, size in rows:
        fields = (built[inner[at]] if at in inner else other for at, other in enumerate(others))
        built.append(Data(constructor, tuple(fields), size))
    return built[-1]
