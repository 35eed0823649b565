"""The grammar of a function that was given none."""

from collections.abc import Container, Iterator, Sequence
from itertools import chain

from probe_core.problem.grammar import Grammar
from probe_core.problem.problem import Function, Plugins
from probe_core.problem.sorts import Sort, Value
from probe_core.problem.terms import AnyConstant, Apply, Hole, Literal, Operator, Term, subterms


def default_grammar(
    function: Function,
    plugins: Plugins,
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
    own = plugins.in_play(sorts)
    sorts = list(dict.fromkeys([*sorts, *filter(None, [plugins.sort("Bool")])]))

    def default_operators(names: Container[str]) -> Iterator[Operator]:
        for name, ask in plugins.each("probe_default_operators").items():
            if name in names:
                yield from chain(*ask(sorts=sorts, tables=tables, sort_of=plugins.sort_of))

    for operator in default_operators(own):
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
        for operator in default_operators(plugins.in_play(sorts))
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
