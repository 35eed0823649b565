"""Meeting in the middle: an inverse kernel on all banked siblings at once, then one lookup each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from probe_core.machine.encoding import Words
from probe_core.machine.machine import Machine, Rows
from probe_core.machine.words import signed
from probe_core.problem.operators import InverseKernel
from probe_core.problem.terms import Term
from probe_core.search.goals.goal import Banked, Branch, Found, Goal, ranked
from probe_core.search.goals.lookup import scan
from probe_core.search.goals.paths import Step, mirrored, path_to
from probe_core.search.rules import Rule

if TYPE_CHECKING:
    from probe_core.search.goals.solver import Goals

WORTHWHILE = 40_000
"""A goal that gets less effort than this is only looked up."""

_SURVIVORS = 1 << 13

Route = Sequence[tuple[Step, InverseKernel]]


def route_to(rule: Rule, child: int, machine: Machine) -> Route | None:
    """The inverse kernels that lead to the child, if there are all that it takes."""
    route = []
    for step in path_to(rule, child) or ():
        kernels = machine.inverse_kernels(step.node.operator)
        sides = filter(None, (step, mirrored(step)))
        fitting = [(side, k) for side in sides for k in kernels if k.position == side.position]
        if not fitting:
            return None
        route.append(fitting[0])
    return route or None


class Meeting:
    """The tactic that finds one child of a rule, with banked programs for the others."""

    def __init__(self, goals: Goals, rule: Rule, child: int, route: Route) -> None:
        self.goals, self.rule, self.child, self.route = goals, rule, child, route
        self.bank, self.machine = goals.bank, goals.bank.table.machine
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
            yield Branch(np.inf, self.rule, best)
        effort /= self.goals.fan(self.rule.nonterminal)
        if not survivors or 2 * effort < WORTHWHILE:
            return
        tuples, words, cares = survivors
        costs = self._costs(tuples)
        gains = np.zeros(len(costs), np.int64)
        if (cares != cares[0]).any() and self._usual is None:  # some siblings settle some bits
            gains = np.bitwise_count(cares.view(np.uint64)).sum(axis=1, dtype=np.int64)
            gains, effort = gains.max() - gains, 2 * effort
        for rank, at in enumerate(ranked(costs, gains, int(effort / WORTHWHILE)), 1):
            if costs[at] + self.bank.shelves[self.wanted].complete + 1 < bound:
                rest = Goal(self.wanted, words[at], cares[at])
                yield Branch(effort / rank, self.rule, self._children(tuples[:, at], rest))

    def _sweep(
        self, goal: Goal, bound: float, effort: float
    ) -> tuple[list[Found | Banked | Goal] | None, tuple[Words, Words, Words] | None]:
        """The cheapest children that are all banked, and the first siblings that can work."""
        meter, lookup = self.machine.meter, self.goals.lookup(self.wanted)
        choices, until = self.goals.choices(self.siblings), meter.work + effort
        best, kept, first = None, list[tuple[Words, Words, Words]](), 0
        step = min(max(256, int(effort) // 32), (1 << 16) // len(goal.words) + 1)
        survivors, uneven = 0, False
        while (count := min(step, choices.cheaper_than(bound - 1) - first)) > 0:
            tuples, words, cares = self._invert(goal, choices.tuples(first, count), count)
            first += count
            if len(words):
                mask = self._common(cares)
                uneven = uneven or mask is None or len(words) < min(count // 4, 8)
                if survivors < (_SURVIVORS if uneven else effort / WORTHWHILE):
                    kept.append((tuples, words, cares))
                    survivors += len(words)
                places = (
                    lookup.find(words, cares, mask, effort)
                    if mask is not None and not uneven
                    else None
                )
                if cheaper := self._cheapest(tuples, words, cares, places, bound):
                    bound, best = cheaper
            if meter.work >= until or (uneven and survivors >= _SURVIVORS):
                break
        if not kept:
            return best, None
        tuples = np.hstack([each[0] for each in kept])
        words, cares = (np.vstack([each[i] for each in kept]) for i in (1, 2))
        if uneven and (
            cheaper := self._cheapest(
                tuples, words, cares, self._scan(tuples, words, cares, effort), bound
            )
        ):
            best = cheaper[1]
        return best, (tuples, words, cares)

    def _invert(self, goal: Goal, tuples: Words, count: int) -> tuple[Words, Words, Words]:
        """The siblings that can give the result, and what each asks of the child."""
        table, words, cares = self.bank.table, goal.words, goal.care
        for (node, position), kernel in self.route:
            slots: dict[Term, Rows] = {
                slot: Rows(self.bank.shelves[name].store.rows, positions)
                for slot, name, positions in zip(self._slots, self.siblings, tuples)
            }
            others = [
                table.rows(a, slots, count) for i, a in enumerate(node.arguments) if i != position
            ]
            operands = [Rows(words), Rows(cares), *others]
            kept, words, cares = self.machine.backward(
                node.operator, kernel, operands, count, table.width
            )
            if len(kept) < count:
                tuples, count = tuples.take(kept, axis=1), len(kept)
        return tuples, words, cares

    def _common(self, cares: Words) -> Words | None:
        """The bits to look up by, unless each sibling asks about others."""
        self.machine.meter.spend(3_000 + cares.size // 2)
        if (cares[:32] == cares[0]).all() and (cares[-32:] == cares[0]).all():
            return cares[0]  # type: ignore[no-any-return]
        return None if self._usual is None else np.bitwise_or.reduce(cares[:32]) & self._usual

    def _scan(self, tuples: Words, words: Words, cares: Words, effort: float) -> Words:
        rows, most = self.bank.shelves[self.wanted].store.rows, max(64, int(effort / len(words)))
        if not self.rule.facts.commutative:
            return scan(self.machine, words, cares, rows[:most])
        # Either child is the other's sibling, so both are among the survivors.
        places = scan(self.machine, words, cares, rows[tuples[0, :most]])
        return np.where(places < 0, -1, tuples[0, places])

    def _cheapest(
        self, tuples: Words, words: Words, cares: Words, places: Words | None, bound: float
    ) -> tuple[int, list[Found | Banked | Goal]] | None:
        best = None
        if self.wanted in self.bank.rules.open:
            for at in np.flatnonzero(~((words ^ words[:, :1]) & cares & cares[:, :1]).any(axis=1))[
                :4
            ]:
                constant = self.goals.constant(Goal(self.wanted, words[at], cares[at]))
                if (
                    constant
                    and (total := constant.cost + int(self._costs(tuples[:, at : at + 1])[0]))
                    < bound
                ):
                    bound, best = total, (total, self._children(tuples[:, at], constant))
        if places is not None and len(hits := np.flatnonzero(places >= 0)):
            own = self.bank.shelves[self.wanted].costs(places[hits])
            totals = own + self._costs(tuples[:, hits])
            if totals[at := totals.argmin()] < bound:
                child = Banked(int(own[at]), self.wanted, int(places[hits[at]]))
                best = int(totals[at]), self._children(tuples[:, hits[at]], child)
        return best

    def _costs(self, tuples: Words) -> Words:
        shelves = (self.bank.shelves[name] for name in self.siblings)
        return sum(
            (s.costs(own) for s, own in zip(shelves, tuples)), np.zeros(tuples.shape[1], np.int64)
        )

    def _children(
        self, positions: Words, child: Found | Banked | Goal
    ) -> list[Found | Banked | Goal]:
        siblings = [self.goals.banked(name, int(at)) for name, at in zip(self.siblings, positions)]
        return [*siblings[: self.child], child, *siblings[self.child :]]
