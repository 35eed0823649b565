"""The ways to fill one hole of a program, each with how surprising it would be, in bits."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import inf, log2

from probe_core.plugin import BOOL, Term
from probe_datatypes.recursion.bank import Bank, Banks, Entry
from probe_datatypes.recursion.programs import (
    Construction,
    Filling,
    Gap,
    Goal,
    Program,
    Runner,
    Split,
    Waiting,
    gaps_in,
)
from probe_datatypes.recursion.rules import Arm, name_of
from probe_datatypes.recursion.values import FALSE, TRUE
from probe_datatypes.sorts import Datatype

Refinements = Iterator[tuple[Program, float] | None]
"""None is a pause."""

_BY_RANK = 1.5
"""The nth of like choices gets a share of the work that falls as n to this power."""
_CONSTRUCTION, _MATCH, _TEST, _IDLE = 0.7, 1.0, 1.5, 3.0
"""For a constructor; cases on a name; on another term; and more if the examples all take one."""
_COSTLIEST = 24


class Refiner:
    def __init__(self, banks: Banks, runner: Runner) -> None:
        self._banks, self._runner = banks, runner
        self._machine, self._rules = banks.machine, banks.rules
        self.bound = inf
        """No program of this cost is of use."""

    def terms(self, program: Program, gap: Gap) -> Refinements:
        """A constructor that every goal has is taken off, and leaves a hole for each field."""
        goals = [goal for own, goal in program.waiting if own is gap]
        shapes, fillings = self._machine.values.shapes, dict(program.fillings)
        codes = {shapes[goal.value][0] for goal in goals if goal.part is gap}
        confirmed = survivors = 0
        for cost in self._costs(program, 0):
            for entry in gap.bank.level(gap.nonterminal, cost):
                if entry is None or (codes and _constructs(entry)):
                    yield None
                    continue
                fillings[gap] = entry.expression
                waiting = self._runner.run(fillings, program.results, goals)
                if waiting is None or not (own := self._filled(program, gap, entry, waiting)):
                    yield None
                    continue
                confirmed, survivors = confirmed + (not waiting), survivors + 1
                yield own, _BY_RANK * log2(survivors if waiting else confirmed)
            for pattern in self._rules.applications[gap.nonterminal] if cost == 1 else ():
                if (step := self._machine.step(pattern)).code and codes == {step.code}:
                    fields = [Gap(gap.bank, name_of(hole), True) for hole in pattern.arguments]
                    if own := self._tried(program, gap, Construction(step, fields), goals):
                        yield own, _CONSTRUCTION + _BY_RANK * log2(1 + confirmed)

    def splits(self, program: Program, gap: Gap) -> Refinements:
        goals = [goal for own, goal in program.waiting if own is gap]
        ranks, seen = Counter[tuple[bool, bool]](), set[tuple[int, ...]]()
        for found in self._subjects(program, gap):
            if found is None:
                yield None
                continue
            entry, arms = found
            is_name = entry in gap.bank.names
            split = self._split(gap.bank, entry, arms)
            if not is_name and all(each.bank is gap.bank for each in split.gaps):
                taken = [split.by_code.get(self._machine.values.shapes[v][0]) for v in entry.row]
                if (kind := tuple(map(taken.index, taken))) in seen or not any(kind):
                    yield None
                    continue
                seen.add(kind)
            if own := self._tried(program, gap, split, goals, None if is_name else entry):
                reached = {g.part for _, g in own.waiting}.intersection(split.gaps)
                is_idle = len(reached) == 1 and not is_name
                ranks[is_name, is_idle] += 1
                surprise = (_MATCH if is_name else _TEST) + _IDLE * is_idle
                yield own, surprise + _BY_RANK * log2(ranks[is_name, is_idle])

    def _costs(self, program: Program, extra: int) -> Iterator[int]:
        """Those that a term in one of its holes may have, if so much else is added."""
        return (c for c in range(1, _COSTLIEST) if program.cost + extra + c - 1 < self.bound)

    def _subjects(self, program: Program, gap: Gap) -> Iterator[tuple[Entry, list[Arm]] | None]:
        bank, rules = gap.bank, self._rules
        if program.cost + 2 >= self.bound:
            return
        for entry in sorted(bank.names, key=_by_kind):
            yield from ((entry, arms) for arms in self._matches(gap, entry.expression.term))
        datatypes = [name for name, sort in rules.sorts.items() if isinstance(sort, Datatype)]
        for cost in self._costs(program, 3):
            for conditional in rules.conditionals[gap.nonterminal]:
                test, then, otherwise = map(name_of, conditional.arguments)
                for found in bank.level(test, cost):
                    yield found and (found, [Arm((), then, conditional), Arm((), otherwise)])
            for name in datatypes:
                for found in bank.level(name, cost):
                    if found and found.expression.arguments and not _constructs(found):
                        if found.expression.term not in bank.matched and found not in bank.names:
                            matches = self._matches(gap, found.expression.term)
                            yield from ((found, arms) for arms in matches)
                    yield None

    def _matches(self, gap: Gap, subject: Term) -> Iterator[list[Arm]]:
        if isinstance(subject.sort, Datatype) and subject not in gap.bank.matched:
            self._machine.steps += 40
            yield from self._rules.matches(gap.nonterminal, subject)

    def _split(self, bank: Bank, entry: Entry, arms: list[Arm]) -> Split:
        subject, code = entry.expression, self._machine.values.code
        if subject.term.sort == BOOL:
            first, last = arms
            assert first.conditional
            test = first.conditional.with_arguments(
                [subject.term, *first.conditional.arguments[1:]]
            )
            gaps = [Gap(bank, arm.nonterminal) for arm in arms]
            by_truth = dict(zip((TRUE, FALSE), gaps))
            return Split(subject, [first._replace(conditional=test), last], gaps, by_truth)
        gaps, by_code = [], {}
        has_fields = any(each.sorts for arm in arms for each in arm.constructors)
        for constructors, nonterminal, *_ in arms:
            is_known = len(constructors) == 1 and (has_fields or entry in bank.names)
            matched = {**bank.matched, subject.term: constructors[0]}
            gaps.append(Gap(self._banks.given(matched) if is_known else bank, nonterminal))
            by_code |= dict.fromkeys(map(code, constructors), gaps[-1])
        return Split(subject, arms, gaps, by_code)

    def _tried(
        self,
        program: Program,
        gap: Gap,
        filling: Filling,
        goals: Sequence[Goal],
        subject: Entry | None = None,
    ) -> Program | None:
        waiting = self._runner.run({**program.fillings, gap: filling}, program.results, goals)
        return None if waiting is None else self._filled(program, gap, subject, waiting, filling)

    def _filled(
        self,
        program: Program,
        gap: Gap,
        entry: Entry | None,
        waiting: Waiting,
        filling: Filling | None = None,
    ) -> Program | None:
        """The entry is the filling, or else its subject."""
        calls = program.calls | entry.calls if entry else program.calls
        if not self._banks.all_end(calls):
            return None
        self._machine.steps += 20
        cost = program.cost + (entry.cost if entry else 0)
        if filling is None:
            assert entry
            filling, cost = entry.expression, cost - 1
        return Program(
            {**program.fillings, gap: filling},
            [*gaps_in(filling), *(each for each in program.gaps if each is not gap)],
            [*(pair for pair in program.waiting if pair[0] is not gap), *reversed(waiting)],
            program.results | self._runner.results,
            calls,
            cost + len(gaps_in(filling)),
        )


def _constructs(entry: Entry) -> bool:
    step = entry.expression.step
    return bool(step and step.code and entry.expression.arguments)


def _by_kind(entry: Entry) -> tuple[bool, int]:
    """The elements of a list or a tree are seldom taken apart."""
    term = entry.expression.term
    return bool(term.arguments) and term.arguments[0].sort != term.sort, term.size
