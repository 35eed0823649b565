"""Grammars that call an earlier function to synthesize, which SyGuS calls `fwd-decls`.

In the grammar, the callee is an operator with no meaning yet. In an answer it is a defined one,
which the same grammar derives, since operators are equal whatever their definitions.
"""

from collections.abc import Mapping

from attrs import evolve

from probe_core.problem.problem import Bodies, Function, Problem
from probe_core.problem.terms import (
    LET,
    Apply,
    Call,
    Definition,
    Operator,
    Term,
    fold,
    inline,
    subterms,
)


def as_operator(function: Function, body: Term) -> Operator:
    return evolve(
        function.operator, function=None, definition=Definition(function.parameters, body)
    )


def callees(problem: Problem) -> dict[str, set[str]]:
    """For each function whose grammar calls others, their names."""
    names, found = {function.name for function in problem.functions}, {}
    for function in problem.functions[1:]:
        operators = function.grammar.operators() if function.grammar else []
        for let in operators:
            if let.name == LET and let.definition:
                parts = subterms(let.definition.body)
                operators += [part.operator for part in parts if isinstance(part, Apply)]
        defined = {each.name for each in operators if each.domain is None}
        if own := (defined & names) - {function.name}:
            found[function.name] = own
    return found


def linked(problem: Problem, bodies: Bodies) -> Bodies:
    """With each call of one of the functions standing for that function's body among these."""
    if not (called := set[str]().union(*callees(problem).values())):
        return bodies
    result, defined = {}, dict[str, Operator]()
    for function in problem.functions:
        result[function.name] = body = with_operators(bodies[function.name], defined)
        if function.name in called:
            defined[function.name] = as_operator(function, body)
    return result


def with_operators(term: Term, defined: Mapping[str, Operator]) -> Term:
    """With these in place of the problem's own operators of their names."""

    def replace(node: Term, arguments: list[Term]) -> Term:
        if not isinstance(node, Apply) or (operator := node.operator).domain:
            return node.with_arguments(arguments)
        if operator.name == LET and (let := operator.definition):
            body = with_operators(let.body, defined)
            operator = evolve(operator, definition=evolve(let, body=body))
        own = defined.get(operator.name, operator)
        return Apply(own if own == operator else operator, tuple(arguments))

    return fold(term, replace)


def with_calls(term: Term, problem: Problem) -> Term:
    """A program of a grammar as a constraint would have it."""
    operators = {function.operator for function in problem.functions}

    def replace(node: Term, arguments: list[Term]) -> Term:
        if isinstance(node, Apply) and node.operator in operators:
            return Call(node.operator.name, tuple(arguments), node.sort)
        return node.with_arguments(arguments)

    return fold(inline(term), replace)
