"""What may come next in a sequence, given what is left of the strings to accept."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, takewhile
from math import inf
from string import ascii_lowercase, ascii_uppercase, digits

from probe_strings.regex.automata import Automaton
from probe_strings.regex.learning.writing import Regex, Writer

Class = tuple[str, ...]
"""A union of ranges, each a string of its characters."""

KINDS = (digits, ascii_lowercase, ascii_uppercase)
_HEXADECIMAL = ((digits, "abcdef"), (digits, "ABCDEF"), (digits, "abcdef", "ABCDEF"))
_MOST_MARKS = 6
_MOST_CHOICES = 4
_MOST_COUNTED = 128


class Pieces:
    """A piece is a number of repetitions: of a class, a few words, or a mark and a run."""

    def __init__(self, writer: Writer, texts: Sequence[str]) -> None:
        self._writer = writer
        self._classes = {each: self._class(each) for each in _classes("".join(texts))}
        self._given = [Regex(value, term, term.size) for value, term in writer.constants.items()]
        self._given += [writer.apply("str.to_re", text) for text in writer.strings if text]
        self._given = [writer.apply("re.allchar"), *self._given * (not writer.is_free)]
        self._repeated: dict[tuple[Regex, int, float], Regex] = {}

    def before(self, texts: Sequence[str]) -> list[Regex]:
        """Those that match the start of each text, and some of a text that is not empty."""
        bodies = [*self._atoms(texts), *self._choices(texts), *self._groups(texts)]
        pieces = (piece for body in bodies for piece in self._repetitions(body, texts))
        return list(dict.fromkeys(piece for piece in pieces if piece.term))

    def _atoms(self, texts: Sequence[str]) -> Iterator[Regex]:
        """A union is worth trying if each of its ranges is used."""
        for ranges, regex in self._classes.items():
            runs = "".join(text[: len(text) - len(text.lstrip("".join(ranges)))] for text in texts)
            if all(not set(each).isdisjoint(runs) for each in ranges):
                yield regex
        yield from self._given

    def _choices(self, texts: Sequence[str]) -> Iterator[Regex]:
        """What the texts start with: a range, a shared prefix, or a few characters or words."""
        writer, firsts = self._writer, sorted({text[:1] for text in texts} - {""})
        if len(firsts) > 1 and any(set(firsts) <= set(kind) for kind in KINDS):
            yield writer.between(firsts[0], firsts[-1])
        if set(firsts) < set(digits[1:]):
            yield writer.between("1", "9")
        if len(firsts) <= _MOST_CHOICES:
            yield writer.listed(firsts)
            yield from (writer.listed([first]) for first in firsts)
        if prefix := common_prefix([text for text in texts if text]):
            yield writer.listed([prefix])
        words = [found[0] for text in texts if (found := re.match("[A-Za-z]+", text))]
        if 0 < len(set(words)) <= min(_MOST_CHOICES, len(words) // 2):
            yield writer.listed(sorted(set(words)))

    def _groups(self, texts: Sequence[str]) -> Iterator[Regex]:
        for mark in sorted({text[0] for text in texts if text and not text[0].isalnum()}):
            rests = [text[1:] for text in texts if text.startswith(mark)]
            separator = self._writer.apply("str.to_re", mark)
            for atom in self._atoms(rests):
                runs = () if atom.language.fullmatch(mark) else self._repetitions(atom, rests)
                for run in (run for run in runs if not run.language.fullmatch("")):
                    yield self._writer.joined("re.++", [separator, run])

    def _repetitions(self, body: Regex, texts: Sequence[str]) -> Iterator[Regex]:
        counts = [_count(body.language.automaton, text) for text in texts]
        least, most = min(counts), max(counts)
        once = min(least, 1)
        bounds = [(once, 1), (once, inf)]
        bounds += [(least, least), (least, most), (least, inf)] * (most <= _MOST_COUNTED)
        for low, high in dict.fromkeys(bounds) if most else ():
            if high and (high < inf or most > 1):
                if (body, low, high) not in self._repeated:
                    self._repeated[body, low, high] = self._writer.repeated(body, low, high)
                yield self._repeated[body, low, high]

    def _class(self, ranges: Class) -> Regex:
        parts = [self._writer.between(each[0], each[-1]) for each in ranges]
        return self._writer.joined("re.union", parts)


def common_prefix(texts: Sequence[str]) -> str:
    alike = takewhile(lambda column: len(set(column)) == 1, zip(*texts))
    return "".join(column[0] for column in alike)


def longest(automaton: Automaton, text: str) -> int:
    """The length of the longest match at its start, or 0."""
    return max(automaton.ends(automaton.spell(text)), default=0)


def _count(automaton: Automaton, text: str) -> int:
    letters, at, count = automaton.spell(text), 0, 0
    while (end := max(automaton.ends(letters, at), default=at)) > at:
        at, count = end, count + 1
    return count


def _classes(text: str) -> Iterable[Class]:
    """Digits and letters, with none of the other characters, one, all but one, or all."""
    kinds = [kind for kind in KINDS if not set(kind).isdisjoint(text)]
    marks = sorted(set(text).difference(*KINDS))
    extras: list[Class] = [(), (*marks,)]
    if len(marks) <= _MOST_MARKS:
        extras += [*combinations(marks, 1), *combinations(marks, max(len(marks) - 1, 0))]
    unions = (chosen for count in range(len(kinds) + 1) for chosen in combinations(kinds, count))
    classes = [(*chosen, *extra) for chosen in unions for extra in extras]
    return dict.fromkeys(filter(None, [*classes, *_HEXADECIMAL]))
