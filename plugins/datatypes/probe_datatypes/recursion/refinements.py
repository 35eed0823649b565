"""The ways to fill one hole of a program, each with how surprising it would be."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain, takewhile
from math import inf, log2

from attrs import define

from probe_core.plugin import BOOL, Sort, Term, Variable
from probe_datatypes.operators import selected_by
from probe_datatypes.recursion.bank import Banks, Entry, Row
from probe_datatypes.recursion.candidates import Candidates
from probe_datatypes.recursion.programs import Gap, Goal, Program, Runner, Split, Waiting
from probe_datatypes.recursion.rules import Arm, name_of
from probe_datatypes.recursion.values import FALSE, TRUE
from probe_datatypes.sorts import Datatype

# Surprises, in bits. Each halves the work that the search spends on what follows a choice.
_BY_RANK = 1.5
"""Times the logarithm of its rank among like choices."""
_TERM_COST, _SUBJECT_COST = 0.25, 0.5
"""For each unit of the cost of a term that leaves goals open, and of a term that is tested."""
_MATCH, _TEST = 1.5, 0.5
"""For cases on a name, and on any other term."""
_SLIGHT, _ODD, _NEEDLESS = 1, 2, 4
"""The last is for cases where one term will do, or where all goals take the same one."""
_NO_CALL = 3
"""For a term that serves a whole recursive constructor, and yet makes no recursive call."""

_LAG = 2
"""A term of a recursive datatype is taken apart as late as if it cost so much more."""
_COSTLIEST = 24


@define
class Surprise:
    """Of a choice, in bits. It grows if an easier way turns up."""

    bits: float = 0
    earlier: Surprise | None = None

    @property
    def total(self) -> float:
        """With that of the choices before it."""
        return self.bits + (self.earlier.total if self.earlier else 0)


Refinements = Iterator[tuple[Program, float] | None]
"""Each comes with its surprise. None is a pause."""


class Refiner:
    def __init__(self, banks: Banks, runner: Runner) -> None:
        self._banks, self._runner = banks, runner
        self._machine, self._rules = banks.machine, banks.rules
        self.bound = inf
        """No program of this cost is of use."""

    def terms(self, program: Program, gap: Gap, of_splits: Surprise) -> Refinements:
        """One that settles all the goals of the hole makes it less likely that it needs cases."""
        goals, fillings = program.goals_at(gap), dict(program.fillings)

        def may_meet(own: list[Goal]) -> bool:
            return self._runner.run(program.fillings, program.results, own) is not None

        wanted = [(goal.inputs, goal.value) for goal in goals if goal.part is gap]
        candidates = Candidates(gap.bank, gap.nonterminal, wanted, may_meet)
        settling, rows = 0, set[Row]()
        is_step = len(gap.tested) == 1 and any(c.recursive for c in gap.bank.matched.values())
        for entry in (each for cost in self._costs(program, 0) for each in candidates.round(cost)):
            if entry is None or entry.row in rows or not self._is_possible(program, entry):
                yield None
                continue
            fillings[gap] = entry
            if (waiting := self._runner.run(fillings, program.results, goals)) is None:
                yield None
                continue
            rows.add(entry.row)
            if waiting:
                bits = _BY_RANK * log2(len(rows)) + _TERM_COST * (entry.cost - 1)
            else:
                settling += 1
                of_splits.bits, bits = _NEEDLESS, _BY_RANK * log2(settling)
            # The more goals it meets, the likelier it is that all the choices so far are right.
            bits -= log2(max(1, len(wanted or goals) - len(waiting)))
            if is_step and not entry.calls:
                bits += _NO_CALL
            yield self._filled(program, gap, entry, waiting), bits

    def splits(self, program: Program, gap: Gap) -> Refinements:
        goals, ranks, seen = program.goals_at(gap), Counter[float](), set(gap.tested)
        for found in self._subjects(program, gap):
            if found is None or not self._is_possible(program, found[0]):
                yield None
                continue
            entry, arms = found
            is_name, partition = entry in gap.bank.names, self._partition(entry)
            binds = is_name or any(each.sorts for arm in arms for each in arm.constructors)
            if not binds and (partition in seen or not any(partition)):
                yield None
                continue
            seen.add(partition)
            split = self._split(gap, entry, arms, binds)
            waiting = self._runner.run({**program.fillings, gap: split}, program.results, goals)
            if waiting is None:
                continue
            reached = {needed for needed, _ in waiting}.intersection(split.gaps)
            is_idle = len(reached) < 2 and not entry.calls  # which may yet give other values
            kind = _oddity(entry, is_name) + _NEEDLESS * is_idle
            ranks[kind] += 1
            bits = kind + _BY_RANK * log2(ranks[kind]) + _SUBJECT_COST * (split.cost - 1)
            yield self._filled(program, gap, split, waiting), bits

    def _is_possible(self, program: Program, entry: Entry) -> bool:
        if program.cost + entry.cost - 1 >= self.bound:
            return False
        return not entry.calls or self._banks.all_end(program.calls | entry.calls)

    def _costs(self, program: Program, extra: int) -> Iterator[int]:
        """Those that a term in one of its holes may have, if so much else is added."""
        return takewhile(
            lambda cost: program.cost + extra + cost - 1 < self.bound, range(1, _COSTLIEST)
        )

    def _subjects(self, program: Program, gap: Gap) -> Iterator[tuple[Entry, list[Arm]] | None]:
        """Names first. Other terms of a recursive datatype are many, and come late."""
        bank, rules = gap.bank, self._rules
        for entry in bank.names if program.cost + 2 < self.bound else ():
            yield from ((entry, arms) for arms in self._matches(gap, entry.expression.term))
        lags = {n: _LAG * s.is_recursive for n, s in rules.sorts.items() if isinstance(s, Datatype)}
        for cost in self._costs(program, 0):
            for conditional in rules.conditionals[gap.nonterminal]:
                test, then, otherwise = map(name_of, conditional.arguments)
                for found in bank.level(test, cost):
                    yield found and (found, [Arm((), then, conditional), Arm((), otherwise)])
            levels = (bank.level(name, cost - lag) for name, lag in lags.items() if cost > lag)
            for found in chain.from_iterable(levels):
                is_new = found and found.expression.arguments and found not in bank.names
                if found and is_new and not found.is_construction:
                    yield from ((found, arms) for arms in self._matches(gap, found.expression.term))
                yield None

    def _matches(self, gap: Gap, subject: Term) -> Iterator[list[Arm]]:
        if isinstance(subject.sort, Datatype) and subject not in gap.bank.matched:
            self._machine.steps += 40
            yield from self._rules.matches(gap.nonterminal, subject)

    def _partition(self, entry: Entry) -> Row:
        """Of the made-up inputs, by the constructor of its value."""
        codes = [self._machine.values.shapes[value][0] for value in entry.row]
        self._machine.steps += 6
        return tuple(map(codes.index, codes))

    def _split(self, gap: Gap, entry: Entry, arms: list[Arm], binds: bool) -> Split:
        subject, tested = entry.expression.term, gap.tested | {self._partition(entry)}
        cost = 1 + (0 if entry in gap.bank.names else entry.cost)
        self._machine.steps += 30
        if subject.sort == BOOL:
            (first, last), gaps = arms, [Gap(gap.bank, arm.nonterminal, tested) for arm in arms]
            assert first.conditional
            test = first.conditional.with_arguments([subject, *first.conditional.arguments[1:]])
            by_truth = dict(zip((TRUE, FALSE), gaps))
            return Split(entry, [first._replace(conditional=test), last], gaps, by_truth, cost)
        gaps, by_code = [], dict[int, Gap]()
        for constructors, nonterminal, *_ in arms:
            matched = {**gap.bank.matched, subject: constructors[0]}
            bank = self._banks.given(matched) if binds and len(constructors) == 1 else gap.bank
            gaps.append(Gap(bank, nonterminal, tested))
            by_code |= dict.fromkeys(map(self._machine.values.code, constructors), gaps[-1])
        return Split(entry, arms, gaps, by_code, cost)

    def _filled(
        self, program: Program, gap: Gap, filling: Entry | Split, waiting: Waiting
    ) -> Program:
        """For when the runner has just tried that filling."""
        self._machine.steps += 20
        entry = filling.subject if isinstance(filling, Split) else filling
        opened = filling.gaps if isinstance(filling, Split) else ()
        return Program(
            {**program.fillings, gap: filling},
            [*(pair for pair in program.waiting if pair[0] is not gap), *reversed(waiting)],
            program.results | self._runner.results,
            program.calls | entry.calls,
            program.cost + filling.cost + len(opened) - 1,
        )


def _oddity(subject: Entry, is_name: bool) -> float:
    """People take lists and trees apart, and put tests to their elements; seldom the reverse."""
    if is_name:
        term = subject.expression.term
        is_element = bool(term.arguments) and term.arguments[0].sort != term.sort
        return _MATCH + _ODD * is_element
    parts = [subject.expression]
    for part in parts:
        parts += part.arguments if not (part.step and selected_by(part.step.node)) else ()
    has_whole = any(_is_container(part.term.sort) for part in parts)
    has_constant = any(not part.arguments and not isinstance(part.term, Variable) for part in parts)
    return _TEST + (_SLIGHT if subject.calls else _ODD * has_whole) + _SLIGHT * has_constant


def _is_container(sort: Sort) -> bool:
    return isinstance(sort, Datatype) and sort.is_recursive and len(sort.field_sorts()) > 1
