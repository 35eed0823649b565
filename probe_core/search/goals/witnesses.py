"""Plain inverses: each child in turn is picked from the bank, and the last becomes a goal."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice, product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from probe_core.machine.machine import Rows
from probe_core.machine.meter import PLAIN
from probe_core.problem.operators import ANYTHING, Inverse
from probe_core.problem.sorts import UNDEFINED, Value
from probe_core.problem.terms import Term
from probe_core.search.goals.goal import Banked, Branch, Found, Goal, ranked
from probe_core.search.goals.lookup import SCAN
from probe_core.search.goals.paths import Step, mirrored, path_to, slots_in
from probe_core.search.rules import Rule

if TYPE_CHECKING:
    from probe_core.search.goals.solver import Goals

LEAST = 6_000
"""A branch that would get less effort than this is not opened."""

_OPTIONS = 256
_FOLLOWED = 4
"""Of an example's options, only so many are worked back from."""

Wanted = Sequence[Any]
"""For each example: a list of values, ANYTHING, or a predicate."""

Picks = Mapping[int, Found | Banked]


class Witness(NamedTuple):
    """The plain inverses that lead to one child, and the other children that they need."""

    child: int
    route: tuple[tuple[Step, Inverse], ...]
    needs: frozenset[int]

    @property
    def is_exact(self) -> bool:
        return all(
            len(inverse.given) == len(step.node.arguments) - 1 for step, inverse in self.route
        )


def plans(rule: Rule) -> Iterator[list[Witness | int]]:
    """Orders in which to settle the children. A bare number is a child that nothing narrows."""
    witnesses = [w for child in range(len(rule.children)) for w in _witnesses(rule, child)]
    lasts = {w.child: w for w in reversed(witnesses) if w.is_exact}
    for last in sorted(lasts.values(), key=lambda w: -w.child)[
        : 1 if rule.facts.commutative else None
    ]:
        plan: list[Witness | int] = []
        left, settled = [i for i in range(len(rule.children)) if i != last.child], set[int]()
        while left:
            ready = [w for w in witnesses if w.child in left and w.needs <= settled]
            witness = max(ready, key=lambda w: len(w.needs), default=None)
            plan.append(witness or left[0])
            left.remove(child := witness.child if witness else left[0])
            settled.add(child)
        yield [*plan, last]


def _witnesses(rule: Rule, child: int) -> Iterator[Witness]:
    choices = [
        [
            (side, inverse)
            for side in filter(None, (step, mirrored(step)))
            for inverse in side.node.operator.inverses
            if inverse.position == side.position
        ]
        for step in path_to(rule, child) or ()
    ]
    for route in islice(product(*choices), 16) if choices else ():
        given = (step.node.arguments[i] for step, inverse in route for i in inverse.given)
        slots = {slot for term in given for slot in slots_in(term, rule)}
        yield Witness(
            child, route, frozenset(i for i, s in enumerate(rule.production.slots) if s in slots)
        )


