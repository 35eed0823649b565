"""A problem with several functions, taken apart into problems that can be solved in turn."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import evolve

from probe_core.problem.callees import callees
from probe_core.problem.problem import Function, Problem
from probe_core.problem.terms import (
    Call,
    Term,
    Variable,
    inline,
    is_operator,
    may_be_undefined,
    substitute,
    subterms,
)
from probe_core.spec.clauses import conjuncts


class Equation(NamedTuple):
    """A constraint `f(x, y) = t`, where t has no other variables and does not call f."""

    constraint: Term
    call: Call
    function: Function
    body: Term
    """The term as written, over the function's parameters."""


def equations(problem: Problem) -> Iterator[Equation]:
    functions = {function.name: function for function in problem.functions}
    for constraint in conjuncts(problem.constraints if problem.variables else ()):
        sides = constraint.arguments if is_operator(constraint, "=") else ()
        for call, other in (sides, sides[::-1]) if len(sides) == 2 else ():
            if isinstance(call, Call) and call.function not in called(other):
                function = functions[call.function]
                names = as_parameters(call, function.parameters)
                if names and all(n in names for n in subterms(other) if isinstance(n, Variable)):
                    yield Equation(constraint, call, function, substitute(other, names))


def as_parameters(call: Call, parameters: Sequence[Variable]) -> dict[Term, Term]:
    """The parameter that each variable among the call's arguments is."""
    return {a: p for a, p in zip(call.arguments, parameters) if isinstance(a, Variable)}


def called(*terms: Term) -> set[str]:
    return {node.function for node in subterms(*terms) if isinstance(node, Call)}


def parts_of(problem: Problem) -> Iterator[Problem]:
    """Any answers to the parts make an answer to the whole; and a part with none leaves it none."""
    links = [{caller, *names} for caller, names in callees(problem).items()]
    while len(problem.functions) > 1 and not problem.assumptions:
        apart = (e for e in equations(problem) if not any(e.function.name in own for own in links))
        if not (equation := next(filter(_defines_outright, apart), None)):
            break
        function, constraint = equation.function, equation.constraint
        yield evolve(problem, functions=(function,), constraints=(constraint,))
        meaning = {function.name: equation.body}
        others = (each for each in conjuncts(problem.constraints) if each is not constraint)
        problem = evolve(
            problem,
            functions=tuple(each for each in problem.functions if each is not function),
            constraints=tuple(
                problem.instantiate(each, meaning) if function.name in called(each) else each
                for each in others
            ),
        )
    parts = list(_unrelated(problem, links))
    untied = _unrelated(with_facts_used(problem), links) if len(problem.functions) > 1 else ()
    yield from max(parts, list(untied), key=len)


def is_determined(problem: Problem, function: Function) -> bool:
    """Whether an equation gives its value at every input."""
    own = (each for each in equations(problem) if each.function is function)
    return not problem.assumptions and any(map(_defines_outright, own))


def _defines_outright(equation: Equation) -> bool:
    """Whether it leaves the function one value at every input."""
    arguments = equation.call.arguments
    is_general = len({a for a in arguments if isinstance(a, Variable)}) == len(arguments)
    return is_general and not called(equation.body) and not may_be_undefined(inline(equation.body))


def with_facts_used(problem: Problem) -> Problem:
    """`p` and `(=> p q)` are `p` and `q`, so such constraints do not tie two functions together."""
    facts: dict[Term, None] = {}

    def is_used(each: Term) -> bool:
        return is_operator(each, "=>") and all(p in facts for p in conjuncts(each.arguments[:1]))

    fresh = list(conjuncts([inline(each) for each in problem.constraints]))
    while fresh:
        facts |= dict.fromkeys(fresh)
        used = list(filter(is_used, facts))
        facts = {each: None for each in facts if not is_used(each)}
        fresh = list(conjuncts([each.arguments[1] for each in used]))
    return evolve(problem, constraints=tuple(facts))


def _unrelated(problem: Problem, links: Sequence[set[str]]) -> Iterator[Problem]:
    """Groups of functions that share no constraint, and none of the `links` that grammars make."""
    if len(problem.functions) == 1 or called(*map(inline, problem.assumptions)):
        yield problem
        return
    calls = {term: called(term) for term in conjuncts([inline(c) for c in problem.constraints])}
    groups = [{function.name} for function in problem.functions]
    for names in filter(None, [*calls.values(), *links]):
        joined = set[str]().union(*(group for group in groups if group & names))
        groups = [group for group in groups if not group & names] + [joined]
    for group in groups:
        functions = tuple(function for function in problem.functions if function.name in group)
        constraints = tuple(term for term, names in calls.items() if names <= group)
        yield evolve(problem, functions=functions, constraints=constraints)
