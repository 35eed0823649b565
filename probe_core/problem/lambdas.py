"""Lambdas as terms, and the grammars that derive them.

A lambda is the application of an operator that makes a closure. Its arguments are the largest parts
of the body that use none of the lambda's parameters. So a walk over terms never meets a bound
variable, and lambdas that differ only in the names of their parameters are equal.
"""

from collections.abc import Callable, Sequence
from functools import partial

from probe_core.problem.grammar import Grammar
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import Apply, Definition, Operator, Term, Variable, inline, subterms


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
    """Makes the closure from the captured values. Where the body is undefined, that raises."""

    def __init__(self, abstraction: Definition) -> None:
        body = inline(abstraction.body)
        places: dict[Term, int] = {name: i for i, name in enumerate(abstraction.parameters)}
        self._steps: list[tuple[Callable[..., Value], list[int]]] = []
        for node in subterms(body):
            if node not in places:  # a `define-fun` may bring literals
                step = node.operator if isinstance(node, Apply) else partial(_value, node)
                self._steps.append((step, [places[argument] for argument in node.arguments]))
                places[node] = len(places)
        self._result = places[body]

    def __call__(self, *captured: Value) -> Callable[..., Value]:
        steps, result = self._steps, self._result

        def closure(*arguments: Value) -> Value:
            values = [*arguments, *captured]
            at = values.__getitem__
            for step, operands in steps:
                values.append(step(*map(at, operands)))
            if values[result] is UNDEFINED:
                raise ValueError("the lambda is undefined here")
            return values[result]

        return closure


def _value(literal: Term) -> Value:
    return literal.value  # type: ignore[attr-defined]


def grammar_of(sort: Sort, patterns: Sequence[Term], first: Sequence[Sort] = ()) -> Grammar:
    """With a nonterminal for each sort, under its name. `first` gives the order of some.

    One for functions derives lambdas, whose bodies have the same patterns and their parameters.
    """
    sorts = {each.name: each for each in [sort, *first, *(n.sort for n in subterms(*patterns))]}
    rules = {name: [each for each in patterns if each.sort.name == name] for name in sorts}
    return Grammar.of(sort.name, sorts, rules).with_lambdas()
