"""Learning from near misses: programs whose outputs are close to the wanted ones.

A program that makes the first of five replacements satisfies no example, so it is no partial
solution, and no inverse leads to it. But if outputs are sequences, the edit distance shows that it
is on the way. This is a beam search that wraps such programs in one more production at a time.
"""

from collections.abc import Generator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from probe_core.domains.strategy import WAIT
from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.meter import CALL
from probe_core.problem.terms import Term, is_operator
from probe_core.search.context import Bidirectional, SearchContext, Steps
from probe_core.search.rules import Rule

_BEAM = 2
"""The near misses that are kept at each step."""
_CHOICES = (1 << 8, 1 << 10, 1 << 12, 1 << 14)
"""For each pass, the other arguments that are tried with a program. More take work from the
strategies that are complete, and large steps are theirs to find."""
_BLOCK = 1 << 14
_MEASURING = 900
"""The work of decoding a value and finding its distance."""
_LONGEST = 1_000
"""Of an output. A distance takes time quadratic in that."""
_FAR = 1 << 30


class NearMiss(NamedTuple):
    size: int
    distance: int
    """Insertions and deletions, over all the examples."""
    term: Term


def by_distance(context: SearchContext) -> Steps:
    def search(shared: Bidirectional) -> Steps:
        if (outputs := shared.sample.outputs) is None or shared.sample.evaluator.lanes > 1:
            return
        beam = _Beam(context, shared, outputs)
        if not beam.sort.key and all(_is_sequence(v) and len(v) <= _LONGEST for v in beam.wanted):
            for choices in _CHOICES:
                yield from beam.search(choices)
                yield WAIT

    return context.on_shared_bank(search) if context.options.learning else iter(())


class _Beam:
    def __init__(self, context: SearchContext, shared: Bidirectional, outputs: Words) -> None:
        self.context, self.shared, self.bank = context, shared, shared.bank
        self.evaluator, self.start = shared.sample.evaluator, shared.bank.rules.start
        self.sort = self.bank.rules.sorts[self.start]
        self.wanted = self.evaluator.decode(self.sort, outputs)
        self.holes = [
            (rule, at)
            for rule in self.bank.rules.of[self.start]
            # A branch brings any program nearer, and lambdas are banked only when they are needed.
            if not is_operator(rule.body, "ite")
            and not any(slot.sort.signature for slot in rule.production.slots)
            for at, child in enumerate(rule.children)
            if child == self.start
        ]

    def search(self, choices: int) -> Steps:
        """From the nearest of the banked programs, for as long as a step brings one nearer."""
        banked = self.bank.start
        rows = banked.store.rows[: max(banked.cheaper_than(2), choices // 4)]
        if not len(rows):
            return
        distances = self._distances(rows, None)
        sizes = banked.costs(np.arange(len(rows)))
        found = [
            NearMiss(int(sizes[at]), int(distances[at]), self.bank.term_at(self.start, at))
            for at in _records(distances, _FAR)
        ]
        origin = min(found, key=lambda each: (each.size, each.distance), default=None)
        while origin and (beam := self._best(found, origin)):
            found = []
            for each in beam:
                if not each.distance:
                    yield each.term
                else:
                    found += yield from self._steps_from(each, choices)

    def _best(self, found: list[NearMiss], origin: NearMiss) -> list[NearMiss]:
        """By the size that each would have at the end, if it went on as it has begun."""

        def final_size(each: NearMiss) -> float:
            mended = origin.distance - each.distance
            return each.size * origin.distance / mended if mended > 0 else 0

        usable = (each for each in found if each.size < self.context.size)
        distinct: dict[bytes, NearMiss] = {}
        for each in sorted(usable, key=lambda each: (each.distance > 0, final_size(each))):
            if each is origin or each.distance < origin.distance:
                distinct.setdefault(self.bank.table.row(each.term).tobytes(), each)
        return list(distinct.values())[:_BEAM]

    def _steps_from(self, miss: NearMiss, choices: int) -> Generator[None, None, list[NearMiss]]:
        found, row = [], self.bank.table.row(miss.term)
        before = [int(self._measure(row[[column]], column)[0]) for column in range(len(row))]
        for rule, at in self.holes:
            found += yield from self._wrapped(miss, before, rule, at, choices)
        return found

    def _wrapped(
        self, miss: NearMiss, before: Sequence[int], rule: Rule, at: int, most: int
    ) -> Generator[None, None, list[NearMiss]]:
        """The rule with the program in one hole, and the cheapest banked ones in the others."""
        bank, production, found = self.bank, rule.production, [miss]
        names = rule.children[:at] + rule.children[at + 1 :]
        choices = self.shared.top_down.choices(names)
        room = self.context.size - miss.size - production.size
        most = min(most, choices.cheaper_than(room))
        for first in range(0, most, _BLOCK):
            tuples = choices.tuples(first, size := min(_BLOCK, most - first))
            children = [
                Rows(bank.programs[name].store.rows, own) for name, own in zip(names, tuples)
            ]
            children.insert(at, Rows(bank.table.row(miss.term)))
            rows = bank.table.block(rule.body, dict(zip(production.slots, children)), size)
            self.context.budget.candidates += size
            distances = self._distances(rows, before)
            for best in _records(distances, found[-1].distance):
                parts = [bank.term_at(name, own[best]) for name, own in zip(names, tuples)]
                term = production.build([*parts[:at], miss.term, *parts[at:]])
                found.append(NearMiss(term.size, int(distances[best]), term))
            yield None
        return found[1:]

    def _distances(self, rows: Words, before: Sequence[int] | None) -> Words:
        """A program is far if it is worse than `before` on any example, which spares the others."""
        totals, left = np.zeros(len(rows), np.int64), np.arange(len(rows))
        for column in range(rows.shape[1]):
            totals[left] += (own := self._measure(rows[left, column], column))
            if before is not None:
                totals[left[own > before[column]]] = _FAR
                if not len(left := left[own <= before[column]]):
                    break
        return totals

    def _measure(self, words: Words, column: int) -> Words:
        from rapidfuzz.distance import Indel
        from rapidfuzz.process import cdist

        (unique, owners), wanted = np.unique(words, return_inverse=True), self.wanted[column]
        each = _MEASURING + len(wanted) ** 2 // 64
        self.evaluator.meter.spend(5 * CALL + 20 * len(words) + each * len(unique))
        values = self.evaluator.decode(self.sort, unique)
        usable = np.fromiter(map(_is_sequence, values), bool, len(values))
        distances = np.full(len(unique), _FAR)
        distances[usable] = cdist([wanted], [*compress(values, usable)], scorer=Indel.distance)[0]
        return distances[owners]


def _is_sequence(value: object) -> bool:
    return type(value) in (str, tuple)


def _records(distances: Words, bound: int) -> Words:
    """The positions of those below the bound and all before them."""
    lowest = np.minimum.accumulate(np.concatenate([[bound], distances]))
    return np.flatnonzero(distances < lowest[:-1])
