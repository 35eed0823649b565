"""Between the values of one sort and their words."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import count
from typing import Any, TypeAlias
from weakref import WeakMethod

import numpy as np
from bitarray import bitarray
from numpy.typing import NDArray

from probe_core.evaluator.cap import Cap
from probe_core.evaluator.loops import Special
from probe_core.evaluator.words import LIMIT, UNDEFINED_WORD
from probe_core.problem.sorts import UNDEFINED, Codec, Sort, Value

Words: TypeAlias = NDArray[np.int64]


class StaleRows(BaseException):
    """The rows computed so far are of no more use, so whatever holds some must start again.

    Like KeyboardInterrupt, it must pass through code that catches a plugin's exceptions.
    """


class MarkTaken(Exception):
    """A value has the word that stands for an undefined one."""


class Encoding:
    """One word for each example. This base numbers values as it meets them, from LIMIT up."""

    special = Special.BOXED
    bits = -1
    codec: Codec | None = None
    undefined = UNDEFINED_WORD

    def __init__(self, sort: Sort) -> None:
        self.sort = sort
        self._numbers: dict[Hashable, int] = defaultdict(count(LIMIT).__next__)
        self._numbers[UNDEFINED] = UNDEFINED_WORD
        self._boxes = np.full(64, UNDEFINED, object)

    def encode(self, values: Sequence[Value]) -> Words:
        known = len(self._numbers) - 1
        keys = values if self.sort.key is None else map(self.sort.key_of, values)
        words = np.fromiter(map(self._numbers.__getitem__, keys), np.int64, len(values))
        if len(self._numbers) > len(self._boxes):
            self._boxes = np.append(self._boxes, np.full(len(self._numbers), UNDEFINED, object))
        if len(self._numbers) - 1 > known:
            fresh = (words >= LIMIT + known) & (words != UNDEFINED_WORD)
            self._boxes[words[fresh] - LIMIT] = np.fromiter(values, object, len(values))[fresh]
        return words

    def encode_up_to(self, values: Sequence[Value], cap: Cap) -> Words:
        """A value past the cap is undefined. Only those that are new need to be measured."""
        known, words = len(self._numbers) - 1, self.encode(values)
        fresh = self._boxes[known : len(self._numbers) - 1]
        if not (large := cap.exceeding(fresh.tolist(), self.sort)):
            return words
        for at in large:  # the number stays taken, and the memory is free
            self._numbers[object()] = self._numbers.pop(self.sort.key_of(fresh[at]))
            fresh[at] = UNDEFINED
        return np.where(np.isin(words - LIMIT - known, large), UNDEFINED_WORD, words)

    def decode(self, words: Words) -> list[Value]:
        # The last box is always empty, and the undefined word is clipped to it.
        values: list[Value] = self._boxes.take(words - LIMIT, mode="clip").tolist()
        return values


class Coded(Encoding):
    """The plugin's own words, and numbers for the values that have none."""

    def __init__(self, sort: Sort, codec: Codec, mark: int) -> None:
        super().__init__(sort)
        self.codec, self.bits = codec, codec.bits
        if codec.full:
            self.special, self.undefined = Special.FULL, mark
        self._words = _Memo(self._word)
        self._values = _Memo(self._value)

    def encode(self, values: Sequence[Value]) -> Words:
        word = self._words.__getitem__ if self.sort.key is None else self._word
        return np.fromiter(map(word, values), np.int64, len(values))

    def decode(self, words: Words) -> list[Value]:
        return list(map(self._values.__getitem__, words.tolist()))

    def _word(self, value: Value) -> int:
        assert self.codec
        if value is UNDEFINED:
            return self.undefined
        if (word := self.codec.encode(value)) == self.undefined and self.codec.full:
            raise MarkTaken
        return int(super().encode([value])[0]) if word is None else word

    def _value(self, word: int) -> Value:
        assert self.codec
        if word == self.undefined:
            return UNDEFINED
        if word >= LIMIT and not self.codec.full:
            return super().decode(np.array([word]))[0]
        return self.codec.decode(word)


class Packed(Encoding):
    """64 truth values in a word. The last word is filled up with copies of the last example."""

    special = Special.NONE

    def encode(self, values: Sequence[Value]) -> Words:
        padded = [*values, *[values[-1]] * (-len(values) % 64)] if len(values) else []
        return np.frombuffer(bitarray(padded, "little").tobytes(), np.int64)

    def decode(self, words: Words) -> list[Value]:
        return list(map(bool, as_bits(words, 64 * words.size)))


def as_bits(words: Words, count: int) -> bitarray:
    """The first bits of a row that a compiled loop has written."""
    return bitarray(buffer=words.tobytes(), endian="little")[:count]


def as_mask(examples: bitarray) -> Words:
    """A word for each example, with all its bits set if the example is in the set."""
    return -np.frombuffer(examples.unpack(), np.uint8).astype(np.int64)


class _Memo(dict[Any, Any]):
    """Holds its method weakly: a reference cycle would keep the codec's memory after the search."""

    def __init__(self, method: Callable[[Any], Any]) -> None:
        self._method: Any = WeakMethod(method)

    def __missing__(self, key: Any) -> Any:
        if len(self) > 1 << 20:
            self.clear()
        self[key] = value = self._method()(key)
        return value
