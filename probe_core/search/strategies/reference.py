"""What the specification's own text has to offer: first answers, and parts to build with."""

from collections.abc import Iterator, Mapping
from itertools import islice, takewhile
from math import inf

import numpy as np

from probe_core.domains.strategy import WAIT
from probe_core.problem.terms import LARGEST_TREE, Term, Variable, inline, subterms
from probe_core.search.context import Bidirectional, SearchContext, Steps
from probe_core.search.top_down.goal import Goal
from probe_core.spec.parts import as_parameters, equations

_COMPONENTS = 200
_CALLS = 8
_LARGEST_COMPONENT = 1_000
_LARGEST_REPLACED, _DEEPEST = 10_000, 4


def first_answers(context: SearchContext) -> Steps:
    """From `f(x) = g(x)`: `g` as written, unfolded, and as the plugins can rewrite it."""
    problem, grammar = context.problem, context.cegis.rules[0].grammar
    if len(problem.functions) > 1 or not context.options.reference:
        return
    for reference in (each.body for each in equations(problem) if each.body.size <= LARGEST_TREE):
        if problem.functions[0].has_default_grammar:
            yield inline(reference)
            continue
        forms = [grammar.respelled(reference), inline(reference)]
        yield from filter(grammar.derives, forms)
        hooks = problem.plugins.hooks(grammar.sorts.values())
        for terms in hooks.probe_rewrite(reference=forms[-1], grammar=grammar):
            yield from terms


def into_grammar(context: SearchContext) -> Steps:
    """A reference or a hint that is right, but leaves the grammar: those parts become goals."""
    cegis, (function, *others) = context.cegis, context.problem.functions
    if others or function.has_default_grammar:
        return
    grammar, hints = cegis.rules[0].grammar, context.hinted_programs
    given = [each[function.name] for each in hints if not cegis.verifier.try_out(each)]
    if context.options.reference and not cegis.answer:
        given += [grammar.respelled(each.body) for each in islice(equations(cegis.problem), 1)]
    terms = [term for term in given if term.size <= _LARGEST_REPLACED and not grammar.derives(term)]

    def search(shared: Bidirectional) -> Steps:
        while True:
            for term in terms[:]:
                yield (found := _in_grammar(shared, term, context.allowance / 2 / len(terms)))
                if found and context.verdict and context.verdict.kind != "wrong":
                    terms.remove(term)
            yield WAIT

    steps = context.on_shared_bank(search)
    while terms and (hints or not cegis.answer):
        yield next(steps)


def _in_grammar(shared: Bidirectional, whole: Term, work: float) -> Term | None:
    """Parts that leave the grammar give way to others that are the same on the working set."""
    rules = shared.bank.rules
    steps = rules.grammar.parse(whole)

    # A function that calls itself is a reference cycle, so it must not enclose the bank.
    def replaced(shared: Bidirectional, name: str, term: Term, depth: int) -> Term | None:
        if name in steps[term]:
            return term
        for rule in rules.of[name] if depth < _DEEPEST else ():
            if rule.children and (parts := rule.production.match(term)):
                pairs = zip(rule.children, parts)
                kept = list(takewhile(bool, (replaced(shared, *pair, depth + 1) for pair in pairs)))
                if len(kept) == len(parts):
                    return rule.production.build(list(filter(None, kept)))
                break
        row = shared.bank.table.row(term)
        goal = Goal(name, row, np.full(len(row), -1))
        found = shared.top_down.pursue(goal, inf, work) if depth else None
        return found.term if found else None

    return replaced(shared, rules.start, whole, 0)


def components(context: SearchContext) -> list[Term]:
    """The parts of the constraints that speak only of the arguments of one call."""
    found: dict[Term, None] = {}
    function, *others = context.problem.functions
    is_allowed = context.options.reference and not others
    for clause in context.cegis.specification.clauses if is_allowed else ():
        for call in islice(clause.calls.values(), _CALLS):
            if names := as_parameters(call, function.parameters):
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
    return (term for term in renamed.values() if 1 < term.size <= _LARGEST_COMPONENT)
