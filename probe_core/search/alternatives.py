"""More answers: enumeration by size that tells programs apart on inputs with no examples too."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import count

from probe_core.evaluator.meter import SECOND
from probe_core.problem.problem import Bodies, Function, Problem, size_of
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import RELATION, Apply, Operator, Term, Variable, operator_name
from probe_core.search.cegis import Candidate, Cegis
from probe_core.search.context import SearchContext, Steps
from probe_core.search.enumeration import Enumeration
from probe_core.search.pcfg import node_count
from probe_core.search.rivals import rivals
from probe_core.spec.clauses import Clause, Example, Inputs
from probe_core.spec.verifier import WorkingSet
from probe_core.verify.interpreter import run

_PATIENCE = SECOND // 2
"""The work for which an answer waits, while enumeration has not yet ruled out smaller ones."""


class Alternatives:
    """Answers that differ from each other on `others`: some inputs for each function."""

    def __init__(
        self, problem: Problem, others: Sequence[tuple[Function, Sequence[Inputs]]], first: Bodies
    ) -> None:
        self._others, self._order = others, count()
        self._waiting = [(size_of(first), next(self._order), first)]
        self._outputs: list[list[Value]] = []
        """Of the answers given so far."""
        self._ready: list[Bodies] = []
        self._equal = _users_equality(problem)

    def search(self, context: SearchContext) -> Steps:
        """A strategy. It takes each answer away from CEGIS, so that a larger one may follow."""
        cegis, budget = context.cegis, context.budget
        working = WorkingSet(cegis.verifier, [*cegis.working.sample.examples, *self._free(cegis)])
        costs, due = [node_count] * len(context.fits), budget.work + _PATIENCE
        while True:
            enumeration = Enumeration(cegis, costs, working=working, lazy=False)
            for step in enumeration.steps():
                yield from self._offer(cegis, step) if step else [None]
                while self._waiting and self._waiting[0][0] <= enumeration.level + 1:
                    self._release()
                if self._waiting and budget.work > due and (answer := self._release()):
                    yield None
                    yield from self._offer_variants(cegis, answer)
                    due = budget.work + _PATIENCE

    def exclude(self, bodies: Bodies) -> None:
        """An answer that has been given already."""
        self._outputs.append(self._run(bodies))

    def ready(self) -> list[Bodies]:
        """Those that have waited long enough, since the last call."""
        ready, self._ready = self._ready, []
        return ready

    def rest(self) -> list[Bodies]:
        while self._waiting:
            self._release()
        return self.ready()

    def _free(self, cegis: Cegis) -> Iterator[Example]:
        """Examples that any output satisfies."""
        true = cegis.problem.plugins.literal("true")
        assert true
        for function, inputs in self._others:
            output = Variable("|output", function.sort)
            clause = Clause(true, {output: function.call(inputs[0])}, {})
            yield from (Example((each,), None, clause) for each in inputs)

    def _offer(self, cegis: Cegis, candidate: Candidate) -> Steps:
        assert not isinstance(candidate.program, Term)
        yield candidate if self._is_new(self._run(candidate.program)) else None
        if answer := cegis.answer:
            heappush(self._waiting, (size_of(answer), next(self._order), answer))
            cegis.answer = None

    def _offer_variants(self, cegis: Cegis, answer: Bodies) -> Steps:
        """Of an answer that is beyond the reach of enumeration."""
        for function, inputs in self._others if len(answer) == 1 else ():
            for body in rivals(cegis.problem, answer[function.name], inputs, cegis.observer)[1:]:
                yield from self._offer(cegis, Candidate({function.name: body}, None))

    def _release(self) -> Bodies | None:
        bodies = heappop(self._waiting)[2]
        if not self._is_new(outputs := self._run(bodies)):
            return None
        self._outputs.append(outputs)
        self._ready.append(bodies)
        return bodies

    def _run(self, bodies: Bodies) -> list[Value]:
        return [v for f, inputs in self._others for v in run(bodies[f.name], f.parameters, inputs)]

    def _is_new(self, outputs: Sequence[Value]) -> bool:
        """To be undefined on more inputs is not to be another answer."""

        def differ(sort: Sort, one: Value, other: Value) -> bool:
            if one is UNDEFINED or other is UNDEFINED or sort.is_equal(one, other):
                return False
            return not (self._equal and self._equal(one, other) is True)

        sorts = [function.sort for function, inputs in self._others for _ in inputs]
        return all(any(map(differ, sorts, outputs, earlier)) for earlier in self._outputs)


def _users_equality(problem: Problem) -> Operator | None:
    for constraint in problem.constraints[:1]:
        if isinstance(constraint, Apply) and operator_name(constraint, RELATION) == "equal":
            return constraint.operator if len(set(constraint.operator.arguments)) == 1 else None
    return None
