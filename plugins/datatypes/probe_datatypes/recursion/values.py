"""Values as small numbers, so that equal ones are compared and hashed at once."""

from collections.abc import Hashable, Iterable
from sys import getsizeof
from typing import Any

from probe_core.plugin import BOOL, UNDEFINED, Sort
from probe_datatypes.sorts import Constructor, Datatype

NOTHING, FALSE, TRUE = range(3)
"""The first numbers. Each is also its own code. `NOTHING` stands for an undefined value."""

_BYTES_A_NODE = 32


class Values:
    def __init__(self) -> None:
        self.shapes: list[tuple[int, ...]] = [(NOTHING,), (FALSE,), (TRUE,)]
        """Of each: the code of its constructor, and the numbers of its fields."""
        self.sizes = [1, 1, 1]
        self.sorts: list[Sort] = [BOOL] * 3
        self.largest = float("inf")
        """A larger value counts as undefined."""
        self._plain: dict[int, Any] = {NOTHING: UNDEFINED, FALSE: False, TRUE: True}
        self._numbers: dict[Hashable, int] = {}
        self._codes: dict[tuple[str, str], int] = {}
        self._constructors: dict[int, Constructor] = {}

    def code(self, constructor: Constructor) -> int:
        key = constructor.datatype.name, constructor.name
        code = self._codes.setdefault(key, len(self._codes) + TRUE + 1)
        self._constructors[code] = constructor
        return code

    def make(self, shape: tuple[int, ...]) -> int:
        if (number := self._numbers.get(shape)) is not None:
            return number
        if NOTHING in shape:
            return NOTHING
        size = 1 + sum(map(self.sizes.__getitem__, shape[1:]))
        return self._add(shape, shape, size, self._constructors[shape[0]].datatype)

    def number(self, value: Any, sort: Sort) -> int:
        if value is UNDEFINED:
            return NOTHING
        if sort == BOOL:
            return TRUE if value else FALSE
        if isinstance(sort, Datatype):
            return sort.fold(
                value, self.number, lambda c, fields: self.make((self.code(c), *fields))
            )
        if (number := self._numbers.get(key := (sort.name, sort.key_of(value)))) is None:
            size = max(1, (sort.size or getsizeof)(value) // _BYTES_A_NODE)
            if number := self._add(key, (NOTHING,), size, sort):
                self._plain[number] = value
        return number or NOTHING

    def plain(self, number: int) -> Any:
        """The value itself."""
        plain, pending = self._plain, [number]
        while number not in plain:
            code, *fields = self.shapes[pending[-1]]
            if missing := [field for field in fields if field not in plain]:
                pending += missing
            else:
                plain[pending.pop()] = self._constructors[code].make(*map(plain.get, fields))
        return plain[number]

    def parts(self, numbers: Iterable[int]) -> list[int]:
        """These, and then what they are made of, each once."""
        found = list(seen := dict.fromkeys(numbers))
        for number in found:
            fresh = dict.fromkeys(field for field in self.shapes[number][1:] if field not in seen)
            seen |= fresh
            found += fresh
        return found

    def _add(self, key: Hashable, shape: tuple[int, ...], size: int, sort: Sort) -> int:
        if size > self.largest:
            return NOTHING
        number = self._numbers[key] = len(self.shapes)
        self.shapes.append(shape)
        self.sizes.append(size)
        self.sorts.append(sort)
        return number
