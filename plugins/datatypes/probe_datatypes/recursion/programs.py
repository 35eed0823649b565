"""Programs with holes, and what the examples ask of those holes.

An example is run until it needs a hole. Where a recursive call must give a known value, that
becomes one more example, so the user need not give those.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from attrs import frozen

from probe_core.plugin import Term, is_operator
from probe_datatypes.recursion.bank import Bank
from probe_datatypes.recursion.machine import Expression, Inputs, Machine, Step
from probe_datatypes.recursion.rules import Arm
from probe_datatypes.recursion.termination import Graph
from probe_datatypes.recursion.values import NOTHING, TRUE


@frozen(eq=False)
class Gap:
    """A hole of a program. One that is a field of a constructor is never split into cases."""

    bank: Bank
    nonterminal: str
    is_field: bool = False


class Split(NamedTuple):
    subject: Expression
    arms: Sequence[Arm]
    gaps: Sequence[Gap]
    """One for each arm."""
    by_code: dict[int, Gap]


class Construction(NamedTuple):
    step: Step
    gaps: Sequence[Gap]


Filling = Expression | Split | Construction


class Goal(NamedTuple):
    """On these inputs, a part of the program or of a constraint must have this value."""

    part: Gap | Expression
    inputs: Inputs
    value: int


Waiting = list[tuple[Gap, Goal]]
"""Goals that cannot be settled, each with the hole that it needs."""


class Program(NamedTuple):
    fillings: dict[Gap, Filling]
    gaps: Sequence[Gap]
    """Those that are still open."""
    waiting: Waiting
    results: dict[Inputs, int]
    """Of the calls so far: what they gave, or what they must give."""
    calls: frozenset[Graph]
    cost: int
    """With one for each open hole."""


class _Blocked(Exception):
    """Its argument is the hole whose value is needed."""


class Runner:
    def __init__(self, machine: Machine, root: Gap, most_calls: int) -> None:
        self.root, self._machine, self._most_calls = root, machine, most_calls
        self._shapes = machine.values.shapes
        self._fillings: dict[Gap, Filling] = {}
        self._known: dict[Inputs, int] = {}
        self.results: dict[Inputs, int] = {}
        """Those that the last `run` has added."""
        machine.call = self._call

    def run(
        self, fillings: dict[Gap, Filling], known: dict[Inputs, int], goals: Sequence[Goal]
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

    def _pursue(self, goal: Goal, pending: list[Goal]) -> bool:
        """Whether it may be met. What that takes joins the pending goals."""
        part, inputs, value = goal
        filling = self._filling(part) if type(part) is Gap else part
        if type(filling) is Split:
            if gap := filling.by_code.get(self._shapes[filling.subject.run(inputs)][0]):
                pending.append(Goal(gap, inputs, value))
            return gap is not None
        step = filling.step
        if step and step.code:
            code, *fields = self._shapes[value]
            parts = filling.gaps if type(filling) is Construction else filling.arguments
            pending += [Goal(own, inputs, field) for own, field in zip(parts, fields)]
            return code == step.code
        if step and step.is_call:
            arguments = tuple([each.run(inputs) for each in filling.arguments])
            if (result := self._result(arguments)) is None:
                self.results[arguments] = result = value
                pending.append(Goal(self.root, arguments, value))
            return result == value
        if step and value == TRUE and part is filling and (other := _restated(filling, inputs)):
            pending.append(other)
            return other.value != NOTHING
        return filling.run(inputs) == value

    def _filling(self, gap: Gap) -> Filling:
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
            if type(filling := self._filling(gap)) is Expression:
                return filling.run(inputs)
            if type(filling) is Construction:
                return filling.step.table[tuple([self._value(g, inputs) for g in filling.gaps])]
            gap = filling.by_code.get(self._shapes[filling.subject.run(inputs)][0])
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


def gaps_in(filling: Filling) -> Sequence[Gap]:
    return () if isinstance(filling, Expression) else filling.gaps


def as_term(fillings: dict[Gap, Filling], gap: Gap, may_merge: bool) -> Term:
    """With `may_merge`, the cases that have the same body become the last one."""
    filling = fillings[gap]
    bodies = [as_term(fillings, each, may_merge) for each in gaps_in(filling)]
    if isinstance(filling, Expression):
        return filling.term
    if isinstance(filling, Construction):
        return filling.step.node.with_arguments(bodies)
    term = bodies[-1]
    for arm, body in zip(reversed(filling.arms[:-1]), reversed(bodies[:-1])):
        assert arm.conditional
        branches = (body, term) if arm.place == 1 else (term, body)
        if not (may_merge and body == bodies[-1]):
            term = arm.conditional.with_arguments([arm.conditional.arguments[0], *branches])
    return term
