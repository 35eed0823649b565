"""Programs that are small as graphs and large as trees.

A term is named `t`, and a *step* such as `t ^ t >> 4` uses that name twice. The step's result is
named in its turn. Five steps make a tree of 125 nodes, which no bank reaches.
"""

from collections.abc import Generator, Sequence
from itertools import count, product
from typing import NamedTuple

import numpy as np

from probe_core.domains.strategy import WAIT
from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.meter import SECOND
from probe_core.problem.terms import Term
from probe_core.search.bank import Bank
from probe_core.search.cegis import Candidate
from probe_core.search.context import Bidirectional, SearchContext, Steps
from probe_core.search.rules import Rule
from probe_core.search.storage.lookup import scan
from probe_core.search.storage.store import Store
from probe_core.search.strategies.graphs.targets import (
    FAR,
    OneHole,
    Target,
    holes,
    targets_of,
    within,
)
from probe_core.spec.verifier import WorkingSet

_EXAMPLES = 24
"""On fewer, some step comes nearer by chance."""
_SEEDS = 2
"""For each target and size, so many of the nearest banked programs are built on."""
_CHUNK = 1 << 15
_DESCENT, _GAIN = 3, 0.75
"""The most steps from a seed, and the part of the distance that each may leave."""
_CHAINS = {2: 4_000, 3: 24_000}
"""By the size of the largest seeds, the candidates for one shape of step."""
_LONGEST_CHAIN = 6


class _Shape(NamedTuple):
    """`outer(t, inner(t, leaf))`, each with `t` at its hole."""

    outer: Rule
    outer_at: int
    inner: Rule
    inner_at: int

    def step(self, term: Term, leaf: Term) -> Term:
        inner = OneHole(self.inner, self.inner_at, leaf).around(term)
        return OneHole(self.outer, self.outer_at, inner).around(term)


def by_descent(context: SearchContext) -> Steps:
    """From the banked programs whose bits are nearest a target's, by steps that come nearer."""
    if graphs := _Graphs.of(context):
        yield from context.on_shared_bank(graphs.descents)


def by_iteration(context: SearchContext) -> Steps:
    """All chains of steps that differ only in their leaves. Those that commute are few."""
    if graphs := _Graphs.of(context):
        yield from graphs.iterations()


