"""Meet in the middle: an inverse kernel on all banked siblings at once, then one lookup each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Evaluator, Rows
from probe_core.evaluator.words import signed
from probe_core.problem.extras import InverseKernel
from probe_core.problem.terms import Term
from probe_core.search.rules import Rule
from probe_core.search.storage.lookup import scan
from probe_core.search.top_down.goal import Banked, Branch, Child, Found, Goal, Goals, ranked
from probe_core.search.top_down.plans import Step, path_to, sides

WORTHWHILE = 40_000
"""A goal that gets less effort than this is only looked up."""

_SURVIVORS = 1 << 13

Route = Sequence[tuple[Step, InverseKernel]]


def route_to(rule: Rule, child: int, evaluator: Evaluator) -> Route | None:
    """The inverse kernels that lead to the child, if there are all that it takes."""
    route = []
    for step in path_to(rule, child) or ():
        kernels = evaluator.inverse_kernels(step.node.operator)
        fitting = [
            (side, k) for side in sides(step) for k in kernels if k.position == side.position
        ]
        if not fitting:
            return None
        route.append(fitting[0])
    return route or None


class _Survivors(NamedTuple):
    """The siblings that can give the result, as a column each, and what they ask of the child."""

    tuples: Words
    words: Words
    cares: Words


class _Match(NamedTuple):
    cost: int
    children: list[Child]


class MeetInTheMiddle:
    """The tactic that finds one child of a rule, with banked programs for the others."""

    def __init__(self, goals: Goals, rule: Rule, child: int, route: Route) -> None:
        self.goals, self.rule, self.child, self.route = goals, rule, child, route
        self.bank, self.evaluator = goals.bank, goals.bank.table.evaluator
        self.wanted = rule.children[child]
        self.siblings = rule.children[:child] + rule.children[child + 1 :]
        self._slots = [slot for i, slot in enumerate(rule.production.slots) if i != child]
        step, kernel = route[-1]
        usual = kernel.usually_known and kernel.usually_known(*step.node.operator.parameters)
        self._usual = None if usual is None else signed(usual)

    def branches(self, goal: Goal, bound: float, effort: float) -> Iterator[Branch]:
        bound -= self.bank.cost[self.rule]
        best, survivors = self._sweep(goal, bound, effort)
        if best:
            yield Branch(np.inf, self.rule, best.children)
        effort /= self.goals.count_tactics(self.rule.nonterminal)
        if not survivors or 2 * effort < WORTHWHILE:
            return
        tuples, words, cares = survivors
        costs = self._costs(tuples)
        gains = np.zeros(len(costs), np.int64)
        if (cares != cares[0]).any() and self._usual is None:  # some siblings settle some bits
            gains = np.bitwise_count(cares.view(np.uint64)).sum(axis=1, dtype=np.int64)
            gains, effort = gains.max() - gains, 2 * effort
        for rank, at in enumerate(ranked(costs, gains, int(effort / WORTHWHILE)), 1):
            if costs[at] + self.bank.programs[self.wanted].complete + 1 < bound:
                rest = Goal(self.wanted, words[at], cares[at])
                yield Branch(effort / rank, self.rule, self._children(tuples[:, at], rest))

    def _sweep(
        self, goal: Goal, bound: float, effort: float
    ) -> tuple[_Match | None, _Survivors | None]:
        """The cheapest children that are all banked, and the first siblings that can work."""
        meter, lookup = self.evaluator.meter, self.goals.lookup(self.wanted)
        choices, until = self.goals.choices(self.siblings), meter.work + effort
        step = min(max(256, int(effort) // 32), (1 << 16) // len(goal.words) + 1)
        best, kept, first, held = None, list[_Survivors](), 0, 0
        scans = False  # few siblings survive, or each asks about other bits: an index is no use
        while (count := min(step, choices.cheaper_than(bound - 1) - first)) > 0:
            some = self._invert(goal, choices.tuples(first, count), count)
            first += count
            if left := len(some.words):
                mask = self._common(some.cares)
                scans = scans or mask is None or left < min(count // 4, 8)
                if held < (_SURVIVORS if scans else effort / WORTHWHILE):
                    kept.append(some)
                    held += left
                if mask is not None and not scans:
                    places = lookup.find(some.words, some.cares, mask, effort)
                    best = self._cheapest(some, places, bound) or best
                    bound = best.cost if best else bound
            if meter.work >= until or (scans and held >= _SURVIVORS):
                break
        if not kept:
            return best, None
        tuples, words, cares = zip(*kept)
        survivors = _Survivors(np.hstack(tuples), np.vstack(words), np.vstack(cares))
        if scans:
            best = self._cheapest(survivors, self._scan(survivors, effort), bound) or best
        return best, survivors

    def _invert(self, goal: Goal, tuples: Words, count: int) -> _Survivors:
        table, words, cares = self.bank.table, goal.words, goal.care
        for (node, position), kernel in self.route:
            slots: dict[Term, Rows] = {
                slot: Rows(self.bank.programs[name].store.rows, positions)
                for slot, name, positions in zip(self._slots, self.siblings, tuples)
            }
            others = [
                table.rows(a, slots, count) for i, a in enumerate(node.arguments) if i != position
            ]
            operands = [Rows(words), Rows(cares), *others]
            kept, words, cares = self.evaluator.backward(
                node.operator, kernel, operands, count, table.width
            )
            if len(kept) < count:
                tuples, count = tuples.take(kept, axis=1), len(kept)
        return _Survivors(tuples, words, cares)

    def _common(self, cares: Words) -> Words | None:
        """The bits to look up by, unless each sibling asks about others."""
        self.evaluator.meter.spend(3_000 + cares.size // 2)
        if (cares[:32] == cares[0]).all() and (cares[-32:] == cares[0]).all():
            return cares[0]  # type: ignore[no-any-return]
        return None if self._usual is None else np.bitwise_or.reduce(cares[:32]) & self._usual

    def _scan(self, survivors: _Survivors, effort: float) -> Words:
        tuples, words, cares = survivors
        rows, most = self.bank.programs[self.wanted].store.rows, max(64, int(effort / len(words)))
        if not self.rule.facts.commutative:
            return scan(self.evaluator, words, cares, rows[:most])
        # Either child is the other's sibling, so both are among the survivors.
        places = scan(self.evaluator, words, cares, rows[tuples[0, :most]])
        return np.where(places < 0, -1, tuples[0, places])

    def _cheapest(self, survivors: _Survivors, places: Words, bound: float) -> _Match | None:
        """Of the survivors whose child is banked at its place, or can be a constant."""
        (tuples, words, cares), children = survivors, list[tuple[int, Banked | Found]]()
        if len(hits := np.flatnonzero(places >= 0)):
            own = self.bank.programs[self.wanted].costs(places[hits])
            at = hits[(own + self._costs(tuples[:, hits])).argmin()]
            children.append((at, self.goals.banked(self.wanted, int(places[at]))))
        if self.wanted in self.bank.rules.open:
            varies = ((words ^ words[:, :1]) & cares & cares[:, :1]).any(axis=1)
            for at in np.flatnonzero(~varies)[:4]:
                if constant := self.goals.constant(Goal(self.wanted, words[at], cares[at])):
                    children.append((at, constant))
        costs = [child.cost + int(self._costs(tuples[:, [at]])[0]) for at, child in children]
        if (cost := min(costs, default=bound)) >= bound:
            return None
        at, child = children[costs.index(int(cost))]
        return _Match(int(cost), self._children(tuples[:, at], child))

    def _costs(self, tuples: Words) -> Words:
        costs = (self.bank.programs[name].costs(own) for name, own in zip(self.siblings, tuples))
        return sum(costs, np.zeros(tuples.shape[1], np.int64))

    def _children(self, positions: Words, child: Child) -> list[Child]:
        siblings = [self.goals.banked(name, int(at)) for name, at in zip(self.siblings, positions)]
        return [*siblings[: self.child], child, *siblings[self.child :]]
