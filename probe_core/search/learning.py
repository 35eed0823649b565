"""Just-in-time learning: which partial solutions are promising, and what they teach."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.problem.grammar import Production
from probe_core.search.cegis import Cegis
from probe_core.search.enumeration import Enumeration, PartialSolutions
from probe_core.search.events import Partial
from probe_core.search.options import Selection
from probe_core.search.pcfg import PCFG, Costs, normalized
from probe_core.search.storage.store import Store
from probe_core.spec.sample import Sample

Fits = Sequence[dict[Production, float]]

ANSWER_FIT = 0.7
"""`auto` learns from each answer too. A smaller one has many of its productions, but not all."""

_SHOWN = 8


def updated(start: PCFG, fit: Mapping[Production, float]) -> PCFG:
    """`p(R) = p_start(R) ^ (1 - fit(R)) / Z`."""
    return normalized({rule: p ** (1 - fit.get(rule, 0.0)) for rule, p in start.items()})


class Selector:
    """Picks promising partial solutions, and remembers across cycles what it has picked."""

    def __init__(self, scheme: Selection, sample: Sample) -> None:
        self.scheme = scheme
        self._subsets = Store(sample.evaluator, -(-len(sample) // 64))
        self._cheapest = np.empty(0, np.int64)
        self._largest = 0

    def select(self, solutions: PartialSolutions) -> Words:
        """The positions of the promising programs. Blocks come cheapest first."""
        subsets, counts, best = solutions.coverage
        if self.scheme == "largest-subset":
            is_larger = counts[best] > self._largest
            self._largest = max(counts[best], self._largest)
            return np.array([best] if is_larger else [], np.int64)
        partial = np.flatnonzero(counts)
        if self.scheme == "all" or not len(partial):
            return partial
        new = self._subsets.add(subsets[partial])
        if self.scheme == "first-cheapest":
            return partial[self._subsets.labels[new]]
        self._cheapest = np.append(self._cheapest, np.full(new.stop - new.start, solutions.level))
        subset = self._subsets.find(subsets[partial])
        cheapest = self._cheapest[subset] >= solutions.level
        self._cheapest[subset[cheapest]] = solutions.level
        return partial[cheapest]


class LearningEnumeration(Enumeration):
    """An enumeration that selects promising partial solutions, and learns from them.

    `fits` has, for each production, the largest share of examples that a program with it meets.
    """

    def __init__(
        self, cegis: Cegis, costs: Sequence[Costs], selector: Selector, fits: Fits, **keywords: Any
    ) -> None:
        super().__init__(cegis, costs, **keywords)
        self.selector, self.fits = selector, fits
        self._selected: list[tuple[Words, Words]] = []
        self.partial: list[Words] = []
        """The serials, in the first bank, of all that it has selected."""

    def observe(self, solutions: PartialSolutions) -> None:
        if len(chosen := self.selector.select(solutions)):
            serials = np.array([own[chosen] for own in solutions.serials])
            self._selected.append((serials, solutions.coverage.counts[chosen]))
            self.partial.append(serials[0])

    def least_worth_noting(self) -> int:
        """A program that satisfies fewer examples than this can raise no production's fit."""
        own = zip(self.banks, self.fits)
        fits = (fit.get(rule.production, 0.0) for bank, fit in own for rule in bank.rules)
        return int(min(fits, default=0) * len(self.sample) + 1e-9) + 1

    def learn(self) -> tuple[Partial, ...]:
        """Updates the fits by what was selected since the last call. Returns the best of that."""
        if not self._selected:
            return ()
        serials, counts = map(np.hstack, zip(*self._selected))
        self._selected = []
        for count in np.flatnonzero(np.bincount(counts))[::-1].tolist():
            if count < self.least_worth_noting():
                break
            for bank, fit, own in zip(self.banks, self.fits, serials):
                for production in bank.origins.productions_in(own[counts == count]):
                    fit[production] = max(fit.get(production, 0.0), count / len(self.sample))
        return tuple(
            Partial(self.bodies(serials, at), int(counts[at]), len(self.sample))
            for at in np.argsort(-counts, kind="stable")[:_SHOWN]
        )
