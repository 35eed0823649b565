"""A reference in operators that the grammar lacks, translated one operator at a time.

Each such step, over fresh variables, is a small problem of its own: `(ite (< a b) 1 0)`, say.
Its answer is a template, which serves wherever the reference takes that step.
"""

from collections.abc import Generator, Hashable
from itertools import takewhile

from attrs import evolve

from probe_core.problem.grammar import Production
from probe_core.problem.problem import Function
from probe_core.problem.terms import (
    Apply,
    Call,
    Definition,
    Literal,
    Operator,
    Term,
    Variable,
    is_operator,
    may_be_undefined,
    substitute,
    subterms,
)
from probe_core.search.context import SearchContext, Steps

_LARGEST_REFERENCE = 200
_TEMPLATE_SECONDS = 1
"""A template is small or out of reach, and its bank takes memory from the others."""

_Search = Generator[None, None, Term | None]


def by_templates(context: SearchContext) -> Steps:
    function, reference = context.problem.functions[0], context.reference
    if not (reference and reference.size <= _LARGEST_REFERENCE) or function.has_default_grammar:
        return
    rules = context.cegis.rules[0]
    is_recursive = any(rules.start in rule.children for rule in rules.of[rules.start])
    is_provable = is_recursive and not may_be_undefined(reference)

    def steps() -> Steps:
        yield (yield from _Translator(context).translated(reference))

    if is_provable:
        yield from takewhile(lambda step: step or not context.cegis.answer, steps())


class _Translator:
    def __init__(self, context: SearchContext) -> None:
        self.context, self.grammar = context, context.cegis.rules[0].grammar
        self._templates: dict[Hashable, Term | None] = {}

    def translated(self, term: Term) -> _Search:
        if self.grammar.derives(term):
            return term
        parts: dict[Term, Variable] = {}

        def abstracted(node: Term) -> Term:
            if node.sort != term.sort or isinstance(node, Literal):
                return node.with_arguments(list(map(abstracted, node.arguments)))
            return parts.setdefault(node, Variable(f"|part{len(parts)}", node.sort))

        term = _with_simple_guard(term)
        step = term.with_arguments(list(map(abstracted, term.arguments)))
        variables = tuple(parts.values())
        if any(isinstance(node, Variable) and node not in variables for node in subterms(step)):
            return None
        leaves = tuple(_heavy(v) if part.arguments else v for part, v in parts.items())
        if (key := (step, leaves)) not in self._templates:
            self._templates[key] = yield from self._template(step, variables, leaves)
        if not (template := self._templates[key]):
            return None
        filled: dict[Term, Term] = {}
        for part, leaf in zip(parts, leaves):
            if not (own := (yield from self.translated(part))):
                return None
            filled[leaf] = own
        return substitute(template, filled)

    def _template(
        self, step: Term, variables: tuple[Variable, ...], leaves: tuple[Term, ...]
    ) -> _Search:
        """The smallest term of the grammar, over these leaves, that is proved to equal it."""
        outer, start = self.context.problem, self.grammar.start
        parameters = set(outer.functions[0].parameters)
        kept = [p for p in self.grammar.productions if parameters.isdisjoint(subterms(p.pattern))]
        productions = (*(Production(start, leaf) for leaf in leaves), *kept)
        function = Function(
            "template", variables, step.sort, evolve(self.grammar, productions=productions)
        )
        equation = self.context.apply("=", Call(function.name, variables, step.sort), step)
        problem = evolve(
            outer, functions=(function,), constraints=(equation,), variables=variables,
            assumptions=(),
        )  # fmt: skip
        found = yield from self.context.solve(problem, search="size", seconds=_TEMPLATE_SECONDS)
        return found[function.name] if found else None


def _heavy(variable: Variable) -> Term:
    """It means the variable, but has three nodes.

    Templates nest, so one that repeats a compound part doubles the answer's size at each level.
    """
    twice = (variable, variable)
    meaning = Definition(twice, variable)
    return Apply(Operator("|heavy", (variable.sort,) * 2, variable.sort, definition=meaning), twice)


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
