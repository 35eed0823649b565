"""From text to S-expressions."""

import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from lark import Lark, Transformer, UnexpectedToken
from lark.lexer import Lexer

from probe_core.errors import ProbeError
from probe_core.evaluator.cache import Cache
from probe_core.text.decoding import UNDECODED, decode
from probe_core.text.files import SYGUS_BYTES
from probe_core.text.sygus import advice, limits
from probe_core.text.sygus.nodes import Atom, Fault, Node, Token, excerpt, grouped

_TOKEN = re.compile(
    r"""(?: [\s\ufeff\u200b]+ | ;.* )*+
    (?: (?P<open> \( )
      | (?P<close> \) )
      | (?P<literal> (?: [#:0-9] | -[0-9] ) [^\s\ufeff\u200b()";|\x00-\x1f\x7f-\x9f]*
                   | "(?: [^"]+ | "" )*+" )
      | (?P<symbol> [^\s\ufeff\u200b()";|\x00-\x1f\x7f-\x9f]+ )
      | (?P<quoted> \| [^|\x00-\x08\x0e-\x1f\x7f-\x9f]*+ \| )
      | (?P<end> \x1a?\s*\Z )
      | (?P<stray> . ) )""",
    re.VERBOSE,
)
_REPLY = re.compile('fail|infeasible|unknown|unsat|success|unsupported|".*', re.DOTALL)
"""What a solver may print outside any bracket."""


@contextmanager
def reading(
    source: str | bytes, name: str, encoding: str | None = None, start: tuple[int, int] = (1, 1)
) -> Iterator[list[Node]]:
    """Gives the file's S-expressions, and turns a `Fault` in them into a `ProbeError`.

    `start` is the line and column at which the source begins, if it is only a part of the file.
    """
    if len(source) > SYGUS_BYTES:
        raise ProbeError(f"the file is larger than the limit of {SYGUS_BYTES >> 20} MB", name)
    # Comments may be in any code page, so stray bytes are refused only where they matter.
    is_lenient = encoding is None
    text = source if isinstance(source, str) else decode(source, name, encoding, is_lenient)
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    try:
        yield _parse(text)
    except Fault as fault:
        if text.endswith('"', 0, fault.offset):  # two lost quotes leave the parentheses balanced
            fault = _lost_quote(text, fault.offset) or fault
        place = place_after(text[: fault.offset], start)
        raise ProbeError(_printable(str(fault)), name, *place) from None


def place_after(text: str, start: tuple[int, int]) -> tuple[int, int]:
    """The line and column that follow a text which begins at `start`."""
    lines = text.count("\n")
    return start[0] + lines, len(text) - text.rfind("\n") if lines else start[1] + len(text)


class _Mark(Token):
    """A token that is no atom."""

    __slots__ = ("offset", "type")

    def __init__(self, type: str, offset: int) -> None:
        self.type, self.offset = type, offset


_GRAMMAR = """
items: -> empty | items ATOM -> atom | items OPEN items _CLOSE -> group
%declare ATOM OPEN _CLOSE
"""


class _Items(Transformer[Any, list[Node]]):
    def empty(self, parts: list[Any]) -> list[Node]:
        return []

    def atom(self, parts: list[Any]) -> Any:
        parts[0].append(parts[1])
        return parts[0]

    def group(self, parts: list[Any]) -> Any:
        parts[0].append(grouped(parts[2], parts[1].offset))
        return parts[0]


class _Lexer(Lexer):
    def __init__(self, configuration: object) -> None:
        pass

    def lex(self, text: str) -> Iterator[Any]:  # type: ignore[override]
        return _tokens(text)


@cache
def parser() -> Lark:
    """Building it takes longer than solving an easy problem, so it is kept with the kernels."""
    # Lark's cache is a pickle, and it checks no permissions: nobody else may enter the folder.
    kept: str | bool = False
    if (folder := Cache().folder) and (os.name != "posix" or not os.stat(folder).st_mode & 0o077):
        kept = os.path.join(folder, "parser")
    return Lark(
        _GRAMMAR, start="items", parser="lalr", lexer=_Lexer, transformer=_Items(), cache=kept
    )


