"""Structural induction, as claims that Z3 can prove by unfolding the definitions."""

from collections.abc import Callable, Iterator, Mapping
from functools import reduce

from probe_core.plugin import Apply, Term, Variable, fold, substitute, subterms, variables_in
from probe_datatypes.operators import built, selections, tester
from probe_datatypes.sorts import Datatype

_MOST_VARIABLES, _MOST_HYPOTHESES = 3, 8


def inductions(claim: Term, apply: Callable[..., Term]) -> Iterator[Term]:
    """For each variable: that the claim holds if it does for the recursive fields of that one.

    There it holds whatever the other variables are. So it is also assumed at the values that a
    recursive call would give them.
    """
    variables = [
        v for v in variables_in(claim) if isinstance(v.sort, Datatype) and v.sort.is_recursive
    ]
    for variable in variables[:_MOST_VARIABLES]:
        assert isinstance(variable.sort, Datatype)
        cases = []
        for constructor in variable.sort.constructors.values():
            fields = selections(variable, constructor)
            parts = [field for field in fields if field.sort == variable.sort]
            # With the constructor written out, Z3 unfolds at once.
            case = substitute(claim, {variable: built(constructor, fields)})
            for part in parts:
                for others in list(_instances(claim, variable, part))[:_MOST_HYPOTHESES]:
                    case = apply("=>", substitute(claim, {**others, variable: part}), case)
            cases.append(apply("=>", Apply(tester(constructor), (variable,)), case))
        yield reduce(lambda a, b: apply("and", a, b), cases)


def _instances(claim: Term, variable: Variable, part: Term) -> Iterator[Mapping[Term, Term]]:
    """For the other variables: their own values, and those in the calls on that part."""
    yield {}
    for call in subterms(claim):
        if isinstance(call, Apply) and call.operator.recursion and variable in call.arguments:
            for inner in _calls_in(call):
                if inner.arguments[call.arguments.index(variable)] == part:
                    pairs = zip(call.arguments, inner.arguments)
                    yield {old: new for old, new in pairs if isinstance(old, Variable)}


def _calls_in(call: Apply) -> list[Term]:
    """Those that it makes of its own operator, unless that is mutually recursive."""
    (definition, *others), found = call.operator.recursion.definitions.values(), list[Term]()
    given = dict[Term, Term](zip(definition.parameters, call.arguments))

    def unfolded(node: Term, arguments: list[Term]) -> Term:
        if isinstance(node, Apply) and node.operator == call.operator:  # there it has no meaning
            found.append(call.with_arguments(arguments))
            return found[-1]
        return given.get(node) or node.with_arguments(arguments)

    if not others:
        fold(definition.body, unfolded)
    return found
