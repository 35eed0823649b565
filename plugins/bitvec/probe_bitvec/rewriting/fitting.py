"""Constants that make an expression of a bank into the target, worked out from the samples."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from probe_bitvec.expressions.c_types import Integer
from probe_bitvec.expressions.syntax import BITWISE, Expression
from probe_bitvec.rewriting.bank import Bank, Words, ordered
from probe_bitvec.rewriting.spelling import Speller
from probe_bitvec.sorts import WORD, ones, to_signed

_MOST_OF_A_KIND = 4
_LARGEST_MULTIPLE = 16
"""A larger power of two is written as a shift."""


class Guess(NamedTuple):
    size: int
    """About."""
    write: Callable[[], Expression]


class Target(NamedTuple):
    values: Words
    care: int
    """The bits that matter, of the low 64. The values have no others."""
    speller: Speller
    working: Integer

    def fits(self, values: Words, columns: Any = slice(None)) -> Any:
        return (values & np.uint64(self.care) == self.values[columns]).all(axis=1)

    def combined(self, expression: Expression, symbol: str, constant: Any) -> Expression:
        """A constant that changes nothing is left out, and a small negative one is subtracted."""
        value, mask = int(constant), ones(self.care.bit_length())
        care = self.care if symbol in BITWISE else mask
        if not (value ^ {"&": -1, "*": 1}.get(symbol, 0)) & care:
            return expression
        if symbol == "+" and -value & mask < value & mask >> 1:
            symbol, value = "-", -value
        elif symbol == "*" and (value & mask).bit_count() == 1 and value & mask > _LARGEST_MULTIPLE:
            symbol, value = "<<", (value & mask).bit_length() - 1
        number = self.speller.number(value & care, mask, is_mask=symbol in BITWISE)
        operands = [number, expression] if symbol == "*" else [expression, number]
        return self.speller.computed(symbol, self.working, operands, mask)

    def subtracted(self, expression: Expression, constant: Any) -> Expression:
        mask = ones(self.care.bit_length())
        first = [self.speller.number(int(constant), mask)] if int(constant) & mask else []
        return self.speller.computed("-", self.working, [*first, expression], mask)


def best(bank: Bank, fits: Any, cost: Any, write: Callable[[int], Expression]) -> Iterator[Guess]:
    """Of the rows that fit, each with its cost on top of its size."""
    sizes, rows = bank.sizes + cost, np.flatnonzero(fits)
    for at in rows[np.argsort(sizes[rows], kind="stable")[:_MOST_OF_A_KIND]].tolist():
        yield Guess(int(sizes[at]), partial(write, at))


def fitted(bank: Bank, target: Target) -> Iterator[Guess]:
    yield from _bitwise(bank, target)
    yield from _masked_with_offset(bank, target, is_added=True)
    yield from _masked_with_offset(bank, target, is_added=False)
    yield from _affine(bank, target)


def _bitwise(bank: Bank, target: Target) -> Iterator[Guess]:
    """`e & K`, `e | K`, `e ^ K`, or a mask and then a constant."""
    values, wanted, combined = bank.values, target.values, target.combined
    varying = np.bitwise_or.reduce(wanted ^ wanted[0])
    rows = np.flatnonzero(((values ^ values[:, :1]) & varying == wanted ^ wanted[0]).all(axis=1))
    if not len(rows):
        return
    bank = bank.rows(rows)
    values, write, fits = bank.values, bank.write, target.fits
    ever, always = np.bitwise_or.reduce(wanted), np.bitwise_and.reduce(wanted)
    flips, rest = values[:, :1] ^ wanted[0], values[:, 0] & varying ^ wanted[0]

    def masked(i: int) -> Expression:
        symbol = "^" if rest[i] & varying else "|"
        return combined(combined(write(i), "&", varying), symbol, rest[i])

    yield from best(bank, fits(values & ever), 2, lambda i: combined(write(i), "&", ever))
    yield from best(bank, fits(values | always), 2, lambda i: combined(write(i), "|", always))
    yield from best(bank, fits(values ^ flips), 2, lambda i: combined(write(i), "^", flips[i, 0]))
    yield from best(bank, np.ones(len(rows), bool), 4, masked)


def _masked_with_offset(bank: Bank, target: Target, *, is_added: bool) -> Iterator[Guess]:
    """`(e & M) + K` or `K - (e & M)`, for an `e` that is 0 at the first point."""
    first = target.values[0]
    steps = (target.values - first if is_added else first - target.values) & np.uint64(target.care)
    mask = np.bitwise_or.reduce(steps)

    def write(i: int) -> Expression:
        masked = target.combined(bank.write(i), "&", mask)
        return target.combined(masked, "+", first) if is_added else target.subtracted(masked, first)

    return best(bank, (bank.values & mask == steps).all(axis=1), 4 - (first == 0), write)


def _affine(bank: Bank, target: Target) -> Iterator[Guess]:
    """`M * e + K`. The step of `e` with the fewest factors of two tells the most bits of `M`."""
    steps, wanted = bank.values - bank.values[:, :1], target.values - target.values[0]
    lowest = np.bitwise_or.reduce(steps, axis=1)
    lowest &= -lowest
    column = (steps & lowest[:, None] != 0).argmax(axis=1)
    twos = np.bitwise_count(lowest - np.uint64(1)).astype(np.uint64)
    odd = inverse = steps[np.arange(len(steps)), column] >> twos
    for _ in range(5):  # Newton's method doubles the bits that are right
        inverse = inverse * (np.uint64(2) - odd * inverse)
    factors = (wanted[column] >> twos) * inverse
    fits = target.fits(factors[:, None] * steps + target.values[0])

    def write(i: int) -> Expression:
        mask = ones(max(1, target.care.bit_length() - int(twos[i])))
        factor = to_signed(mask, int(factors[i]) & mask)
        offset = int(target.values[0]) - factor * int(bank.values[i, 0])
        if factor == -1:
            return target.subtracted(bank.write(i), offset)
        return target.combined(target.combined(bank.write(i), "*", factor), "+", offset)

    yield from best(bank, fits, 1, write)


def compared(bank: Bank, target: Target) -> Iterator[Guess]:
    """`e == K` or `e < K` and their opposites, for a target that is 0 or 1."""
    keys, speller = ordered(bank.values, bank.ranks), target.speller

    def test(symbol: str, key: int, i: int) -> Expression:
        value, left = key if bank.ranks[i] % 2 else key - (1 << WORD - 1), bank.write(i)
        return speller.dialect.apply(symbol, left, speller.operand_for(left, value))

    def equal(symbol: str, inside: Words, outside: Words) -> Iterator[Guess]:
        key = inside[:, :1]
        fits = (inside == key).all(axis=1) & (outside != key).all(axis=1)
        return best(bank, fits, 2, lambda i: test(symbol, int(key[i, 0]), i))

    def below(symbol: str, inside: Words, outside: Words) -> Iterator[Guess]:
        most, least = inside.max(axis=1), outside.min(axis=1)

        def roundest_between(i: int) -> int:
            spare = (int(most[i]) ^ int(least[i])).bit_length() - 1
            return int(least[i]) >> spare << spare

        return best(bank, most < least, 2, lambda i: test(symbol, roundest_between(i), i))

    true, false = keys[:, target.values != 0], keys[:, target.values == 0]
    yield from (*equal("==", true, false), *equal("!=", false, true))
    yield from (*below("<", true, false), *below(">=", false, true))
