"""For `probe fill`: the parts of the outputs that are dates from the inputs, moved and written."""

import re
from collections.abc import Iterator, Sequence
from datetime import timedelta
from functools import cached_property, reduce
from itertools import combinations, permutations, product
from typing import NamedTuple

from probe_core.plugin import UNDEFINED, FillTask, Literal, Term
from probe_dates.layouts import with_layouts
from probe_dates.moves import Steps, moves
from probe_dates.names import LANGUAGES, has_name
from probe_dates.patterns import CHARACTER, matches
from probe_dates.sort import ANY_YEAR, DATE_TIME, Moment, moment
from probe_dates.sources import RIVALRY, UNIX_EPOCH, UNMARKED, Reading, readings
from probe_dates.spans import span_patterns

_MOST_READINGS, _MOST_MOVES, _MOST_PIECES = 8, 24, 12

_AMOUNTS = (
    ("days", 1), ("months", 1), ("minutes", 1), ("minutes", 60), ("days", 7), ("months", 12),
    ("workdays", 1),
)  # fmt: skip
"""What a column of whole numbers may count."""


class _Piece(NamedTuple):
    gain: float
    """The bits of the outputs that it explains."""
    bits: float
    """Those that it takes to name."""
    texts: Sequence[str]
    terms: Sequence[Term]
    """They agree on the examples, and the likeliest is first."""

    @property
    def merit(self) -> float:
        return self.gain - self.bits


def pieces(task: FillTask) -> list[Term]:
    read, deduction = readings(task)[:_MOST_READINGS], _Deduction(task)
    for reading in read:
        deduction.write(reading.bits, [[term] for term in reading.terms])
    for reading in read if not deduction.is_done else ():
        deduction.write_known(reading)
    if not deduction.is_done:
        deduction.subtract(read)
    for reading in read:
        deduction.move(reading)
    if not deduction.is_done:
        deduction.combine(read)
    if read and deduction.may_be_foreign:
        deduction.translate(read[:2])
    # Other plugins may work on from a span, as to make a decimal number of hours of it.
    pairs = combinations(read[:3], 2) if not deduction.is_done else ()
    spans = [task.apply("date.span", a.terms[0], b.terms[0], "%-S") for a, b in pairs]
    places = _places_in_cycles(task, read) if not deduction.is_done else []
    return with_layouts(task, deduction.best() + places) + spans


def _places_in_cycles(task: FillTask, read: Sequence[Reading]) -> list[Term]:
    """The time of day and the weekday as numbers, if the outputs may be labels for their ranges."""
    outputs = task.outputs
    if len(set(outputs)) == len(outputs) or any(re.search(r"\d", each) for each in outputs):
        return []
    patterns = ("%H%M.%S", "%u")
    terms = (task.apply("date.format", r.terms[0], p) for r, p in product(read[:1], patterns))
    return [term for term in terms if UNDEFINED not in task.on_examples(term)]


