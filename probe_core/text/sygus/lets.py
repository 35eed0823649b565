"""`let` in a production, which version 1 allows.

`(let ((z Start)) (+ z z))` adds a term to itself, which `(+ Start Start)` does not say. Such a let
becomes a defined operator, and is printed as a let again.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Mapping, Sequence

from probe_core.problem.operators import Definition, Operator
from probe_core.problem.terms import (
    LET,
    AnyConstant,
    Apply,
    Hole,
    Term,
    Variable,
    substitute,
    subterms,
)
from probe_core.text.sygus.nodes import Group, walk


def bound_names(rules: Group) -> set[str]:
    lets = (n for n in walk(rules) if isinstance(n, Group) and n.head == "let" and len(n) > 1)
    bindings = (binding for let in lets for binding in let[1])
    return {b[0].name for b in bindings if isinstance(b, Group) and b and b[0].name}


def variables(values: Mapping[str, Term], parameters: Sequence[Variable]) -> dict[str, Variable]:
    """A variable for each binding, never named as a parameter is."""
    own = {parameter.name for parameter in parameters}
    taken = own | values.keys()
    return {n: Variable(_fresh(n, taken) if n in own else n, v.sort) for n, v in values.items()}


def pattern(values: Mapping[Term, Term], body: Term) -> Term:
    """The pattern of a let: just its body written out, unless that would repeat a choice."""
    uses = Counter(_leaves(body))
    repeated = (value for name, value in values.items() if uses[name] > 1)
    if not any(isinstance(node, Hole | AnyConstant) for node in subterms(*repeated)):
        return substitute(body, values)
    taken = {leaf.name for leaf in [*uses, *values] if isinstance(leaf, Variable)}
    choices: dict[Term, Term] = {}

    def closed(term: Term) -> Term:
        if not isinstance(term, Hole | AnyConstant):
            return term.with_arguments([closed(argument) for argument in term.arguments])
        choices[name := Variable(_fresh(f"t{len(choices)}", taken), term.sort)] = term
        return name

    body = closed(body)
    return application({**values, **choices}, body)


def application(values: Mapping[Term, Term], body: Term) -> Apply:
    """The let as an operator over all variables in its body. Lets written alike are equal."""
    names = tuple(sorted({n for n in subterms(body) if isinstance(n, Variable)}, key=str))
    sorts, definition = tuple(name.sort for name in names), Definition(names, body)
    operator = Operator(LET, sorts, body.sort, definition=definition, declared_as=f"{LET} {body}")
    return Apply(operator, tuple(values.get(name, name) for name in names))


def operators(*patterns: Term) -> set[Operator]:
    """The lets in the patterns, and in those lets."""
    found = {n.operator for n in subterms(*patterns) if isinstance(n, Apply)}
    found = {operator for operator in found if operator.name == LET}
    return found.union(*(operators(let.definition.body) for let in found if let.definition))


def _fresh(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _leaves(term: Term) -> list[Term]:
    return [leaf for a in term.arguments for leaf in _leaves(a)] if term.arguments else [term]
