"""A reference in operators that the grammar lacks, translated one operator at a time.

Each such step, over fresh variables, is a small problem of its own: `(ite (< a b) 1 0)`, say.
Its answer is a template, which serves wherever the reference takes that step.
"""

from collections.abc import Generator
from contextlib import suppress

from attrs import evolve

from probe_core.evaluator.meter import SECOND
from probe_core.problem.grammar import Grammar, Production
from probe_core.problem.problem import Function
from probe_core.problem.terms import (
    Call,
    Literal,
    Term,
    Variable,
    is_operator,
    may_be_undefined,
    substitute,
    subterms,
)
from probe_core.search.cegis import Candidate, Cegis
from probe_core.search.context import SearchContext, Steps
from probe_core.search.enumeration import BankFull, Enumeration
from probe_core.search.events import Observer
from probe_core.search.pcfg import node_count
from probe_core.search.rules import rules_for
from probe_core.spec.clauses import Unsolved
from probe_core.spec.specification import Specification

_LARGEST_REFERENCE = 200
_TEMPLATE_WORK = SECOND
"""A template is small or out of reach, and its bank takes memory from the others."""

_COMPOUND, _COMPOUND_COST = "|compound", 3
"""Templates nest, so one that repeats a compound part doubles the answer's size at each level."""

_Search = Generator[None, None, Term | None]


def by_templates(context: SearchContext) -> Steps:
    function, reference = context.problem.functions[0], context.reference
    if not (reference and function.grammar and reference.size <= _LARGEST_REFERENCE):
        return
    rules = context.cegis.rules[0]
    is_recursive = any(rules.start in rule.children for rule in rules.of[rules.start])
    is_provable = is_recursive and not may_be_undefined(reference)
    if is_provable and (term := (yield from _Translator(context).translated(reference))):
        yield Candidate({function.name: term}, context.cegis.working)


class _Translator:
    def __init__(self, context: SearchContext) -> None:
        self.context, self.grammar = context, context.cegis.rules[0].grammar
        self._templates: dict[Term, Term | None] = {}

    def translated(self, term: Term) -> _Search:
        if self.grammar.derives(term):
            return term
        parts: dict[Term, Variable] = {}

        def abstracted(node: Term) -> Term:
            if node.sort != term.sort or isinstance(node, Literal):
                return node.with_arguments(list(map(abstracted, node.arguments)))
            name = f"{_COMPOUND if node.arguments else '|leaf'}{len(parts)}"
            return parts.setdefault(node, Variable(name, node.sort))

        term = _with_simple_guard(term)
        step = term.with_arguments(list(map(abstracted, term.arguments)))
        variables = tuple(parts.values())
        if any(isinstance(node, Variable) and node not in variables for node in subterms(step)):
            return None
        if step not in self._templates:
            self._templates[step] = yield from self._template(step, variables)
        if not (template := self._templates[step]):
            return None
        filled: dict[Term, Term] = {}
        for part, variable in parts.items():
            if not (own := (yield from self.translated(part))):
                return None
            filled[variable] = own
        return substitute(template, filled)

    def _template(self, step: Term, variables: tuple[Variable, ...]) -> _Search:
        """The cheapest term of the grammar, over these variables, that is proved to equal it."""
        outer, budget, start = self.context.cegis, self.context.budget, self.grammar.start
        parameters = set(outer.problem.functions[0].parameters)
        kept = [p for p in self.grammar.productions if parameters.isdisjoint(subterms(p.pattern))]
        productions = (*(Production(start, variable) for variable in variables), *kept)
        grammar = Grammar(start, self.grammar.sorts, productions)
        function = Function("template", variables, step.sort, grammar)
        equation = self.context.apply("=", Call(function.name, variables, step.sort), step)
        problem = evolve(
            outer.problem, functions=(function,), constraints=(equation,), variables=variables,
            assumptions=(),
        )  # fmt: skip
        left = _TEMPLATE_WORK
        with suppress(Unsolved, BankFull):  # which say nothing of the outer problem
            rules = [rules_for(function, specification := Specification(problem))]
            cegis = Cegis(specification, rules, outer.evaluator, outer.options, budget, Observer())
            while True:
                began = budget.work
                for candidate in Enumeration(cegis, [_cost]).steps():
                    if candidate and cegis.judge(candidate, "") == []:
                        return candidate.bodies[function.name]
                    if (left := left - (budget.work - began)) < 0 or outer.answer:
                        return None
                    yield None
                    began = budget.work
        return None


def _cost(production: Production) -> int:
    leaf = production.pattern
    is_compound = isinstance(leaf, Variable) and leaf.name.startswith(_COMPOUND)
    return _COMPOUND_COST if is_compound else node_count(production)


def _with_simple_guard(term: Term) -> Term:
    """`(ite (and p q) a b)` as `(ite p (ite q a b) b)`, and likewise for `or` and `not`."""
    while is_operator(term, "ite"):
        guard, a, b = term.arguments
        if is_operator(guard, "not"):
            term = term.with_arguments([guard.arguments[0], b, a])
        elif is_operator(guard, "and") or is_operator(guard, "or"):
            first, second = guard.arguments
            inner = term.with_arguments([second, a, b])
            branches = [inner, b] if is_operator(guard, "and") else [a, inner]
            term = term.with_arguments([first, *branches])
        else:
            break
    return term
