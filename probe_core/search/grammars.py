"""The grammar that a function is searched in."""

from __future__ import annotations

from collections import defaultdict

from probe_core.domains.defaults import default_grammar
from probe_core.problem.grammar import Grammar
from probe_core.problem.problem import Function
from probe_core.problem.terms import Hole, Literal, Term, inline, subterms
from probe_core.search.rules import Rules
from probe_core.spec.specification import Specification

_MOST_HOLES = 3


def rules_for(function: Function, specification: Specification, *, narrow: bool = False) -> Rules:
    """The function's grammar or the default one, with likely constants for `(Constant S)`."""
    plugins = specification.problem.plugins
    examples = [(e.inputs[0], e.output.value) for e in specification.examples[:200] if e.output]
    # A definition may come after the function, which then cannot use it.
    formulas = list(map(inline, specification.formulas))
    grammar = function.grammar or default_grammar(function, plugins, examples, formulas)
    grammar = narrowed(grammar) if narrow else grammar
    if not any(production.is_constant for production in grammar.productions):
        return Rules(grammar)
    suggested = (
        Literal(value, sort)
        for sort in dict.fromkeys(grammar.sorts.values())
        for value in (sort.constants(examples) if sort.constants else ())
    )
    mentioned = (node for node in subterms(*formulas) if isinstance(node, Literal))
    return Rules(grammar, list(dict.fromkeys([*suggested, *mentioned])))


def narrowed(grammar: Grammar) -> Grammar:
    """The same language, with the parts of a production with many holes as nonterminals.

    Choices for a part that behave alike are then banked once, and not tried one by one.
    """
    sorts, rules = dict(grammar.sorts), defaultdict[str, list[Term]](list)

    def holes(pattern: Term) -> int:
        return isinstance(pattern, Hole) + sum(map(holes, pattern.arguments))

    def narrow(pattern: Term) -> Term:
        return pattern.with_arguments(list(map(named, pattern.arguments)))

    def named(part: Term) -> Term:
        if holes(part) < 2:
            return part
        name = f"|{part}"
        sorts[name], rules[name] = part.sort, [narrow(part)]
        return Hole(name, part.sort)

    for production in grammar.productions:
        is_wide = len(production.children) > _MOST_HOLES
        pattern = narrow(production.pattern) if is_wide else production.pattern
        rules[production.nonterminal].append(pattern)
    return Grammar.of(grammar.start, sorts, rules)
