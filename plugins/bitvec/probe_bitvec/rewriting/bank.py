"""Many small expressions at once, as the low 64 bits of their values on the samples.

This only suggests guesses. One that seems to fit is written out, and has its exact values compared.
"""

from bisect import bisect
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from probe_bitvec.expressions.c_types import Integer
from probe_bitvec.expressions.macros import rotation
from probe_bitvec.expressions.syntax import Expression
from probe_bitvec.expressions.values import FUNCTIONS, ON_LOW_BITS
from probe_bitvec.rewriting.samples import Samples
from probe_bitvec.rewriting.spelling import Speller, Unwritable
from probe_bitvec.sorts import WORD, ones

Words: TypeAlias = NDArray[np.uint64]
Indices: TypeAlias = NDArray[np.intp]

_TESTS = {
    "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal,
    "==": np.equal, "!=": np.not_equal,
}  # fmt: skip
_ORDERS = ("<", "<=", ">", ">=")
_LOGIC = {"&&": np.logical_and, "||": np.logical_or}
_COMMUTATIVE = ("+", "*", "&", "|", "^", "==", "!=", "&&", "||")


class Bank(NamedTuple):
    values: Words
    """A row for each expression."""
    sizes: Indices
    ranks: Indices
    """Of their promoted types: 0 to 3 for int, unsigned, long and unsigned long."""
    write: Callable[[int], Expression]

    @property
    def varies(self) -> Any:
        return (self.values != self.values[:, :1]).any(axis=1)

    def rows(self, chosen: Indices) -> "Bank":
        values, sizes, ranks = self.values[chosen], self.sizes[chosen], self.ranks[chosen]
        return Bank(values, sizes, ranks, lambda at: self.write(chosen[at]))

    def below(self, bound: int) -> "Bank":
        return self.rows(np.flatnonzero(self.sizes < bound))

    def distinct(self, bound: int) -> "Bank":
        """The shortest with each row of values and each rank, if that is below the bound."""
        order = np.argsort(self.sizes, kind="stable")[: np.count_nonzero(self.sizes < bound)]
        weights = np.random.default_rng(0).integers(
            1 << WORD, size=self.values.shape[1], dtype="u8"
        )
        mixed = self.values ^ self.values >> np.uint64(29)
        hashes = mixed @ (weights | np.uint64(1)) + self.ranks.astype(np.uint64)
        return self.rows(order[np.sort(np.unique(hashes[order], return_index=True)[1])])


def joined(*banks: Bank) -> Bank:
    starts = [0, *accumulate(len(bank.sizes) for bank in banks)]

    def write(at: int) -> Expression:
        which = bisect(starts, at) - 1
        return banks[which].write(at - starts[which])

    values, sizes, ranks = map(np.concatenate, zip(*(bank[:3] for bank in banks)))
    return Bank(values, sizes, ranks, write)


def words(values: Sequence[int]) -> Words:
    return np.array([value & 0xFFFF_FFFF_FFFF_FFFF for value in values], np.uint64)


def wrapped(values: Words, type_: Integer) -> Words:
    spare = max(WORD - type_.bits, 0)
    moved = values << np.uint64(spare)
    return (
        moved >> np.uint64(spare) if type_.is_unsigned else (moved.view("i8") >> spare).view("u8")
    )


def ordered(values: Words, ranks: Indices) -> Words:
    """So that they compare as unsigned words as they do in their types."""
    return values ^ ((1 - ranks % 2).astype(np.uint64) << np.uint64(WORD - 1))[:, None]


