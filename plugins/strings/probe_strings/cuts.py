"""What a step or two of the plain operators cut out of a column.

The search finds those by itself. A piece for the same text would count as smaller, and displace
the plainer program.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from probe_core.plugin import Declaration, FillTask, Term
from probe_strings import operators, tables
from probe_strings.constants import suggest

_PLACES, _COUNTS = (1, 2, 3, -1, -2), (1, 2, 3, 4, 5, 6, -1, -2, -3, -4)

_CASES = (tables.lower, tables.upper, tables.title, tables.capitalize)
_FILTERS = (tables.digits, tables.letters, tables.trim, tables.unpad)
_AT_SEPARATORS = (tables.before, tables.after_last, tables.after, tables.before_last)


class Step(NamedTuple):
    operator: Declaration[..., str]
    constants: Sequence[str | int] = ()

    def of(self, text: str) -> str:
        return self.operator.function(text, *self.constants)

    def applied(self, task: FillTask, subject: Term) -> Term:
        return task.apply(self.operator.names[0], subject, *self.constants)


CASES = [Step(operator) for operator in _CASES]
_BY_COUNT = [Step(each, [n]) for each in (tables.left, tables.right, tables.drop) for n in _COUNTS]


class Column(NamedTuple):
    """A term, and its text in each example."""

    term: Term
    cells: Sequence[str]

    def then(self, step: Step, task: FillTask) -> "Column":
        return Column(step.applied(task, self.term), list(map(step.of, self.cells)))

    def in_each_case(self, task: FillTask) -> Iterator["Column"]:
        yield self
        yield from (self.then(step, task) for step in CASES)


class Cuts:
    def __init__(self, cells: Sequence[str], outputs: Sequence[str]) -> None:
        self._cells = cells
        constants = list(suggest([((cell,), output) for cell, output in zip(cells, outputs)]))
        separators = [each for each in constants if each and any(each in cell for cell in cells)]
        self.at_separators = [
            *(Step(operator, [each]) for each in separators for operator in _AT_SEPARATORS),
            *(Step(tables.field, [each, n]) for each in separators for n in (2, 3, -2)),
        ]
        written = [each for each in constants if any(each in output for output in outputs)]
        self._steps = [
            *(Step(operators.replace_all, pair) for pair in product(separators[:8], written[:6])),
            *self.at_separators,
            *map(Step, _FILTERS),
            *(Step(tables.number, [n]) for n in _PLACES),
            *(Step(tables.initials, [each]) for each in ("", ".")),
            *_BY_COUNT,
        ]

    def give(self, parts: Sequence[str], steps: int) -> bool:
        """Whether one step, or two, give these parts, whatever their case."""
        wanted = [part.lower() for part in parts]

        def is_reached(texts: Sequence[str], lasts: Sequence[Step]) -> bool:
            pairs = list(zip(texts, wanted))
            if any(len(text) < len(part) for text, part in pairs):
                return False
            return any(all(step.of(text).lower() == part for text, part in pairs) for step in lasts)

        if is_reached(self._cells, [*CASES[:1], *self._steps]):
            return True
        firsts = {tuple(map(step.of, self._cells)): step for step in reversed(self._steps)}
        return steps > 1 and any(is_reached(own, self._after(step)) for own, step in firsts.items())

    def _after(self, first: Step) -> Sequence[Step]:
        """To count characters and then search, or to replace a text twice, fits only by chance."""
        if first in _BY_COUNT:
            return _BY_COUNT
        is_replacing = first.operator is operators.replace_all
        return [step for step in self._steps if step != first] if is_replacing else self._steps
