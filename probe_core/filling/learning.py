"""From a sheet's examples to a program that fits them all."""

from __future__ import annotations

from math import inf

from attrs import evolve

from probe_core.domains.registry import Registry
from probe_core.filling.grammars import Grammars
from probe_core.filling.running import run
from probe_core.filling.sense import Sense
from probe_core.filling.sheet import Example, Sheet
from probe_core.problem.grammar import Grammar
from probe_core.problem.problem import Problem
from probe_core.problem.terms import Call, Literal, Term
from probe_core.search.events import Observer
from probe_core.search.options import Options
from probe_core.solution.result import Result
from probe_core.solver import solve_problem

_FIRST_EXAMPLES, _FURTHER_EXAMPLES = 12, 4
_SHARES = {2: 0.45, 1: 0.6}
"""For each narrow grammar, its share of the time that is left."""
_PATIENCE = 120
"""The most seconds that one of them gets."""


class Learner:
    """Searches on a few examples, and adds others only when a program gets them wrong."""

    def __init__(
        self, sheet: Sheet, sense: Sense, plugins: Registry, options: Options, observer: Observer
    ) -> None:
        self.closest: tuple[Term, list[Example]] | None = None
        """The program with the fewest misses so far, and those misses."""
        self._sheet, self._plugins = sheet, plugins
        self._options, self._observer = options, observer
        varied = set(sense.varied({e.row: e.inputs for e in sheet.examples}, _FIRST_EXAMPLES))
        self._shown = [example for example in sheet.examples if example.row in varied]
        self._left = inf if options.timeout is None else options.timeout

    @property
    def grammars(self) -> Grammars:
        return Grammars(self._sheet.function, self._plugins, self._shown)

    def learn(self) -> Result:
        """Tries ever wider grammars. Only text has use for the narrow ones."""
        for stage, share in _SHARES.items() if self._sheet.function.sort.type is str else ():
            result = self._learn_in(stage, min(share * self._left, _PATIENCE))
            if result.status == "solved" or result.interrupted:
                return result
        return self._learn_in(0, self._left)

    def _learn_in(self, stage: int, seconds: float) -> Result:
        while True:
            options = evolve(self._options, timeout=max(seconds, 0) if seconds < inf else None)
            problem = self._problem(self.grammars.stage(stage))
            result = solve_problem(problem, options, self._observer)
            self._left, seconds = self._left - result.seconds, seconds - result.seconds
            if result.status != "solved":
                for body in result.closest.bodies.values() if result.closest else ():
                    self._misses(body)
                return result
            if result.interrupted:
                raise KeyboardInterrupt
            if not (misses := self._misses(result.body)):
                return result
            self._shown += misses[:_FURTHER_EXAMPLES]

    def _problem(self, grammar: Grammar) -> Problem:
        function = evolve(self._sheet.function, grammar=grammar)
        constraints = []
        for example in self._shown:
            inputs = tuple(Literal(v, p.sort) for v, p in zip(example.inputs, function.parameters))
            call = Call(function.name, inputs, function.sort)
            constraints.append(self._plugins.apply("=", call, Literal(example.output, call.sort)))
        return Problem((function,), tuple(constraints), plugins=self._plugins)

    def _misses(self, body: Term) -> list[Example]:
        examples = self._sheet.examples
        values = run(body, self._sheet.function.parameters, [e.inputs for e in examples])
        misses = [example for example, value in zip(examples, values) if value != example.output]
        if self.closest is None or len(misses) < len(self.closest[1]):
            self.closest = body, misses
        return misses