def _parse(text: str) -> list[Node]:
    try:
        return parser().parse(text)  # type: ignore[return-value]
    except UnexpectedToken:
        raise _unbalanced(text) from None


def _tokens(text: str) -> Iterator[Atom | _Mark]:
    """One regular expression: several times as fast as lark's lexer, which counts lines."""
    depth = command = loose = 0
    close = _Mark("_CLOSE", 0)
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        if kind == "close":
            depth -= 1
            yield close
        elif kind == "open":
            offset = match.end() - 1
            command = command if depth else offset
            if (depth := depth + 1) > limits.NESTING:
                raise Fault(offset, f"nesting is deeper than the limit of {limits.NESTING:,}")
            yield _Mark("OPEN", offset)
        elif kind == "stray":
            raise _unbalanced(text)
        elif kind != "end":
            atom = Atom(spelling := match[kind])
            atom.offset = match.start(kind)
            atom.name = spelling if kind == "symbol" else atom[1:-1] if kind == "quoted" else None
            unusual = not spelling.isascii() or len(spelling) > limits.ATOM_LENGTH
            if unusual and not _is_remark(text, command):
                _check(atom, text)
            yield atom
            if not depth and not _REPLY.fullmatch(atom) and (loose := loose + 1) > 2:
                return  # this is some other kind of file, and its first words will be refused


def _is_remark(text: str, command: int) -> bool:
    """Like a comment, `set-info` may hold prose in any encoding."""
    return "set-info" in text[command : command + 16]


def _check(atom: Atom, text: str) -> None:
    if atom[0] != '"' and UNDECODED.search(atom) and "\0" in text:
        raise Fault(atom, f"unexpected bytes {excerpt(atom)}; is this a text file?")
    if atom[0] not in '"|' and (curly := advice.typographic_quote(atom)):
        raise _lost_quote(text, atom.offset) or Fault(atom, curly)
    if UNDECODED.search(atom):
        raise Fault(
            atom,
            f"{excerpt(atom)} is not UTF-8, so its encoding is ambiguous; save the file as UTF-8 "
            "or name its encoding, as in --encoding cp1252",
        )
    if len(atom) > limits.ATOM_LENGTH and atom[0] != '"':
        raise Fault(atom, f"this is longer than the limit of {limits.ATOM_LENGTH:,} characters")


def _unbalanced(text: str) -> Fault:
    """Why a text is no sequence of S-expressions."""
    depth = command = 0
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        offset = match.start(kind)
        command = command if depth or kind != "open" else offset
        depth += (kind == "open") - (kind == "close")
        if depth < 0 or kind in ("stray", "end"):
            break
    character = match[kind]
    if lost := _lost_quote(text, offset):
        return lost
    if kind == "end":
        return Fault(command, "this parenthesis is never closed")
    if character == '"':
        return _open_string(text, offset)
    causes = {
        ")": "this parenthesis closes nothing",
        "|": "this quoted symbol is never closed",
        "\x1b": "unexpected colour code; was this saved from a terminal?",
    }
    strange = f"unexpected character {character}; is this a text file?"
    return Fault(offset, causes.get(character, strange))


def _lost_quote(text: str, end: int) -> Fault | None:
    """After a missing quote, strings and code change places. The first odd string is to blame."""
    command = 0
    for match in _TOKEN.finditer(text, 0, end):
        command = match.end() - 1 if match["open"] else command
        string = match["literal"] or ""
        odd = ")" in string and ("\n" in string or advice.typographic_quote(string))
        if odd and not _is_remark(text, command):
            return _open_string(text, match.start("literal"))
    return None


def _open_string(text: str, offset: int) -> Fault:
    line = text[text.rfind("\n", 0, offset) + 1 :].partition("\n")[0]
    why = advice.typographic_quote(line) or ('\\"' in line and 'a quote inside it is written ""')
    return Fault(offset, "this string is never closed" + (f": {why}" if why else ""))


def _printable(message: str) -> str:
    """Escapes what a terminal would obey, or could not show."""

    def shown(character: str) -> str:
        if "\udc80" <= character <= "\udcff":
            return f"\\x{ord(character) - 0xDC00:02x}"
        hidden = unicodedata.category(character).startswith("C")
        return ascii(character)[1:-1] if hidden else character

    return "".join(map(shown, message))
