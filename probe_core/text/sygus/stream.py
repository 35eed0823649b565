"""From bytes that arrive in chunks to the text of each command, as soon as it is whole."""

import codecs
import re
from collections.abc import Iterable, Iterator
from io import IncrementalNewlineDecoder
from itertools import chain
from typing import NamedTuple

from probe_core.errors import ProbeError
from probe_core.text.decoding import encoding_of, error_handler, undecodable, unknown_encoding
from probe_core.text.files import SYGUS_BYTES
from probe_core.text.sygus.limits import NESTING
from probe_core.text.sygus.syntax import place_after

_BETWEEN_COMMANDS = re.compile(r"[^\s\ufeff\u200b]")
_IN_A_COMMAND = re.compile(r'[()"|;]')
_IN_OTHER_TEXT = re.compile(r'[()"|;\n]')
_CLOSERS = {'"': '"', "|": "|", ";": "\n"}


class Passage(NamedTuple):
    """One command; or else a stray bracket, or what a line has outside any bracket."""

    text: str
    start: tuple[int, int]
    """Its line and column."""
    is_whole: bool = True
    """False if the input ends before it closes."""


def passages(chunks: Iterable[bytes], name: str, encoding: str | None = None) -> Iterator[Passage]:
    """Raises ProbeError where the input cannot be read any further."""
    splitter = _Splitter()
    try:
        for text in _texts(iter(chunks), encoding):
            yield from splitter.feed(text)
            if splitter.length > SYGUS_BYTES:
                cause = f"this command is larger than the limit of {SYGUS_BYTES >> 20} MB"
                raise ProbeError(cause, name, *splitter.start)
            if splitter.depth > 10 * NESTING:  # with less, it is only a bad command
                cause = f"nesting is deeper than the limit of {NESTING:,}"
                raise ProbeError(cause, name, *splitter.start)
    except UnicodeError as error:
        chosen = encoding if encoding and error.args[0] == "charmap" else error.args[0]
        raise ProbeError(undecodable(chosen), name, *splitter.place) from None
    yield from splitter.rest()


def _texts(chunks: Iterator[bytes], encoding: str | None) -> Iterator[str]:
    """As `reading` decodes a file. All that comes before a bad byte is given before the error."""
    first = b""
    while len(first) < 4 and not re.match(b"[\1-\x7f]{2}", first) and (more := next(chunks, b"")):
        first += more  # the first bytes show the form of Unicode
    chosen = encoding_of(first, encoding)
    errors = error_handler(chosen, lenient=not encoding)
    try:
        bytes(4).decode(chosen, "ignore")
    except (LookupError, ValueError):
        raise unknown_encoding(chosen) from None
    decoder = IncrementalNewlineDecoder(codecs.getincrementaldecoder(chosen)(errors), True)
    for chunk in chain([first], chunks):
        before = decoder.getstate()
        try:
            yield decoder.decode(chunk)
        except UnicodeError:
            decoder.setstate(before)
            yield from (decoder.decode(bytes([byte])) for byte in chunk)
    yield decoder.decode(b"", final=True)


class _Splitter:
    """Looks at each character once, wherever the chunks end."""

    def __init__(self) -> None:
        self.place = self.start = (1, 1)
        """Of the next character, and of the passage that has begun."""
        self.length = self.depth = 0
        self._parts: list[str] | None = None
        """The passage so far, if one has begun."""
        self._closer = ""
        """What ends the string, quoted symbol or comment that has begun."""

    def feed(self, text: str) -> Iterator[Passage]:
        at = taken = 0
        while (at := self._next_mark(text, at)) >= 0:
            mark = text[at]
            if self._parts is not None and not self.depth and mark in "();\n":
                self._take(text[taken:at])
                taken = at
                yield self._finish()
                continue
            if self._parts is None and mark != ";":
                self._take(text[taken:at])
                taken, self.start, self._parts = at, self.place, []
            at, self._closer = at + 1, _CLOSERS.get(mark, "")
            self.depth += (mark == "(") - (mark == ")")
            if mark == ")" and self.depth <= 0:
                self._take(text[taken:at])
                taken = at
                yield self._finish()
        self._take(text[taken:])

    def rest(self) -> Iterator[Passage]:
        if self._parts is not None:
            yield self._finish(is_whole=not self.depth and not self._closer)

    def _next_mark(self, text: str, at: int) -> int:
        """The place of the next character that matters, or -1."""
        if self._closer:
            if not (at := text.find(self._closer, at) + 1):
                return -1
            self._closer = ""
        outside = _BETWEEN_COMMANDS if self._parts is None else _IN_OTHER_TEXT
        found = (_IN_A_COMMAND if self.depth else outside).search(text, at)
        return found.start() if found else -1

    def _take(self, text: str) -> None:
        self.place = place_after(text, self.place)
        if self._parts is not None:
            self._parts.append(text)
            self.length += len(text)

    def _finish(self, is_whole: bool = True) -> Passage:
        passage = Passage("".join(self._parts or ()), self.start, is_whole)
        self._parts, self.length, self.depth = None, 0, 0
        return passage
