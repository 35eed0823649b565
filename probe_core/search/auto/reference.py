"""What the specification's own text has to offer: first answers, and parts to build with."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice

from probe_core.problem.grammar import Grammar
from probe_core.problem.problem import Function
from probe_core.problem.terms import Apply, Call, Term, Variable, fold, inline, substitute, subterms
from probe_core.search.auto.deduction import deduced
from probe_core.search.run import Run
from probe_core.spec.clauses import conjuncts, is_operator

_COMPONENTS = 200
_CALLS = 8


def first_answers(run: Run) -> Iterator[Term]:
    """Terms of the grammar that may well be right."""
    function, clauses = run.problem.functions[0], run.specification.clauses
    yield from _references(run)
    if run.answer is None and len(clauses) == 1 and len(calls := clauses[0].calls) == 1:
        (call,) = calls.values()
        term = deduced(clauses[0], _names(call, function) or {}, run.problem.plugins)
        if term and (function.grammar is None or function.grammar.derives(term)):
            yield term


def _references(run: Run) -> Iterator[Term]:
    """From `f(x) = g(x)`: `g` as written, unfolded, and as the plugins can rewrite it."""
    problem, specification = run.problem, run.specification
    function, grammar = problem.functions[0], run.rules[0].grammar
    for formula in conjuncts(specification.formulas):
        if not (is_operator(formula, "=") and len(formula.arguments) == 2):
            continue
        for call, other in (formula.arguments, formula.arguments[::-1]):
            names = _names(call, function)
            if names is None or not _is_over(other, names):
                continue
            reference = substitute(other, names)
            if function.grammar is None:
                yield inline(reference)
                continue
            forms = [_unfolded(reference, grammar), inline(reference)]
            yield from filter(grammar.derives, forms)
            for terms in problem.plugins.hook.probe_rewrite(reference=forms[-1], grammar=grammar):
                yield from filter(grammar.derives, terms)


def components(run: Run) -> list[Term]:
    """The parts of the constraints that speak only of the arguments of one call."""
    found: dict[Term, None] = {}
    function = run.problem.functions[0]
    for clause in run.specification.clauses:
        for call in islice(clause.calls.values(), _CALLS):
            if names := _names(call, function):
                found |= dict.fromkeys(_parts_over(clause.formula, names))
    return sorted(found, key=lambda term: term.size)[:_COMPONENTS]


def _parts_over(formula: Term, names: Mapping[Term, Term]) -> Iterator[Term]:
    renamed: dict[int, Term] = {}
    for node in subterms(formula):
        if isinstance(node, Variable):
            if node in names:
                renamed[id(node)] = names[node]
        elif all(id(argument) in renamed for argument in node.arguments):
            renamed[id(node)] = node.with_arguments([renamed[id(a)] for a in node.arguments])
    return (term for term in renamed.values() if term.size > 1)


def _names(call: Term, function: Function) -> Mapping[Term, Term] | None:
    """For a call of the function, the parameter that each variable among its arguments is."""
    if not isinstance(call, Call) or call.function != function.name:
        return None
    return {a: p for a, p in zip(call.arguments, function.parameters) if isinstance(a, Variable)}


def _is_over(term: Term, names: Mapping[Term, Term]) -> bool:
    nodes = subterms(inline(term))
    return all(node in names for node in nodes if isinstance(node, Variable | Call))


def _unfolded(term: Term, grammar: Grammar) -> Term:
    """With the bodies of the defined operators that the grammar lacks."""
    patterns = subterms(*(production.pattern for production in grammar.productions))
    allowed = {node.operator for node in patterns if isinstance(node, Apply)}
    bodies: dict[object, Term] = {}

    def unfold(node: Term, arguments: list[Term]) -> Term:
        if (
            isinstance(node, Apply)
            and node.operator not in allowed
            and (own := node.operator.definition)
        ):
            if node.operator not in bodies:
                bodies[node.operator] = fold(own.body, unfold)
            return substitute(bodies[node.operator], dict(zip(own.parameters, arguments)))
        return node.with_arguments(arguments)

    return fold(term, unfold)