class Banks:
    def __init__(self, speller: Speller, samples: Samples) -> None:
        self._speller, self._dialect, self._samples = speller, speller.dialect, samples
        self._points = len(samples.of(self._dialect.values.number(0)))

    def of(self, parts: Sequence[Expression]) -> Bank:
        values = words([value for part in parts for value in self._samples.of(part.value)])
        return Bank(
            values.reshape(len(parts), self._points),
            np.array([part.size for part in parts], np.intp),
            np.array([self._rank(part.type) for part in parts], np.intp),
            parts.__getitem__,
        )

    def counts(self, limit: int) -> Bank:
        """The numbers from 1 to below the limit."""
        values = np.arange(1, limit, dtype=np.uint64)[:, None].repeat(self._points, 1)
        sizes = np.ones(limit - 1, np.intp)
        return Bank(values, sizes, 0 * sizes, lambda at: self._speller.number(int(at) + 1))

    def prefixed(self, symbol: str, bank: Bank) -> Bank:
        if symbol == "!":
            values, ranks = (bank.values == 0).astype(np.uint64), 0 * bank.ranks
        else:
            ranks = bank.ranks
            values = _typed(-bank.values if symbol == "-" else ~bank.values, ranks)
        return Bank(
            values, bank.sizes + 1, ranks, lambda at: self._dialect.apply(symbol, bank.write(at))
        )

    def cast(self, type_: Integer, bank: Bank) -> Bank:
        """A narrow type that the text does not name costs what a mask does."""
        cost = 1 + (type_ not in self._speller.type_names and type_.bits < 32)
        ranks = np.full_like(bank.ranks, self._rank(type_))
        values = wrapped(bank.values, type_)
        return Bank(
            values, bank.sizes + cost, ranks, lambda at: self._speller.cast(type_, bank.write(at))
        )

    def pairs(
        self,
        symbol: str,
        left: Bank,
        right: Bank,
        bound: int,
        sieves: Sequence[tuple[Any, Callable[[Words], Any]]] = (),
    ) -> Bank:
        """Those below the bound. A sieve has some columns, and tells by them which rows stay."""
        is_kept = left.sizes[:, None] + right.sizes + 1 < bound
        if symbol in _ORDERS:  # `a < b` is obscure for `!a && b`, as `5 < a` is for `a > 5`
            is_kept &= ~np.outer(left.values.max(axis=1) == 1, right.values.max(axis=1) == 1)
            is_kept &= left.varies[:, None]
        i, j = np.nonzero(np.triu(is_kept) if left is right and symbol in _COMMUTATIVE else is_kept)
        for columns, keeps in sieves:
            if len(i):
                a, b = left.values[:, columns][i], right.values[:, columns][j]
                kept = keeps(_operate(symbol, a, b, left.ranks[i], right.ranks[j])[0])
                i, j = i[kept], j[kept]
        values, ranks = _operate(
            symbol, left.values[i], right.values[j], left.ranks[i], right.ranks[j]
        )

        def write(at: int) -> Expression:
            operands = [left.write(i[at]), right.write(j[at])]
            if symbol in _COMMUTATIVE:  # a constant goes last, but for a factor
                operands.sort(key=lambda each: each.is_numeral != (symbol == "*"))
            if not rotation(symbol):
                return self._dialect.apply(symbol, *operands)
            if made := self._dialect.macro(symbol, *operands):
                return made
            raise Unwritable

        return Bank(values, left.sizes[i] + right.sizes[j] + 1, ranks, write)

    def _rank(self, type_: object) -> int:
        if not self._dialect.has_types:
            return 2 + (self._dialect.word.bits >= WORD)
        assert isinstance(type_, Integer)
        return 2 * (type_.promoted.bits > 32) + type_.promoted.is_unsigned


def _typed(values: Words, ranks: Indices) -> Words:
    if not (is_narrow := ranks < 2).any():
        return values
    mask = np.where(is_narrow, np.uint64(ones(32)), np.uint64(ones(WORD)))[:, None]
    sign = ((ranks == 0).astype(np.uint64) << np.uint64(31))[:, None]
    typed: Words = (values & mask ^ sign) - sign
    return typed


def _operate(
    symbol: str, a: Words, b: Words, left: Indices, right: Indices
) -> tuple[Words, Indices]:
    ranks = np.maximum(left, right)
    if symbol in ON_LOW_BITS:
        function: Callable[..., Any] = FUNCTIONS[symbol]
        return _typed(function(a, b), ranks), ranks
    if symbol in _TESTS:
        a, b = (ordered(_typed(each, ranks), ranks) for each in (a, b))
        return _TESTS[symbol](a, b).astype(np.uint64), 0 * ranks
    if symbol in _LOGIC:
        return _LOGIC[symbol](a, b).astype(np.uint64), 0 * ranks
    if symbol == "<<":
        return _typed(a << b, left), left
    if symbol == ">>":
        signed = (a.view("i8") >> b.view("i8")).view("u8")
        return np.where((left % 2 == 0)[:, None], signed, a >> b), left
    turn = rotation(symbol)
    assert turn
    word, is_left = turn
    a, count = wrapped(a, word), (b if is_left else -b) % np.uint64(word.bits)
    rotated = wrapped(a << count | a >> np.uint64(word.bits) - count, word)
    return rotated, np.full_like(ranks, {32: 1, 64: 3}.get(word.bits, 0))
