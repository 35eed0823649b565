"""Terms evaluated on a fixed list of inputs."""

from collections.abc import Mapping, Sequence

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Evaluator, Rows
from probe_core.problem.sorts import Value
from probe_core.problem.terms import Apply, Literal, Term, Variable, new_subterms, subterms


class ValueTable:
    """The rows of terms over some variables, for a list of values of those variables."""

    def __init__(
        self,
        evaluator: Evaluator,
        variables: Sequence[Variable],
        inputs: Sequence[Sequence[Value]],
        *,
        are_given: bool = True,
    ) -> None:
        self.evaluator, self.variables, self.inputs = evaluator, variables, inputs
        self.width = -(-len(inputs) // evaluator.lanes)
        self._rows: dict[Term, Words] = {
            variable: evaluator.encode(
                variable.sort, [values[i] for values in inputs], are_given=are_given
            )
            for i, variable in enumerate(variables)
        }
        self._steps: dict[Term, list[Term]] = {}

    def row(self, term: Term) -> Words:
        """Remembered, since the terms that a search asks about share most of their parts."""
        rows = self._rows
        if len(rows) * self.width > 1 << 23:
            rows = self._rows = {variable: rows[variable] for variable in self.variables}
        for node in new_subterms([term], rows):
            if isinstance(node, Literal):
                self.evaluator.cap.allow([node.value], node.sort)
                values = [node.value] * len(self.inputs)
                rows[node] = self.evaluator.encode(node.sort, values, are_given=False)
            else:
                operands = [Rows(rows[argument]) for argument in node.arguments]
                rows[node] = self._apply(node, operands, 1, None).reshape(-1)
        return rows[term]

    def values(self, term: Term) -> list[Value]:
        return self.evaluator.decode(term.sort, self.row(term), len(self.inputs))

    def block(
        self, term: Term, slots: Mapping[Term, Rows], count: int, *, wanted: Words | None = None
    ) -> Words:
        """The term's rows for `count` candidates, each with its own rows in the slots.

        Given `wanted` words, the rows are good only for comparing with those.
        """
        return np.ascontiguousarray(self.rows(term, slots, count, wanted=wanted).gathered(count))

    def rows(
        self, term: Term, slots: Mapping[Term, Rows], count: int, *, wanted: Words | None = None
    ) -> Rows:
        """As `block`, but nothing is copied if the term is a slot, or has none."""
        if (steps := self._steps.get(term)) is None:
            steps = self._steps[term] = list(subterms(term))
        results: dict[int, Rows] = {}
        for node in steps:
            if (given := slots.get(node)) is not None:
                results[id(node)] = given
            elif any(id(argument) in results for argument in node.arguments):
                operands = [results.get(id(a)) or Rows(self.row(a)) for a in node.arguments]
                results[id(node)] = Rows(
                    self._apply(node, operands, count, wanted if node is steps[-1] else None)
                )
        return results.get(id(steps[-1])) or Rows(self.row(term))

    def _apply(
        self, node: Term, operands: Sequence[Rows], count: int, wanted: Words | None
    ) -> Words:
        assert isinstance(node, Apply), f"{node} has no value"
        definition = node.operator.definition
        if definition is None:
            return self.evaluator.forward(node.operator, operands, count, self.width, wanted=wanted)
        return self.block(definition.body, dict(zip(definition.parameters, operands)), count)
