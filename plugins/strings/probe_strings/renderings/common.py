"""What can be told of an argument before the program runs, which spares the code its guards."""

from collections.abc import Callable
from typing import Any

from probe_core.plugin import Apply, Literal, Template, Term

Entry = str | Template | Callable[[Apply], str | Template | None]


def known(node: Apply, position: int) -> Any:
    """The argument's value if it is a literal, and otherwise None."""
    argument = node.arguments[position]
    return argument.value if isinstance(argument, Literal) else None


def least(term: Term, depth: int = 8) -> float:
    """A number that the integer is never below."""
    if isinstance(term, Literal):
        return float(min(term.value, 2**31)) if term.value > -(2**31) else float("-inf")
    if isinstance(term, Apply) and not term.operator.definition and depth:
        match term.operator.declared_as, term.arguments:
            case "str.len", _:
                return 0
            case "str.indexof" | "str.to_int" | "str.to_code", _:
                return -1
            case "+", (x, y):
                return least(x, depth - 1) + least(y, depth - 1)
            case "ite", (_, x, y):
                return min(least(x, depth - 1), least(y, depth - 1))
    return float("-inf")


def natural(node: Apply, *positions: int) -> bool:
    return all(least(node.arguments[position]) >= 0 for position in positions)
