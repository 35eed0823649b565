"""Positions in one input, each found by a few searches for marks."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import permutations

import numpy as np

from probe_core.plugin import Term
from probe_strings.inverses import occurrences
from probe_strings.slices.pools import Array, Pool, joined, of_terms
from probe_strings.slices.vocabulary import Vocabulary

_WIDTHS = (60, 500, 250)
"""How many of the cheapest positions at each depth of nested searches are searched on from."""

_LONGEST_CHAIN, _FURTHEST_BACK, _MOST = 10, 20, 8000
_NEAR = 80
"""So many of the cheapest positions are given any offset."""


class Positions:
    def __init__(self, words: Vocabulary, subject: Term, texts: Sequence[str]) -> None:
        self.words, self.subject, self.texts = words, subject, texts
        self.lengths = np.array(list(map(len, texts)), np.int16)
        self.width = int(self.lengths.max()) + 2
        self.marks = [mark for mark in words.marks if any(mark in text for text in texts)]
        self.next = {mark: self._table(texts, mark) for mark in self.marks}
        """For each mark, example and position, where the mark next is."""
        self._next_or_end = {m: self._table([text + m for text in texts], m) for m in self.marks}
        for table in self._next_or_end.values():
            table[:, -1] = -1
        numbers = words.numbers
        self.constants = of_terms([0 * self.lengths + n for n in numbers], list(numbers.values()))
        start = of_terms([0 * self.lengths], [numbers[0]])
        end = of_terms([self.lengths], [words.apply("str.len", subject)])
        self.firsts = joined([start, end, *self._searches(start, [0])]).cheapest()
        self.found = joined([self.firsts, *self._nested(), *self._either()]).cheapest(_MOST)

    def leaves(self) -> Pool:
        """With offsets: any for the cheapest, and for the others those that pass a mark."""
        near = self.moved(self.found.cheapest(_NEAR), range(-16, 17))
        return joined([self.constants, *near, *self.moved(self.found, (0, 1, -1, 2))]).cheapest()

    def moved(self, pool: Pool, amounts: Iterable[int]) -> Iterator[Pool]:
        for amount in amounts:
            build = partial(self.words.plus, amount=amount)
            yield pool.each(pool.values + np.int16(amount), self.words.cost_of_plus(amount), build)

    def at(self, table: Array, positions: Array) -> Array:
        """The table has a column for each position, and a last one for those outside the text."""
        inside = np.clip(positions, -1, self.width - 1)
        return np.array([row.take(own) for row, own in zip(table, inside)])

    def _table(self, texts: Sequence[str], mark: str) -> Array:
        table = np.full((len(texts), self.width), -1, np.int16)
        for row, text in zip(table, texts):
            for at in reversed(list(occurrences(text, mark))):
                row[: at + 1] = at
        return table

    def _search(self, pool: Pool, mark: str) -> Pool:
        find = partial(self.words.apply, "str.indexof", self.subject, self.words.texts[mark])
        return pool.each(
            self.at(self.next[mark], pool.values), 2 + self.words.texts[mark].size, find
        )

    def _searches(self, pool: Pool, amounts: Iterable[int]) -> list[Pool]:
        starts = joined(list(self.moved(pool, amounts)))
        return [self._search(starts, mark) for mark in self.marks]

    def _or_end(self, pool: Pool, mark: str) -> Pool:
        """The mark is appended, so that a text without it gives its length."""
        apply, literal = self.words.apply, self.words.texts[mark]
        find = partial(apply, "str.indexof", apply("str.++", self.subject, literal), literal)
        return pool.each(self.at(self._next_or_end[mark], pool.values), 3 + 2 * literal.size, find)

    def _nested(self) -> Iterator[Pool]:
        """The next mark from an earlier position, or from a little before one."""
        level = self.firsts
        for width in _WIDTHS:
            starts = joined(list(self.moved(level.cheapest(width), (0, 1))))
            yield (level := joined(self._searches(starts, [0])))
            yield from map(partial(self._or_end, starts.cheapest(100)), self.marks)
        yield from self._searches(self.firsts, [*range(-_FURTHEST_BACK, -1), *range(2, 8)])
        for mark in self.marks:
            chain = self.firsts
            for _ in range(_LONGEST_CHAIN):  # the n-th of a mark is cheaper than it looks
                yield (chain := self._search(next(self.moved(chain, [1])), mark))

    def _either(self) -> Iterator[Pool]:
        """The first of two marks: one is replaced by the other."""
        words = self.words
        for old, new in permutations(self.marks, 2) if "str.replace" in words.names else ():
            subject = words.apply("str.replace", self.subject, words.texts[old], words.texts[new])
            term = words.apply("str.indexof", subject, words.texts[new], words.numbers[0])
            values = [text.replace(old, new, 1).find(new) for text in self.texts]
            yield of_terms(np.array([values], np.int16), [term])
