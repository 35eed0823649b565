"""Which cells the examples settle, and which of the other rows is most worth asking about."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Literal, NamedTuple

from attrs import evolve

from probe_core.builtin.tables.labels import placeholder
from probe_core.builtin.tables.likeness import Likeness
from probe_core.builtin.tables.lookups.operators import lookups_in
from probe_core.builtin.tables.outcome import Doubt
from probe_core.builtin.tables.rules import Rival, Rule
from probe_core.builtin.tables.sheet import Inputs, Sheet, Values
from probe_core.plugin import UNDEFINED, Term, variables_in

_MOST_KINDS, _TRIED_ROWS = 200, 40


class Cause(NamedTuple):
    """Why a cell is not settled. One more example removes it from all the rows that have it."""

    kind: Literal["nothing", "key", "unlike", "odd", "disputed"]
    detail: Hashable


Found = Iterator[tuple[int, Cause]]
"""Each with its row's place in a batch."""


class Guesses:
    """What a rule's program and its rivals make of every unfilled row."""

    def __init__(self, rule: Rule) -> None:
        self._rule, self._sheet = rule, rule.sheet
        self._likeness = Likeness(rule.body, rule.sheet, rule.is_strict)
        self._columns, self._lookups = variables_in(rule.body), lookups_in(rule.body)
        self._blank_shapes = self._shapes_of_blanks()
        self.texts: dict[int, str] = {}
        """What the program gives."""
        sheet, found = rule.sheet, defaultdict[int, set[Cause]](set)
        for batch in sheet.batches():
            self._guess(batch, found)
        shown = {sheet.totals.get(row) for row in sheet.examples}
        for row, column in sheet.totals.items():
            if row in sheet.open_rows and column not in shown:
                found[row].add(Cause("unlike", None))
        causes = {row: frozenset(found[row]) for row in sorted(found)}
        self.causes = _by_use(causes, self._reach(causes), sheet)
        """For the rows that are not settled, the most useful next example first."""

    def rows(self, kind: str) -> list[int]:
        return [row for row, own in self.causes.items() if any(c.kind == kind for c in own)]

    def new_keys(self) -> dict[str, list[int]]:
        """The rows that have each, the most frequent first."""
        rows = defaultdict(list)
        for row, own in self.causes.items():
            for key in sorted(str(cause.detail) for cause in own if cause.kind == "key"):
                rows[key].append(row)
        return dict(sorted(rows.items(), key=lambda each: -len(each[1])))

    def doubt(self) -> Doubt | None:
        if (row := next(iter(self.causes), None)) is None:
            return None
        if not self.texts[row] and any(cause.kind == "nothing" for cause in self.causes[row]):
            return None
        sheet = self._sheet
        rivals = sorted((c.detail for c in self.causes[row] if isinstance(c.detail, Term)), key=str)
        others = (sheet.cells(rival, [sheet.open_rows[row]])[0] for rival in rivals)
        also = tuple(other for other in self.rows("disputed") if other != row)
        return Doubt(row, tuple(dict.fromkeys(filter(None, [self.texts[row], *others]))), also)

    def _guess(self, batch: Sequence[int], found: defaultdict[int, set[Cause]]) -> None:
        """Rows with the same inputs are worked out once."""
        rule, sheet = self._rule, self._sheet
        rows = list(map(sheet.open_rows.__getitem__, batch))
        is_hashable = not any(parameter.sort.key for parameter in sheet.function.parameters)
        keys = rows if is_hashable else batch
        distinct = dict(zip(keys, rows))
        inputs = list(distinct.values())
        values = sheet.values([rule.body, *chain(*(each.terms for each in rule.rivals))], inputs)
        texts = sheet.texts(values[rule.body])
        self.texts.update(zip(batch, map(dict(zip(distinct, texts)).__getitem__, keys)))
        causes, order = defaultdict(set), list(distinct)
        for at, cause in self._causes(inputs, texts, values):
            causes[order[at]].add(cause)
        for row, key in zip(batch, keys) if causes else ():
            if key in causes:
                found[row] |= causes[key]

    def _reach(self, causes: Mapping[int, frozenset[Cause]]) -> dict[int, int]:
        """Of a sample of the unlike rows: how many others would be alike, if each were an example.

        Where a constant is known only roughly, say, it is the largest number that tells the most.
        """
        sheet, rule = self._sheet, self._rule
        unlike = [row for row, own in causes.items() if any(c.kind == "unlike" for c in own)]
        rows = (
            unlike[:: 1 + len(unlike) // _TRIED_ROWS] if len(sheet.examples) < _TRIED_ROWS else []
        )
        values = sheet.values([rule.body], [sheet.open_rows[row] for row in rows])
        reach = {}
        for row, value in zip(rows, values[rule.body] if len(rows) > 1 else ()):
            wider = evolve(sheet, examples={**sheet.examples, row: (sheet.open_rows[row], value)})
            failures = Likeness(rule.body, wider, rule.is_strict).failures(values)
            reach[row] = len(rows) - len({at for at, _ in failures})
        return reach

    def _causes(self, rows: Sequence[Inputs], texts: Sequence[str], values: Values) -> Found:
        judge, wanted_blank = self._sheet.plausibility, set()
        for at, (text, inputs) in enumerate(zip(texts, rows)):
            if text:
                if judge.is_broken(text, inputs):
                    yield at, Cause("odd", judge.shape(text))
            elif keys := self._new_keys(at, values):
                yield from ((at, Cause("key", key)) for key in keys)
            elif self._is_blank(at, values):
                wanted_blank.add(at)
            else:
                yield at, Cause("nothing", None)
        for at, test in self._likeness.failures(values):
            if texts[at]:
                yield at, Cause("unlike", test)
        for rival in self._rule.rivals:
            for at in self._differences(rival, values):
                if (texts[at] or at in wanted_blank) and self._counts(rival, at, rows[at], values):
                    yield at, Cause("disputed", rival.body)

    def _new_keys(self, at: int, values: Values) -> list[str]:
        missing = (each for each in self._lookups if values[each][at] is UNDEFINED)
        keys = (values[lookup.arguments[0]][at] for lookup in missing)
        return [key for key in keys if key is not UNDEFINED and key]

    def _shapes_of_blanks(self) -> set[Hashable]:
        """Of the cells on which the program gives nothing, where an example wants a blank."""
        sheet, body = self._sheet, self._rule.body
        values = sheet.values([body], sheet.only(sheet.blanks).inputs)
        places = (at for at, value in enumerate(values[body]) if value is UNDEFINED)
        return {self._shape(at, values) for at in places}

    def _is_blank(self, at: int, values: Values) -> bool:
        """Whether the program means the cell to be blank. It may just have failed."""
        if values[self._rule.body][at] is not UNDEFINED:
            return bool(self._sheet.blanks)
        return bool(self._blank_shapes) and self._shape(at, values) in self._blank_shapes

    def _shape(self, at: int, values: Values) -> Hashable:
        return self._sheet.shape(tuple(values[column][at] for column in self._columns))

    def _differences(self, rival: Rival, values: Values) -> list[int]:
        sort, ours, theirs = rival.body.sort, values[self._rule.body], values[rival.body]
        if sort.type is str and ours == theirs:  # as in most batches
            return []
        return [at for at, is_same in enumerate(map(sort.is_equal, ours, theirs)) if not is_same]

    def _counts(self, rival: Rival, at: int, inputs: Inputs, values: Values) -> bool:
        """Whether the rival makes sense of the row, or else has a reason not to."""
        sheet, value = self._sheet, values[rival.body][at]
        judge, text = sheet.plausibility, sheet.text(value)
        if value is UNDEFINED:
            return rival.standing == "other key"
        if judge.is_broken(text, inputs):  # the input may be odd too
            return rival.standing == "simpler" and text == text.strip() != ""
        is_cut = any(judge.is_fragment(values[part][at], inputs) for part in rival.whole_parts)
        return not is_cut and text != sheet.text(values[self._rule.body][at])


def _by_use(
    causes: Mapping[int, frozenset[Cause]], reach: Mapping[int, int], sheet: Sheet
) -> dict[int, frozenset[Cause]]:
    """An example settles the rows that have no cause but its own.

    Rows with no guess come last, with totals and placeholders: they mostly have no answer.
    """
    counts = Counter(causes.values())
    common = dict(counts.most_common(_MOST_KINDS))
    settled = {own: sum(n for other, n in common.items() if other <= own) for own in common}

    def use(row: int) -> tuple[bool, int, int]:
        own = causes[row]
        is_data = not any(map(placeholder, sheet.open_rows[row]))
        has_answer = is_data and all(cause.detail is not None for cause in own)
        return has_answer, settled.get(own, counts[own]), reach.get(row, 0)

    return {row: causes[row] for row in sorted(causes, key=use, reverse=True)}
