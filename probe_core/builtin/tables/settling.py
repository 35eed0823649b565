"""Which cells the examples settle, and which of the other rows is most worth asking about."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from attrs import frozen

from probe_core.builtin.tables.choosing import Rival
from probe_core.builtin.tables.labels import placeholder, total_column
from probe_core.builtin.tables.likeness import Likeness
from probe_core.builtin.tables.sheet import Inputs, Sheet, Values
from probe_core.plugin import Term

_BATCH = 256
_MOST_KINDS = 200


class Cause(NamedTuple):
    """Why a cell is not settled. One more example removes it from all the rows that have it."""

    kind: Literal["nothing", "unlike", "odd", "disputed"]
    detail: Hashable


@frozen
class Doubt:
    """The unfilled row that would make the best next example."""

    row: int
    values: tuple[str, ...]
    """The best guess for it, and then what equally good programs give."""
    also: tuple[int, ...] = ()
    """The other rows that equally good programs disagree on."""


@frozen
class Guesses:
    texts: Mapping[int, str]
    """What the program gives for each unfilled row."""
    causes: Mapping[int, frozenset[Cause]]
    """For the rows that are not settled, the most useful next example first."""
    doubt: Doubt | None

    def rows(self, kind: str) -> list[int]:
        return [row for row, own in self.causes.items() if any(c.kind == kind for c in own)]


def guess(likeness: Likeness, rivals: Sequence[Rival], sheet: Sheet) -> Guesses:
    """Runs the program and its rivals on every unfilled row."""
    programs = [likeness.body, *(part for rival in rivals for part in rival.terms)]
    texts: dict[int, str] = {}
    found: dict[int, set[Cause]] = defaultdict(set)
    numbers = list(sheet.open_rows)
    for start in range(0, len(numbers), _BATCH):
        batch = numbers[start : start + _BATCH]
        rows = [sheet.open_rows[number] for number in batch]
        values = sheet.values(programs, rows)
        texts.update(zip(batch, map(sheet.text, values[likeness.body])))
        for at, cause in _causes(likeness, rivals, sheet, rows, values):
            found[batch[at]].add(cause)
    causes = _by_use({row: frozenset(found[row]) for row in sorted(found)}, sheet)
    return Guesses(texts, causes, _doubt(texts, causes, sheet))


def _causes(
    likeness: Likeness,
    rivals: Sequence[Rival],
    sheet: Sheet,
    rows: Sequence[Inputs],
    values: Values,
) -> Iterator[tuple[int, Cause]]:
    texts = list(map(sheet.text, values[likeness.body]))
    for at, (text, inputs) in enumerate(zip(texts, rows)):
        if total_column(inputs) not in sheet.total_columns:
            yield at, Cause("unlike", None)
        if not text:
            yield at, Cause("nothing", None)
        elif sheet.plausibility.is_broken(text, inputs):
            yield at, Cause("odd", sheet.plausibility.shape(text))
    yield from ((at, Cause("unlike", test)) for at, test in likeness.failures(values) if texts[at])
    for rival in rivals:
        for at, (ours, theirs) in enumerate(zip(values[likeness.body], values[rival.body])):
            if ours != theirs and texts[at] and rival.counts(at, rows[at], values):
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


def _doubt(
    texts: Mapping[int, str], causes: Mapping[int, frozenset[Cause]], sheet: Sheet
) -> Doubt | None:
    row = next(iter(causes), None)
    if row is None or not texts[row]:
        return None
    rivals = sorted((c.detail for c in causes[row] if isinstance(c.detail, Term)), key=str)
    others = (sheet.text(sheet.run(rival, [sheet.open_rows[row]])[0]) for rival in rivals)
    disputed = (at for at, own in causes.items() if any(c.kind == "disputed" for c in own))
    also = tuple(at for at in disputed if at != row)
    return Doubt(row, tuple(dict.fromkeys([texts[row], *others])), also)
