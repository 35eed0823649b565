"""The grammar of a function that was given none."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import chain

from probe_core.errors import warn
from probe_core.problem.grammar import Grammar
from probe_core.problem.lambdas import grammar_of
from probe_core.problem.problem import Function, Plugins
from probe_core.problem.sorts import Sort, Value, with_parts
from probe_core.problem.terms import (
    AnyConstant,
    Apply,
    Hole,
    Literal,
    Operator,
    Term,
    Variable,
    constructed,
    hidden_names,
    is_lambda,
    subterms,
)

Examples = Sequence[tuple[Sequence[Value], Value]]

_READ = 200
"""So many examples suggest constants."""


def default_grammar(
    function: Function,
    plugins: Plugins,
    examples: Examples = (),
    constraints: Sequence[Term] = (),
    *,
    tables: bool = False,
    logic: str | None = None,
    constants: Sequence[Term] = (),
) -> Grammar:
    """One nonterminal for each sort, with the default operators of the domains in play.

    Constants are those that the examples suggest. The operators and literals of the constraints
    join in. A grammar for `tables` has the operators meant for them, and no free constants.
    It has no lambdas either, nor has one for constraints, since Z3 is not told of those.
    """
    nodes = [term for term in subterms(*constraints) if not is_lambda(term)]
    mentioned = [term for term in nodes if _can_be_answered(term)]
    sorts = [function.sort, *(p.sort for p in function.parameters), *(t.sort for t in nodes)]
    sorts += [constant.sort for constant in constants]
    sorts += [sort for each in function.components for sort in _data_sorts(each)]
    own = plugins.in_play(sorts)
    sorts = with_parts([*sorts, *filter(None, [plugins.sort("Bool")])])
    sorts = [sort for sort in sorts if not sort.signature or sort == function.sort]

    def hole(sort: Sort) -> Term:
        return Hole(sort.name, sort)

    def default_patterns(names: Container[str]) -> Iterator[Apply]:
        for name, ask in plugins.each("probe_default_operators").items():
            if name in names:
                found = ask(sorts=sorts, tables=tables, logic=logic, sort_of=plugins.sort_of)
                for each in chain(*found):
                    is_bare = isinstance(each, Operator)
                    pattern = Apply(each, tuple(map(hole, each.arguments))) if is_bare else each
                    if not (pattern.operator.is_higher_order and (tables or constraints)):
                        yield pattern

    for pattern in default_patterns(own):
        sorts = list(dict.fromkeys([*sorts, *_data_sorts(pattern.operator)]))

    barred = lone_outputs(function, examples, constraints)
    patterns: list[Term] = [*function.parameters, *constants]
    for parameter in (each for each in function.parameters if each.sort.signature):
        patterns.remove(parameter)
        patterns.append(plugins.apply("@", parameter, *map(hole, parameter.sort.signature[:-1])))
    for sort in (sort for sort in sorts if sort.has_literals):
        patterns += [literal for literal in suggested(sort, examples) if literal not in barred]
        patterns += [] if tables or sort.parts else [AnyConstant(sort)]
    patterns += [term for term in mentioned if isinstance(term, Literal) and term not in barred]
    offered = default_patterns(plugins.in_play(sorts))
    applications = [each for each in offered if set(_data_sorts(each.operator)) <= set(sorts)]
    applications += [Apply(each, tuple(map(hole, each.arguments))) for each in function.components]
    patterns += applications
    operators = [each.operator for each in applications]
    for term in mentioned:
        if isinstance(term, Apply) and term.operator not in operators:
            # A literal stays, so that `(* 3 x)` brings no product of variables to a linear logic.
            kept = [a if isinstance(a, Literal) else hole(a.sort) for a in term.arguments]
            patterns.append(term.with_arguments(kept))
    hiding = {each: hidden_names(each, function.parameters) for each in map(constructed, patterns)}
    for name in () if tables else dict.fromkeys(chain(*hiding.values())):
        warn(f"a parameter hides the operator {name}, so no answer can use that; rename one")
    return grammar_of(function.sort, [each for each, names in hiding.items() if not names], sorts)


def _can_be_answered(term: Term) -> bool:
    """A literal that is made of others is built from them, since it would count as one node."""
    if isinstance(term, Apply):
        return not term.operator.is_specifying and term.operator.name != "@"
    return not (isinstance(term, Literal) and (term.sort.parts or term.sort.is_abstract))


def _data_sorts(operator: Operator) -> list[Sort]:
    """Its sorts, with the parts of a function's in its place."""
    sorts = (*operator.arguments, operator.sort)
    return [part for sort in sorts for part in sort.signature or (sort,)]


def suggested(sort: Sort, examples: Examples) -> list[Literal]:
    return [Literal(v, sort) for v in (sort.constants(examples[:_READ]) if sort.constants else ())]


def lone_outputs(
    function: Function, examples: Examples, constraints: Sequence[Term] = ()
) -> frozenset[Literal]:
    """The outputs that one example alone has: as constants they could only memorise it.

    A constant that the other examples suggest too, such as 0, is not among them. Nor is any, if the
    constraints have variables, or the function has no inputs to work from.
    """
    if not function.parameters or any(isinstance(n, Variable) for n in subterms(*constraints)):
        return frozenset()
    outputs = [Literal(output, function.sort) for _, output in examples]
    lone = {output for output, count in Counter(outputs).items() if count == 1}
    for output in lone.intersection(suggested(function.sort, examples)):
        others = [example for example, own in zip(examples, outputs) if own != output]
        lone -= {output}.intersection(suggested(function.sort, others))
    return frozenset(lone)
