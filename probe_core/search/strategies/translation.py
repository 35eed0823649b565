"""A reference in operators that the grammar lacks, translated one operator at a time.

Each such step, over fresh variables, is a small problem of its own: `(ite (< a b) 1 0)`, say.
Its answer is a template, which serves wherever the reference takes that step.
"""

from collections.abc import Generator, Hashable
from itertools import pairwise, takewhile
from random import Random

from attrs import evolve

from probe_core.evaluator.meter import PLAIN
from probe_core.problem.grammar import Grammar, Production
from probe_core.problem.problem import Function
from probe_core.problem.terms import (
    LARGEST_TREE,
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
    variables_in,
)
from probe_core.search.context import SearchContext, Steps
from probe_core.spec.parts import equations
from probe_core.verify.interpreter import run

_LARGEST_REFERENCE = 200
_TEMPLATE_SECONDS = 1
"""A template is small or out of reach, and its bank takes memory from the others."""
_SHORTENING_SECONDS = 3
_DEEPEST, _TRIALS = 4, 128

_Search = Generator[None, None, Term | None]


def by_templates(context: SearchContext) -> Steps:
    function, reference = context.problem.functions[0], context.reference
    if not reference or function.has_default_grammar or may_be_undefined(reference):
        return
    rules = context.cegis.rules[0]

    def steps() -> Steps:
        if reference.size <= _LARGEST_REFERENCE and rules.is_recursive(rules.start):
            yield (yield from _Translator(context, rules.grammar).translated(reference))
        written = rules.grammar.respelled(next(equations(context.problem)).body)
        if written.size <= LARGEST_TREE:
            yield (yield from _rebuilt(context, rules.start, written, _DEEPEST))

    yield from takewhile(lambda step: step or not context.cegis.answer, steps())


def _rebuilt(context: SearchContext, name: str, term: Term, depth: int) -> _Search:
    """Its outer productions stay. A part that leaves the grammar is shortened, then translated."""
    rules = context.cegis.rules[0]
    grammar = evolve(rules.grammar, start=name)
    if grammar.derives(term):
        return term
    for rule in rules.of[name] if depth else ():
        if rule.children and (parts := rule.production.match(term)):
            children = []
            for child, part in zip(rule.children, parts):
                if not (own := (yield from _rebuilt(context, child, part, depth - 1))):
                    return None
                children.append(own)
            return rule.production.build(children)
    if rules.is_recursive(name) and (short := (yield from _shortened(context, term))):
        return (yield from _Translator(context, grammar).translated(short))
    return None


def _shortened(context: SearchContext, term: Term) -> _Search:
    """With any operators of its sort: a table of 32 cases may be one shift.

    It is found from random examples, over just the variables that are seen to matter.
    """
    variables, random = variables_in(term), Random(0)
    if len(samplers := [v.sort.sample for v in variables if v.sort.sample]) < len(variables):
        return None
    first, *rows = ([sample(random) for sample in samplers] for _ in range(_TRIALS))
    values = list(run(term, variables, rows))

    def matters(at: int) -> bool:
        changed = [[*b[:at], a[at], *b[at + 1 :]] for a, b in pairwise([first, *rows])]
        return not all(map(term.sort.is_equal, values, run(term, variables, changed)))

    kept = list(filter(matters, range(len(variables))))
    context.budget.spend(PLAIN * _TRIALS * len({*subterms(term)}) * (1 + len(variables)))
    function = Function("short", tuple(variables[at] for at in kept), term.sort)
    examples = [([row[at] for at in kept], value) for row, value in zip(rows, values)]
    problem = context.problem.subproblem(function, examples)
    found = yield from context.solve(problem, seconds=_SHORTENING_SECONDS)
    return found[function.name] if found and found[function.name].size < term.size else None


class _Translator:
    def __init__(self, context: SearchContext, grammar: Grammar) -> None:
        self.context, self.grammar = context, grammar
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