class _Graphs:
    def __init__(self, context: SearchContext, rules: Sequence[Rule], working: WorkingSet) -> None:
        self._context, self._evaluator, self._working = context, context.cegis.evaluator, working
        self._leaves = [rule.production.pattern for rule in rules if not rule.children]
        self._rules = [rule for rule in rules if rule.children]
        self._binary = [rule for rule in rules if len(rule.children) == 2]
        self._tried: set[Term] = set()
        self._update()

    @classmethod
    def of(cls, context: SearchContext) -> "_Graphs | None":
        """If the result is a word of bits, and examples give it."""
        cegis, (rules, *others) = context.cegis, context.cegis.rules
        codec = cegis.evaluator.encoding(rules.sorts[rules.start]).codec
        own = [rule for rule in rules.of[rules.start] if len(rule.children) < 3]
        own = [rule for rule in own if {*rule.children} <= {rules.start}]
        has_bits = codec and (codec.full or codec.bits > 1) and context.options.inverses
        if others or not has_bits or not {0, 2} <= {len(rule.children) for rule in own}:
            return None
        if cegis.working.sample.outputs is None or cegis.problem.may_miss:
            return None
        cegis.verifier.enrich(SECOND / 200)
        examples = [each for each in cegis.specification.examples if each.output]
        return cls(context, own, WorkingSet(cegis.verifier, examples[:_EXAMPLES]))

    def _update(self) -> None:
        """After a counterexample. One that allows several outputs is of no use here."""
        examples = [each for each in self._working.sample.examples if each.output]
        self._seen, self._sample = self._working.sample, self._working.verifier.sample(examples)
        self._table = self._sample.tables[0]
        self._leaf_rows = np.array(list(map(self._table.row, self._leaves)))
        self._targets = targets_of(self._sample, self._rules, self._leaves)

    def _propose(self, program: Term) -> Generator[Candidate, None, bool]:
        """Returns whether the examples have changed."""
        yield Candidate(program, self._working)
        if is_changed := self._seen is not self._working.sample:
            self._update()
        return is_changed

    def _wrapped(self, rule: Rule, at: int, own: Rows, other: Rows, count: int) -> Words:
        operands = [other] * (len(rule.children) - 1)
        operands.insert(at, own)
        return self._table.block(rule.body, dict(zip(rule.production.slots, operands)), count)

    def descents(self, shared: Bidirectional) -> Steps:
        """Size by size, as the bank grows."""
        bank = shared.bank
        for size in count(1):
            while bank.level < size:
                yield WAIT
            for number, outer in enumerate([target.outer for target in self._targets]):
                is_own = self._context.part.has(number) and shared.sample.outputs is not None
                if is_own and (rough := within(outer, shared.sample)):
                    for seed in (yield from self._nearest(rough, bank, size)):
                        yield from self._descend(seed, outer)

    def _nearest(self, target: Target, bank: Bank, size: int) -> Generator[None, None, list[Term]]:
        best, places = list[tuple[int, int]](), bank.start.levels.get(size, range(0))
        for first in places[::_CHUNK]:
            rows = bank.start.store.rows[first : min(first + _CHUNK, places.stop)]
            found = target.distances(self._evaluator, rows)
            for _ in range(min(_SEEDS, len(found))):
                best.append((int(found[at := int(found.argmin())]), first + at))
                found[at] = FAR
            yield None
        return [bank.term_at(bank.rules.start, place) for _, place in sorted(best)[:_SEEDS]]

    def _descend(self, term: Term, outer: OneHole | None) -> Steps:
        """No step may be worse on any example, or the best would be one that gives a constant."""
        if not (target := within(outer, self._sample)) or target.program(term) in self._tried:
            return
        self._tried.add(target.program(term))
        for _ in range(_DESCENT):
            if not (step := self._best_step(term, target)):
                break
            term = step
            if not target.on_each(self._table.row(term)).any():
                yield from self._propose(target.program(term))
                break
        yield None

    def _best_step(self, term: Term, target: Target) -> Term | None:
        """An operator on the term and a leaf; or on the term and such a program."""
        own, leaves = Rows(self._table.row(term)), Rows(self._leaf_rows)
        inners, outers = list(holes(self._rules)), [None, *holes(self._binary)]
        wraps = np.vstack([self._wrapped(*e, own, leaves, len(self._leaves)) for e in inners])
        rows = [self._wrapped(*e, own, Rows(wraps), len(wraps)) if e else wraps for e in outers]
        before = target.on_each(own.table)
        distances = target.distances(self._evaluator, np.vstack(rows), before)
        if distances[best := int(distances.argmin())] >= _GAIN * before.sum():
            return None
        outer, inner, leaf = np.unravel_index(best, (len(outers), len(inners), len(self._leaves)))
        wrapped = OneHole(*inners[inner], self._leaves[leaf]).around(term)
        return OneHole(*hole, wrapped).around(term) if (hole := outers[outer]) else wrapped

    def iterations(self) -> Steps:
        shapes = [_Shape(*a, *b) for a, b in product(holes(self._binary), holes(self._binary))]
        for size, most in _CHAINS.items():
            while not (seeds := self._seeds(size)):
                yield WAIT
            rows = np.array(list(map(self._table.row, seeds)))
            for number, shape in enumerate(shapes):
                while self._context.part.has(number):
                    found = self._chain(shape, seeds, rows, most)
                    if not (found and (yield from self._propose(found))):
                        break
                    rows = np.array(list(map(self._table.row, seeds)))
                yield None

    def _seeds(self, size: int) -> list[Term]:
        """The programs up to that size that are not constant, once the bank has them all."""
        if not (shared := self._context.shared) or (bank := shared.bank).level < size:
            return []
        serials = bank.start.store.labels[: min(bank.start.cheaper_than(size + 1), _CHAINS[2])]
        return [t for t in bank.origins.terms(serials) if len({*self._table.row(t).tolist()}) > 1]

    def _chain(self, shape: _Shape, seeds: Sequence[Term], rows: Words, most: int) -> Term | None:
        """Breadth first, for so many candidates."""
        store, leaves = Store(self._evaluator, self._table.width, lambda: 0), len(self._leaves)
        words = np.array([target.words for target in self._targets])
        cares = np.array([target.care for target in self._targets])
        new = store.add(rows, -len(seeds))

        def term(place: int) -> Term:
            if (label := int(store.labels[place])) < 0:
                return seeds[label]
            return shape.step(term(label // leaves), self._leaves[label % leaves])

        for _ in range(_LONGEST_CHAIN):
            if not (labels := np.arange(new.start * leaves, min(new.stop * leaves, most))).size:
                break
            own, leaf = Rows(store.rows, labels // leaves), Rows(self._leaf_rows, labels % leaves)
            inner = self._wrapped(shape.inner, shape.inner_at, own, leaf, len(labels))
            rows = self._wrapped(shape.outer, shape.outer_at, own, Rows(inner), len(labels))
            new = store.add(rows, int(labels[0]))
            self._context.budget.candidates += len(labels)
            places = scan(self._evaluator, words, cares, store.rows[new])
            for at in np.flatnonzero(places >= 0):
                return self._targets[at].program(term(new.start + int(places[at])))
        return None
