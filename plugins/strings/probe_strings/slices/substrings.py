"""One slice of an input. Its start and its end each get a decision tree of their own.

So three kinds of start and three of end take six branches, and not nine.
"""

from collections.abc import Callable, Sequence

import numpy as np

from probe_core.plugin import Term, evaluate
from probe_strings.inverses import occurrences
from probe_strings.slices.pools import Array, Pool, packed
from probe_strings.slices.positions import Positions
from probe_strings.slices.trees import Trees

_MARGIN = 32
"""Positions reach so far beyond the two ends of a text."""


class Substrings:
    def __init__(
        self,
        positions: Positions,
        trees: Trees,
        inputs: Sequence[dict[str, object]],
        spend: Callable[[int], None],
    ) -> None:
        self._positions, self._trees, self._inputs, self._spend = positions, trees, inputs, spend
        self._leaves = positions.leaves()
        self._range = np.arange(-_MARGIN, positions.width + _MARGIN)
        self._columns = np.clip(self._leaves.values + _MARGIN, 0, len(self._range) - 1)
        spend(20 * self._columns.size)

    def term(self, wanted: Sequence[str], bound: float, beam: int) -> Term | None:
        """An empty slice starts outside the text, or else ends where it starts."""
        texts, best = self._positions.texts, None
        if not all(map(str.__contains__, texts, wanted)):
            return None
        is_empty = np.array([not part for part in wanted])
        outside = (self._range < 0) | (self._range >= self._positions.lengths[:, None])
        starts = np.where(is_empty[:, None], outside, False)
        for row, text, part in zip(starts, texts, wanted):
            for at in occurrences(text, part) if part else ():
                row[at + _MARGIN] = True
        is_character = max(map(len, wanted)) == 1 and "str.at" in self._positions.words.names
        everywhere = np.ones_like(is_empty)
        for examples in [everywhere, ~is_empty][: 1 + bool(is_empty.any())]:
            start = self._tree(starts, examples, bound - 2, beam)
            if start and is_character and examples.all():
                best = self._apply("str.at", start)
            elif start:
                best = self._from(start, wanted, bound, beam) or best
            bound = best.size if best else bound
        return best

    def _from(self, start: Term, wanted: Sequence[str], bound: float, beam: int) -> Term | None:
        words, lengths = self._positions.words, self._positions.lengths[:, None]
        first = np.array([[evaluate(start, inputs)] for inputs in self._inputs])
        sizes = np.array([[len(part)] for part in wanted])
        self._spend(2000 * start.size * len(wanted))
        is_inside = ((first >= 0) & (first < lengths)).ravel()  # any count will do for the others

        def allowed(counts: Array) -> Array:
            return np.clip(counts, 0, lengths - first) == sizes  # type: ignore[no-any-return]

        best = None
        if count := self._tree(allowed(self._range), is_inside, bound - start.size - 2, beam):
            best = self._apply("str.substr", start, count)
        if not first.any():
            return best
        room = (best.size if best else bound) - start.size - min(start.size + 3, 7)
        if end := self._tree(allowed(self._range - first), is_inside, room, beam):
            head = self._apply("str.substr", words.numbers[0], end)
            nested = words.apply("str.substr", head, start, self._apply("str.len"))
            plain = self._apply("str.substr", start, words.apply("-", end, start))
            best = min(plain, nested, key=lambda term: term.size)
        return best

    def _tree(self, allowed: Array, examples: Array, bound: float, beam: int) -> Term | None:
        """`allowed` says for each example which positions will do."""
        count = int(self._leaves.costs.searchsorted(bound))
        if count < 1:
            return None
        self._spend(3 * len(allowed) * count)
        fitting = np.array([row.take(own[:count]) for row, own in zip(allowed, self._columns)])
        leaves = Pool(packed(fitting), self._leaves.costs[:count], self._leaves.term)
        return self._trees.learn(leaves, examples, bound, beam)

    def _apply(self, name: str, *arguments: Term) -> Term:
        return self._positions.words.apply(name, self._positions.subject, *arguments)
