"""What a strategy proposes, made into a program of the problem's own parts."""

from collections.abc import Generator, Mapping
from functools import cached_property
from typing import Any

from attrs import evolve

from probe_core.domains.spelling import as_spelled
from probe_core.problem.lambdas import abstract
from probe_core.problem.problem import Bodies, Function, Problem
from probe_core.problem.terms import (
    Apply,
    Literal,
    Term,
    constructed,
    fold,
    hidden_names,
    inline,
    is_lambda,
    opened,
    substitute,
    subterms,
)
from probe_core.verify.self_calls import untied


class Proposals:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def bodies(self, program: Any) -> Bodies | None:
        """None if it has what only constraints may. Raises if it is no program at all."""
        functions = {function.name: function for function in self.problem.functions}
        given = program if isinstance(program, Mapping) else dict.fromkeys(functions, program)
        if set(given) != set(functions) or not all(isinstance(t, Term) for t in given.values()):
            hint = "; a sub-problem needs `yield from`" * isinstance(program, Generator)
            raise TypeError(f"a candidate is a term for each function, not {program!r:.60}{hint}")
        given = {name: untied(functions[name], body) for name, body in given.items()}
        for name, body in given.items():
            if any(_is_specifying(node, self._grammar_parts[name]) for node in subterms(body)):
                return None
        parts = self._grammar_parts
        bodies = {n: _rebuilt(given[n], f, self.problem, parts[n]) for n, f in functions.items()}
        hidden = (hidden_names(bodies[n], f.parameters, parts[n]) for n, f in functions.items())
        return None if any(hidden) else bodies

    @cached_property
    def _grammar_parts(self) -> dict[str, dict[Any, Any]]:
        return {function.name: _parts_of(function) for function in self.problem.functions}


def _parts_of(function: Function) -> dict[Any, Any]:
    """The operators and leaves of its grammar, each to be looked up by an equal one."""
    nodes = function.grammar.parts() if function.grammar else ()
    parts = [node.operator if isinstance(node, Apply) else node for node in nodes]
    if function.may_recurse:
        parts += [function.operator, *(() if function.grammar else function.components)]
    return dict(zip(parts, parts))


def _is_specifying(node: Term, own: Mapping[Any, Any]) -> bool:
    if isinstance(node, Apply):
        return node.operator.is_specifying and node.operator not in own
    return isinstance(node, Literal) and not node.sort.has_literals


def _rebuilt(body: Term, function: Function, problem: Problem, own: Mapping[Any, Any]) -> Term:
    """From the problem's own operators and literals, so that it means what it prints as."""
    plugins = problem.plugins

    def rebuild(node: Term, arguments: list[Term]) -> Term:
        sorts = tuple(argument.sort for argument in arguments)
        if is_lambda(node):
            return abstract(node.sort, *opened(node.with_arguments(arguments)))
        if isinstance(node, Apply):
            request = node.operator.name, sorts, node.operator.indices, problem.version
            real = own.get(node.operator) or plugins.operator(*request, node.operator.stated_sort)
            if real and real.arguments == sorts:
                return Apply(real, tuple(arguments))
        elif isinstance(node, Literal):
            if literal := own.get(node) or plugins.literal_of(node.value, node.sort):
                return evolve(literal, written=node.written)
        elif node in function.parameters:
            return function.parameters[function.parameters.index(node)]
        raise ValueError(f"{node!r:.60} is no well-sorted term over {function.name}'s parameters")

    def written_out(node: Term, arguments: list[Term]) -> Term:
        if isinstance(node, Apply) and node.operator not in own and node.operator.definition:
            definition = node.operator.definition
            return substitute(inline(definition.body), dict(zip(definition.parameters, arguments)))
        return node.with_arguments(arguments)

    if not function.grammar:
        body = fold(body, written_out) if function.components else inline(body)
    body = constructed(body)
    if (term := fold(body, rebuild)).sort != function.sort:
        raise TypeError(f"the body of {function.name} is a {term.sort}, not a {function.sort}")
    return as_spelled(term, function.grammar, plugins) if function.grammar else term