class _Deduction:
    def __init__(self, task: FillTask) -> None:
        self._task, self._outputs = task, tuple(task.outputs)
        self._found: list[_Piece] = []
        self._cells = {s: task.on_examples(s) for s in task.sources if s.sort.type is str}
        self._words = set(
            re.findall(r"[^\W\d_]+|\d+", " ".join(map(" ".join, self._cells.values())))
        )

    @property
    def is_done(self) -> bool:
        """Whether a piece gives the outputs whole. With one example, any does."""
        return len(self._outputs) > 1 and any(piece.texts == self._outputs for piece in self._found)

    @property
    def may_be_foreign(self) -> bool:
        """Whether the outputs have words that vary and that nothing explains; or "3. April"."""
        if all(re.search(r"\b\d\d?\. [^\W\d_]", output) for output in self._outputs):
            return True
        if self.is_done:
            return False
        known = self._words.union(*(re.findall(r"\w+", " ".join(p.texts)) for p in self._found))
        words = [set(re.findall(r"[^\W\d_]{2,}", output)) for output in self._outputs]
        return bool(set.union(*words) - set.intersection(*words) - known)

    def best(self) -> list[Term]:
        """Those that are no part of a better one, with their rivals."""
        kept: list[_Piece] = []
        for piece in sorted(self._found, key=lambda p: (p.texts != self._outputs, -p.merit)):
            wholes = [k for k in kept if all(map(str.__contains__, k.texts, piece.texts))]
            if all(k.texts == piece.texts and k.merit <= piece.merit + RIVALRY for k in wholes):
                kept.append(piece._replace(terms=piece.terms[:1]) if wholes else piece)
        return list(dict.fromkeys(term for piece in kept[:_MOST_PIECES] for term in piece.terms))

    def write(self, bits: float, rivals: Sequence[Sequence[Term]], language: str = "en") -> None:
        """Each rival is one term, or the two ends of a range. They agree on the examples."""
        values = [self._task.on_examples(term) for term in rivals[0]]
        if any(UNDEFINED in own for own in values):
            return
        # With few examples, a word that the inputs have too may be the same only by chance.
        barred = self._words if len(self._outputs) < 3 else ()
        for match in matches(values, self._outputs, language, barred):
            if bits >= UNMARKED and self._are_copied(match.texts):
                continue
            pairs = [(own, match.patterns[0]) for own in rivals]
            pairs += [(rivals[0], patterns) for patterns in match.patterns[1:]]
            terms = [self._written(*pair, language) for pair in pairs]
            if match.gain > bits and UNDEFINED not in self._task.on_examples(terms[0]):
                self._found.append(_Piece(match.gain, bits, match.texts, terms))

    def _are_copied(self, texts: Sequence[str]) -> bool:
        """Whether they only repeat digits of a code, so that nothing speaks for a date in it."""
        digits = [re.sub(r"[-./ ]", "", text) for text in texts]
        codes = (cells for cells in self._cells.values() if all(map(str.isdecimal, cells)))
        return any(all(map(str.__contains__, cells, digits)) for cells in codes)

    def write_known(self, reading: Reading) -> None:
        """Where some examples lack parts, the fullest ones show the pattern."""
        fullest = max((value.known for value in reading.values), key=len)
        pairs = [pair for pair in zip(reading.values, self._outputs) if pair[0].known == fullest]
        values, outputs = zip(*pairs)
        for match in matches([values], outputs)[:1] if len(pairs) < len(self._outputs) else ():
            choices = product(match.patterns, reading.terms)
            terms = [self._task.apply("date.format_known", t, p) for (p,), t in choices]
            if terms := [t for t in terms if tuple(self._task.on_examples(t)) == self._outputs]:
                self._found.append(_Piece(match.gain, reading.bits, self._outputs, terms))

    def _written(self, terms: Sequence[Term], patterns: Sequence[str], language: str) -> Term:
        name, more = ("date.format", []) if language == "en" else ("date.format_in", [language])
        parts = (self._task.apply(name, *pair, *more) for pair in zip(terms, patterns))
        return reduce(lambda a, b: self._task.apply("str.++", a, b), parts)

    def translate(self, read: Sequence[Reading]) -> None:
        """All the languages that fit are rivals."""
        languages = [
            each for each in LANGUAGES[1:] if all(has_name(o, each) for o in self._outputs)
        ]
        for reading, language in product(read, languages):
            self.write(reading.bits, [[term] for term in reading.terms], language)
        for reading, language in product(read, languages) if not self.is_done else ():
            self.move(reading, language)

    def move(self, reading: Reading, language: str = "en") -> None:
        def moved(term: Term, steps: Steps) -> Term:
            return reduce(lambda term, step: self._task.apply(step[0], term, step[1]), steps, term)

        def is_worth(bits: float) -> bool:
            """A whole piece can be outdone only by one that explains more, or is about as short."""
            wholes = (piece for piece in self._found if piece.texts == self._outputs)
            fixed = set.intersection(*(set(re.findall(r"\d+", each)) for each in self._outputs))
            return bool(fixed) or all(bits <= piece.bits + RIVALRY for piece in wholes)

        found = moves(reading.values, self._outputs) if is_worth(reading.bits + 2) else []
        for bits, steps, to_end in found[:_MOST_MOVES]:
            if is_worth(bits := bits + reading.bits):
                starts = [moved(term, steps) for term in reading.terms]
                rivals = [[s, moved(s, to_end)] if to_end else [s] for s in starts]
                self.write(bits, rivals, language)

    @cached_property
    def _counts(self) -> list[Term]:
        """The columns of whole numbers."""
        columns = [source for source in self._cells if not source.arguments]
        counts = [self._task.apply("date.count", column) for column in columns]
        counts += [source for source in self._task.sources if source.sort.type is int]
        return [count for count in counts if UNDEFINED not in self._task.on_examples(count)][:3]

    def combine(self, read: Sequence[Reading]) -> None:
        """A date with an amount from another column, and the earlier or later of two."""
        apply = self._task.apply
        for count, sign, (unit, size), reading in product(
            self._counts, (1, -1), _AMOUNTS, read[:3]
        ):
            amount = count if sign * size == 1 else apply("*", sign * size, count)
            if not self.is_done:
                terms = [[apply(f"date.add_{unit}", term, amount)] for term in reading.terms]
                self.write(reading.bits + 8, terms)
        for (a, b), name in product(combinations(read[:3], 2), ("date.min", "date.max")):
            if not self.is_done:
                self.write(a.bits + b.bits + 8, [[apply(name, a.terms[0], b.terms[0])]])

    def subtract(self, read: Sequence[Reading]) -> None:
        for bits, rivals in self._intervals(read):
            starts, ends = map(self._task.on_examples, rivals[0])
            is_defined = UNDEFINED not in (*starts, *ends)
            patterns = span_patterns(starts, ends, self._outputs) if is_defined else ()
            for pattern in patterns:
                terms = [self._task.apply("date.span", *pair, pattern) for pair in rivals]
                texts = tuple(self._task.on_examples(terms[0]))
                if (gain := CHARACTER * sum(map(len, set(texts))) - 4) > bits:
                    self._found.append(_Piece(gain, bits, texts, terms))

    def _intervals(self, read: Sequence[Reading]) -> Iterator[tuple[float, list[Sequence[Term]]]]:
        apply = self._task.apply
        for a, b in permutations(read, 2):
            bits, pairs = a.bits + b.bits, [*zip(a.terms, b.terms), (a.terms[-1], b.terms[-1])]
            yield bits, list(pairs)
            yield bits + 3, [(x, apply("date.add_days", y, 1)) for x, y in pairs]  # both days count
            yield bits + 3, [(apply("date.min", *pair), apply("date.max", *pair)) for pair in pairs]
            yield bits + 1, [[apply("date.floor", each, 1440) for each in pair] for pair in pairs]
        if all(len(re.findall(r"\d+", output)) > 1 for output in self._outputs):
            zero = Literal(moment(ANY_YEAR, 1, 1, timedelta()), DATE_TIME)
            for count, unit in product(self._counts, ("minutes", "seconds")):  # 263 as 4:23
                yield 6, [(zero, apply(f"date.add_{unit}", zero, count))]
        if all(re.search(r"\d{8}", output) for output in self._outputs):
            for reading in read[:2]:
                yield reading.bits + UNMARKED, [(UNIX_EPOCH, term) for term in reading.terms]
        numbers = [re.findall(r"-?\d{1,6}", output)[:1] for output in self._outputs]
        for reading, sign in product(read[:2] if all(numbers) else (), (-1, 1)):
            days = (timedelta(sign * int(number)) for (number,) in numbers)
            try:
                fixed = {Moment(v.at + by, v.known) for v, by in zip(reading.values, days)}
            except OverflowError:
                continue
            if len(fixed) == 1 < len(set(reading.values)):  # days since or until one date
                constant = Literal(fixed.pop(), DATE_TIME)
                yield reading.bits + 14, [(term, constant)[::sign] for term in reading.terms]
