"""What helps a search beside the operators' plain functions: a distance, and inverses.

A DSL is *unaided* if most of its operators declare neither a kernel nor an inverse. The search then
finds guidance of its own, by the means in `guidance/`.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from probe_core.evaluator.evaluator import Evaluator
from probe_core.problem.extras import Inverse
from probe_core.problem.terms import Literal, Operator
from probe_core.search.rules import Rules
from probe_core.spec.specification import Specification

if TYPE_CHECKING:
    from probe_core.search.guidance.inverses import Guesser

_FIRST = 8
"""So many examples stand for them all."""


class Aids:
    """All but declared inverses need one function, and examples that each give an output."""

    def __init__(
        self,
        specification: Specification,
        rules: Sequence[Rules],
        evaluator: Evaluator,
        poser: "Aids | None" = None,
    ) -> None:
        """The `poser` is that of the search, if one has posed this problem."""
        problem, examples = specification.problem, specification.examples
        self._function, self._rules, self._evaluator = problem.functions[0], rules[0], evaluator
        self.examples = examples[:_FIRST]
        is_simple = len(rules) == 1 and not specification.clauses and not problem.may_miss
        has_outputs = is_simple and bool(examples) and all(each.wanted for each in examples)
        self.distance = (problem.distance or self._function.sort.distance) if has_outputs else None
        """From an output to the wanted one, if the problem or the output's sort declares it."""
        # A plugin that poses a problem has chosen the grammar's parts with the answer in view.
        is_users = poser.is_unaided if poser else not problem.is_subproblem
        sorts = {each.wanted.sort for each in self.examples if each.wanted}
        self.is_unaided: bool = (
            has_outputs
            and is_users
            and sorts == {self._function.sort}  # and not, say, ranges that outputs must be in
            and not problem.has_fitted_constants  # which have a search of their own
            and rules[0].is_unaided
        )
        if self.distance or (self.is_unaided and self.has_states):
            evaluator.plain.warns_early = False
        self.is_nearing = False
        """Whether the search by distance has lately come nearer."""

    @cached_property
    def outputs(self) -> list[Any]:
        """Of the first examples, as the user gave them."""
        return [w.sort.unpack(w.value) for each in self.examples if (w := each.wanted)]

    @cached_property
    def has_items(self) -> bool:
        """Whether outputs are collections, which have a shape and can be partly right."""
        from probe_core.search.guidance.structure import extent

        return any(map(extent, self.outputs))

    @cached_property
    def has_states(self) -> bool:
        """Whether outputs are records, or collections that no operator can write item by item."""
        from probe_core.search.guidance.structure import fields

        is_moved = self.has_items and all(len(rule.children) < 2 for rule in self._rules)
        return is_moved or any(map(fields, self.outputs))

    def inverses(self, operator: Operator) -> Sequence[Inverse]:
        """Those that it declares, or else those that have been guessed."""
        return self._evaluator.guessed.get(operator, operator.inverses)

    def guess_inverses(self, operator: Operator) -> None:
        """Only in an unaided DSL. Where an author has written most, the rest have none of use."""
        is_bare = operator.function and not operator.is_aided
        if self.is_unaided and is_bare and operator not in self._evaluator.guessed:
            self._evaluator.guessed[operator] = self._guesser.inverses(operator)

    @cached_property
    def _guesser(self) -> "Guesser":
        from probe_core.search.guidance.inverses import Guesser

        grammar, sorts = self._rules.grammar, [each.sort for each in self._function.parameters]
        leaves = [part for part in grammar.parts() if isinstance(part, Literal)]
        leaves += [leaf for each in self.examples for leaf in map(Literal, each.inputs[0], sorts)]
        operators = [each for each in dict.fromkeys(grammar.operators()) if each.function]
        return Guesser(operators, leaves, self._evaluator.meter, self._evaluator.cap)
