"""Pieces: terms that plugins deduce for parts of the outputs, such as a date in some format.

In a grammar a piece is one defined operator over the columns that it reads. The search then joins
it to other text as readily as a column, however many nodes it has.
"""

import re
import time
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain

from probe_core.builtin.tables.grammars import Grammars, is_only_text, is_step
from probe_core.builtin.tables.hooks import FillTask, Value
from probe_core.builtin.tables.sheet import Inputs, Sheet
from probe_core.plugin import (
    UNDEFINED,
    Apply,
    Definition,
    Literal,
    Operator,
    OutOfTime,
    Term,
    subterms,
    warn,
)

_MOST = 24
"""Pieces in a grammar. More make the search that joins them slower."""

_FOR_A_ROW = 2e-5
"""Seconds that come on top of the limit, since plugins read whole columns."""

_MOST_SOURCES = 200
_LONGEST = 1000

_UNIT = re.compile(r"(?:[-\d.,]+ ?)?([^\d\s.,-]{1,12})")
"""After its number, or in a column of its own."""


class Pieces:
    """Each question is about the examples that are `shown`, which are some of the sheet's."""

    def __init__(self, sheet: Sheet, lookups: Sequence[Term]) -> None:
        self._sheet, self._plugins = sheet, sheet.problem.plugins
        self._hooks = self._plugins.each("probe_pieces")
        self._asked: dict[Hashable, list[Term]] = {}
        self._steps: dict[Term, None] = {}
        self._sources: dict[Term, None] = {}
        self._lookups = list(map(self._defined, lookups))
        self.row_seconds = _FOR_A_ROW * len(sheet.open_rows)
        self.found: list[Term] = []
        """All so far."""
        self.rivals: dict[Term, list[Term]] = {}
        """For each, those that agree with it on the examples and are as likely."""

    def of(self, shown: Sheet, seconds: float, is_retry: bool) -> list[Term]:
        """A retry also reads parts of the columns, and looks for the branches of a conditional."""
        until = time.monotonic() + seconds + self.row_seconds
        if _whole(self._lookups, shown):
            self.found = self._lookups[:]
            return self.found
        pieces = self._ask(shown, until)
        if is_retry or (self._sources and not _whole(pieces, shown)):
            pieces = pieces + self._ask(shown, until, is_retry=True, with_parts=True)
        for group in _groups(shown) if is_retry else ():
            pieces = pieces + self._ask(group, until)[:2]
        pieces = list(dict.fromkeys([*self._lookups, *pieces, *self._steps]))[:_MOST]
        self.found += [piece for piece in pieces if piece not in self.found]
        return pieces

    def whole(self, shown: Sheet, seconds: float, is_retry: bool) -> Term | None:
        """A piece that gives the outputs by itself."""
        until = time.monotonic() + seconds + self.row_seconds
        return _whole(self._ask(shown, until, is_retry), shown)

    def _ask(
        self, shown: Sheet, until: float, is_retry: bool = False, with_parts: bool = False
    ) -> list[Term]:
        cells = (cell for cell in chain(*shown.inputs, shown.outputs) if isinstance(cell, str))
        if not self._hooks or max(map(len, cells)) > _LONGEST:
            return []
        if (key := (is_retry, with_parts, *shown.examples)) in self._asked:
            return self._asked[key]
        if time.monotonic() > until:
            return []

        def on_examples(term: Term) -> list[Value]:
            if time.monotonic() > until:
                raise OutOfTime
            return shown.run(term)

        sources = self._further_sources(shown, until) if with_parts else shown.function.parameters
        outputs = shown.outputs[:]  # a plugin may change its own copy
        task = FillTask(sources, outputs, is_retry, on_examples, self._on_rows, self._apply)
        alike: dict[tuple[str, ...], list[Term]] = defaultdict(list)
        for name in list(self._hooks):
            for term, texts in self._proposals(name, task, shown):
                is_written = all(map(str.__contains__, shown.outputs, texts))
                if is_written or is_only_text(term):
                    alike[texts].append(term)
                if not is_written:
                    self._sources[term] = None
            if tuple(shown.outputs) in alike and len(shown.examples) > 2:
                break
        self._asked[key] = []
        for texts, terms in alike.items():
            piece, *rivals = map(self._defined, self._likeliest(terms, texts, shown))
            self._asked[key].append(piece)
            self.rivals[piece] = rivals
        return self._asked[key]

    def _on_rows(self, term: Term) -> list[Value]:
        return self._sheet.run(term, [*self._sheet.inputs, *self._sheet.open_rows.values()])

    def _apply(self, name: str, *arguments: Term | str | int) -> Term:
        def term(value: Term | str | int) -> Term:
            if isinstance(value, Term):
                return value
            if sort := self._plugins.sort_of(type(value)):
                return Literal(value, sort)
            raise TypeError(f"{value!r} is of no sort")

        return self._plugins.apply(name, *map(term, arguments))

    def _proposals(
        self, plugin: str, task: FillTask, shown: Sheet
    ) -> Iterator[tuple[Term, tuple[str, ...]]]:
        """With their text on the examples, if they have one on each."""
        try:
            for term in chain(*self._hooks[plugin](task=task)):
                if term.sort != shown.function.sort:
                    raise TypeError(f"{term} is no text")
                if is_step(term):
                    self._steps[term] = None
                elif UNDEFINED not in (texts := shown.run(term)):
                    yield term, tuple(texts)
        except OutOfTime:
            pass
        except Exception as error:
            warn(f"every piece of plugin {plugin} is dropped", error)
            del self._hooks[plugin]

    def _likeliest(self, terms: Sequence[Term], texts: Sequence[str], shown: Sheet) -> list[Term]:
        """Of terms that agree on the examples, those that read the most other rows.

        If they only copy from the examples' inputs, one that goes on copying comes first.
        """
        sheet = self._sheet
        rows = [sheet.open_rows[row] for row in sheet.sample]
        values = sheet.values(terms, rows)
        unread = {term: values[term].count(UNDEFINED) for term in terms}
        best = [term for term, count in unread.items() if count == min(unread.values())]
        if not all(map(self._sheet.is_whole_copy, texts, shown.inputs)):
            return best
        familiar = set(map(sheet.shape, shown.inputs))
        places = [at for at, row in enumerate(rows) if sheet.shape(row) in familiar]

        def copied(term: Term) -> int:
            return sum(self._sheet.is_whole_copy(values[term][at], rows[at]) for at in places)

        return sorted(best, key=copied, reverse=True)

    def _defined(self, term: Term) -> Term:
        read = tuple(p for p in self._sheet.function.parameters if p in subterms(term))
        sorts = tuple(parameter.sort for parameter in read)
        return Apply(Operator(str(term), sorts, term.sort, definition=Definition(read, term)), read)

    def _further_sources(self, shown: Sheet, until: float) -> list[Term]:
        """The columns, the plugins' own sources, and what one step cuts out of a column of text."""
        function, grammars, parts = shown.function, Grammars(shown), dict[Inputs, Term]()
        sources = [*function.parameters, *self._sources]
        columns = (column for column in function.parameters if column.sort == function.sort)
        for term in (step for each in columns for step in grammars.steps_from(each, each.sort)):
            if len(sources) + len(parts) >= _MOST_SOURCES or time.monotonic() > until:
                break
            texts = shown.run(term)
            if all(map(self._sheet.is_whole_copy, texts, shown.inputs)):
                parts.setdefault(tuple(texts), term)
        return [*sources, *parts.values()]


def _whole(pieces: Sequence[Term], shown: Sheet) -> Term | None:
    return next((piece for piece in pieces if shown.run(piece) == shown.outputs), None)


def _groups(shown: Sheet) -> Iterator[Sheet]:
    """The examples with one shape of output, or with one unit; and then all but each in turn."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for row, output in zip(shown.examples, shown.outputs):
        groups[shown.plausibility.shape(output)].append(row)
    for row, inputs in zip(shown.examples, shown.inputs):
        for column, cell in enumerate(inputs):
            if unit := _UNIT.fullmatch(str(cell)):
                groups[column, unit[1]].append(row)
    yield from (shown.only(rows) for rows in groups.values() if 1 < len(rows) < len(shown.examples))
    yield from shown.all_but_one()
