"""From text to the expression in it, and to what is wanted of its value."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from lark import Token, Tree

from probe_bitvec.expressions.building import build
from probe_bitvec.expressions.c_types import BOOL, INT, Integer, Type
from probe_bitvec.expressions.declarations import Scope
from probe_bitvec.expressions.dialects import C_WIDTHS, C, Dialect, Words
from probe_bitvec.expressions.literals import number
from probe_bitvec.expressions.parsing import fault, parse, statements_of, text_of
from probe_bitvec.expressions.syntax import BITWISE, COMPARISONS, Expression
from probe_bitvec.sorts import WORD, ones

_ONLY_IN_C = ("TYPE", "MEMBER", "POINTER_CAST", "BOTH", "EITHER", "QUESTION")


class Reading(NamedTuple):
    expression: Expression
    dialect: Dialect
    demand: int | None
    """A mask of the bits of its value that are kept. None if only its truth is."""
    text: str
    """The expression as it was written, with single spaces."""


def read(text: str, width: int, scope: Scope) -> Reading | None:
    """None if it has no expression. Its declarations join the scope. Raises ProbeError."""
    reading = None
    for tokens in statements_of(text):
        if reading:
            raise fault(tokens[0], "there is a second statement; give each a line of its own")
        tree = parse(tokens, scope)
        if tree.data in ("declaration", "initialized"):
            if width not in C_WIDTHS:
                raise fault(tokens[0], "declarations need a width of 32 or 64")
            parts = tree.children if tree.data == "declaration" else tree.children[:2]
            scope.declare(parts, tokens)
        if tree.data != "declaration":
            reading = _statement(tree, [t for t in tokens if t.type != "_END"], width, scope)
    return reading


def _statement(tree: Tree[Any], tokens: list[Token], width: int, scope: Scope) -> Reading:
    dialect = _dialect(tree, tokens, width, scope)
    if tree.data == "initialized":
        _, declarator, *rest = tree.children
        tree = Tree("assignment", [Tree("name", [declarator.children[1]]), *rest])

    def built(part: Tree[Any]) -> Expression:
        return build(part, dialect, scope, tokens)

    match tree.data, tree.children:
        case "returned", [_, value]:
            return Reading(built(value), dialect, ones(width), text_of(tokens[1:]))
        case "tested", [_, condition]:
            return Reading(built(condition), dialect, None, text_of(tokens[2:-1]))
        case "assignment", [place, "=" as equals, value] if _is_idle(to := built(place)):
            after = tokens[next(at for at, token in enumerate(tokens) if token is equals) + 1 :]
            return Reading(built(value), dialect, _kept_by(to.type, width), text_of(after))
    return Reading(built(tree), dialect, ones(width), text_of(tokens))


def _kept_by(target: Type, width: int) -> int | None:
    """Ghidra assigns 128 bits to an array, and a `double` keeps the sign."""
    if not isinstance(target, Integer):
        return -1
    return None if target == BOOL else ones(max(width, target.bits))


def _is_idle(place: Expression) -> bool:
    """Whether an assignment to it can be passed over."""
    return place.is_place and not place.has_effects


def _dialect(tree: Tree[Any], tokens: list[Token], width: int, scope: Scope) -> Dialect:
    """C at its widths, unless the text shows that it is Python."""
    numbers = [token for token in tokens if token.type == "NUMBER"]
    nodes = list(tree.iter_subtrees())
    operations = [node for node in nodes if node.data == "binary"]
    # A lone L is also Python 2's.
    is_c = any(re.search("[ui]|ll", token.lower()) for token in numbers) or any(
        token.type in _ONLY_IN_C or token in scope.variables for token in tokens
    )
    may_be_python = not (is_c or any(node.data == "call" for node in nodes))
    is_python = (
        any(re.search("[_o]", token.lower()) or number(token)[0] >> WORD for token in numbers)
        or any(node.children[1] == "**" for node in operations)
        or (may_be_python and ("//" in tokens or _shifts_past_int(tokens)))
    )
    if width in C_WIDTHS and not is_python:
        return C(width)
    for node in operations if is_python or may_be_python else ():
        _refuse_other_precedence(*node.children)
    return Words(width, is_python=is_python)


def _refuse_other_precedence(left: Any, symbol: Any, right: Any) -> None:
    is_bare = any(
        each.data == "binary" and each.children[1] in COMPARISONS for each in (left, right)
    )
    if is_bare and symbol in BITWISE + COMPARISONS:
        raise fault(symbol, f"C and Python group a comparison and {symbol} differently; add ( )")


def _shifts_past_int(tokens: Sequence[Token]) -> bool:
    """As `1 << 64` does, which C leaves undefined."""
    shifts = (
        (number(a)[1], number(b)[0])
        for a, shift, b in zip(tokens, tokens[1:], tokens[2:])
        if shift == "<<" and a.type == b.type == "NUMBER"
    )
    return any(type_ == INT and count >= INT.bits for type_, count in shifts)
