"""A solver's response to a problem."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

from probe_core.problem.problem import Function, Problem
from probe_core.problem.terms import Apply, Call, Term, Variable, substitute, subterms
from probe_core.text.sygus import lets
from probe_core.text.sygus.nodes import Fault, Group, Node, excerpt
from probe_core.text.sygus.scope import Macro, Scope
from probe_core.text.sygus.syntax import reading
from probe_core.text.sygus.terms import Steps, TermReader


def read_answer(
    source: str | bytes, problem: Problem, name: str = "<answer>"
) -> dict[str, Term] | Literal["infeasible", "fail"]:
    """The body of each function, over the problem's own parameters, or the word given instead.

    Any other function that the answer defines is written out where it is used.
    """
    with reading(source, name) as nodes:
        if nodes[:1] == ["unsat"]:  # what version 1 solvers print first
            del nodes[0]
        if len(nodes) == 1 and isinstance(nodes[0], Group) and nodes[0].head != "define-fun":
            nodes = list(nodes[0])
        if nodes == ["infeasible"]:
            return "infeasible"
        if nodes in (["fail"], ["unknown"]):
            return "fail"
        scope = _scope_of(problem)
        functions = {function.name: function for function in problem.functions}
        bodies: dict[str, Term] = {}
        for node in nodes:
            _define(node, scope, functions, bodies)
        if missing := [name for name in functions if name not in bodies]:
            raise Fault(0, f"the answer does not define {', '.join(missing)}")
        return {name: bodies[name] for name in functions}


def _scope_of(problem: Problem) -> Scope:
    """The problem's definitions, but for those that call a function to synthesize."""
    scope = Scope(problem.plugins, problem.version)
    scope.announced.update(function.name for function in problem.functions)
    for operator in problem.definitions:
        assert operator.definition is not None
        if any(
            isinstance(node, Call)
            or (isinstance(node, Apply) and node.operator.name in scope.specification_only)
            for node in subterms(operator.definition.body)
        ):
            scope.specification_only.add(operator.name)
        else:
            scope.symbols[operator.name] = operator
            scope.expansions.define(operator)
    return scope


def _define(
    node: Node, scope: Scope, functions: dict[str, Function], bodies: dict[str, Term]
) -> None:
    if not isinstance(node, Group) or node.head != "define-fun" or len(node) != 5:
        form = "(define-fun name ((name sort)...) sort term), infeasible or fail"
        raise Fault(node, f"expected {form}, not {excerpt(node)}")
    name = scope.new_name(node[1], scope.symbols)
    written, sort = scope.parameters(node[2]), scope.sort(node[3])
    function = functions.get(name, Function(name, written, sort))
    sorts = [parameter.sort for parameter in function.parameters]
    if ([parameter.sort for parameter in written], sort) != (sorts, function.sort):
        expected = f"({' '.join(map(str, sorts))}) and give {function.sort}"
        raise Fault(node, f"{name} must take {expected}, as in the problem")
    reader = _BodyReader(scope, function, written)
    bodies[name] = reader.read(node[4], sort, f"the body of {name}")
    scope.symbols[name] = Macro(function.parameters, bodies[name])


class _BodyReader(TermReader):
    """Keeps a let that is one of the grammar's own, and writes out any other."""

    def __init__(self, scope: Scope, function: Function, written: Sequence[Variable]) -> None:
        super().__init__(scope, {w.name: p for w, p in zip(written, function.parameters)})
        productions = function.grammar.productions if function.grammar else ()
        nodes = subterms(*(production.pattern for production in productions))
        self.lets = {
            node.operator: node.operator.definition.parameters
            for node in nodes
            if isinstance(node, Apply) and node.operator.name == lets.LET
            if node.operator.definition
        }

    def let(self, group: Group) -> Steps:
        values = yield from self.bindings(group)
        names = tuple(Variable(name, value.sort) for name, value in values.items())
        if names not in self.lets.values():
            return (yield from self.within(values, group[2]))
        body = yield from self.within(dict(zip(values, names)), group[2])
        if (operator := lets.operator(names, body)) in self.lets:
            return Apply(operator, tuple(values.values()))
        return substitute(body, dict(zip(names, values.values())))
