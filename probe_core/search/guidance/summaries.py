"""Bottom-up enumeration that tries first what can give the output.

Programs are grouped by a summary of their values, such as the shape. A *batch* is a rule with a
group for each argument. One call shows the summary of its results, and the other calls wait for as
many levels as that is from the output's. This is A*, with an estimate that is learned on the way.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import count, islice, product
from operator import call, or_
from statistics import median_high
from typing import NamedTuple

from probe_core.domains.strategy import WHOLE, Part
from probe_core.evaluator.meter import PLAIN
from probe_core.search.guidance.credit import Assessor
from probe_core.search.guidance.estimates import Estimates, Outcome
from probe_core.search.guidance.programs import Calls, Program, Values
from probe_core.search.rules import Rule

_UNUSED, _MOST_UNUSED = 2, 2
"""A program waits so many nodes for each parameter that it lacks, which a rule must yet join in.
Only so many count, since a function with many parameters seldom needs them all."""

_CHUNK = 256
"""About so many calls are made between two looks at the budget."""
_KEEPING = 5 * PLAIN
"""The work of assessing and keeping a new program, or of starting on a batch."""
_TRIALS = 12
"""Of swapped arguments, to tell whether a rule is commutative."""


class _Place(NamedTuple):
    """What the programs on one shelf share."""

    cost: int
    used: int
    """A bit for each parameter that they have."""


class _Group(NamedTuple):
    programs: list[Program]
    values: list[Values]


class _Shelf(NamedTuple):
    place: _Place
    level: int
    """The first at which its programs could be used."""
    groups: dict[Hashable, _Group]
    """By summary."""


_Batch = tuple[Rule, Sequence[_Group], _Place, Outcome, int]
"""The last is the number of its calls that have been made."""


class SummaryEnumeration:
    """`uses` has the parameters of each rule, as bits. Programs that have them all go first."""

    def __init__(
        self, calls: Calls, costs: Mapping[Rule, int], uses: Mapping[Rule, int], assess: Assessor
    ) -> None:
        self._calls, self._costs, self._uses, self._assess = calls, costs, uses, assess
        self._node = max(1, median_high(costs[rule] for rule in calls.rules.of[assess.start]))
        self._estimates = Estimates(assess.start, assess.goals, self._node)
        self._parameters = reduce(or_, uses.values(), 0)
        self._seen: dict[str, dict[Hashable, Values]] = defaultdict(dict)
        self._new: list[tuple[Program, _Place, tuple[Hashable, bool]]] = []
        self._unshelved: dict[tuple[str, _Place], dict[Hashable, _Group]] = defaultdict(dict)
        self._shelves: dict[str, list[_Shelf]] = defaultdict(list)
        self._waiting: dict[int, list[_Batch]] = defaultdict(list)
        self._numbers = {rule: number for number, rule in enumerate(calls.rules)}
        self._commutes: dict[Rule, bool] = {}
        self._part, self._common = WHOLE, 0
        """Once it is divided: the last level of the shelves that all parts have."""
        self._chunk, self._work = min(_CHUNK, calls.cap.calls_unwatched), 0

    def add(self, leaf: Program, cost: int, used: int) -> None:
        name, self._parameters = leaf.rule.nonterminal, self._parameters | used
        if (key := self._calls.keys[name](leaf.values)) not in self._seen[name]:
            self._seen[name][key] = leaf.values
            self._new.append((leaf, _Place(cost, used), self._assess(leaf)))

    def forget(self, program: Program) -> None:
        """Other programs with its values will then count as new."""
        name = program.rule.nonterminal
        self._seen[name].pop(self._calls.keys[name](program.values), None)

    def divide(self, part: Part) -> None:
        """Keeps its part of what is yet to be built on, and all that is built on that.

        A program is then missed only if two of its parts are both new, and in different lanes.
        """
        self._part, own = part, slice(part.number, None, part.of)
        self._common = max((s.level for each in self._shelves.values() for s in each), default=0)
        self._waiting.update({level: batches[own] for level, batches in self._waiting.items()})
        turns = count()
        for groups in self._unshelved.values():
            for summary, group in list(groups.items()):
                if kept := [each for each in group.programs if part.has(next(turns))]:
                    groups[summary] = _Group(kept, [each.values for each in kept])
                else:
                    del groups[summary]

    def steps(self) -> Iterator[list[Program]]:
        """After each little work, the new programs that may fit."""
        for leaf in self._calls.leaves:
            self.add(leaf, self._costs[leaf.rule], self._uses.get(leaf.rule, 0))
        alike = defaultdict[tuple[Sequence[str], _Place], list[Rule]](list)
        for rule in self._calls.functions:
            alike[rule.children, _Place(self._costs[rule], self._uses.get(rule, 0))].append(rule)
        for level in count(1):
            yield self._keep()
            if not (self._unshelved or self._waiting) and level > self._last_level():
                return
            self._shelve(level)
            for batch in self._waiting.pop(level, ()):
                yield from self._run(*batch)
            for (children, alone), rules in alike.items():
                for shelves, place in self._due(children, alone, level):
                    is_mirrored = shelves[0].place > shelves[-1].place
                    for rule in rules:
                        if not (is_mirrored and self._is_commutative(rule)):
                            yield from self._plan(rule, shelves, place, level)

    def _last_level(self) -> int:
        """At which the shelves that there are can make a batch."""
        dearest = max((s.place.cost for each in self._shelves.values() for s in each), default=0)
        costs = (self._costs[rule] + dearest * len(rule.children) for rule in self._calls.functions)
        return max(costs, default=0) + _MOST_UNUSED * _UNUSED * self._node

    def _shelve(self, level: int) -> None:
        for (name, place), groups in self._unshelved.items():
            self._shelves[name].append(_Shelf(place, level, groups))
            self._shelves[name].sort(key=lambda shelf: shelf.place)
        self._unshelved.clear()

    def _due(
        self, children: Sequence[str], alone: _Place, level: int
    ) -> Iterator[tuple[Sequence[_Shelf], _Place]]:
        """The choices of shelves whose level this is, each with the place of what a rule makes."""
        for shelves, place in self._choices(children, alone, level):
            self._work += 2 * PLAIN
            unused = min(_MOST_UNUSED, (self._parameters & ~place.used).bit_count())
            due = max(place.cost + unused * _UNUSED * self._node, *[s.level for s in shelves])
            if due == level:
                yield shelves, place

    def _choices(
        self, names: Sequence[str], place: _Place, most: int
    ) -> Iterator[tuple[tuple[_Shelf, ...], _Place]]:
        for shelf in self._shelves[names[0]]:
            cost, used = shelf.place
            if place.cost + cost > most:
                return
            joined = _Place(place.cost + cost, place.used | used)
            if len(names) == 1:
                yield (shelf,), joined
            else:
                for rest, whole in self._choices(names[1:], joined, most):
                    yield (shelf, *rest), whole

    def _plan(
        self, rule: Rule, shelves: Sequence[_Shelf], place: _Place, level: int
    ) -> Iterator[list[Program]]:
        """Runs the batches of these shelves, or sets them a later level."""
        estimates, outcomes = self._estimates, self._estimates.outcomes[rule]
        every = product(*[shelf.groups.values() for shelf in shelves])
        batches = zip(product(*[shelf.groups for shelf in shelves]), every)
        newest = max(shelf.level for shelf in shelves)
        for number, (summaries, groups) in enumerate(batches, self._numbers[rule] + place.cost):
            if newest <= self._common and not self._part.has(number):
                continue
            self._work += 2 * PLAIN
            outcome = outcomes[summaries]
            if is_unknown := not outcome.level:
                first = [g.values[0] for g in groups], tuple([g.programs[0] for g in groups])
                self._apply(rule, [first], place, outcome)
            if outcome.level < level:
                outcome.estimate, outcome.level = estimates.of(rule, outcome), level
                if estimates.leads_on(outcome):
                    whole = place.cost + outcome.estimate
                    for name, summary, shelf in zip(rule.children, summaries, shelves):
                        estimates.reach(name, summary, whole - shelf.place.cost)
            if not is_unknown or any(len(group.values) > 1 for group in groups):
                batch = rule, groups, place, outcome, int(is_unknown)
                if (due := place.cost + outcome.estimate) <= level:
                    yield from self._run(*batch)
                else:
                    self._waiting[due].append(batch)
            if self._work > self._chunk * PLAIN:
                yield self._keep()

    def _run(
        self, rule: Rule, groups: Sequence[_Group], place: _Place, outcome: Outcome, done: int
    ) -> Iterator[list[Program]]:
        programs, values = zip(*groups)
        choices = islice(zip(product(*values), product(*programs)), done, None)
        made = self._chunk
        while made == self._chunk:
            made = self._apply(rule, islice(choices, self._chunk), place, outcome)
            if self._work > self._chunk * PLAIN:
                yield self._keep()
        self._estimates.note(rule, outcome)

    def _apply(
        self,
        rule: Rule,
        choices: Iterable[tuple[Iterable[Values], tuple[Program, ...]]],
        place: _Place,
        outcome: Outcome,
    ) -> int:
        """Returns the number of choices."""
        functions, summaries, made = self._calls.functions[rule], outcome.summaries, 0
        seen, key_of = self._seen[rule.nonterminal], self._calls.keys[rule.nonterminal]
        for arguments, parts in choices:
            made += 1
            try:
                values = tuple(map(call, functions, *arguments))
                is_new = seen.setdefault(key_of(values), values) is values
            except Exception:
                outcome.has_raised = True
                continue
            # A StopIteration from the function ends `map` quietly.
            if (is_new or not summaries) and len(values) == len(functions):
                assessment = self._assess(program := Program(values, rule, parts))
                summaries.add(assessment[0])
                if is_new:
                    self._new.append((program, place, assessment))
        self._work += made * self._calls.work[rule] + _KEEPING
        self._calls.budget.candidates += made
        return made

    def _keep(self) -> list[Program]:
        """Puts the new programs in their groups, and returns those that may fit."""
        new, self._new, found = self._new, [], []
        huge = self._calls.cap.exceeding([program.values for program, _, _ in new])
        for at, (program, place, (summary, may_fit)) in enumerate(new):
            if at in huge:
                self.forget(program)
                continue
            groups = self._unshelved[program.rule.nonterminal, place]
            group = groups.get(summary) or groups.setdefault(summary, _Group([], []))
            group.programs.append(program)
            group.values.append(program.values)
            if may_fit:
                found.append(program)
        work, self._work = self._work + _KEEPING * (1 + len(new)), 0
        self._calls.budget.banked += len(new)
        self._calls.budget.spend(work)
        return found

    def _is_commutative(self, rule: Rule) -> bool:
        """Unless declared, it is guessed once there are values enough to try it on."""
        name, *others = rule.children
        if others != [name] or rule.facts.commutative:
            return rule.facts.commutative
        if rule not in self._commutes and len(seen := self._seen[name]) > 4 * _TRIALS:
            some = list(islice(seen.values(), 0, 4 * _TRIALS, 4))
            self._commutes[rule] = self._calls.commutes(rule, some)
        return self._commutes.get(rule, False)


def around(
    origin: Program, calls: Calls, costs: Mapping[Rule, int], assess: Assessor
) -> SummaryEnumeration:
    """With one more leaf, which costs next to nothing. Programs that have it go first."""
    enumeration = SummaryEnumeration(calls, costs, {}, assess)
    enumeration.add(origin, cost=1, used=1)
    return enumeration
