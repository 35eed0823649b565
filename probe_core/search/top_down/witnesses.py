"""Witness functions, or plain inverses: children are picked in turn, and the last is a goal."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.meter import CALL, PLAIN, SECOND, WITH_LAMBDA
from probe_core.problem.extras import ANYTHING, Inverse, Table
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import Term
from probe_core.search.rules import Rule
from probe_core.search.storage.lookup import SCAN
from probe_core.search.top_down.goal import (
    Banked,
    Branch,
    Child,
    Found,
    Goal,
    Goals,
    Wanted,
    ranked,
)
from probe_core.search.top_down.plans import Stage

_LEAST = 10_000
"""A branch that would get less effort than this is not opened."""

_ALTERNATIVES = 256
"""So many of an inverse's values are looked for, and `_FOLLOWED` of them worked back from."""

_FOLLOWED = 4

_REMEMBERED = SECOND // 4
"""A tactic keeps the results of so much work. Its first goals are those that come up most."""

Picks = Mapping[int, Found | Banked]


class _Need(NamedTuple):
    """What a child must be, and the work that it took to tell."""

    wanted: Goal | Wanted | None
    """Plain values only if there are predicates among them; None if nothing will do."""
    work: int


class _Inversion(NamedTuple):
    """A goal's values, and what is needed of the next child after each run of picks so far."""

    results: Wanted
    needs: dict[tuple[Found | Banked, ...], _Need]


