"""Learning a pattern whose matches the outputs have: one of them, or all."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

from probe_core.plugin import FillTask, Term
from probe_strings.cuts import CASES, Column, Cuts, Step
from probe_strings.patterns import copies, operators
from probe_strings.patterns.contexts import Place, Side, candidates
from probe_strings.patterns.shapes import NUMERAL, Shape

_BITS_FOR_A_PATTERN, _BITS_FOR_A_CHOICE = 4, 7
"""To pick the wanted words out of the cells must take so many bits, or it may succeed by chance.
More are needed if the pattern matches other words too."""

_FEWEST_COMPARISONS = 3

_NUMBER = r"\d+(?:[-/.,:]\d+)*"

Steps = Callable[[str], Iterable[Step]]
"""The ways to use a pattern."""


class Extraction:
    """Its methods give terms that agree on the examples, the likeliest first."""

    def __init__(self, task: FillTask, column: Column, cuts: Cuts) -> None:
        self._task, self._column, self._cuts = task, column, cuts
        self._cells = column.cells

    def one(self, parts: Sequence[str]) -> list[Term]:
        """For a part of each cell. A blank one says that the cell has none."""
        found = [copies.places(c, part) if part else [] for c, part in zip(self._cells, parts)]
        if any(part and not own for part, own in zip(parts, found)) or self._is_plain(parts):
            return []
        texts = [own[0].text if own else "" for own in found]
        patterns = self._candidates([own for own in found if own])
        bits = sum(math.log2(len(copies.tokens(cell)) / 2 + 1) for cell in self._cells)
        steps = self._fitting(patterns, _the_only, texts) if bits >= _BITS_FOR_A_PATTERN else []
        if not steps and bits >= _BITS_FOR_A_CHOICE:
            steps = self._fitting(patterns, _by_size if _are_amounts(texts) else _by_place, texts)
            steps = steps or self._fitting(patterns, _by_length, texts)
        return self._in_case(steps, parts)

    def every(self, lists: Sequence[str], separator: str) -> list[Term]:
        items = [(own.split(separator) if separator else list(own)) if own else [] for own in lists]
        if max(map(len, items)) < 2 or not all(map(all, items)):
            return []
        found = [[copies.places(c, each) for each in own] for c, own in zip(self._cells, items)]
        if not all(map(all, found)) or self._is_plain(lists):
            return []
        texts = [separator.join(each[0].text for each in own) for own in found]
        patterns = self._candidates([each for own in found for each in own])
        steps = self._fitting(patterns, lambda p: [Step(operators.matches, [p, separator])], texts)
        return self._in_case(steps, lists)

    def labelled_numbers(self) -> Iterator[Term]:
        """Numbers or dates with the same label or unit in each cell, but not the same place."""
        numbers = [list(_numbers(cell)) for cell in self._cells]
        for first in numbers[0][:8] if max(map(len, numbers)) > 1 else ():
            for label in _labels(first):
                alike = [[each for each in own if label in _labels(each)] for own in numbers]
                if all(len(own) == 1 for own in alike):
                    yield from self.one([own[0].text for own in alike])[:1]

    def _is_plain(self, parts: Sequence[str]) -> bool:
        return self._cuts.give(parts, steps=1 if self._task.is_retry else 2)

    def _candidates(self, found: Sequence[Sequence[Place]]) -> list[Shape]:
        """Where a cell has a part twice, either may be the one that was meant."""
        if len({own[0].text for own in found}) < 2:
            return []
        choices = dict.fromkeys(tuple(own[at] for own in found) for at in (0, -1))
        return [shape for places in choices for shape in candidates(places)]

    def _fitting(self, shapes: Sequence[Shape], uses: Steps, texts: Sequence[str]) -> list[Step]:
        """Those with the first pattern that fits, and with its looser readings."""
        for shape in shapes:
            self._task.on_examples(self._column.term)  # it raises when the time is up
            if any(self._fits(s, texts) and self._is_shown(s) for s in uses(shape.pattern)):
                patterns = dict.fromkeys([shape.pattern, *shape.looser])
                return [s for each in patterns for s in uses(each) if self._fits(s, texts)]
        return []

    def _is_shown(self, step: Step) -> bool:
        """Of two matches, one is always the larger: it takes several examples to show that."""
        pattern, *further = step.constants
        choices = sum(len(operators.found(cell, str(pattern))) > 1 for cell in self._cells)
        return choices >= _FEWEST_COMPARISONS or bool(further)

    def _fits(self, step: Step, texts: Sequence[str]) -> bool:
        with suppress(ValueError):
            return all(step.of(cell) == text for cell, text in zip(self._cells, texts))
        return False

    def _in_case(self, steps: Sequence[Step], wanted: Sequence[str]) -> list[Term]:
        found = [self._column.then(_as_written(step), self._task) for step in steps]
        if not found or found[0].cells == list(wanted):
            return [each.term for each in found]
        cased = (each.then(case, self._task) for each in found for case in CASES)
        return [each.term for each in cased if each.cells == list(wanted)]


def _the_only(pattern: str) -> list[Step]:
    """All the matches together are the wanted text only if there is just one."""
    return [Step(operators.matches, [pattern, "\0"])]


def _as_written(step: Step) -> Step:
    is_the_only = step.constants[1:] == ["\0"]
    return Step(operators.match, [step.constants[0], 1]) if is_the_only else step


def _by_place(pattern: str) -> list[Step]:
    return [Step(operators.match, [pattern, n]) for n in (1, -1, 2, -2, 3)]


def _by_size(pattern: str) -> list[Step]:
    extremes = (operators.largest, operators.smallest)
    return [*_by_place(pattern), *(Step(operator, [pattern]) for operator in extremes)]


def _by_length(pattern: str) -> list[Step]:
    return [Step(operators.longest, [pattern])]


def _are_amounts(texts: Sequence[str]) -> bool:
    """Whether they differ only in one number."""
    first, *others = {tuple(re.split(f"-?{NUMERAL}", text)) for text in texts if text} or [()]
    return len(first) == 2 and not others


def _numbers(cell: str) -> Iterator[Place]:
    for found in re.finditer(_NUMBER, cell):
        yield Place(cell[: found.start()], found[0], cell[found.end() :])


def _labels(place: Place) -> list[tuple[int, str]]:
    left, right = Side.of(place.before[::-1]), Side.of(place.after)
    return [each for each in enumerate([left.word, left.mark, right.word, right.mark]) if each[1]]
