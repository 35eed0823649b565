"""Meeting goals: by the bank, or by a rule whose children's goals can be met.

Every goal comes with an *effort*, which its branches share out by rank: the second most promising
gets about half of what the first does, and so on. So the search is at once broad and, along its
best guesses, deep; and doubling the effort again and again leaves nothing out for good.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property, partial
from heapq import merge
from math import inf
from typing import Any, NamedTuple
from weakref import proxy

from probe_core.domains.strategy import WHOLE, Part
from probe_core.problem.terms import Apply
from probe_core.search.bank import Bank
from probe_core.search.rules import Rule
from probe_core.search.storage.lookup import SCAN
from probe_core.search.top_down.goal import Banked, Branch, Found, Goal, Goals, Tactic
from probe_core.search.top_down.meet_in_the_middle import WORTHWHILE, MeetInTheMiddle, route_to
from probe_core.search.top_down.plans import Inverses, plans
from probe_core.search.top_down.witnesses import Splitting, Witnesses

_DEEPEST = 60
_NEXT_GOAL = 1.8
"""Once one goal of a branch is met, the next gets so many times the effort."""


class _Attempt(NamedTuple):
    effort: float
    bound: float
    found: Found | None


class TopDown(Goals):
    """Without `inverses` it can only look things up."""

    def __init__(self, bank: Bank, inverses: Inverses | None) -> None:
        super().__init__(bank)
        self._inverses = inverses
        self._attempts: dict[Hashable, _Attempt] = {}
        self._depth = self._made = 0
        self._part = WHOLE

    @cached_property
    def _tactics(self) -> dict[str, list[Tactic]]:
        return {
            name: [tactic for rule in rules if self._inverses for tactic in self._tactics_of(rule)]
            for name, rules in self.bank.rules.of.items()
        }

    def pursue(self, goal: Goal, bound: float, work: float, part: Part = WHOLE) -> Found | None:
        """The cheapest program below the bound that ever greater efforts find within the work.

        Of the goal's own branches, it follows only those of the `part`.
        """
        self._part = part
        if self._made != self.bank.made:  # the bank has grown, so what failed may now succeed
            found = ((key, each.found) for key, each in self._attempts.items() if each.found)
            self._attempts = {key: _Attempt(0, 0, each) for key, each in found}
            self._lookups, self._choices, self._made = {}, {}, self.bank.made
        meter = self.evaluator.meter
        self._until, best, effort = meter.work + work, None, float(WORTHWHILE)
        while not self.is_spent and effort < 64 * work:
            began = meter.work
            best = self.meet(goal, best.cost if best else bound, effort) or best
            effort *= 4 if 16 * (meter.work - began) < self._until - meter.work else 2
        return best

    def meet(self, goal: Goal, bound: float, effort: float) -> Found | None:
        self.evaluator.meter.spend(4_000)
        key = goal.key
        earlier = self._attempts.get(key, _Attempt(0, 0, None))
        best = earlier.found
        wanted = min(bound, best.cost) if best else bound
        if wanted > 1 and (effort > 1.9 * earlier.effort or wanted > earlier.bound):
            self._attempts[key] = _Attempt(inf, inf, best)  # it must not be its own sub-goal
            if banked := self._look_up(goal, effort):
                best = banked
                self._attempts[key] = _Attempt(inf, inf, best)
            else:
                best = self._descend(goal, wanted, effort) or best
                self._attempts[key] = _Attempt(0 if self.is_spent else effort, wanted, best)
        return best if best and best.cost < bound else None

    def _look_up(self, goal: Goal, effort: float) -> Found | None:
        lookup = self.lookup(goal.nonterminal)
        if goal.alternatives:
            places = lookup.admitted(goal.alternatives, max(4_000, int(effort / SCAN)), 1)[0]
        if not goal.alternatives or not len(places):
            places = lookup.find(goal.words[None], goal.care[None], goal.care, effort)
        banked = self.banked(goal.nonterminal, int(places[0])) if places[0] >= 0 else None
        constant = self.constant(goal)
        if banked and not (constant and constant.cost < banked.cost):
            return self._built(banked)
        return constant

    def _descend(self, goal: Goal, bound: float, effort: float) -> Found | None:
        # A bank has only some of the programs that `(Constant S)` allows.
        complete = 0 if self.bank.rules.open else self.bank.programs[goal.nonterminal].complete
        if effort < WORTHWHILE or bound <= complete + 1 or self._depth > _DEEPEST:
            return None
        best = None
        self._depth += 1
        streams = [t.branches(goal, bound, effort) for t in self._tactics[goal.nonterminal]]
        for rank, branch in enumerate(merge(*streams, key=lambda branch: -branch.effort)):
            if self.is_spent and branch.effort < inf:
                break
            if self._depth == 1 and branch.effort < inf and not self._part.has(rank):
                continue
            found = self._complete(branch, bound)
            if found and goal.is_met_by(self.bank.table.row(found.term)):
                best, bound = found, found.cost
                if bound <= complete + 1:
                    break
        self._depth -= 1
        return best

    def _complete(self, branch: Branch, bound: float) -> Found | None:
        children, effort = list(branch.children), branch.effort
        least = sum(1 if isinstance(child, Goal) else child.cost for child in children)
        cost = self.bank.cost[branch.rule] + least
        for i, child in enumerate(children):
            if isinstance(child, Goal) and cost < bound:
                if not (found := self.meet(child, bound - cost + 1, effort)):
                    return None
                children[i], cost = found, cost - 1 + found.cost
                effort *= _NEXT_GOAL
        if cost >= bound:
            return None
        terms = [self._built(child).term for child in children if not isinstance(child, Goal)]
        return Found(cost, branch.rule.production.build(terms))

    def _built(self, program: Found | Banked) -> Found:
        if isinstance(program, Found):
            return program
        return Found(program.cost, self.bank.term_at(program.nonterminal, program.position))

    def _tactics_of(self, rule: Rule) -> Iterator[Tactic]:
        # With no cycle of references, a bank's memory is free as soon as it is dropped.
        goals, compiled = proxy(self), set()
        for child in range(len(rule.children))[rule.facts.commutative :]:
            if route := route_to(rule, child, self.evaluator):
                compiled.add(child)
                yield MeetInTheMiddle(goals, rule, child, route)
        for plan in (
            plans(rule, self._inverses) if self._inverses and self.evaluator.lanes == 1 else ()
        ):
            if plan[-1].child not in compiled:
                yield Witnesses(goals, rule, plan)
        body = rule.body
        is_plain = body.arguments == rule.production.slots
        if isinstance(body, Apply) and is_plain and (splitter := body.operator.splitter):
            parameters: Sequence[Any] = body.operator.parameters
            yield Splitting(goals, rule, partial(splitter, *parameters))

    def count_tactics(self, nonterminal: str) -> int:
        return len(self._tactics[nonterminal])
