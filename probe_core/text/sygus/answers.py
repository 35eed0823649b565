"""A solver's response to a problem."""

from collections import deque
from typing import Literal

from probe_core.domains.spelling import as_spelled
from probe_core.problem.callees import as_operator, callees
from probe_core.problem.problem import Function, Problem
from probe_core.problem.terms import Term, hidden_names
from probe_core.text.sygus import lets
from probe_core.text.sygus.nodes import Fault, Group, Node, excerpt
from probe_core.text.sygus.scope import Macro, Scope
from probe_core.text.sygus.syntax import reading
from probe_core.text.sygus.terms import TermReader
from probe_core.verify.self_calls import tied

_DEFINING = ("define-fun", "define-fun-rec")

Claim = dict[str, Term] | Literal["infeasible", "fail"]


def read_answer(source: str | bytes, problem: Problem, name: str = "<answer>") -> Claim:
    """The body of each function, over the problem's own parameters, or the word given instead.

    A function that the answer defines is written out where it is used, unless a grammar calls it.
    """
    with reading(source, name) as nodes:
        return claim_of([node for node in nodes if not is_aside(node)], problem)


def is_aside(node: Node) -> bool:
    """Whether it is a reply to some other command than a check, such as `echo` or `get-info`."""
    first = node.head if isinstance(node, Group) else node[0]
    return node in ("success", "unsupported") or (first or "").startswith(('"', ":"))


def take_response(nodes: deque[Node], problem: Problem) -> list[Node]:
    """Removes the first of several: a word, a list, or definitions until it has every function."""
    taken = [nodes.popleft()] if nodes and nodes[0] == "unsat" else []
    missing = {function.name for function in problem.functions}
    while missing and nodes and isinstance(node := nodes[0], Group) and node.head in _DEFINING:
        missing.difference_update(part.name for part in node[1:2])
        taken.append(nodes.popleft())
    return taken if taken not in ([], ["unsat"]) or not nodes else [nodes.popleft()]


def claim_of(nodes: list[Node], problem: Problem) -> Claim:
    if nodes[:1] == ["unsat"]:  # what version 1 solvers print first
        del nodes[0]
    if len(nodes) == 1 and isinstance(nodes[0], Group) and nodes[0].head not in _DEFINING:
        nodes = list(nodes[0])
    if nodes == ["infeasible"]:
        return "infeasible"
    if nodes in (["fail"], ["unknown"]):
        return "fail"
    scope = Scope(problem.plugins, problem.version)
    scope.aliases.update(problem.aliases)
    scope.announced.update(function.name for function in problem.functions)
    scope.define_operators(problem.definitions)
    functions = {function.name: function for function in problem.functions}
    bodies: dict[str, Term] = {}
    called = set[str]().union(*callees(problem).values())
    for node in nodes:
        if (name := _define(node, scope, functions, bodies)) in called:
            scope.symbols[name] = operator = as_operator(functions[name], bodies[name])
            scope.expansions.define(operator)
    if missing := [name for name in functions if name not in bodies]:
        raise Fault(0, f"the answer does not define {', '.join(missing)}")
    return {name: tied(function, bodies[name]) for name, function in functions.items()}


def _define(
    node: Node, scope: Scope, functions: dict[str, Function], bodies: dict[str, Term]
) -> str:
    if not isinstance(node, Group) or node.head not in _DEFINING or len(node) != 5:
        form = "(define-fun name ((name sort)...) sort term), infeasible or fail"
        raise Fault(node, f"expected {form}, not {excerpt(node)}")
    name = scope.new_name(node[1], scope.symbols)
    written, sort = scope.parameters(node[2]), scope.sort(node[3])
    function = functions.get(name) or Function(name, written, sort)
    sorts = [parameter.sort for parameter in function.parameters]
    if ([parameter.sort for parameter in written], sort) != (sorts, function.sort):
        expected = f"({' '.join(map(str, sorts))}) and give {function.sort}"
        raise Fault(node, f"{name} must take {expected}, as in the problem")
    if node.head == "define-fun-rec":
        scope.symbols[name] = function.operator
    reader = TermReader(scope, {w.name: p for w, p in zip(written, function.parameters)})
    body = reader.read(node[4], sort, f"the body of {name}")
    for hidden in () if function.grammar else hidden_names(body, written):
        raise Fault(node, f"the parameter {hidden} hides the operator of that name")
    if name not in functions and function.is_called_in(body):
        raise Fault(node, f"{name} calls itself, which only a function of the problem may")
    scope.symbols[name] = Macro(function.parameters, tied(function, body))
    if grammar := function.grammar:
        body = lets.restored(body, grammar)
        body = body if grammar.derives(body) else as_spelled(body, grammar, scope.plugins)
    bodies[name] = body
    return name
