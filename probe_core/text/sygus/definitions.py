"""`define-fun`, `define-fun-rec` and `define-funs-rec`."""

from collections.abc import Mapping, Sequence
from functools import partial

from probe_core.problem.quantifiers import has_quantifier
from probe_core.problem.sorts import Sort
from probe_core.problem.terms import (
    Apply,
    Call,
    Definition,
    Operator,
    Term,
    Variable,
    fold,
    inline,
    subterms,
    variables_in,
)
from probe_core.text.sygus import limits
from probe_core.text.sygus.nodes import Fault, Node, excerpt, walk
from probe_core.text.sygus.scope import Macro, Scope, Unfolded
from probe_core.text.sygus.terms import TermReader


def define(
    scope: Scope, node: Node, parameters: tuple[Variable, ...], sort: Sort, text: Node
) -> None:
    name = scope.new_name(node, scope.symbols)
    reader = TermReader(scope, {each.name: each for each in parameters}, is_specifying=True)
    body = reader.read(text, sort, f"the body of {excerpt(node)}")
    if reader.open:
        scope.symbols[name] = Macro(parameters, body)
        scope.expansions.in_macros += 0 if parameters else reader.size
        return
    sorts = tuple(parameter.sort for parameter in parameters)
    operator = Operator(name, sorts, sort, definition=Definition(parameters, body))
    if scope.expansions.define(operator) > (most := limits.DEFINITION_DEPTH):
        raise Fault(node, f"definitions use one another deeper than the limit of {most}")
    scope.symbols[name] = operator
    if reader.specification_only:
        scope.specification_only.add(name)


def define_recursive(
    scope: Scope, headers: Sequence[Sequence[Node]], texts: Sequence[Node]
) -> None:
    """Each header has a name, the parameters and a sort."""
    names = {name.name for name, _, _ in headers}
    if names.isdisjoint(node.name for text in texts for node in walk(text)):
        for (name, parameters, sort), text in zip(headers, texts):
            define(scope, name, scope.parameters(parameters), scope.sort(sort), text)
        return
    definitions = _read(scope, headers, texts)
    bodies = [each.body for each in definitions.values()]
    if not any(isinstance(node, Call) for node in subterms(*bodies)):
        _define_operators(scope, definitions)
    elif has_quantifier(*bodies):
        cause = "a recursive definition cannot both call a function to synthesize and quantify"
        raise Fault(headers[0][0], cause)
    else:
        for operator, own in definitions.items():
            unfold = partial(_unfolded, definitions, operator)
            scope.symbols[operator.name] = Unfolded(own.parameters, unfold)


def _read(
    scope: Scope, headers: Sequence[Sequence[Node]], texts: Sequence[Node]
) -> dict[Operator, Definition]:
    """The operators have no meaning: they stand for the recursive calls."""
    signatures, definitions = {}, {}
    hidden = {name for name, each in scope.symbols.items() if isinstance(each, Variable)}
    for node, listed, sort in headers:
        name, written = scope.new_name(node, scope.symbols), scope.parameters(listed)
        operator = Operator(name, tuple(each.sort for each in written), scope.sort(sort))
        scope.symbols[name], signatures[operator] = operator, written
    for (operator, written), text in zip(signatures.items(), texts):
        # The body may reach a declared variable through a definition, though a parameter hides it.
        own = {v.name: Variable(f"|{v.name}", v.sort) if v.name in hidden else v for v in written}
        reader = TermReader(scope, own, is_specifying=True)
        body = reader.read(text, operator.sort, f"the body of {operator.name}")
        definitions[operator] = Definition(tuple(own.values()), inline(body))
    return definitions


def _define_operators(scope: Scope, definitions: Mapping[Operator, Definition]) -> None:
    """The declared variables that they mention become further parameters of them all."""
    from probe_core.verify.recursion import recursive_operators

    mentioned = variables_in(*(each.body for each in definitions.values()))
    free = tuple(each for each in mentioned if scope.symbols.get(each.name) == each)
    sorts = tuple(each.sort for each in free)
    wider = {each: Operator(each.name, each.arguments + sorts, each.sort) for each in definitions}

    def widened(node: Term, arguments: list[Term]) -> Term:
        if isinstance(node, Apply) and node.operator in wider:
            return Apply(wider[node.operator], (*arguments, *free))
        return node.with_arguments(arguments)

    closed = {
        wider[operator]: Definition(own.parameters + free, fold(own.body, widened))
        for operator, own in definitions.items()
    }
    is_quantified = has_quantifier(*(each.body for each in closed.values()))
    for operator, own in zip(recursive_operators(closed), definitions.values()):
        applied = Apply(operator, own.parameters + free)
        scope.symbols[operator.name] = Macro(own.parameters, applied) if free else operator
        if is_quantified:
            scope.specification_only.add(operator.name)


def _unfolded(
    definitions: Mapping[Operator, Definition],
    operator: Operator,
    node: Node,
    arguments: Sequence[Term],
) -> Term:
    from probe_core.problem.recursion import TooManyCalls, Unfolding

    try:
        term: Term = Unfolding(definitions).value(operator, *arguments)
    except TooManyCalls:
        raise Fault(
            node,
            f"{operator.name} is recursive and calls a function to synthesize, so literals must "
            f"end its recursion, within the limit of {Unfolding.MOST_CALLS:,} calls",
        ) from None
    return term
