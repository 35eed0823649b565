"""Decision trees: partial solutions that cover the examples, under tests that tell them apart."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from probe_core.domains.strategy import WAIT
from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.meter import SECOND
from probe_core.problem.terms import Term
from probe_core.search.cegis import Candidate
from probe_core.search.context import Bidirectional, SearchContext, Steps
from probe_core.search.storage.lookup import scan
from probe_core.search.strategies.decision_trees.conditions import Conditions, Tests
from probe_core.search.top_down.goal import Goal
from probe_core.search.trees import Array, Tree, learn_tree
from probe_core.spec.sample import Sample

_LEAVES = 4096

_FOR_LEAVES, _FOR_EXAMPLES, _FOR_TREES = 0.175, 0.125, 0.5
"""The parts of a turn that go to leaves from goals, to more examples, and to learning trees."""


def decision_trees(context: SearchContext) -> Steps:
    cegis, built = context.cegis, dict[Term, None]()

    def search(shared: Bidirectional) -> Steps:
        cases = _Cases(shared, built)
        while shared.sample.pointwise and len(shared.sample) > 1:
            if not cases.conditions.exist:
                yield WAIT
                continue
            work = context.allowance
            if goal := shared.goal:
                cases.seek_leaves(goal, cegis.size - 3, _FOR_LEAVES * work)
            cegis.verifier.enrich(_FOR_EXAMPLES * work)
            # A counterexample calls for another tree, but not yet for another bank.
            until, known = context.budget.work + _FOR_TREES * work, None
            while context.budget.work < until and known is not cegis.verifier.known:
                known = cegis.verifier.known
                tree = cases.tree(known, cegis.size, _FOR_TREES * work / 2)
                yield Candidate(tree, None) if tree else WAIT

    return context.on_shared_bank(search)


class _Leaves(NamedTuple):
    """In order of cost."""

    sets: Array
    """For each leaf, whether it satisfies each example."""
    costs: Words
    term: Callable[[int], Term]


class _Cases:
    """Leaves and tests come from the shared bank; the tree must fit all known examples."""

    def __init__(self, shared: Bidirectional, built: dict[Term, None]) -> None:
        self.shared, self.bank, self.sample = shared, shared.bank, shared.sample
        self.evaluator, self.conditions = shared.sample.evaluator, Conditions(shared.bank)
        self.built = built
        """Leaves that did not come from this bank. They outlive it."""

    def tree(self, known: Sample, bound: float, work: float) -> Term | None:
        """Examples that no leaf satisfies join the working set, unless it has enough such."""
        leaves = self._leaves(known)
        if uncovered := [known.examples[i] for i in np.flatnonzero(~leaves.sets.any(axis=0))]:
            fresh = [example for example in uncovered if example not in self.sample.examples]
            self.shared.working.include(fresh[:4] if len(uncovered) - len(fresh) < 3 else [])
            return None
        tests = self.conditions.on(known.tables[0], work / 2)
        tree = learn_tree(
            (leaves.sets, leaves.costs),
            (tests.sets, tests.costs),
            np.ones(len(known), bool),
            bound=bound,
            seconds=work / 2 / SECOND,
            spend=lambda seconds: self.evaluator.meter.spend(int(seconds * SECOND)),
        )
        return self._term(tree, tests, leaves) if tree else None

    def seek_leaves(self, goal: Goal, bound: float, work: float) -> None:
        """Works back to a leaf for each example, made to serve as many others as it can."""
        meter, size = self.evaluator.meter, len(self.sample)
        until = meter.work + work
        leaves = self._leaves(self.sample)
        covered = leaves.sets.sum(axis=0) > 0

        def cover(subset: Array, share: float) -> Array:
            """The examples that a new leaf for these satisfies: none, if none is found."""
            fitting = leaves.sets[:, subset].all(axis=1)
            limit = min(bound, leaves.costs[fitting].min(initial=1 << 30))
            part = goal.only(-subset.astype(np.int64))
            found = self.shared.top_down.pursue(part, limit, share * work)
            if found is None:
                return np.zeros(size, bool)
            self.built[found.term] = None
            return np.equal(self.bank.table.row(found.term), goal.words)

        for seed in range(size):
            if covered[seed] or meter.work >= until:
                continue
            left = np.flatnonzero(~covered)
            subset = cover(np.arange(size) == seed, 1 / (2 + len(left)))
            for other in left if subset.any() else ():
                if not subset[other] and meter.work < until:
                    wider = cover(subset | (np.arange(size) == other), 0.5 / size)
                    subset = wider if wider.any() else subset
            covered |= subset

    def _leaves(self, sample: Sample) -> _Leaves:
        bank, table, built = self.bank, sample.tables[0], list(self.built)
        serials = np.concatenate([np.empty(0, np.int64), *self.shared.partial])
        places = bank.start.store.labels.searchsorted(serials)
        if len(serials) > 64:  # those that a cheaper one makes redundant on the bank's own sample
            banked = Rows(bank.start.store.rows, places)
            sets, counts, _ = self.sample.coverage([banked], len(places))
            likely = np.sort(np.argsort(-counts, kind="stable")[:_LEAVES])
            likely = np.concatenate([np.arange(64), likely[likely >= 64]])
            sets = sets[likely]
            first_superset = scan(self.evaluator, sets, sets, sets)
            kept = likely[(first_superset == np.arange(len(sets))) & (counts[likely] > 0)]
            serials, places = serials[kept], places[kept]
            self.shared.partial[:] = [serials]
        rows = np.vstack([bank.origins.replay(serials, table), *map(table.row, built)])
        sizes = bank.start.costs(places)
        costs = np.array([*sizes, *(term.size for term in built)], np.int64)
        order = np.argsort(costs, kind="stable")
        octets = sample.coverage([Rows(rows, order)], len(order)).subsets.view(np.uint8)
        truths = np.unpackbits(octets, axis=1, count=len(sample), bitorder="little").view(bool)

        def leaf(choice: int) -> Term:
            at = int(order[choice])
            return bank.origins.term(serials[at]) if at < len(serials) else built[at - len(serials)]

        return _Leaves(truths, costs[order], leaf)

    def _term(self, tree: Tree, tests: Tests, leaves: _Leaves) -> Term:
        if not tree.branches:
            return leaves.term(tree.choice)
        yes, no = (self._term(branch, tests, leaves) for branch in tree.branches)
        return self.conditions.branch(tests, tree.choice, yes, no)
