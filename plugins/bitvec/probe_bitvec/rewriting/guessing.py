"""Shorter expressions that agree with one on the samples, made from its own parts."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from math import gcd

import numpy as np

from probe_bitvec.expressions.c_types import Integer
from probe_bitvec.expressions.macros import rotation
from probe_bitvec.expressions.syntax import BITWISE, COMPARISONS, CONDITIONAL, DIVISIONS, Expression
from probe_bitvec.rewriting.bank import Bank, Banks, joined, words
from probe_bitvec.rewriting.fitting import Guess, Target, best, compared, fitted
from probe_bitvec.rewriting.samples import Samples
from probe_bitvec.rewriting.spelling import Speller, Unwritable
from probe_bitvec.sorts import WORD, ones

_OUTERMOST, _LEAVES, _NUMBERS = 10, 6, 6
"""So many of its parts are combined."""
_MOST_WRITTEN = 24
_RARE = 5
"""A value that is the same at all but fewer points than this tells little about itself."""


def guesses(
    expression: Expression, demand: int, speller: Speller, samples: Samples
) -> Iterator[Expression]:
    """About in order of size."""
    assert isinstance(expression.type, Integer)
    for guess in _Guesser(expression, demand, speller, samples).guesses():
        if guess.kind == "!" and guess.operands[0].kind == "~":  # obscure for `== -1`
            continue
        with suppress(Unwritable):
            made = speller.converted(expression.type, guess, demand)
            if made.size < expression.size and samples.agree(made.value, expression.value, demand):
                yield made


def _usable_parts(root: Expression) -> list[Expression]:
    """Outermost first. What may trap or have effects is not taken out from under its condition."""
    found, pending = dict[Expression, None](), [(root, True)]
    for part, is_certain in pending:
        if part is not root and isinstance(part.type, Integer) and (is_certain or part.is_safe):
            found[part] = None
        for at, operand in enumerate(part.operands if part.kind != "opaque" else ()):
            pending.append((operand, is_certain and not (at and part.kind in CONDITIONAL)))
    return list(found)


class _Guesser:
    def __init__(
        self, expression: Expression, demand: int, speller: Speller, samples: Samples
    ) -> None:
        assert isinstance(expression.type, Integer)
        self._expression, self._bound, self._speller = expression, expression.size, speller
        self._dialect, self._samples = speller.dialect, samples
        self._banks = Banks(speller, samples)
        self._demand, self._parts = demand, _usable_parts(expression)
        care = self._dialect.demand(expression.type, demand) & ones(WORD)
        values = words(samples.of(expression.value)) & np.uint64(care)
        self._target = Target(values, care, speller, self._dialect.working([expression.type]))
        self._macros = sorted({e.symbol for e in (expression, *self._parts) if e.kind == "macro"})
        self._shifts = ["<<", ">>", *filter(rotation, self._macros)]
        counts = np.unique_counts(values).counts
        self._is_test, self._is_rare = len(counts) == 2, len(values) - counts.max() < _RARE
        self._prefixes = ["~", "-", *["!"] * (self._is_test and speller.has_logic)]

    def guesses(self) -> Iterator[Expression]:
        """A constant if it seems to be one; or else one of its parts, or something made of them."""
        whole, demand = self._expression.value, self._demand
        values = self._samples.of(whole)
        if not any((value ^ values[0]) & demand for value in values):
            with suppress(Unwritable):
                yield self._speller.number(values[0], demand)
            return
        alike = (part for part in self._parts if self._samples.agree(part.value, whole, demand))
        yield from sorted(alike, key=lambda part: part.size)
        if self._bound > 2 and self._target.values.min() < self._target.values.max():
            parts = self._combined_parts()
            bank = self._banks.of(parts).distinct(self._bound)
            found = [*self._from_banks(bank), *self._divisions(parts)]
            for guess in sorted(found, key=lambda each: each.size)[:_MOST_WRITTEN]:
                with suppress(Unwritable):
                    yield guess.write()

    def _from_banks(self, parts: Bank) -> Iterator[Guess]:
        banks, target, bound = self._banks, self._target, self._bound
        operations = self._operations(parts)
        small = joined(
            parts,
            *(banks.prefixed(symbol, parts) for symbol in self._prefixes),
            *(banks.pairs(symbol, parts, right, bound) for symbol, right in operations),
        ).distinct(bound)
        any_count = banks.counts(min(self._dialect.word.bits * 2, WORD))
        varying = parts.rows(np.flatnonzero(parts.varies))
        shifted = joined(small, *(banks.pairs(s, varying, any_count, bound) for s in self._shifts))
        yield from self._fitting(shifted)

        inner, shifted = small.below(bound - 1), shifted.below(bound - 1)
        yield from fitted(shifted, target)
        for symbol in self._prefixes:
            yield from self._fitting(banks.prefixed(symbol, inner))
        for type_ in self._types():
            yield from self._fitting(banks.cast(type_, shifted))
        if target.values.max() == 1:
            yield from compared(small.below(bound - 2), target)
        if self._is_rare:  # some of the many larger expressions would fit by chance
            return
        larger = [*((symbol, inner, right) for symbol, right in operations), ("-", parts, inner)]
        yield from self._sieved(larger)
        if self._speller.has_logic:
            yield from self._choices(parts, small)

    def _operations(self, parts: Bank) -> list[tuple[str, Bank]]:
        """Operators, each with the parts that may stand on its right.

        A new product would hide what it does, as `(x >> 31 | 1) * x` does for an absolute value.
        """
        tests = [*COMPARISONS, *("&&", "||") * self._speller.has_logic] * self._is_test
        has_product = any(
            each.kind in ("*", "<<") and all(o.constant is None for o in each.operands)
            for each in (self._expression, *self._parts)
        )
        counts = parts.rows(np.flatnonzero(parts.values.max(axis=1) < WORD))
        return [
            *((symbol, parts) for symbol in ("+", "-", *BITWISE, *tests)),
            ("*", parts if has_product else parts.rows(np.flatnonzero(~parts.varies))),
            *((symbol, counts) for symbol in self._shifts),
        ]

    def _combined_parts(self) -> list[Expression]:
        """With the signed readings of the leaves, and the bytes and words that the text takes."""
        unknown = [part for part in self._parts if part.constant is None]
        leaves = [part for part in unknown if part.kind == "opaque"][:_LEAVES]
        numbers = [part for part in self._parts if part.constant is not None][:_NUMBERS]
        pieces = (self._dialect.macro(name, leaf) for name in self._macros for leaf in leaves)
        chosen = [*unknown[:_OUTERMOST], *leaves, *numbers, *filter(None, pieces)]
        for leaf in leaves if self._dialect.has_types else ():
            assert isinstance(leaf.type, Integer)
            with suppress(Unwritable):
                chosen.append(self._speller.cast(Integer(leaf.type.bits, False), leaf))
        return list(dict.fromkeys([*chosen, *map(self._speller.number, (0, 1))]))

    def _types(self) -> list[Integer]:
        """A mask does for an unsigned type, unless the text names it."""
        signed = [Integer(bits, False) for bits in (8, 16, 32)] * self._dialect.has_types
        return list(dict.fromkeys([*self._speller.type_names, *signed]))

    def _fitting(self, bank: Bank) -> Iterator[Guess]:
        fits = self._target.fits(bank.values) & (bank.sizes < self._bound)
        return best(bank, fits, 0, bank.write)

    def _sieved(self, operations: list[tuple[str, Bank, Bank]]) -> Iterator[Guess]:
        """They give many expressions, so a few columns sort out most of them."""
        values = self._target.values
        telling = [int(np.bitwise_count(values).argmax()), 1, int(values.argmin())]
        sieves = [
            (columns, partial(self._target.fits, columns=columns))
            for columns in (telling[:1], telling[1:], slice(0, None, 4))
        ]
        for symbol, left, right in operations:
            yield from self._fitting(self._banks.pairs(symbol, left, right, self._bound, sieves))

    def _choices(self, parts: Bank, conditions: Bank) -> Iterator[Guess]:
        """`c ? a : b`, for two parts that between them are right everywhere."""
        target = self._target
        is_wrong = parts.values & np.uint64(target.care) != target.values
        if is_wrong.all(axis=0).any():
            return
        holds, wrong = conditions.values != 0, is_wrong.T.astype(np.float32)
        a, b = (np.where(side @ wrong > 0, self._bound, parts.sizes) for side in (holds, ~holds))

        def write(at: int) -> Expression:
            branches = (parts.write(side[at].argmin()) for side in (a, b))
            return self._dialect.apply("?", conditions.write(at), *branches)

        costs = 2 + a.min(axis=1) + b.min(axis=1)
        yield from best(conditions, conditions.sizes + costs < self._bound, costs, write)

    def _divisions(self, parts: list[Expression]) -> Iterator[Guess]:
        """By a constant that the samples tell, or by a divisor that is used anyway."""
        wanted, division = self._samples.of(self._expression.value), self._speller.division
        largest = max(range(len(wanted)), key=lambda at: abs(wanted[at]))

        def by(symbol: str, part: Expression, divisor: int) -> Expression:
            return self._dialect.apply(symbol, part, self._speller.operand_for(part, divisor))

        for part in (each for each in parts if each.constant is None):
            for symbol in (division or "%", "%") if part.kind in DIVISIONS else ():
                yield Guess(part.size, partial(self._dialect.apply, symbol, *part.operands))
            pairs = list(zip(self._samples.of(part.value), wanted))
            value, own = pairs[largest]
            count, divisor = value.bit_length() - own.bit_length(), value // (own or 1)
            if count > 0 and all(v >> count == w for v, w in pairs):  # past a bank's 64 bits too
                yield Guess(part.size + 2, partial(by, ">>", part, count))
            elif division and divisor > 1 and all(abs(v) // divisor == abs(w) for v, w in pairs):
                yield Guess(part.size + 2, partial(by, division, part, divisor))
            modulus = gcd(*(v - w for v, w in pairs))
            is_mask = modulus.bit_count() == 1 and min(wanted) >= 0
            if modulus > abs(own) and not is_mask:
                yield Guess(part.size + 2, partial(by, "%", part, modulus))
