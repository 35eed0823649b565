"""Filling a column of a table from the rows where it is already filled in."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence

from attrs import asdict, evolve

from probe_core import Observer, Result, load_plugins
from probe_core.builtin.tables.choosing import Choice
from probe_core.builtin.tables.learning import ColumnSearch
from probe_core.builtin.tables.likeness import Likeness
from probe_core.builtin.tables.outcome import Doubt, Filled, TableResult
from probe_core.builtin.tables.settling import Guesses
from probe_core.builtin.tables.sheet import Sheet, sheet_of
from probe_core.builtin.tables.text.reading import read_table
from probe_core.builtin.tables.tidying import tidying_of
from probe_core.builtin.tables.trust import Trust
from probe_core.plugin import OutputFile, ProbeError, Term, excel_cell, inline, read_file

FilePath = str | os.PathLike[str]

FILE_BYTES = 1 << 29

_OTHER_FORMATS = re.compile(
    r"\.(xl[st][xmb]?|f?ods|numbers|parquet|feather|arrow|jsonl?|xml|html?|pdf|zip|gz|bz2|xz|zst)$",
    re.IGNORECASE,
)


def fill(
    table: FilePath | bytes,
    target: str,
    *,
    output: FilePath | None = None,
    inputs: Sequence[str] = (),
    types: Mapping[str, str] | None = None,
    encoding: str | None = None,
    plugins: Iterable[object] = (),
    timeout: float | None = 10,
    memory: int | str | None = None,
    observer: Observer | None = None,
    name: str = "<input>",
    force: bool = False,
) -> Filled:
    """Learns the `target` column of a CSV or TSV file, or of its bytes, and fills its empty cells.

    `inputs` are the columns that the program may read; by default, all the others. `types` gives
    the columns that are not text their sorts. `output` is written only if there is a program to
    trust. A cell that the examples do not settle stays empty, unless `force` asks for a guess.
    """
    if not isinstance(target, str):
        raise ProbeError("only one column can be filled at a time")
    file = None if output is None else _output_file(output, table)
    if not isinstance(table, bytes):
        name, table = os.fspath(table), read_file(table, FILE_BYTES)
    if len(table) > FILE_BYTES:
        raise ProbeError(f"the table is larger than {FILE_BYTES >> 20} MB", name)
    parsed = read_table(table, name, target, encoding)
    inputs = [inputs] if isinstance(inputs, str) else inputs
    registry = load_plugins(*plugins)
    registry.load("fill")
    try:
        sheet = sheet_of(parsed, target, inputs, types or {}, registry)
    finally:
        registry.warn_of_failures()
    seconds = math.inf if timeout is None else timeout
    if not seconds >= 0:
        raise ProbeError(f"the timeout must be a number of seconds, not {timeout!r}")
    if tidying := tidying_of(sheet):
        sheet = tidying.sheet()
    search = ColumnSearch(sheet, seconds, memory, observer or Observer())
    columns = tuple(map(parsed.spellings, sheet.columns))
    result = TableResult(**asdict(search.learn(), recurse=False), columns=columns)
    first = min([*sheet.examples, *sheet.open_rows])
    cells = [excel_cell(column, first) for column in sheet.columns]
    filled = Filled(result=result, encoding=parsed.encoding, cells=cells)
    complete = _by_program if result.status == "solved" else _by_closest
    filled = complete(filled, sheet, search, force)
    if filled.result.status != "solved":
        return filled
    filled = tidying.restored(filled) if tidying else filled
    data = parsed.written(sheet.target, filled.values)
    if file:
        file.write(data)
    return evolve(filled, data=data)


def _output_file(output: FilePath, table: FilePath | bytes) -> OutputFile:
    """A CSV file that already has a misleading name may keep it."""
    file = OutputFile(output)
    source = None if isinstance(table, bytes) else os.path.realpath(table)
    if (ending := _OTHER_FORMATS.search(os.fspath(output))) and os.path.realpath(output) != source:
        cause = f"a table is written as CSV, and not as {ending[0]}: give a name that ends in .csv"
        raise ProbeError(cause, os.fspath(output))
    return file


def _by_program(filled: Filled, sheet: Sheet, search: ColumnSearch, force: bool) -> Filled:
    """From a result that fits all the examples, to the cells or to a refusal."""
    choice = Choice(filled.result, sheet, search)
    trust = Trust(choice.body, sheet, search)
    guesses = _guesses(choice, sheet, is_strict=trust.is_contorted)
    trust.weigh(guesses)
    suspects = search.suspects(choice.body)
    result = _written_out(filled.result, choice.body, sheet, trust.doubts)
    filled = evolve(filled, result=result, exceptions=sorted({*trust.singled_out, *suspects}))
    if not trust.is_refused or (row := _new_row(guesses, sheet)) is None:
        return _with_cells(filled, guesses, force)
    if suspects:
        filled = _by_closest(filled, sheet, search, force)
    elif force:
        filled = _with_cells(filled, guesses, force)
    if force:
        return filled
    reason = "the best one may only memorise the examples, or not suit the other rows"
    return evolve(
        filled,
        result=evolve(result, status="unknown", reason=reason, bodies={}),
        doubt=Doubt(row, (guesses.texts[row],)),
        memorising=result.body,
    )


def _by_closest(filled: Filled, sheet: Sheet, search: ColumnSearch, force: bool) -> Filled:
    """Names the closest program. If forced, it fills the cells, provided that it misses one row."""
    closest, missed = search.closest()
    filled = evolve(filled, closest=closest and inline(closest), missed=missed)
    is_slip = len(missed) == 1 and len(sheet.examples) > 3
    if not (force and is_slip) or filled.result.interrupted:
        return filled
    sheet, result = sheet.without(missed), search.without_slip(filled.result)
    choice = Choice(result, sheet, search)
    doubt = f"the program does not fit row {missed[0]}, which it takes for a slip"
    result = _written_out(result, choice.body, sheet, [doubt])
    filled = evolve(filled, result=result, exceptions=missed)
    return _with_cells(filled, _guesses(choice, sheet, is_strict=False), force)


def _guesses(choice: Choice, sheet: Sheet, is_strict: bool) -> Guesses:
    likeness = Likeness(choice.body, sheet, is_strict)
    return Guesses(likeness, choice.rivals(likeness), sheet)


def _written_out(result: Result, body: Term, sheet: Sheet, doubts: Sequence[str]) -> Result:
    """With each piece replaced by its term, and without the grammar, which may not derive that."""
    problem = evolve(sheet.problem, constraints=result.problem.constraints)
    bodies = {sheet.function.name: inline(body)}
    return evolve(result, problem=problem, bodies=bodies, doubts=tuple(doubts))


def _with_cells(filled: Filled, guesses: Guesses, force: bool) -> Filled:
    empty = {row: None for row in guesses.causes if not (force and guesses.texts[row])}
    return evolve(
        filled,
        values={row: text for row, text in guesses.texts.items() if row not in empty},
        empty=list(empty),
        disputed=guesses.rows("disputed"),
        unfamiliar=guesses.rows("unlike"),
        odd=guesses.rows("odd"),
        doubt=guesses.doubt(),
    )


def _new_row(guesses: Guesses, sheet: Sheet) -> int | None:
    """None if each row repeats an example, so that to memorise them is right."""
    known, rows = set(map(sheet.key, sheet.inputs)), (*guesses.causes, *sheet.open_rows)
    return next((row for row in rows if sheet.key(sheet.open_rows[row]) not in known), None)
