"""What no grammar can tell: which names are types, and whether `--` is two signs."""

import re
from collections.abc import Iterator, Sequence

from lark import Token

from probe_bitvec.expressions.c_types import KEYWORDS, TAGS
from probe_bitvec.expressions.declarations import Scope

_QUALIFIERS = ("const", "volatile", "static", "extern", "register", "restrict")
_ATTRIBUTE = re.compile(
    "__(restrict|unaligned|ptr32|ptr64|cdecl|stdcall|fastcall|thiscall|noreturn|hidden)"
)
_LIKE_A_TYPE = re.compile(r"T|[A-Z_]\d*[A-Za-z_]\w*")
"""As a program's own types are often named."""
_STARTS_OPERAND = ("NAME", "NUMBER", "CHARACTER", "STRING", "NOT", "OPEN")
_ENDS_OPERAND = ("NAME", "NUMBER", "CHARACTER", "STRING", "CLOSE", "RSQB")
_STARS = ("STAR", "POWER")
_NOTHING = Token("NOTHING", "")


def resolved(tokens: Sequence[Token], scope: Scope) -> Iterator[Token]:
    """Without qualifiers. One that stands beside no name is a variable."""
    padded = [_NOTHING, *tokens, _NOTHING]
    kept = [
        token
        for before, token, after in zip(padded, tokens, padded[2:])
        if not ("NAME" in (before.type, after.type) and token.value in _QUALIFIERS)
        and not _ATTRIBUTE.fullmatch(token)
    ]
    _mark_types(kept, scope)
    return _with_signs(kept)


def _mark_types(tokens: list[Token], scope: Scope) -> None:
    """Only the name and its neighbours tell `(a)-x` from `(uint)-x`."""
    padded = [_NOTHING, _NOTHING, *tokens, _NOTHING, _NOTHING, _NOTHING]
    variables = {
        str(token)
        for before, token, after in zip(padded, padded[1:], padded[2:])
        if token.type == "NAME" and before != "(" and after.type not in ("NAME", *_STARS)
    }
    is_declaring = False
    for at, token in enumerate(tokens, 2):
        before, is_declaring = padded[at - 1], is_declaring and token != "="
        if token.type != "NAME":
            continue
        is_first = before.type in ("NOTHING", "TYPEDEF")
        is_known = token.removeprefix("std::") in scope.typedefs or token.endswith("_t")
        is_variable = token in variables or token in scope.variables
        if token in KEYWORDS or before in TAGS:
            is_type = True
        elif is_first or (is_declaring and before in ("(", ",")):
            is_type = _begins_declaration(padded, at, is_known)
        else:
            is_type = before == "(" and _is_cast(padded, at, is_known, is_variable)
        if is_type:
            token.type, is_declaring = "TYPE", is_declaring or is_first


def _after_stars(tokens: list[Token], at: int) -> int:
    while tokens[at].type in _STARS:
        at += 1
    return at


def _begins_declaration(tokens: list[Token], at: int, is_known: bool) -> bool:
    """`Foo *p;` does, but `Foo * p;` is a product."""
    name = _after_stars(tokens, at + 1)
    if tokens[name] in (")", ","):  # a parameter with no name
        return tokens[at - 1] in ("(", ",") and (is_known or name > at + 1)
    if tokens[name].type != "NAME":
        return is_known and tokens[name] == "(" and tokens[name + 1].type in _STARS
    is_ended = tokens[name + 1].type == "_END" or tokens[name + 1] in tuple(",[(=)")
    if name == at + 1:
        return is_known or is_ended
    is_spaced = tokens[at].end_pos != tokens[at + 1].start_pos
    is_attached = tokens[name - 1].end_pos == tokens[name].start_pos
    return is_spaced and is_attached and (is_known or (is_ended and tokens[name + 1] not in "(["))


def _is_cast(tokens: list[Token], at: int, is_known: bool, is_variable: bool) -> bool:
    closing = _after_stars(tokens, at + 1)
    if tokens[closing] != ")" or tokens[at - 2].type in ("NAME", "RSQB", "TEST"):
        return False
    following, second = tokens[closing + 1], tokens[closing + 2]
    if closing > at + 1 or following.type in _STARTS_OPERAND:
        return True
    if is_variable or following.type not in ("SIGN", "STEP", "AND", *_STARS):
        return False
    is_like_prefix = following.end_pos == second.start_pos  # `(T)-x`, and not `(T) - x`
    return is_known or (is_like_prefix and bool(_LIKE_A_TYPE.fullmatch(tokens[at])))


def _with_signs(tokens: list[Token]) -> Iterator[Token]:
    """`x--y` is not C, so there `--` is two signs."""
    padded = [_NOTHING, _NOTHING, *tokens, _NOTHING]
    for second, before, token, after in zip(padded, padded[1:], tokens, padded[3:]):
        is_after_cast = before == ")" and second.type in ("TYPE", *_STARS)
        is_between = before.type in _ENDS_OPERAND and after.type in _STARTS_OPERAND
        if token.type == "STEP" and ((is_between and not is_after_cast) or before.type == "NUMBER"):
            yield from (token.update("SIGN", sign) for sign in token)
        else:
            yield token
