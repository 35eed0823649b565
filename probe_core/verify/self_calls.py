"""Answers that call themselves.

In a grammar the function is an operator with no meaning. In an answer it is a recursive one, and
equals no other answer's, since values are cached by their terms.
"""

from attrs import evolve

from probe_core.problem.problem import Function, Plugins
from probe_core.problem.terms import Apply, Definition, Operator, Term, fold, inline, subterms
from probe_core.verify.recursion import recursive_operators


def tied(function: Function, body: Term) -> Term:
    """With each call of the function standing for this very body."""
    if not function.is_called_in(body):
        return body
    own = evolve(function.operator, declared_as=f"{function.name} = {body}")
    definition = Definition(function.parameters, inline(_calling(own, function, body)))
    (operator,) = recursive_operators({own: definition})
    return _calling(operator, function, body)


def untied(function: Function, body: Term) -> Term:
    """As its grammar derives it."""
    return _calling(function.operator, function, body) if function.may_recurse else body


def as_call(function: Function, body: Term) -> Term:
    """A tied body as one call on the parameters, in which an induction can see its arguments."""
    call = next(filter(function.is_call, subterms(body)), None)
    return call.with_arguments(function.parameters) if call else body


def terminates(function: Function, body: Term, plugins: Plugins) -> bool:
    """Whether it makes no call of itself, or a plugin shows that its calls end."""
    if not function.is_called_in(body):
        return True
    hooks = plugins.hooks(parameter.sort for parameter in function.parameters)
    return hooks.probe_terminates(function=function, body=inline(body)) is True


def definition_of(function: Function, body: Term) -> dict[Operator, Definition]:
    """For a `Recursion` of its own."""
    return {function.operator: Definition(function.parameters, inline(untied(function, body)))}


def _calling(operator: Operator, function: Function, body: Term) -> Term:
    def replace(node: Term, arguments: list[Term]) -> Term:
        if function.is_call(node):
            return Apply(operator, tuple(arguments))
        return node.with_arguments(arguments)

    return fold(body, replace)
