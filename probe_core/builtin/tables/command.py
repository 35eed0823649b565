"""`probe fill`."""

from __future__ import annotations

import re
import sys
import time
from contextlib import redirect_stdout
from typing import TYPE_CHECKING

import click

from probe_core import load_plugins
from probe_core.plugin import (
    Display,
    OutputFile,
    ProbeError,
    Problem,
    say,
    search_options,
    shortened,
)

if TYPE_CHECKING:
    from probe_core.builtin.tables.outcome import Filled

EXAMPLES = """\b
Examples:
  probe fill people.csv --target initials
  probe fill people.xlsx --sheet Staff --target first --target last --output people.xlsx
  probe fill march.csv --target email --save-rule email.json
  probe fill april.csv --rule email.json
  probe fill dates.tsv --target iso --input typed --emit python --code iso.py
  probe fill orders.csv --target total --type price=int --type count=int --type total=int

Exit status: 0 filled; 1 no program to trust; 2 bad input or usage; 3 written, but with empty cells;
130 interrupted.
"""

_INCOMPLETE = 3


def _column_type(text: str) -> tuple[str, str]:
    column, sign, sort = text.rpartition("=")
    if not sign:
        raise click.BadParameter(f"{text!r} is not COLUMN=TYPE, such as age=int")
    return column, sort


@click.command(epilog=EXAMPLES)
@click.argument("file")
@click.option(
    "--target",
    "targets",
    multiple=True,
    metavar="COLUMN",
    help="A column to fill. May be repeated.",
)
@click.option("--output", "-o", metavar="FILE", help="Write the table here.  [default: print it]")
@click.option(
    "--input",
    "inputs",
    multiple=True,
    metavar="COLUMN",
    help="A column that the program may read. May be repeated.  [default: all]",
)
@click.option(
    "--type",
    "types",
    type=_column_type,
    multiple=True,
    metavar="COLUMN=TYPE",
    help="Read a column as int, bool or any plugin's sort, not as text. May be repeated.",
)
@click.option("--blank", metavar="TEXT", help="An example with this text is meant to be blank.")
@click.option("--sheet", metavar="NAME", help="The sheet of a workbook.")
@click.option("--save-rule", metavar="FILE", help="Keep what was learned, for other tables.")
@click.option("--rule", metavar="FILE", help="Fill by a saved rule, with no examples.")
@click.option("--emit", metavar="LANGUAGE", help="Show the program in python or excel, say.")
@click.option("--code", metavar="FILE", help="Write the code of --emit here.")
@click.option("--force", is_flag=True, help="Write guesses where the examples settle nothing.")
@search_options(10)
@click.pass_obj
def fill(
    started: float,
    /,
    file: str,
    targets: tuple[str, ...],
    output: str | None,
    inputs: tuple[str, ...],
    types: tuple[tuple[str, str], ...],
    blank: str | None,
    sheet: str | None,
    save_rule: str | None,
    rule: str | None,
    emit: str | None,
    code: str | None,
    force: bool,
    timeout: float,
    memory: int | None,
    plugins: tuple[str, ...],
    encoding: str | None,
) -> int:
    """Fill columns of a table from the rows where they are filled in.

    FILE is CSV, TSV or an .xlsx workbook with a header, or - for standard input. The table goes to
    standard output and the program to standard error.
    """
    from probe_core.builtin.tables import filling, report
    from probe_core.builtin.tables.formats.opening import FILE_BYTES, check_apart

    if not targets and rule is None:
        raise click.UsageError("give --target COLUMN, or --rule FILE")
    if code is not None and emit is None:
        raise click.UsageError("--code needs --emit LANGUAGE, such as --emit python")
    if emit is not None:
        # Any language can say the empty problem, so this refuses just an unknown one, and early.
        empty = Problem((), (), plugins=load_plugins(*plugins))
        empty.plugins.hooks(()).probe_emitter(problem=empty, language=emit)
    output = None if output == "-" else output
    files = {"the table": file, "the output": output, "the rule": rule or save_rule}
    check_apart("the code", code, files)
    code_file = None if code is None else OutputFile(code)
    timeout = max(0, timeout - (time.monotonic() - started))
    with redirect_stdout(sys.stderr), Display() as display:  # a plugin may print
        filled = filling.fill(
            sys.stdin.buffer.read(FILE_BYTES + 1) if file == "-" else file,
            targets, output=output, inputs=inputs, types=dict(types), blank=blank, sheet=sheet,
            rule=rule, save_rule=save_rule, encoding=encoding, plugins=plugins, timeout=timeout,
            memory=memory, observer=display, name="<stdin>", force=force,
        )  # fmt: skip
    if filled.data is not None and output is None:
        _print(filled.data, filled.encoding)
    say(*report.lines(filled, None if code_file else emit, is_by_rule=rule is not None))
    if filled.data is None:
        return 130 if filled.result.interrupted else 1
    if code_file and emit:
        _write_code(filled, emit, code_file)
    return _INCOMPLETE if filled.empty else 0


def _write_code(filled: Filled, language: str, file: OutputFile) -> None:
    try:
        code = filled.code(language, note=say)
    except ProbeError as error:
        raise ProbeError(f"the table is filled, but no code is written: {error}") from None
    file.write(code.rstrip("\n").encode() + b"\n")


def _print(data: bytes, encoding: str) -> None:
    if sys.stdout.isatty():
        if not encoding:
            raise ProbeError("a workbook cannot be shown on a terminal: give --output FILE.xlsx")
        text = data.decode(encoding).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        escaped = re.sub(r"[^\t\n]+", lambda part: shortened(part[0], limit=sys.maxsize), text)
        print(escaped.rstrip("\n"))
    else:
        sys.stdout.buffer.write(data)
    sys.stdout.flush()
