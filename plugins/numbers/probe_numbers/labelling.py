"""For `probe fill`: words of the outputs that are labels for ranges of a number.

Any number sorts a few labels now and then. So a scale is offered only if that is unlikely to be
chance, and if no text of the inputs tells the labels apart as well.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import groupby, pairwise, permutations, takewhile

from probe_core.plugin import FillTask, Term
from probe_numbers.fitting import Numbers, shortest
from probe_numbers.notations import Notations
from probe_numbers.operands import Operand, read_operands
from probe_numbers.ranges import Scale

Labels = tuple[str, ...]
"""One for each example."""
Ranges = Sequence[tuple[str, Numbers]]
"""Each label with its examples' numbers, in rising order."""

_TOKEN = re.compile(r"[^\W\d_]+|\d+(?:[.,]\d+)*|.", re.DOTALL)
_SIGNS = set("-\u2212()")
_CODE = re.compile(r"[^\W\d_][-_/#]?\d|#\d")

_CHANCE, _CHANCE_IF_ALONE = 1 / 15, 1 / 5
"""The most that is put up with. Where there is no other column, little else can be meant."""

_MOST_COMPARED, _ROWS_TRIED = 4, 2000


def labellings(task: FillTask, notations: Notations, with_digits: bool) -> Iterator[Term]:
    """Labels `with_digits` may as well be computed."""
    scales = _Scales(task, notations)
    for labels in scales.possible_labels():
        if with_digits or not all(re.search(r"\d", label) for label in labels):
            yield from scales.of(labels)


class _Scales:
    def __init__(self, task: FillTask, notations: Notations) -> None:
        self._task, self._notations = task, notations
        columns = [source for source in task.sources if not source.arguments]
        self._cells = {column: list(map(str, task.on_examples(column))) for column in columns}
        self._tokens = [
            {token for cell in row for token in _TOKEN.findall(cell.lower())}
            for row in zip(*self._cells.values())
        ]

    def possible_labels(self) -> Iterator[Labels]:
        """What is left of the outputs between the words that they copy, if some of it repeats."""
        found = [tuple(self._task.outputs)]
        for cuts_numerals in (False, True):
            rows = zip(self._task.outputs, self._tokens)
            parts = [_uncopied(output, tokens, cuts_numerals) for output, tokens in rows]
            found += map(_trimmed, zip(*parts)) if len(set(map(len, parts))) == 1 else []
        return (labels for labels in dict.fromkeys(found) if 1 < len(set(labels)) < len(labels))

    def of(self, labels: Labels) -> Iterator[Term]:
        if self._are_copied(labels) or self._have_a_key(labels) or self._have_marks(labels):
            return
        for rank, (term, ranges) in enumerate(self._sorting(labels)):
            # Only the chosen term has its gaps left open, so a rival comes with both their ends.
            for bound in (_lowest, max) if rank and not _is_by_sign(ranges) else (_roundest,):
                bounds = [bound(low[-1], high[0]) for (_, low), (_, high) in pairwise(ranges)]
                scale = Scale([label for label, _ in ranges], bounds)
                yield self._task.apply("number.label", term, str(scale))

    def _sorting(self, labels: Labels) -> Iterator[tuple[Term, Ranges]]:
        """The numbers that sort the labels. Two labels may also say which of two is the larger."""
        operands = self._operands
        most = (_CHANCE_IF_ALONE if len(self._cells) == 1 else _CHANCE) / max(len(operands), 1)
        for a, b in permutations(operands[:_MOST_COMPARED], 2):
            ranges = _ranges([x - y for x, y in zip(a.numbers, b.numbers)], labels)
            if _is_by_sign(ranges) and _chance(ranges) <= most:
                yield self._task.apply("number.subtract", a.term, b.term), ranges
        for each in operands:
            ranges = _ranges(each.numbers, labels)
            if ranges and _chance(ranges) <= most and not _is_by_parity(ranges):
                yield each.term, ranges

    @cached_property
    def _operands(self) -> list[Operand]:
        """The likeliest reading of each source that has one number, and is no identifier."""
        found = []
        for source in self._task.sources:
            if not self._is_a_part(source) and not self._is_an_identifier(source):
                read = read_operands(self._task._replace(sources=[source]), self._notations)
                found += sorted((o for o in read if o.is_alone), key=lambda each: each.bits)[:1]
        return found

    def _is_a_part(self, source: Term) -> bool:
        """Among the hundreds of ways to cut a cell, one would sort the labels."""
        texts = zip(self._task.on_examples(source), *self._cells.values())
        is_copy = (any(str(text) in cell for cell in cells) for text, *cells in texts)
        return bool(source.arguments) and all(is_copy)

    def _is_an_identifier(self, source: Term) -> bool:
        """A code; or a number that counts the rows, which may be in the order of their labels."""
        if source not in self._cells:
            return False
        if all(map(_CODE.search, self._cells[source])):
            return True
        cells = list(map(str, self._task.on_rows(source)[:_ROWS_TRIED]))
        if len(self._cells) == 1 or not all(re.fullmatch(r"\d{1,40}", cell) for cell in cells):
            return False
        numbers = list(map(int, cells))
        steps = [b - a for a, b in pairwise(sorted(numbers))]
        falls = sum(b < a for a, b in pairwise(numbers))  # one may be where the examples end
        is_serial = falls <= 1 and len(set(map(len, cells))) == 1 and len(cells[0]) > 2
        return is_serial or (all(steps) and 2 * steps.count(1) > len(steps))

    def _are_copied(self, labels: Labels) -> bool:
        own = _trimmed([_TOKEN.findall(label.lower()) for label in labels])
        rows = zip(own, *self._cells.values())
        return all(any(label in cell.lower() for cell in cells) for label, *cells in rows)

    def _have_a_key(self, labels: Labels) -> bool:
        """Whether they could be looked up by a column of words, which repeats more than once."""
        return any(
            len(set(zip(cells, labels))) == len(set(cells)) <= len(cells) - 2
            for cells in self._cells.values()
            if not all(re.search(r"\d", cell) for cell in cells)
        )

    def _have_marks(self, labels: Labels) -> bool:
        """Whether all but one have a word or a unit that is in just their rows."""
        with_token: dict[str, list[str]] = defaultdict(list)
        for tokens, label in zip(self._tokens, labels):
            for token in tokens - _SIGNS:
                with_token[token].append(label)
        counts = Counter(labels)
        alike = (own for own in with_token.values() if len(set(own)) == 1 < len(own))
        return len({own[0] for own in alike if len(own) == counts[own[0]]}) >= len(counts) - 1


