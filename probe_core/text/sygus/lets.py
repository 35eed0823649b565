"""`let` in a production, which version 1 allows.

`(let ((z Start)) (+ z z))` adds a term to itself, which `(+ Start Start)` does not say. Such a let
becomes a defined operator, and is printed as a let again.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from probe_core.problem.operators import Definition, Operator
from probe_core.problem.terms import (
    AnyConstant,
    Apply,
    Hole,
    Term,
    Variable,
    substitute,
    subterms,
)
from probe_core.text.sygus.nodes import Group, walk

LET = "|let"


def bound_names(rules: Group) -> set[str]:
    lets = (n for n in walk(rules) if isinstance(n, Group) and n.head == "let" and len(n) > 1)
    bindings = (binding for let in lets for binding in let[1])
    return {b[0].name for b in bindings if isinstance(b, Group) and b and b[0].name}


def pattern(values: Mapping[Variable, Term], body: Term) -> Term:
    """The pattern of a let: just its body written out, unless that would repeat a choice."""
    uses = Counter(_leaves(body))
    repeated = (value for name, value in values.items() if uses[name] > 1)
    if not any(isinstance(node, Hole | AnyConstant) for node in subterms(*repeated)):
        return substitute(body, dict(values.items()))
    arguments = {name: values.get(name, name) for name in uses if isinstance(name, Variable)}
    taken = {variable.name for variable in arguments}

    def closed(term: Term) -> Term:
        if not isinstance(term, Hole | AnyConstant):
            return term.with_arguments([closed(argument) for argument in term.arguments])
        name = f"t{len(arguments)}"
        while name in taken:
            name += "_"
        arguments[Variable(name, term.sort)] = term
        return Variable(name, term.sort)

    body = closed(body)
    return Apply(operator(list(arguments), body), tuple(arguments.values()))


def operator(names: Sequence[Variable], body: Term) -> Operator:
    """Equal for lets that are written alike."""
    sorts, definition = tuple(name.sort for name in names), Definition(tuple(names), body)
    spelling = f"(let ({' '.join(map(str, names))}) {body})"
    return Operator(LET, sorts, body.sort, definition=definition, declared_as=spelling)


def _leaves(term: Term) -> list[Term]:
    return [leaf for a in term.arguments for leaf in _leaves(a)] if term.arguments else [term]
