"""Banks at work on a problem: their programs are judged, and the right ones offered."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.problem.problem import Bodies
from probe_core.search.bank import Bank, Filter
from probe_core.search.pcfg import Costs, node_count
from probe_core.search.rules import Rules
from probe_core.search.run import GaveUp, Run, Steps
from probe_core.search.storage.boxes import Product, boxes_of
from probe_core.spec.clauses import Infeasible
from probe_core.spec.sample import Coverage
from probe_core.spec.working import WorkingSet


class BankFull(MemoryError):
    """All that can be made of a full bank has been tried."""


class PartialSolutions(NamedTuple):
    """A block of programs, each with a serial in every function's bank."""

    serials: Sequence[Words]
    coverage: Coverage
    level: int


class Enumeration:
    """All programs in order of cost, on a focus as it is now. No costs: by height."""

    def __init__(
        self,
        run: Run,
        costs: Sequence[Costs | None],
        strategy: str | Callable[[Bodies], bool],
        *,
        working: WorkingSet | None = None,
        rules: Sequence[Rules] | None = None,
        lazy: bool = True,
    ) -> None:
        """Programs that fit go to the run under the strategy's name, or to the given function."""
        self.run, self.working = run, working or run.working
        self.sample = self.working.sample
        self._offer = (
            strategy
            if callable(strategy)
            else partial(run.offer, strategy=strategy, working=self.working)
        )
        self._most = -1
        self.banks = [
            Bank(table, own, cost, run.budget, lazy=lazy and len(costs) == 1)
            for table, own, cost in zip(self.sample.tables, rules or run.rules, costs)
        ]
        self.level = 0
        self.found: Bodies | None = None
        """The first right program."""

    @property
    def is_over(self) -> bool:
        """It has found an answer, or a counterexample that its banks know nothing of."""
        return self.found is not None or self.sample is not self.working.sample

    def next_level(self, least: float = inf) -> Iterator[PartialSolutions | None]:
        """Yields at least all that satisfy `least` examples. Ends early once it is over."""
        self.run.level = self.level + 1
        for programs in self._single(least) if len(self.banks) == 1 else self._combined():
            solutions = programs and self._judge(*programs)
            if self.is_over:
                return
            yield solutions
        self.level += 1
        is_exhausted = all(bank.exhausted for bank in self.banks)
        if is_exhausted and self.level >= self._last_level() and not self.working.reconsider():
            raise self._conclusion()

    def bodies(self, serials: Iterable[Words], position: int | np.integer) -> Bodies:
        parts = zip(self.run.problem.functions, self.banks, serials)
        return {f.name: bank.origins.term(own[position]) for f, bank, own in parts}

    def _judge(self, rows: Sequence[Rows], serials: Sequence[Words]) -> PartialSolutions:
        coverage = self.sample.coverage(rows, len(serials[0]))
        solutions, most = (
            PartialSolutions(serials, coverage, self.level + 1),
            int(coverage.counts[coverage.best]),
        )
        if most == len(self.sample):
            for position in np.flatnonzero(coverage.counts == most):
                bodies = self.bodies(serials, position)
                if self._offer(bodies):
                    self.found = bodies
                if self.is_over:
                    break
                # It was set aside, so programs that behave like it must get their turn.
                self.banks[0].scan_from_now()
        elif most > self._most:
            self._most = most
            self.run.contenders.note(self.bodies(serials, coverage.best), most, len(self.sample))
        return solutions

    def _single(self, least: float) -> Iterator[tuple[Sequence[Rows], Sequence[Words]] | None]:
        def worth_a_look(rows: Words) -> Words:
            return self.sample.satisfying(rows, int(min(least, self._most + 1, len(self.sample))))

        filter_ = Filter(worth_a_look, self.sample.outputs)
        for block in self.banks[0].next_level(filter_):
            yield block and ([Rows(block.rows)], [block.serials])

    def _combined(self) -> Iterator[tuple[Sequence[Rows], Sequence[Words]] | None]:
        """With several functions, a level has every choice of programs whose costs add up."""
        for bank in self.banks:
            if bank.level <= self.level + 1 - len(self.banks):
                yield from (None for _ in bank.next_level())
        programs = [bank.start for bank in self.banks]
        product = Product(boxes_of(self.level + 1, [s.levels for s in programs]), len(programs))
        step = max(16, (1 << 16) // max(8, len(self.sample)))
        for first in range(0, product.count, step):
            tuples = product.tuples(
                self.run.evaluator.linker, first, min(step, product.count - first)
            )
            self.run.budget.candidates += tuples.shape[1]
            rows = [Rows(banked.store.rows, own) for banked, own in zip(programs, tuples)]
            yield rows, [banked.store.labels[own] for banked, own in zip(programs, tuples)]

    def _last_level(self) -> int:
        return sum(bank.start.highest_cost for bank in self.banks)

    def _conclusion(self) -> Exception:
        if any(bank.full for bank in self.banks):
            return BankFull()
        if self.run.doubt:
            return GaveUp(self.run.doubt)
        if any(bank.rules.open for bank in self.banks):
            return GaveUp("no constant that was tried fits")
        if not all(bank.is_total for bank in self.banks):
            return GaveUp("no program of the grammar fits, but some are undefined on the examples")
        return Infeasible("the grammar has no more programs that differ on the examples")


def baseline(run: Run, *, by_height: bool) -> Steps:
    """Plain enumeration, begun again after each counterexample."""
    costs = [None if by_height else node_count] * len(run.rules)
    while run.answer is None:
        enumeration = Enumeration(run, costs, run.options.search)
        while not enumeration.is_over:
            yield from (None for _ in enumeration.next_level())
