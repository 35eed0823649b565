"""Lambdas as terms, and the grammars that derive them.

A lambda is the application of an operator that makes a closure. Its arguments are the largest parts
of the body that use none of the lambda's parameters. So a walk over terms never meets a bound
variable, and lambdas that differ only in the names of their parameters are equal.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from operator import itemgetter
from sys import getsizeof
from typing import NamedTuple

from attrs import evolve

from probe_core.problem.grammar import Grammar
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import (
    Apply,
    Definition,
    Literal,
    Operator,
    Term,
    Variable,
    inline,
    subterms,
)

_UNDEFINED_HERE = "the lambda is undefined here"
_TOO_LARGE = "the result of the lambda is too large"

_Step = tuple[Callable[..., Value], Callable[[list[Value]], Sequence[Value]], Operator]
"""An operator's function, which raises where it is undefined; what picks its operands; itself."""


class _Program(NamedTuple):
    """Its values are the arguments, the captured values, the literals, and one for each step."""

    steps: list[_Step]
    literals: list[Value]
    result: int
    is_strict: bool


def abstract(
    sort: Sort, parameters: Sequence[Variable], body: Term, names: Sequence[str] = ()
) -> Apply:
    """The lambda of this sort. Its parameters are shown by the `names`, or else by their own."""
    names = names or [each.name for each in parameters if not each.name.startswith("|")]
    own = [Variable(f"|parameter {i}", parameter.sort) for i, parameter in enumerate(parameters)]
    renamed = dict[Term, Term](zip(parameters, own))
    slots, captured = list[Variable](), list[Term]()
    lifted: dict[int, Term] = {}

    def slot(term: Term) -> Term:
        captured.append(term)
        slots.append(Variable(f"|captured {len(slots)}", term.sort))
        return slots[-1]

    for node in subterms(body):
        if node in renamed:
            lifted[id(node)] = renamed[node]
        elif any(id(argument) in lifted for argument in node.arguments):
            arguments = [lifted.get(id(a)) or slot(a) for a in node.arguments]
            lifted[id(node)] = node.with_arguments(arguments)
    skeleton = lifted.get(id(body)) or slot(body)
    abstraction = Definition((*own, *slots), skeleton)
    operator = Operator(
        "lambda", tuple(each.sort for each in slots), sort, function=Closures(abstraction),
        abstraction=abstraction, parameter_names=tuple(names), strict=False,
    )  # fmt: skip
    return Apply(operator, tuple(captured))


class Closures:
    """Makes the closure from the captured values. Where the body is undefined, that raises.

    A fold can double a value for each element. So a search gives the `largest` result, in bytes,
    that this lambda or one within it may have.
    """

    def __init__(self, abstraction: Definition, largest: int | None = None) -> None:
        self.abstraction, self._largest = abstraction, largest

    def __call__(self, *captured: Value) -> Callable[..., Value]:
        steps, literals, result, is_strict = self._program
        given, carefully = (*captured, *literals), partial(self._carefully, captured)
        if any(value is UNDEFINED for value in captured):
            return carefully
        largest = self._largest

        def closure(*arguments: Value) -> Value:
            values = [*arguments, *given]
            try:
                for function, operands, _ in steps:
                    values.append(function(*operands(values)))
            except Exception as error:
                if is_strict and not isinstance(error, MemoryError):
                    raise ValueError(_UNDEFINED_HERE) from None
                return carefully(*arguments)
            if largest and getsizeof(values[result]) > largest:
                raise OverflowError(_TOO_LARGE)
            return values[result]

        return closure

    @property
    def operators(self) -> list[Operator]:
        """Those that a call of the closure applies."""
        return [operator for _, _, operator in self._program.steps]

    def _carefully(self, captured: Sequence[Value], *arguments: Value) -> Value:
        """Slower, but it can go on past an undefined part."""
        steps, literals, result, _ = self._program
        values = [*arguments, *captured, *literals]
        for _, operands, operator in steps:
            values.append(operator(*operands(values)))
        if values[result] is UNDEFINED:
            raise ValueError(_UNDEFINED_HERE)
        if self._largest and getsizeof(values[result]) > self._largest:
            raise OverflowError(_TOO_LARGE)
        return values[result]

    @cached_property
    def _program(self) -> _Program:
        """Made on first use, since many lambdas are only compared or printed."""
        body = inline(self.abstraction.body)
        nodes = list(dict.fromkeys(subterms(body)))
        literals = [node for node in nodes if isinstance(node, Literal)]
        applied = [node for node in nodes if isinstance(node, Apply)]
        order = (*self.abstraction.parameters, *literals, *applied)
        places = {node: place for place, node in enumerate(order)}
        steps = [
            _step(bounded(node.operator, self._largest), [places[each] for each in node.arguments])
            for node in applied
        ]
        is_strict = all(node.operator.strict for node in applied)
        return _Program(steps, [each.value for each in literals], places[body], is_strict)


def bounded(operator: Operator, largest: int | None) -> Operator:
    """If it makes a lambda, that is undefined where its result would have more bytes."""
    if operator.abstraction and largest:
        return evolve(operator, function=Closures(operator.abstraction, largest))
    return operator


def _step(operator: Operator, places: Sequence[int]) -> _Step:
    function = operator.function if operator.strict else partial(_defined, operator)
    assert function
    if operator.strict and operator.parameters:
        function = partial(function, *operator.parameters)
    if len(places) > 1:
        return function, itemgetter(*places), operator
    return function, itemgetter(slice(places[0], places[0] + 1) if places else slice(0)), operator


def _defined(operator: Operator, *values: Value) -> Value:
    if (result := operator(*values)) is UNDEFINED:
        raise ValueError(_UNDEFINED_HERE)
    return result


def grammar_of(sort: Sort, patterns: Sequence[Term], first: Sequence[Sort] = ()) -> Grammar:
    """With a nonterminal for each sort, under its name. `first` gives the order of some.

    One for functions derives lambdas, whose bodies have the same patterns and their parameters.
    """
    sorts = {each.name: each for each in [sort, *first, *(n.sort for n in subterms(*patterns))]}
    rules = {name: [each for each in patterns if each.sort.name == name] for name in sorts}
    return Grammar.of(sort.name, sorts, rules).with_lambdas()
