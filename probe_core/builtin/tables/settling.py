"""Which cells the examples settle, and which of the other rows is most worth asking about."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from probe_core.builtin.tables.choosing import Rival
from probe_core.builtin.tables.labels import placeholder, total_column
from probe_core.builtin.tables.likeness import Likeness
from probe_core.builtin.tables.outcome import Doubt
from probe_core.builtin.tables.sheet import BATCH, Inputs, Sheet, Values
from probe_core.plugin import Term

_MOST_KINDS = 200


class Cause(NamedTuple):
    """Why a cell is not settled. One more example removes it from all the rows that have it."""

    kind: Literal["nothing", "unlike", "odd", "disputed"]
    detail: Hashable


class Guesses:
    """What a program and its rivals make of every unfilled row."""

    def __init__(self, likeness: Likeness, rivals: Sequence[Rival], sheet: Sheet) -> None:
        self._likeness, self._rivals, self._sheet = likeness, rivals, sheet
        self._total_columns = {None, *map(total_column, sheet.inputs)}
        self.texts: dict[int, str] = {}
        """What the program gives."""
        programs = [likeness.body, *(part for rival in rivals for part in rival.terms)]
        found: dict[int, set[Cause]] = defaultdict(set)
        numbers = list(sheet.open_rows)
        for start in range(0, len(numbers), BATCH):
            batch = numbers[start : start + BATCH]
            rows = [sheet.open_rows[number] for number in batch]
            values = sheet.values(programs, rows)
            texts = list(map(sheet.text, values[likeness.body]))
            self.texts.update(zip(batch, texts))
            for at, cause in self._causes(rows, texts, values):
                found[batch[at]].add(cause)
        self.causes = _by_use({row: frozenset(found[row]) for row in sorted(found)}, sheet)
        """For the rows that are not settled, the most useful next example first."""

    def rows(self, kind: str) -> list[int]:
        return [row for row, own in self.causes.items() if any(c.kind == kind for c in own)]

    def doubt(self) -> Doubt | None:
        row, sheet = next(iter(self.causes), None), self._sheet
        if row is None or not self.texts[row]:
            return None
        rivals = sorted((c.detail for c in self.causes[row] if isinstance(c.detail, Term)), key=str)
        others = (sheet.cells(rival, [sheet.open_rows[row]])[0] for rival in rivals)
        also = tuple(other for other in self.rows("disputed") if other != row)
        return Doubt(row, tuple(dict.fromkeys([self.texts[row], *others])), also)

    def _causes(
        self, rows: Sequence[Inputs], texts: Sequence[str], values: Values
    ) -> Iterator[tuple[int, Cause]]:
        likeness, judge = self._likeness, self._sheet.plausibility
        for at, (text, inputs) in enumerate(zip(texts, rows)):
            if total_column(inputs) not in self._total_columns:
                yield at, Cause("unlike", None)
            if not text:
                yield at, Cause("nothing", None)
            elif judge.is_broken(text, inputs):
                yield at, Cause("odd", judge.shape(text))
        for at, test in likeness.failures(values):
            if texts[at]:
                yield at, Cause("unlike", test)
        for rival in self._rivals:
            for at, (ours, theirs) in enumerate(zip(values[likeness.body], values[rival.body])):
                is_disputed = not rival.body.sort.is_equal(ours, theirs)
                if is_disputed and texts[at] and rival.counts(at, rows[at], values):
                    yield at, Cause("disputed", rival.body)


def _by_use(causes: Mapping[int, frozenset[Cause]], sheet: Sheet) -> dict[int, frozenset[Cause]]:
    """An example settles the rows that have no cause but its own.

    Rows with no guess come last, with totals and placeholders: they mostly have no answer.
    """
    counts = Counter(causes.values())
    common = dict(counts.most_common(_MOST_KINDS))
    settled = {own: sum(n for other, n in common.items() if other <= own) for own in common}

    def use(row: int) -> tuple[bool, int]:
        own = causes[row]
        is_data = not any(map(placeholder, sheet.open_rows[row]))
        return is_data and all(cause.detail is not None for cause in own), settled.get(own, 0)

    return {row: causes[row] for row in sorted(causes, key=use, reverse=True)}
