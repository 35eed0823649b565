"""Programs with holes, as plain data. They have names where a term has operators and values."""

from __future__ import annotations

import typing
from typing import NamedTuple

from probe_core.problem.symbols import symbol
from probe_core.problem.terms import Apply, Literal, Term, Variable, is_lambda, opened, variables_in

Kind = typing.Literal["operator", "literal", "hole", "lambda", "variable"]


class Pattern(NamedTuple):
    """The parts of a lambda are its variables and then its body. A hole may occur many times."""

    kind: Kind
    name: str
    sort: str
    parts: tuple[Pattern, ...] = ()

    def __str__(self) -> str:
        parts = list(map(str, self.parts))
        if self.kind == "lambda":
            return f"(lambda ({' '.join(parts[:-1])}) {parts[-1]})"
        return f"({self.name} {' '.join(parts)})" if parts else self.name

    def nodes(self) -> list[Pattern]:
        return [self, *(node for part in self.parts for node in part.nodes())]


def pattern_of(term: Term) -> Pattern:
    """With a hole for each variable: `?1`, `?2` and so on, from the left."""
    numbered = enumerate(variables_in(term), 1)
    holes = {each: Pattern("hole", f"?{number}", each.sort.name) for number, each in numbered}
    return _pattern(term, holes, 0)


def _pattern(term: Term, known: dict[Variable, Pattern], bound: int) -> Pattern:
    """`bound` counts the variables of the lambdas around the term."""
    if isinstance(term, Variable):
        return known[term]
    if not is_lambda(term):
        kind, name = head_of(term)
        parts = (_pattern(argument, known, bound) for argument in term.arguments)
        return Pattern(kind, name, term.sort.name, tuple(parts))
    sorts = list(enumerate(term.sort.signature[:-1], bound + 1))
    own = {Variable(f"|u{i}", sort): Pattern("variable", f"u{i}", sort.name) for i, sort in sorts}
    body = _pattern(opened(term, list(own))[1], known | own, bound + len(own))
    return Pattern("lambda", "lambda", term.sort.name, (*own.values(), body))


def head_of(term: Term) -> tuple[Kind, str]:
    """The kind and the name of its root. An operator's aliases all have one name here."""
    if isinstance(term, Apply) and not is_lambda(term):
        name, indices = symbol(term.operator.declared_as), term.operator.indices
        return "operator", f"(_ {name} {' '.join(map(str, indices))})" if indices else name
    if isinstance(term, Literal):
        return "literal", str(term)
    return ("lambda", "lambda") if term.sort.signature else ("variable", "")
