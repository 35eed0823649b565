"""Filling a column of a table from the rows where it is already filled in."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence

from attrs import asdict, evolve

from probe_core import Observer, load_plugins
from probe_core.builtin.tables.learning import ColumnSearch
from probe_core.builtin.tables.outcome import Filled, Outcome, TableResult
from probe_core.builtin.tables.sheet import sheet_of
from probe_core.builtin.tables.text import read_table
from probe_core.builtin.tables.tidying import tidying_of
from probe_core.plugin import OutputFile, ProbeError, excel_cell, read_file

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
    registry = load_plugins(*plugins)
    registry.load("fill")
    try:
        sheet = sheet_of(
            parsed, target, [inputs] if isinstance(inputs, str) else inputs, types or {}, registry
        )
    finally:
        registry.warn_of_failures()
    seconds = math.inf if timeout is None else timeout
    if not seconds >= 0:
        raise ProbeError(f"the timeout must be a number of seconds, not {timeout!r}")
    observer = observer or Observer()
    if tidying := tidying_of(sheet, registry):
        sheet = tidying.sheet()
    search = ColumnSearch(sheet, registry, seconds, memory, observer)
    result = TableResult(
        **asdict(search.learn(), recurse=False), columns=tuple(map(parsed.spellings, sheet.columns))
    )
    first = min([sheet.examples[0].row, *sheet.open_rows])
    cells = [excel_cell(column, first) for column in sheet.columns]
    filled = Filled(result=result, encoding=parsed.encoding, cells=cells)
    filled = Outcome(sheet, search, registry, observer, force).of(filled)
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
    is_in_place = not isinstance(table, bytes) and os.path.realpath(table) == os.path.realpath(
        output
    )
    if (ending := _OTHER_FORMATS.search(os.fspath(output))) and not is_in_place:
        cause = f"a table is written as CSV, and not as {ending[0]}: give a name that ends in .csv"
        raise ProbeError(cause, os.fspath(output))
    return file