def _ranges(numbers: Numbers, labels: Labels) -> Ranges:
    """Empty unless each label has one range; but the first may be the last too, as `night` is."""
    pairs = sorted(set(zip(numbers, labels)))
    runs = groupby(pairs, key=lambda pair: pair[1])
    ranges = [(label, [number for number, _ in own]) for label, own in runs]
    repeats = len(ranges) - len(set(labels))
    is_a_function = len(pairs) == len(set(numbers))
    return ranges if is_a_function and repeats == (ranges[0][0] == ranges[-1][0]) else []


def _is_by_sign(ranges: Ranges) -> bool:
    return len(ranges) == 2 and max(ranges[0][1]) < 0 <= min(ranges[1][1])


def _is_by_parity(ranges: Ranges) -> bool:
    remainders = [{number % 2 for number in numbers} for _, numbers in ranges]
    return remainders in ([{0}, {1}], [{1}, {0}])


def _chance(ranges: Ranges) -> float:
    """That numbers which have nothing to do with the labels sort them as well as this."""
    counts: Counter[str] = Counter()
    for label, numbers in ranges:
        counts[label] += len(numbers)
    if _is_by_sign(ranges):
        return 0.5 ** (counts.total() - 1)
    orders = math.factorial(counts.total()) // math.prod(map(math.factorial, counts.values()))
    turns = counts.total() if len(ranges) > len(counts) else len(counts)
    return turns * math.factorial(len(counts) - 1) / orders


def _roundest(below: Fraction, least: Fraction) -> Fraction:
    return shortest(_lowest(below, least), least)


def _lowest(below: Fraction, least: Fraction) -> Fraction:
    return shortest(below + (least - below) / 2000, below + (least - below) / 1000)


def _uncopied(output: str, copied: set[str], cuts_numerals: bool) -> list[list[str]]:
    """The tokens before, between and after the runs of copied words."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(output):
        is_cut = (token[0].isalnum() and token.lower() in copied) or (
            cuts_numerals and token[0].isdigit()
        )
        if not is_cut:
            parts[-1].append(token)
        elif len(parts) == 1 or any(each.isalnum() for each in parts[-1]):
            parts.append([])
        else:
            parts[-1].clear()
    return parts


def _trimmed(parts: Sequence[list[str]]) -> Labels:
    """Without the tokens that they all begin or end with."""
    start = _shared_start(parts)
    end = _shared_start([part[start:][::-1] for part in parts])
    return tuple("".join(part[start : len(part) - end]) for part in parts)


def _shared_start(parts: Sequence[list[str]]) -> int:
    return len(list(takewhile(lambda tokens: len(set(tokens)) == 1, zip(*parts))))
