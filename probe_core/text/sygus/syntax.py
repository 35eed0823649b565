"""From text to S-expressions that know their place in the file."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeAlias

from lark import Lark, Token, Transformer
from lark.lexer import Lexer

from probe_core.errors import ProbeError
from probe_core.problem.sorts import Expression
from probe_core.text.decoding import UNDECODED, decode
from probe_core.text.sygus import limits

_GRAMMAR = """
    start: _items
    group: OPEN _items _CLOSE
    _items: | _items ATOM | _items group
    %declare OPEN _CLOSE ATOM
"""

_CURLY_QUOTES = "\u2018\u2019\u201c\u201d\u201e\u00ab\u00bb"
_BLANK = r"\s\ufeff\u200b"
_TOKEN = re.compile(
    rf"""(?: [{_BLANK}]+ | ;[^\n]* )*+
    (?: (?P<OPEN> \( )
      | (?P<_CLOSE> \) )
      | (?P<ATOM> [^{_BLANK}()";|\x00-\x1f\x7f-\x9f{_CURLY_QUOTES}]+
                | "(?: [^"]+ | "" )*+"
                | \| [^|\x00-\x08\x0e-\x1f\x7f-\x9f]*+ \| )
      | (?P<END> \x1a?\s*\Z )
      | (?P<STRAY> . ) )""",
    re.VERBOSE,
)


class Group(tuple["Node", ...]):
    """A parenthesised list."""

    start_pos: int
    depth: int

    @property
    def head(self) -> str | None:
        """The atom that it begins with."""
        return self[0].value if self and isinstance(self[0], Token) else None


Node: TypeAlias = Token | Group


class Fault(Exception):
    """A mistake at a node or an offset. `reading` gives it a file, a line and a column."""

    def __init__(self, place: Node | int, cause: str) -> None:
        super().__init__(cause)
        self.offset = place if isinstance(place, int) else place.start_pos or 0


@contextmanager
def reading(source: str | bytes, name: str, encoding: str | None = None) -> Iterator[list[Node]]:
    """Gives the file's S-expressions, and turns a `Fault` in them into a `ProbeError`."""
    if len(source) > limits.FILE_BYTES:
        raise ProbeError(f"the file is larger than the limit of {limits.FILE_BYTES >> 20} MB", name)
    text = source if isinstance(source, str) else decode(source, name, encoding)
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    try:
        nodes: Any = _parser().parse(text)
        yield nodes
    except Fault as fault:
        line = text.count("\n", 0, fault.offset) + 1
        column = fault.offset - text.rfind("\n", 0, fault.offset)
        raise ProbeError(_printable(str(fault)), name, line, column) from None


def plain(node: Node) -> Expression:
    """A shallow node as plugins see it."""
    return node.value if isinstance(node, Token) else tuple(map(plain, node))


def atoms(node: Node) -> Iterator[Token]:
    pending = [node]
    while pending:
        if isinstance(node := pending.pop(), Token):
            yield node
        else:
            pending += reversed(node)


def name_of(node: Node) -> str | None:
    """The name that a symbol spells, with or without bars. None for anything else."""
    if not isinstance(node, Token):
        return None
    text: str = node.value
    if text[0] == "|":
        return text[1:-1]
    return None if text[0] in '"#:0123456789' or (text[0] == "-" and text[1:2].isdigit()) else text


def excerpt(node: Node, levels: int = 3) -> str:
    """The node, short enough for a message."""
    if isinstance(node, Token):
        return str(node) if len(node) <= 60 else node[:57] + "..."
    parts = [excerpt(part, levels - 1) for part in node[:4]] if levels else []
    return "(" + " ".join(parts + ["..."] * (len(parts) < len(node))) + ")"


class _Scanner(Lexer):
    """One regular expression: several times as fast as lark's lexer, which counts lines."""

    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, text: str) -> Iterator[Token]:  # type: ignore[override]
        opened: list[Token] = []
        suspect = None  # the first string that spans lines: likely the one that lost its quote
        for match in _TOKEN.finditer(text):
            kind = match.lastgroup or ""
            token = Token(kind, match[kind], match.start(kind))
            if kind == "ATOM":
                if not token.isascii() or len(token) > limits.ATOM_LENGTH:
                    _check_atom(token, text, opened)
                if token[0] == '"' and suspect is None and "\n" in token and opened:
                    suspect = None if _in_remark(text, opened) else token
            elif kind == "OPEN":
                opened.append(token)
                if len(opened) > limits.NESTING:
                    raise Fault(token, f"nesting is deeper than the limit of {limits.NESTING:,}")
            elif kind == "_CLOSE" and opened:
                opened.pop()
            elif kind == "END" and not opened:
                return
            else:
                raise _unexpected(text, suspect, opened[0] if kind == "END" else token)
            yield token


class _Builder(Transformer[Token, list[Node]]):
    def start(self, items: list[Node]) -> list[Node]:
        return items

    def group(self, items: Sequence[Any]) -> Group:
        group = Group(items[1:])
        group.start_pos = items[0].start_pos
        group.depth = 1 + max([item.depth for item in group if type(item) is Group], default=0)
        return group


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_Scanner, transformer=_Builder())


def _in_remark(text: str, opened: list[Token]) -> bool:
    return bool(opened) and text.startswith("(set-info", opened[0].start_pos)


def _check_atom(token: Token, text: str, opened: list[Token]) -> None:
    if _in_remark(text, opened):
        return
    if UNDECODED.search(token):
        raise Fault(
            token,
            f"{excerpt(token)} is not UTF-8, so its encoding is ambiguous; save the file as UTF-8 "
            "or name its encoding, as in --encoding cp1252",
        )
    if len(token) > limits.ATOM_LENGTH and token[0] != '"':
        raise Fault(token, f"this is longer than the limit of {limits.ATOM_LENGTH:,} characters")


def _unexpected(text: str, suspect: Token | None, token: Token) -> Fault:
    if token.value in _CURLY_QUOTES:
        return Fault(token, f'{token} is a typographic quote; a string takes straight ones (")')
    if token == '"':
        token = suspect or token
        line = text[token.start_pos :].partition("\n")[0]
        curly = next((c for c in line if c in _CURLY_QUOTES), None)
        why = f": {curly} is a typographic quote" if curly else ""
        why = why or (': a quote inside a string is written ""' if '\\"' in line else "")
        return Fault(token, f"this string is never closed{why}")
    if suspect and token in ("(", ")"):
        return Fault(suspect, "parentheses do not balance; is this string's closing quote missing?")
    causes = {
        "(": "this parenthesis is never closed",
        ")": "this parenthesis closes nothing",
        "|": "this quoted symbol is never closed",
    }
    return Fault(token, causes.get(token, f"unexpected character {token}; is this a text file?"))


def _printable(message: str) -> str:
    """Escapes what a terminal would obey, or could not show."""

    def shown(character: str) -> str:
        if "\udc80" <= character <= "\udcff":
            return f"\\x{ord(character) - 0xDC00:02x}"
        hidden = unicodedata.category(character).startswith("C")
        return ascii(character)[1:-1] if hidden else character

    return "".join(map(shown, message))