class Witnesses:
    """The tactic that follows one plan.

    A goal comes back with each greater effort, so its inverses are remembered. They are charged
    again, so that remembering saves time and leaves the shares of work as they are.
    """

    def __init__(self, goals: Goals, rule: Rule, plan: Sequence[Stage]) -> None:
        self.goals, self.rule, self.plan = goals, rule, plan
        self.bank, self.evaluator = goals.bank, goals.bank.table.evaluator
        self._inversions: dict[Hashable, _Inversion] = {}
        self._room = _REMEMBERED

    def branches(self, goal: Goal, bound: float, effort: float) -> Iterator[Branch]:
        if (inversion := self._inversions.get(key := goal.key)) is None:
            if (results := self.goals.values(goal, _FOLLOWED)) is None:
                return
            inversion = _Inversion(results, {})
            if self._room > 0:
                self._inversions[key] = inversion
        found = self._extend(inversion, {}, bound - self.bank.cost[self.rule], 0.6 * effort)
        yield from sorted(found, key=lambda branch: -branch.effort)

    def _extend(
        self, inversion: _Inversion, picks: Picks, bound: float, effort: float
    ) -> Iterator[Branch]:
        stage, later = self.plan[len(picks)], len(self.plan) - len(picks) - 1
        name = self.rule.children[stage.child]
        if (wanted := self._needed(stage, inversion, picks)) is None:
            return
        if not later:
            if isinstance(wanted, Goal):
                lasts: Sequence[Child] = [wanted]
            else:
                lasts = self._passing(name, wanted, bound, effort)[:1]
            for last in lasts:
                children = {**picks, stage.child: last}
                yield Branch(effort, self.rule, [children[i] for i in sorted(children)])
            return
        if _is_anything(wanted):
            effort /= 2  # nothing speaks for any of the picks
        for rank, pick in enumerate(self._picks(name, wanted, bound - later, effort), 1):
            share = effort / rank**1.25
            if self.goals.is_spent or share < _LEAST:
                break
            further = {**picks, stage.child: pick}
            yield from self._extend(inversion, further, bound - pick.cost, share)

    def _needed(self, stage: Stage, inversion: _Inversion, picks: Picks) -> Goal | Wanted | None:
        meter = self.evaluator.meter
        if need := inversion.needs.get(key := tuple(picks.values())):
            meter.spend(need.work)
            return need.wanted
        began = meter.work
        wanted: Goal | Wanted | None = self._wanted(stage, inversion.results, picks)
        if wanted is not None and not any(map(callable, wanted)):
            wanted = self.goals.goal(self.rule.children[stage.child], wanted)
        if self._room > 0:
            inversion.needs[key] = need = _Need(wanted, meter.work - began)
            self._room -= need.work
        return wanted

    def _picks(
        self, name: str, wanted: Goal | Wanted, bound: float, effort: float
    ) -> Sequence[Found | Banked]:
        """Programs that are as wanted, the most promising first."""
        banked, most = self.bank.programs[name], max(1, int(effort / _LEAST))
        rows = banked.cheaper_than(bound)
        if _is_anything(wanted):
            return [self.goals.banked(name, place) for place in range(min(rows, most))]
        if not isinstance(wanted, Goal):
            return self._passing(name, wanted, bound, effort)
        rows, lookup = min(rows, max(2_000, int(effort / SCAN))), self.goals.lookup(name)
        enough = 4096 if wanted.alternatives else most
        places, gains = lookup.admitted(wanted.listed(), rows, enough)
        if not len(places):
            return list(filter(None, [self.goals.meet(wanted, bound, effort / 2)]))
        best = places[ranked(banked.costs(places), gains, most)]
        return [self.goals.banked(name, place) for place in best.tolist()]

    def _passing(self, name: str, wanted: Wanted, bound: float, effort: float) -> list[Banked]:
        """The cheapest banked programs that pass every example's test."""
        banked, sort = self.bank.programs[name], self.bank.rules.sorts[name]
        places = np.arange(min(banked.cheaper_than(bound), max(32, int(effort / 2_000))))
        for column, test in enumerate(wanted):
            if test is not ANYTHING and len(places):
                each = WITH_LAMBDA if sort.signature else PLAIN // 2
                self.evaluator.meter.spend(2 * CALL + len(places) * each)
                values = self.evaluator.decode(sort, banked.store.rows[places, column])
                passes = test if callable(test) else partial(_is_among, sort, test)
                places = places[[v is not UNDEFINED and bool(attempt(passes, v)) for v in values]]
        return [self.goals.banked(name, at) for at in places[: 1 + int(effort / _LEAST)].tolist()]

    def _wanted(self, stage: Stage, results: Wanted, picks: Picks) -> Wanted | None:
        """What the child must be on each example; None if nothing will do on some."""
        table, slots = self.bank.table, self.rule.production.slots
        rows: dict[Term, Rows] = {slots[i]: Rows(self.goals.row(picks[i])) for i in stage.needs}
        wanted = results if stage.route else [ANYTHING] * len(results)
        for (node, _), inverse in stage.route:
            self.evaluator.meter.spend(2 * CALL)
            function = partial(inverse.function, *node.operator.parameters)
            if signature := node.arguments[inverse.position].sort.signature:
                function = partial(_as_test, signature[-1], function)
            given = [
                self.evaluator.decode(term.sort, table.rows(term, rows, 1).table.ravel())
                for term in (node.arguments[i] for i in inverse.given)
            ]
            answers = []
            for each, *others in zip(wanted, *given):
                if (answer := self._invert(function, each, others)) == []:
                    return None
                answers.append(answer)
            wanted = answers
        return wanted

    def _invert(self, inverse: Callable[..., Any], results: Any, others: Sequence[Value]) -> Any:
        if results is ANYTHING:
            return ANYTHING
        if callable(results) or any(other is UNDEFINED for other in others):
            return []
        values: list[Value] = []
        for result in results[:_FOLLOWED]:
            answer = attempt(inverse, result, *others)
            if answer is ANYTHING or callable(answer):
                return answer
            values += attempt(_first, answer, _ALTERNATIVES)
        self.evaluator.meter.spend(4 * PLAIN + len(values) * PLAIN // 2)
        return values


class Splitting:
    """The tactic that has a plugin guess all the children's values at once."""

    def __init__(self, goals: Goals, rule: Rule, splitter: Callable[..., Any]) -> None:
        self.goals, self.rule, self.splitter = goals, rule, splitter

    def branches(self, goal: Goal, bound: float, effort: float) -> Iterator[Branch]:
        effort /= 2
        results = self.goals.values(goal, 1) if effort >= 4 * _LEAST else None
        cared = [each[0] for each in results or () if each is not ANYTHING]
        if not results or not cared:
            return
        self.goals.bank.budget.spend(30_000 * len(cared))
        guesses = attempt(_first, attempt(self.splitter, cared), int(effort / 4 / _LEAST))
        for rank, guess in enumerate(guesses):
            wanted = [
                [each if each is ANYTHING else [next(values)] for each in results]
                for values in map(iter, guess)
            ]
            children = list(map(self.goals.goal, self.rule.children, wanted))
            yield Branch(effort / (1 + rank / 16), self.rule, children)


def first_table(inverse: Inverse, *arguments: Value) -> Table | None:
    """What an inverse asks of a lambda, if it says so outright."""
    tables = attempt(_first, attempt(inverse.function, *arguments), 1)
    return attempt(list, tables[0]) if tables else None


def _as_test(result: Sort, inverse: Callable[..., Any], *arguments: Value) -> Any:
    """Closures cannot be looked up by their values, so tables become a test of them."""
    if (answer := inverse(*arguments)) is ANYTHING or callable(answer):
        return answer
    tables = list(map(list, _first(answer, _FOLLOWED)))

    def agrees(function: Callable[..., Value]) -> bool:
        return any(all(result.is_equal(function(*xs), y) for xs, y in each) for each in tables)

    return tables and agrees


def _is_among(sort: Sort, values: Sequence[Value], value: Value) -> bool:
    return any(sort.is_equal(value, each) for each in values) if sort.key else value in values


def _is_anything(wanted: Goal | Wanted) -> bool:
    return isinstance(wanted, Goal) and not np.count_nonzero(wanted.care)


def _first(items: Any, count: int) -> list[Any]:
    return list(islice(items, count))


def attempt(function: Callable[..., Any], *arguments: Any) -> Any:
    """An inverse that raises has nothing to offer."""
    try:
        return function(*arguments)
    except MemoryError:
        raise
    except Exception:
        return []
