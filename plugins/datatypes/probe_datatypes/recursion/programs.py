"""Programs with holes, and what the examples ask of those holes.

An example is run until it needs a hole. Where a recursive call must give a known value, that
becomes one more example, so the user need not give those.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from attrs import frozen

from probe_core.plugin import Term, is_operator
from probe_datatypes.recursion.bank import Bank, Entry
from probe_datatypes.recursion.machine import Expression, Inputs, Machine
from probe_datatypes.recursion.rules import Arm
from probe_datatypes.recursion.termination import Graph
from probe_datatypes.recursion.values import NOTHING, TRUE

_COSTLIEST_GUESS = 4


@frozen(eq=False)
class Gap:
    """A hole of a program."""

    bank: Bank
    nonterminal: str
    tested: frozenset[tuple[int, ...]] = frozenset()
    """How the cases around it divide the bank's made-up inputs."""


class Split(NamedTuple):
    subject: Entry
    arms: Sequence[Arm]
    gaps: Sequence[Gap]
    """One for each arm."""
    by_code: dict[int, Gap]
    cost: int
    """Without that of the cases."""


Fillings = dict[Gap, Entry | Split]


class Goal(NamedTuple):
    """On these inputs, a part of the program or of a constraint must have this value."""

    part: Gap | Expression
    inputs: Inputs
    value: int


Waiting = list[tuple[Gap, Goal]]
"""Goals that cannot be settled, each with the hole that it needs."""


class Program(NamedTuple):
    fillings: Fillings
    waiting: Waiting
    results: dict[Inputs, int]
    """Of the calls so far: what they gave, or what they must give."""
    calls: frozenset[Graph]
    cost: int
    """With one for each open hole."""

    def goals_at(self, gap: Gap) -> list[Goal]:
        return [goal for own, goal in self.waiting if own is gap]


class _Blocked(Exception):
    """Its argument is the hole whose value is needed."""


class Runner:
    def __init__(self, machine: Machine, root: Gap, most_calls: int) -> None:
        self.root, self._machine, self._most_calls = root, machine, most_calls
        self._shapes = machine.values.shapes
        self._fillings: Fillings = {}
        self._known: dict[Inputs, int] = {}
        self.results: dict[Inputs, int] = {}
        """Those that the last `run` has added."""
        machine.call = self._call

    def run(
        self, fillings: Fillings, known: dict[Inputs, int], goals: Sequence[Goal]
    ) -> Waiting | None:
        """None if some goal is missed. The last goal is tried first."""
        self._fillings, self._known, self.results = fillings, known, {}
        pending, waiting = list(goals), Waiting()
        while pending:
            goal = pending.pop()
            self._machine.steps += 2
            try:
                if not self._pursue(goal, pending):
                    return None
            except _Blocked as blocked:
                waiting.append((blocked.args[0], goal))
        return waiting

    def started(self, fillings: Fillings, goals: Sequence[Goal]) -> Program | None:
        if (waiting := self.run(fillings, {}, goals)) is None:
            return None
        entries = (each.subject if isinstance(each, Split) else each for each in fillings.values())
        calls = frozenset[Graph]().union(*(each.calls for each in entries))
        gaps = gaps_in(fillings, self.root)
        cost = sum(fillings[gap].cost if gap in fillings else 1 for gap in gaps)
        return Program(fillings, waiting[::-1], self.results, calls, cost)

    def values(self, fillings: Fillings, rows: Sequence[Inputs]) -> tuple[int, ...]:
        """Of a program with no hole."""
        self.run(fillings, {}, [])
        return tuple(map(self._call, rows))

    def _pursue(self, goal: Goal, pending: list[Goal]) -> bool:
        """Whether it may be met. What that takes joins the pending goals."""
        part, inputs, value = goal
        if isinstance(part, Gap):
            if isinstance(filling := self._filling(part), Split):
                gap = self._case(filling, inputs)
                pending += [Goal(gap, inputs, value)] if gap else ()
                return gap is not None
            part = filling.expression
        step = part.step
        if step and step.code:
            code, *fields = self._shapes[value]
            pending += [Goal(own, inputs, field) for own, field in zip(part.arguments, fields)]
            return code == step.code
        if step and step.is_call:
            arguments = tuple([each.run(inputs) for each in part.arguments])
            if (result := self._result(arguments)) is None:
                self.results[arguments] = result = value
                pending.append(Goal(self.root, arguments, value))
            return result == value
        if step and value == TRUE and part is goal.part and (other := _restated(part, inputs)):
            pending.append(other)
            return other.value != NOTHING
        return part.run(inputs) == value

    def _case(self, split: Split, inputs: Inputs) -> Gap | None:
        return split.by_code.get(self._shapes[split.subject.expression.run(inputs)][0])

    def _filling(self, gap: Gap) -> Entry | Split:
        if (filling := self._fillings.get(gap)) is None:
            raise _Blocked(gap)
        return filling

    def _result(self, arguments: Inputs) -> int | None:
        if NOTHING in arguments or len(self.results) > self._most_calls:
            return NOTHING
        return self._known.get(arguments) or self.results.get(arguments)

    def _call(self, arguments: Inputs) -> int:
        if (result := self._result(arguments)) is not None:
            return result
        return self._machine.nested(self._remembering, arguments)

    def _remembering(self, arguments: Inputs) -> int:
        result = self.results[arguments] = self._value(self.root, arguments)
        return result

    def _value(self, gap: Gap | None, inputs: Inputs) -> int:
        while gap:
            self._machine.steps += 1
            if isinstance(filling := self._filling(gap), Entry):
                return filling.expression.run(inputs)
            gap = self._case(filling, inputs)
        return NOTHING


