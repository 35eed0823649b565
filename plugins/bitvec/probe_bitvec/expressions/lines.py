"""The lines of a file, joined where a decompiler has wrapped a statement."""

import re
from collections.abc import Iterable, Iterator
from io import BufferedReader, TextIOWrapper

from probe_bitvec.expressions.parsing import LONGEST
from probe_core.plugin import encoding_of

_NOT_CODE = re.compile(r"""/\*.*?(\*/|$)|(["'])(\\.|(?!\2)[^\\])*+\2?|(^|(?<=[;{}]))\s*//.*""")
_TEST = re.compile(r"\}|(else|if|while)\b")
_AWAITS_SEMICOLON = re.compile(rf"return\b|(?!{_TEST.pattern}).*?[^=!<>]=(?!=)")


def passages(stream: BufferedReader) -> Iterator["Passage"]:
    """A line continues an unfinished statement only if it is indented further than that began.

    So a line that lacks a `)` spoils no other. A complete one is given before the next is read.
    """
    passage = None
    for number, line in enumerate(_lines(stream), 1):
        if passage and not passage.is_continued_by(line):
            yield passage
            passage = None
        passage = passage or Passage(number, line)
        passage.add(line)
        if not passage.is_open():
            yield passage
            passage = None
    if passage:
        yield passage


class Passage:
    """The lines of one statement or comment."""

    def __init__(self, number: int, line: str) -> None:
        """It will begin with that line."""
        self.first, self.lines, self._kept = number, 0, list[str]()
        self._length, self._depth, self._last = 0, 0, ""
        self._indent = _indent(line)
        self._is_comment = line.lstrip().startswith("/*")
        self._awaits_semicolon = bool(_AWAITS_SEMICOLON.match(_code(line)))

    @property
    def text(self) -> str:
        return "\n".join(self._kept)

    def add(self, line: str) -> None:
        """Past the limit, only enough is kept for the text to be refused."""
        self._kept += [line] * (self._length <= LONGEST)
        self.lines, self._length = self.lines + 1, self._length + len(line) + 1
        code = _code(line.partition("*/")[2] if self._is_comment else line)
        self._is_comment = self._is_comment and "*/" not in line
        self._depth += sum(map(code.count, "([")) - sum(map(code.count, ")]"))
        self._last = code[-1:] or self._last

    def is_open(self) -> bool:
        is_unfinished = self._depth > 0 or self._awaits_semicolon or self._last in tuple("+-*&|^,")
        return self._is_comment or (is_unfinished and self._last not in (";", "{"))

    def is_continued_by(self, line: str) -> bool:
        code = _code(line)
        is_another = self._depth <= 0 and (_AWAITS_SEMICOLON.match(code) or _TEST.match(code))
        return self._is_comment or (bool(code) and _indent(line) > self._indent and not is_another)


def _code(line: str) -> str:
    return _NOT_CODE.sub(" ", line).strip()


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _lines(stream: BufferedReader) -> Iterable[str]:
    """Of a line that is too long, only the start; of one that begins with `#`, nothing."""
    text = TextIOWrapper(stream, encoding_of(stream.peek()), "replace")
    while line := text.readline(LONGEST + 1):
        yield "" if line.lstrip().startswith("#") else line.removesuffix("\n")
        while line and not line.endswith("\n"):
            line = text.readline(LONGEST)
