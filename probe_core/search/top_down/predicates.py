"""Predicates that a program's values must satisfy, and what they ask of its parts.

An inverse that is declared `of` a class of predicates takes one in place of the result. What it
returns need only be necessary, since every program is run forwards before it is proposed.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from attrs import frozen

from probe_core.problem.extras import ANYTHING, Inverse, OnPacked
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import Literal, Term, evaluate, is_operator
from probe_core.search.top_down.plans import Step, path_in, sides
from probe_core.search.top_down.witnesses import attempt
from probe_core.spec.clauses import Example, conjuncts

Predicate = Callable[[Value], Any]

_MOST_VALUES = 16


@frozen
class OneOf:
    """Values as a predicate. Ordinary inverses take these, one at a time."""

    literals: tuple[Literal, ...]

    @property
    def values(self) -> list[Value]:
        return [each.value for each in self.literals]

    def __call__(self, value: Value) -> bool:
        return any(each.sort.is_equal(each.value, value) for each in self.literals)


class Inversion:
    """One step down from an application to an argument, by whichever inverse takes a predicate."""

    def __init__(self, step: Step) -> None:
        self.step = step
        inverses = [
            (side, inverse)
            for side in sides(step)
            for inverse in chain(side.node.operator.inverses, side.node.operator.predicate_inverses)
            if inverse.position == side.position
        ]
        self._inverses = sorted(inverses, key=lambda each: -len(each[1].given))

    def __bool__(self) -> bool:
        return bool(self._inverses)

    def inverse_of(self, wanted: Predicate) -> tuple[Step, Inverse] | None:
        """The best informed one that takes it."""
        for side, inverse in self._inverses:
            if isinstance(_declared(wanted), inverse.of or OneOf):
                return side, inverse
        return None

    def __call__(self, wanted: Predicate, value_of: Callable[[Term], Value]) -> Any:
        """A predicate on the argument, or ANYTHING if nothing is known; None if nothing will do."""
        if not (found := self.inverse_of(wanted)):
            return ANYTHING
        (node, position), inverse = found
        given = [value_of(node.arguments[i]) for i in inverse.given]
        if any(value is UNDEFINED for value in given):
            return None
        values: list[Value] = []
        for result in wanted.values if isinstance(wanted, OneOf) else [_declared(wanted)]:
            answer = attempt(inverse.function, *node.operator.parameters, result, *given)
            if answer is ANYTHING or callable(answer):
                return answer
            values += attempt(list, attempt(islice, answer, _MOST_VALUES))
        return _one_of(values[:_MOST_VALUES], node.arguments[position].sort) if values else None


def inverted(wanted: Any, path: Sequence[Inversion], value_of: Callable[[Term], Value]) -> Any:
    """As an `Inversion`, through several. `value_of` is asked for the terms beside the path."""
    for inversion in path:
        if wanted is not None and wanted is not ANYTHING:
            wanted = inversion(wanted, value_of)
    return wanted


def required_by(example: Example) -> Iterator[Predicate]:
    """Of the result of its one call. A constraint that inverses cannot take apart is left out."""
    if example.output is not None:
        yield OneOf((example.output,))
    elif clause := example.clause:
        (call,) = clause.calls
        known = {variable.name: value for variable, value in zip(clause.variables, example.values)}
        for formula in conjuncts([clause.formula]):
            wanted: Any = _one_of([True], formula.sort)
            for step in (path := path_in(formula, call)) or ():
                wanted = _in_constraint(wanted, step, lambda term: evaluate(term, known))
            if path and callable(wanted):
                yield wanted


def _in_constraint(wanted: Any, step: Step, value_of: Callable[[Term], Value]) -> Any:
    """`=` and the connectives have no plain inverses. The latter have only two truths to try."""
    node, position = step
    sort = node.arguments[position].sort
    if is_operator(node, "=") and wanted == _one_of([True], node.sort):
        return _one_of([value_of(node.arguments[1 - position])], sort)
    if type(wanted) is not OneOf or sort.type is not bool:
        return inverted(wanted, [Inversion(step)], value_of)

    def result(truth: bool) -> Value:
        arguments = enumerate(node.arguments)
        return node.operator(*(truth if i == position else value_of(a) for i, a in arguments))

    truths = [truth for truth in (False, True) if wanted(result(truth))]
    return _one_of(truths, sort) if len(truths) == 1 else ANYTHING


def _declared(wanted: Predicate) -> Predicate:
    return wanted.predicate if isinstance(wanted, OnPacked) else wanted


def _one_of(values: Sequence[Value], sort: Sort) -> OneOf:
    return OneOf(tuple(Literal(value, sort) for value in values))
