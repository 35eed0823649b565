"""Banks at work on a problem: each program that fits the working set is a candidate."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.problem.problem import Bodies
from probe_core.problem.sorts import UNDEFINED
from probe_core.problem.terms import inline, may_be_unspecified
from probe_core.search.bank import Bank, Filter
from probe_core.search.cegis import Candidate, Cegis, GaveUp
from probe_core.search.pcfg import Costs
from probe_core.search.rules import Rules
from probe_core.search.storage.boxes import Product, boxes_of
from probe_core.spec.clauses import Infeasible
from probe_core.spec.sample import Coverage
from probe_core.spec.verifier import WorkingSet

_STEP = 2_000
"""The work of passing from one block to the next."""

_MOST_RECONSIDERED = 1_000


class BankFull(MemoryError):
    """All that can be made of a full bank has been tried."""


class PartialSolutions(NamedTuple):
    """A block of programs, each with a serial in every function's bank."""

    serials: Sequence[Words]
    coverage: Coverage
    level: int


class Enumeration:
    """All programs in order of cost, on a working set as it is now. No costs: by height."""

    def __init__(
        self,
        cegis: Cegis,
        costs: Sequence[Costs | None],
        *,
        working: WorkingSet | None = None,
        rules: Sequence[Rules] | None = None,
        lazy: bool = True,
    ) -> None:
        self.cegis, self.working = cegis, working or cegis.working
        self.sample = self.working.sample
        self.enough = max(0, len(self.sample) - cegis.problem.may_miss)
        """An answer satisfies at least so many of the sample's examples."""
        self.banks = [
            Bank(table, own, cost, cegis.budget, lazy=lazy and len(costs) == 1)
            for table, own, cost in zip(self.sample.tables, rules or cegis.rules, costs)
        ]
        self.level = sum(bank.level for bank in self.banks)
        self._most = -1

    @property
    def is_over(self) -> bool:
        """There is a counterexample that its banks know nothing of."""
        return self.sample is not self.working.sample

    def steps(self) -> Iterator[Candidate | None]:
        while not self.is_over:
            yield from self.next_level()
            self.cegis.budget.spend(_STEP)
            yield None

    def next_level(self, least: float = inf) -> Iterator[Candidate | None]:
        """`observe` gets at least all that satisfy `least` examples. Ends early once it is over."""
        self.cegis.level = self.level + 1
        for programs in self._single(least) if len(self.banks) == 1 else self._combined():
            if programs:
                yield from self._candidates(*programs)
            self.cegis.budget.spend(_STEP)
            if not self.is_over:
                yield None
            if self.is_over:
                return
        self.level += 1
        is_exhausted = all(bank.exhausted for bank in self.banks)
        if is_exhausted and self.level >= self._last_level() and not self.working.reconsider():
            conclusion = self._conclusion()
            if not isinstance(conclusion, BankFull) and not self.cegis.answer:
                self.cegis.evaluator.require_thorough_audit()
                if isinstance(conclusion, GaveUp):
                    self.cegis.judge_by_standard(self._unspecified(), "enumeration")
            raise conclusion

    def observe(self, solutions: PartialSolutions) -> None:
        """For an enumeration that learns from its partial solutions."""

    def bodies(self, serials: Iterable[Words], position: int | np.integer) -> Bodies:
        parts = zip(self.cegis.problem.functions, self.banks, serials)
        return {f.name: bank.origins.term(own[position]) for f, bank, own in parts}

    def _candidates(self, rows: Sequence[Rows], serials: Sequence[Words]) -> Iterator[Candidate]:
        coverage = self.sample.coverage(rows, len(serials[0]))
        if (most := int(coverage.counts[coverage.best])) >= self.enough:
            fitting = np.flatnonzero(coverage.counts >= self.enough)
            for position in fitting[np.argsort(-coverage.counts[fitting], kind="stable")]:
                if not self.working.passes_over(bodies := self.bodies(serials, position)):
                    yield Candidate(bodies, self.working)
                if self.is_over:
                    return
                # It was set aside, so programs that behave like it must get their turn.
                self.banks[0].scan_from_now()
        elif most > self._most:
            self._most = most
            self.cegis.closest.note(self.bodies(serials, coverage.best), most, len(self.sample))
        self.observe(PartialSolutions(serials, coverage, self.level + 1))

    def _single(self, least: float) -> Iterator[tuple[Sequence[Rows], Sequence[Words]] | None]:
        def worth_a_look(rows: Words) -> Words:
            return self.sample.satisfying(rows, int(min(least, self._most + 1, self.enough)))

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
                self.cegis.evaluator.linker, first, min(step, product.count - first)
            )
            self.cegis.budget.candidates += tuples.shape[1]
            rows = [Rows(banked.store.rows, own) for banked, own in zip(programs, tuples)]
            yield rows, [banked.store.labels[own] for banked, own in zip(programs, tuples)]

    def _unspecified(self) -> Iterator[Bodies]:
        """Programs that miss no example outright. Only formulas can be content with those."""
        formulas, (bank, *others) = self.cegis.specification.formulas, self.banks
        if others or not formulas or not len(self.sample):
            return
        if not may_be_unspecified(*map(inline, formulas), *(rule.body for rule in bank.rules)):
            return
        for position in range(min(bank.start.store.count, _MOST_RECONSIDERED)):
            bodies = self.bodies([bank.start.store.labels], position)
            self.cegis.budget.spend(_STEP * len(self.sample))
            if self.cegis.verifier.plain_verdict(bodies, self.sample.examples) is UNDEFINED:
                yield bodies

    def _last_level(self) -> int:
        return sum(bank.start.highest_cost for bank in self.banks)

    def _conclusion(self) -> Exception:
        if any(bank.full for bank in self.banks):
            return BankFull()
        if self.cegis.incompleteness:
            return self.cegis.incompleteness
        wider = "a grammar with more constants or operators"
        if self.cegis.answer or any(bank.rules.open for bank in self.banks):
            return GaveUp("no constant that was tried fits", wider)
        if any(bank.rules.has_macros for bank in self.banks):  # one that fits may be too large
            return GaveUp("no program that was tried fits", wider)
        if self.cegis.evaluator.cap.was_reached:
            return GaveUp("no program of the grammar fits, unless it computes a huge value", wider)
        if self.sample.met_unspecified or not all(bank.is_total for bank in self.banks):
            reason = "no program of the grammar fits, but some are undefined on the examples"
            return GaveUp(reason, wider)
        return Infeasible("every program of the grammar misses some example", wider)
