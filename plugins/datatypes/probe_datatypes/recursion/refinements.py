"""The ways to fill one hole of a program, each with how surprising it would be."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from math import inf, log2

from attrs import define

from probe_core.plugin import BOOL, Term
from probe_datatypes.recursion.bank import Banks, Entry
from probe_datatypes.recursion.candidates import Candidates
from probe_datatypes.recursion.programs import Gap, Goal, Program, Runner, Split, Waiting
from probe_datatypes.recursion.rules import Arm, name_of
from probe_datatypes.recursion.values import FALSE, TRUE
from probe_datatypes.sorts import Datatype

K = dict(
    RANK=1.5,
    MATCH=1.5,
    ELEMENT=2,
    TEST=2,
    IDLE=2.5,
    NEEDLESS=4,
    DEFER=1,
    PERCOST=0.5,
    WORK=1.0,
    REOPEN=2,
    SUBC=0.5,
    REFUND2=0,
    REFUND=0,
    SWORK=1,
    BASE=1,
    SFIRST=2,
)
K |= {k: float(v) for k, v in (p.split("=") for p in os.environ.get("K", "").split())}
_BY_RANK = K["RANK"]
"""The nth of like choices gets a share of the work that falls as n to this power."""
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
        settling, rows = 0, set[tuple[int, ...]]()
        for cost in self._costs(program, 0):
            for entry in candidates.level(cost):
                if entry is None or entry.row in rows or not self._ends(program, entry):
                    yield None
                    continue
                fillings[gap] = entry
                if (waiting := self._runner.run(fillings, program.results, goals)) is None:
                    yield None
                    continue
                rows.add(entry.row)
                settling += not waiting
                if settling == 1 and not waiting:
                    of_splits.bits += K["NEEDLESS"]
                bits = _BY_RANK * log2(len(rows) if waiting else settling)
                bits += (K["DEFER"] + K["PERCOST"] * (cost - 1)) * bool(waiting)
                bits -= K["REFUND"] * log2(max(1, len(wanted) - len(waiting)))
                bits -= (
                    K["REFUND2"]
                    * log2(max(1, len(wanted)))
                    * (entry.is_construction and bool(waiting))
                )
                yield self._filled(program, gap, entry, waiting), bits

    def splits(self, program: Program, gap: Gap) -> Refinements:
        goals, bank = program.goals_at(gap), gap.bank
        ranks, seen = Counter[tuple[bool, bool]](), set(gap.tested)
        for found in self._subjects(program, gap):
            if found is None or not self._ends(program, found[0]):
                yield None
                continue
            entry, arms = found
            is_name, partition = entry in bank.names, self._partition(entry)
            binds = is_name or any(each.sorts for arm in arms for each in arm.constructors)
            if not binds and (partition in seen or not any(partition)):
                yield None
                continue
            seen.add(partition)
            split = self._split(gap, entry, arms, binds)
            waiting = self._runner.run({**program.fillings, gap: split}, program.results, goals)
            if waiting is None:
                continue
            is_idle = len({goal.part for _, goal in waiting}.intersection(split.gaps)) < 2
            ranks[is_name, is_idle] += 1
            bits = (
                K["MATCH"] + K["ELEMENT"] * _is_element(entry)
                if is_name
                else K["TEST"] + K["SUBC"] * entry.cost
            )
            bits += K["IDLE"] * is_idle + _BY_RANK * log2(ranks[is_name, is_idle])
            yield self._filled(program, gap, split, waiting), bits

    def _ends(self, program: Program, entry: Entry) -> bool:
        return not entry.calls or self._banks.all_end(program.calls | entry.calls)

    def _costs(self, program: Program, extra: int) -> Iterator[int]:
        """Those that a term in one of its holes may have, if so much else is added."""
        return (c for c in range(1, _COSTLIEST) if program.cost + extra + c - 1 < self.bound)

    def _subjects(self, program: Program, gap: Gap) -> Iterator[tuple[Entry, list[Arm]] | None]:
        bank, rules = gap.bank, self._rules
        if program.cost + 2 >= self.bound:
            return
        for entry in sorted(bank.names, key=_is_element):
            yield from ((entry, arms) for arms in self._matches(gap, entry.expression.term))
        datatypes = [name for name, sort in rules.sorts.items() if isinstance(sort, Datatype)]
        for cost in self._costs(program, 3):
            for conditional in rules.conditionals[gap.nonterminal]:
                test, then, otherwise = map(name_of, conditional.arguments)
                for found in bank.level(test, cost):
                    yield found and (found, [Arm((), then, conditional), Arm((), otherwise)])
            for found in (each for name in datatypes for each in bank.level(name, cost)):
                if found and found.expression.arguments and not found.is_construction:
                    matches = (
                        () if found in bank.names else self._matches(gap, found.expression.term)
                    )
                    yield from ((found, arms) for arms in matches)
                yield None

    def _matches(self, gap: Gap, subject: Term) -> Iterator[list[Arm]]:
        if isinstance(subject.sort, Datatype) and subject not in gap.bank.matched:
            self._machine.steps += 40
            yield from self._rules.matches(gap.nonterminal, subject)

    def _partition(self, entry: Entry) -> tuple[int, ...]:
        """Of the made-up inputs, by the constructor of its value."""
        codes = [self._machine.values.shapes[value][0] for value in entry.row]
        self._machine.steps += 4
        return tuple(map(codes.index, codes))

    def _split(self, gap: Gap, entry: Entry, arms: list[Arm], binds: bool) -> Split:
        subject, tested = entry.expression, gap.tested | {self._partition(entry)}
        cost = 1 + (0 if entry in gap.bank.names else entry.cost)
        if subject.term.sort == BOOL:
            (first, last), gaps = arms, [Gap(gap.bank, arm.nonterminal, tested) for arm in arms]
            assert first.conditional
            test = first.conditional.with_arguments(
                [subject.term, *first.conditional.arguments[1:]]
            )
            by_truth = dict(zip((TRUE, FALSE), gaps))
            return Split(entry, [first._replace(conditional=test), last], gaps, by_truth, cost)
        gaps, by_code = [], {}
        for constructors, nonterminal, *_ in arms:
            matched = {**gap.bank.matched, subject.term: constructors[0]}
            bank = self._banks.given(matched) if binds and len(constructors) == 1 else gap.bank
            gaps.append(Gap(bank, nonterminal, tested))
            by_code |= dict.fromkeys(map(self._machine.values.code, constructors), gaps[-1])
        return Split(entry, arms, gaps, by_code, cost)

    def _filled(
        self, program: Program, gap: Gap, filling: Entry | Split, waiting: Waiting
    ) -> Program:
        """For when the runner has just tried that filling."""
        self._machine.steps += 20
        entry, opened = (
            (filling.subject, filling.gaps) if isinstance(filling, Split) else (filling, ())
        )
        return Program(
            {**program.fillings, gap: filling},
            [*(pair for pair in program.waiting if pair[0] is not gap), *reversed(waiting)],
            program.results | self._runner.results,
            program.calls | entry.calls,
            program.cost + filling.cost + len(opened) - 1,
        )


def _is_element(entry: Entry) -> bool:
    """Those of a list or a tree are seldom taken apart."""
    term = entry.expression.term
    return bool(term.arguments) and term.arguments[0].sort != term.sort