class Staged:
    """The tactic that follows one plan."""

    def __init__(self, goals: Goals, rule: Rule, plan: Sequence[Witness | int]) -> None:
        self.goals, self.rule, self.plan = goals, rule, plan
        self.bank, self.machine = goals.bank, goals.bank.table.machine

    def branches(self, goal: Goal, bound: float, effort: float) -> Iterator[Branch]:
        results = self.goals.values(goal, _FOLLOWED)
        if results is not None:
            bound -= self.bank.cost[self.rule]
            found = list(self._extend(results, {}, bound, 0.7 * effort))
            yield from sorted(found, key=lambda branch: -branch.effort)

    def _extend(
        self, results: Wanted, picks: Picks, bound: float, effort: float
    ) -> Iterator[Branch]:
        stage, left = self.plan[len(picks)], len(self.plan) - len(picks) - 1
        child = stage if isinstance(stage, int) else stage.child
        name = self.rule.children[child]
        wanted = None if isinstance(stage, int) else self._wanted(stage, results, picks)
        if isinstance(stage, Witness) and wanted is None:
            return
        goal = (
            None if wanted is None or any(map(callable, wanted)) else self.goals.goal(name, wanted)
        )
        if goal and not left:
            yield self._branch(effort, {**picks, child: goal})
            return
        if wanted is None or (goal and not goal.care.any()):
            effort /= 3
        most = max(1, int(effort / LEAST)) if left else 1
        for rank, pick in enumerate(self._picks(name, wanted, goal, bound - left, effort, most), 1):
            if not left:
                yield self._branch(effort, {**picks, child: pick})
            elif not self.goals.is_spent and effort / rank >= LEAST:
                yield from self._extend(
                    results, {**picks, child: pick}, bound - pick.cost, effort / rank
                )

    def _branch(self, effort: float, children: Mapping[int, Found | Banked | Goal]) -> Branch:
        return Branch(effort, self.rule, [children[i] for i in range(len(children))])

    def _picks(
        self,
        name: str,
        wanted: Wanted | None,
        goal: Goal | None,
        bound: float,
        effort: float,
        most: int,
    ) -> Iterator[Found | Banked]:
        shelf = self.bank.shelves[name]
        rows = shelf.cheaper_than(bound)
        places: Sequence[int]
        if wanted is None or (goal and not goal.care.any()):
            places = range(min(rows, most))
        elif goal is None:
            places = self._passing(name, wanted, min(rows, max(32, int(effort / 2_000))), most)
        else:
            options = goal.options or [
                (w,) if c else None for w, c in zip(goal.words.tolist(), goal.care)
            ]
            reach = min(rows, max(2_000, int(effort / SCAN)))
            found, gains = self.goals.lookup(name).admitted(
                options, reach, 4096 if goal.options else most
            )
            places = found[ranked(shelf.costs(found), gains, most)].tolist()
            if not places and (built := self.goals.meet(goal, bound, effort / 2)):
                yield built
        yield from (self.goals.banked(name, place) for place in places)

    def _passing(self, name: str, wanted: Wanted, rows: int, most: int) -> list[int]:
        """The first banked programs that pass every example's test."""
        places = np.arange(rows)
        block, sort = self.bank.shelves[name].store.rows, self.bank.rules.sorts[name]
        for column, test in enumerate(wanted):
            if test is not ANYTHING and len(places):
                self.machine.meter.spend(6_000 + len(places) * PLAIN // 2)
                values = self.machine.decode(sort, block[places, column])
                passes = test if callable(test) else test.__contains__
                places = places[
                    [v is not UNDEFINED and _attempt(passes, v) is True for v in values]
                ]
        return places[:most].tolist()  # type: ignore[no-any-return]

    def _wanted(self, witness: Witness, results: Wanted, picks: Picks) -> Wanted | None:
        """What the child must be on each example; None if nothing will do on some."""
        table, wanted = self.bank.table, results
        slots: dict[Term, Rows] = {
            self.rule.production.slots[i]: Rows(self.goals.row(picks[i])) for i in witness.needs
        }
        for (node, _), inverse in witness.route:
            given = [
                self.machine.decode(term.sort, table.rows(term, slots, 1).table.ravel())
                for term in (node.arguments[i] for i in inverse.given)
            ]
            self.machine.meter.spend(8_000)
            answers = []
            for each, *others in zip(wanted, *given):
                answers.append(
                    self._invert(inverse.function, node.operator.parameters, each, others)
                )
                if answers[-1] == []:
                    return None
            wanted = answers
        return wanted

    def _invert(
        self,
        inverse: Callable[..., Any],
        parameters: Sequence[int],
        results: Any,
        others: Sequence[Value],
    ) -> Any:
        if results is ANYTHING:
            return ANYTHING
        if callable(results) or any(other is UNDEFINED for other in others):
            return []
        values: list[Value] = []
        for result in results[:_FOLLOWED]:
            answer = _attempt(inverse, *parameters, result, *others)
            if answer is ANYTHING or callable(answer):
                return answer
            values += _attempt(lambda listed: list(islice(listed, _OPTIONS)), answer)
        self.machine.meter.spend(4 * PLAIN + len(values) * PLAIN // 2)
        return values


class Splitting:
    """The tactic that has a plugin guess all the children's values at once."""

    def __init__(self, goals: Goals, rule: Rule, splitter: Callable[..., Any]) -> None:
        self.goals, self.rule, self.splitter = goals, rule, splitter

    def branches(self, goal: Goal, bound: float, effort: float) -> Iterator[Branch]:
        effort /= 4
        results = self.goals.values(goal, 1) if effort >= 4 * LEAST else None
        cared = [each[0] for each in results or () if each is not ANYTHING]
        if not results or not cared:
            return
        self.goals.bank.budget.spend(30_000 * len(cared))
        guesses = _attempt(lambda: list(islice(self.splitter(cared), int(effort / 4 / LEAST))))
        for rank, guess in enumerate(guesses):
            wanted = [
                [each if each is ANYTHING else [next(values)] for each in results]
                for values in map(iter, guess)
            ]
            children = list(map(self.goals.goal, self.rule.children, wanted))
            yield Branch(effort / (1 + rank / 4), self.rule, children)


def _attempt(function: Callable[..., Any], *arguments: Any) -> Any:
    """An inverse that raises has nothing to offer."""
    try:
        return function(*arguments)
    except MemoryError:
        raise
    except Exception:
        return []
