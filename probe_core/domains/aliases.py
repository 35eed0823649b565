"""The names that `define-sort` gives to sorts."""

from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from probe_core.problem.sorts import Expression

MOST_PARTS = 100
"""Of a sort, once its aliases are written out."""
TOO_LARGE = f"this sort has more than the limit of {MOST_PARTS} parts"


class Alias(NamedTuple):
    parameters: Sequence[str]
    body: Expression
    """It has no alias."""


def unaliased(
    sort: Expression, aliases: Mapping[str, Alias], hidden: Container[str] = ()
) -> Expression:
    """With its aliases written out, and its names bare. Raises ValueError if that cannot be."""
    head = sort if isinstance(sort, str) else sort[0] if sort else ""
    name = head.strip("|") if isinstance(head, str) else ""
    parts = [] if isinstance(sort, str) else [unaliased(each, aliases, hidden) for each in sort[1:]]
    if name in aliases and name not in hidden:
        parameters, body = aliases[name]
        if len(parts) != len(parameters):
            raise ValueError(f"the sort {name} takes {len(parameters)} argument(s)")
        expanded = replaced(body, dict(zip(parameters, parts)))
    else:
        expanded = name if isinstance(sort, str) else (name or head, *parts) if sort else ()
    if len(words(expanded)) > MOST_PARTS:
        raise ValueError(TOO_LARGE)
    return expanded


def words(expression: Expression) -> list[str]:
    """Its atoms, with a `_` for each parenthesis."""
    if isinstance(expression, str):
        return [expression]
    return ["_", *(word for part in expression for word in words(part))]


def replaced(expression: Expression, by: Mapping[str, Expression]) -> Expression:
    if isinstance(expression, str):
        return by.get(expression, expression)
    return tuple(replaced(part, by) for part in expression)
