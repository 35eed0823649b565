"""The grammar of a function that was given none."""

from __future__ import annotations

from collections.abc import Sequence

from probe_core.domains.domain import Domain
from probe_core.domains.registry import Registry
from probe_core.problem.grammar import Grammar
from probe_core.problem.problem import Function
from probe_core.problem.sorts import Sort, Value
from probe_core.problem.terms import AnyConstant, Apply, Hole, Literal, Term, subterms


def default_grammar(
    function: Function,
    plugins: Registry,
    examples: Sequence[tuple[Sequence[Value], Value]] = (),
    constraints: Sequence[Term] = (),
    *,
    tables: bool = False,
) -> Grammar:
    """One nonterminal for each sort, with the default operators of the domains in play.

    Constants are those that the examples suggest. The operators and literals of the constraints
    join in. A grammar for `tables` has the operators meant for them, and no free constants.
    """
    mentioned = list(subterms(*constraints))
    sorts = [function.sort, *(p.sort for p in function.parameters), *(t.sort for t in mentioned)]
    own = _in_play(plugins, sorts)
    sorts = list(dict.fromkeys([*sorts, *filter(None, [plugins.sort("Bool")])]))
    for domain in own:
        for operator in domain.probe_default_operators(sorts, tables, plugins.sort_of):
            sorts = list(dict.fromkeys([*sorts, *operator.arguments, operator.sort]))

    def hole(sort: Sort) -> Term:
        return Hole(sort.name, sort)

    patterns: list[Term] = list(function.parameters)
    for sort in sorts:
        patterns += [Literal(v, sort) for v in (sort.constants(examples) if sort.constants else ())]
        patterns += [] if tables else [AnyConstant(sort)]
    patterns += [term for term in mentioned if isinstance(term, Literal)]
    operators = [
        operator
        for domain in _in_play(plugins, sorts)
        for operator in domain.probe_default_operators(sorts, tables, plugins.sort_of)
        if {*operator.arguments, operator.sort} <= set(sorts)
    ]
    patterns += [Apply(operator, tuple(map(hole, operator.arguments))) for operator in operators]
    for term in mentioned:
        if isinstance(term, Apply) and term.operator not in operators:
            # A literal stays, so that `(* 3 x)` brings no product of variables to a linear logic.
            kept = [a if isinstance(a, Literal) else hole(a.sort) for a in term.arguments]
            patterns.append(term.with_arguments(kept))
    rules = {sort.name: [p for p in patterns if p.sort == sort] for sort in sorts}
    return Grammar.of(function.sort.name, {sort.name: sort for sort in sorts}, rules)


def _in_play(plugins: Registry, sorts: Sequence[Sort]) -> list[Domain]:
    """A plugin that is merely installed has no say in a grammar without its sorts."""
    domains = plugins.domains_for(sorts)
    return [d for d in domains if d in plugins.chosen or any(map(d.owns, sorts))]
