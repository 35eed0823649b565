"""From what the search found to the cells that are written, or to why none is."""

from collections.abc import Mapping, Sequence
from typing import Any
from unicodedata import normalize

from attrs import evolve, field, frozen

from probe_core import Observer, Result
from probe_core.builtin.tables.choosing import Choice
from probe_core.builtin.tables.learning import ColumnSearch
from probe_core.builtin.tables.likeness import Likeness
from probe_core.builtin.tables.pieces import written_out
from probe_core.builtin.tables.settling import Doubt, Guesses, guess
from probe_core.builtin.tables.sheet import Sheet
from probe_core.builtin.tables.trust import trust
from probe_core.plugin import Plugins, Term, inline


@frozen(kw_only=True)
class TableResult(Result):
    """A program that fills a table. Like `fill`, it reads text composed (NFC)."""

    columns: tuple[tuple[str, ...], ...] = field(repr=False)
    """Each parameter's distinct cells."""

    def __call__(self, *inputs: Any) -> Any:
        return super().__call__(*(normalize("NFC", v) if isinstance(v, str) else v for v in inputs))


@frozen(kw_only=True)
class Filled:
    """What `fill` made of a table. Rows are numbered as a spreadsheet shows them."""

    result: Result
    """The program, which can be called or exported; or else why there is none."""
    data: bytes | None = field(default=None, repr=False)
    """The whole table, in the dialect that it came in. None if there is no program to trust."""
    encoding: str
    cells: Sequence[str]
    """Where the program's inputs are in the first row of data, for a formula."""
    values: Mapping[int, str] = field(factory=dict, repr=False)
    """The text that each row got."""
    empty: Sequence[int] = ()
    """The rows that got none, the most useful next example first."""
    disputed: Sequence[int] = ()
    """The rows on which equally good programs disagree. Like the next two, they are among the
    `empty` ones, or hold a guess if that was forced."""
    unfamiliar: Sequence[int] = ()
    """The rows that are unlike every example."""
    odd: Sequence[int] = ()
    """The rows whose text would look broken, as if a part were missing."""
    doubt: Doubt | None = None
    """The best row to give as the next example, with the guesses for it."""
    memorising: Term | None = None
    """A program that fits the examples, but is not to be trusted. The result has the `doubts`."""
    exceptions: Sequence[int] = ()
    """The examples that may be slips: each has a branch to itself, or makes the program long."""
    closest: Term | None = None
    missed: Sequence[int] = ()
    """With no program to trust: the examples that the closest simple one gets wrong."""


@frozen
class Outcome:
    _sheet: Sheet
    _search: ColumnSearch
    _plugins: Plugins
    _observer: Observer
    _force: bool

    def of(self, filled: Filled) -> Filled:
        """Completes all but the `data` of one that has the search's result."""
        if filled.result.status == "solved":
            return self._of_program(filled)
        filled = self._with_closest(filled)
        is_slip = len(filled.missed) == 1 and len(self._sheet.examples) > 3
        if self._force and is_slip and not filled.result.interrupted:
            return self._without_slip(filled)
        return filled

    def _of_program(self, filled: Filled) -> Filled:
        sheet, search = self._sheet, self._search
        choice = Choice(filled.result, sheet, search, self._observer)
        body = choice.result.body
        trusted = trust(body, sheet, search, self._plugins)
        guesses = self._guesses(choice, sheet, is_strict=trusted.is_contorted)
        trusted, suspects = trusted.given(body, sheet, guesses), search.suspects(body)
        result = evolve(written_out(choice.result), doubts=trusted.doubts)
        filled = evolve(filled, result=result, exceptions=sorted({*trusted.singled_out, *suspects}))
        if not trusted.is_refused or (row := self._new_row(guesses)) is None:
            return self._with_cells(filled, guesses)
        filled = self._with_closest(filled) if suspects else filled
        if self._force:
            return self._without_slip(filled) if suspects else self._with_cells(filled, guesses)
        reason = "the best one may only memorise the examples, or not suit the other rows"
        return evolve(
            filled,
            result=evolve(result, status="unknown", reason=reason, bodies={}),
            doubt=Doubt(row, (guesses.texts[row],)),
            memorising=result.body,
        )

    def _without_slip(self, filled: Filled) -> Filled:
        """By the closest program, which misses one example."""
        sheet, search = self._sheet.without(filled.missed), self._search
        choice = Choice(search.without_slip(filled.result), sheet, search, self._observer)
        doubt = f"the program does not fit row {filled.missed[0]}, which it takes for a slip"
        result = evolve(written_out(choice.result), doubts=(doubt,))
        filled = evolve(filled, result=result, exceptions=filled.missed)
        return self._with_cells(filled, self._guesses(choice, sheet, is_strict=False))

    def _guesses(self, choice: Choice, sheet: Sheet, is_strict: bool) -> Guesses:
        likeness = Likeness(choice.result.body, sheet, self._plugins, is_strict)
        return guess(likeness, choice.rivals(likeness), sheet)

    def _with_closest(self, filled: Filled) -> Filled:
        closest, missed = self._search.closest()
        return evolve(filled, closest=closest and inline(closest), missed=missed)

    def _with_cells(self, filled: Filled, guesses: Guesses) -> Filled:
        empty = {row: None for row in guesses.causes if not (self._force and guesses.texts[row])}
        return evolve(
            filled,
            values={row: text for row, text in guesses.texts.items() if row not in empty},
            empty=list(empty),
            disputed=guesses.rows("disputed"),
            unfamiliar=guesses.rows("unlike"),
            odd=guesses.rows("odd"),
            doubt=guesses.doubt,
        )

    def _new_row(self, guesses: Guesses) -> int | None:
        """None if each row repeats an example, so that to memorise them is right."""
        call, waiting = self._sheet.function.call, self._sheet.open_rows
        known = {call(example.inputs) for example in self._sheet.examples}
        rows = (*guesses.causes, *waiting)
        return next((row for row in rows if call(waiting[row]) not in known), None)