def _restated(claim: Expression, inputs: Inputs) -> Goal | None:
    """For an equation or an implication: what its one side asks of the other."""
    assert claim.step
    node, sides = claim.step.node, claim.arguments
    if len(sides) == 2 and is_operator(node, "=>") and sides[0].run(inputs) == TRUE:
        return Goal(sides[1], inputs, TRUE)
    if len(sides) == 2 and is_operator(node, "="):
        try:
            return Goal(sides[0], inputs, sides[1].run(inputs))
        except _Blocked:
            return Goal(sides[1], inputs, sides[0].run(inputs))
    return None


def gaps_in(fillings: Fillings, root: Gap) -> list[Gap]:
    """The holes from there on, whether they are filled or not."""
    gaps = [root]
    for gap in gaps:
        gaps += filling.gaps if isinstance(filling := fillings.get(gap), Split) else ()
    return gaps


def completed(fillings: Fillings, root: Gap) -> Fillings | None:
    """A case that no example reaches gets a constant, or else the cheapest term."""
    guessed: Fillings = {}
    for gap in (gap for gap in gaps_in(fillings, root) if gap not in fillings):
        levels = (gap.bank.level(gap.nonterminal, cost) for cost in range(1, _COSTLIEST_GUESS + 1))
        if not (entries := next(filter(None, (list(filter(None, own)) for own in levels)), None)):
            return None
        guessed[gap] = min(entries, key=lambda each: each.varies)
    return fillings | guessed


def as_term(fillings: Fillings, gap: Gap, may_merge: bool) -> Term:
    """With `may_merge`, a case is left out if its body is that of the last one."""
    if isinstance(filling := fillings[gap], Entry):
        return filling.expression.term
    bodies = [as_term(fillings, each, may_merge) for each in filling.gaps]
    term = bodies[-1]
    for arm, body in zip(reversed(filling.arms[:-1]), reversed(bodies[:-1])):
        assert arm.conditional
        branches = (body, term) if arm.place == 1 else (term, body)
        if not (may_merge and body == bodies[-1]):
            term = arm.conditional.with_arguments([arm.conditional.arguments[0], *branches])
    return term
