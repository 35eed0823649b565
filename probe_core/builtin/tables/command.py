"""`probe fill`."""

from __future__ import annotations

import re
import sys
import time
from collections.abc import Iterator, Sequence, Sized
from contextlib import redirect_stdout, suppress
from itertools import chain
from typing import TYPE_CHECKING

import click

from probe_core import load_plugins
from probe_core.plugin import (
    Apply,
    Display,
    ProbeError,
    Problem,
    Term,
    fold,
    say,
    search_options,
    shortened,
)

if TYPE_CHECKING:
    from probe_core.builtin.tables.outcome import Filled

EXAMPLES = """\b
Examples:
  probe fill people.csv --target initials
  probe fill people.csv --target email --output people.csv
  probe fill dates.tsv --target iso --input typed --emit excel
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


def _only_target(_context: click.Context, _option: click.Parameter, names: Sequence[str]) -> str:
    if len(names) > 1:
        raise click.BadParameter("only one column can be filled at a time")
    return names[0]


@click.command(epilog=EXAMPLES)
@click.argument("file")
@click.option(
    "--target",
    required=True,
    multiple=True,
    callback=_only_target,
    metavar="COLUMN",
    help="The column to fill.",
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
@click.option("--emit", metavar="LANGUAGE", help="Show the program in python or excel, say.")
@click.option("--force", is_flag=True, help="Write guesses where the examples settle nothing.")
@search_options(10)
@click.pass_obj
def fill(
    started: float,
    /,
    file: str,
    target: str,
    output: str | None,
    inputs: tuple[str, ...],
    types: tuple[tuple[str, str], ...],
    emit: str | None,
    force: bool,
    timeout: float,
    memory: int | None,
    plugins: tuple[str, ...],
    encoding: str | None,
) -> int:
    """Fill a column of a table from the rows where it is filled in.

    FILE is CSV or TSV with a header, or - for standard input. The table goes to standard output
    and the program to standard error.
    """
    from probe_core.builtin.tables import filling

    if emit is not None:
        # Any language can say the empty problem, so this refuses just an unknown one, and early.
        empty = Problem((), (), plugins=load_plugins(*plugins))
        empty.plugins.hooks(()).probe_emitter(problem=empty, language=emit)
    timeout = max(0, timeout - (time.monotonic() - started))
    output = None if output == "-" else output
    with redirect_stdout(sys.stderr), Display() as display:  # a plugin may print
        filled = filling.fill(
            sys.stdin.buffer.read(filling.FILE_BYTES + 1) if file == "-" else file,
            target, output=output, inputs=inputs, types=dict(types), encoding=encoding,
            plugins=plugins, timeout=timeout, memory=memory, observer=display, name="<stdin>",
            force=force,
        )  # fmt: skip
    if filled.data is None:
        say(*_failure(filled))
        return 130 if filled.result.interrupted else 1
    if output is None:
        _print(filled.data, filled.encoding)
    say(*_program(filled, emit), *_summary(filled))
    return _INCOMPLETE if filled.empty else 0


def _print(data: bytes, encoding: str) -> None:
    if sys.stdout.isatty():
        text = data.decode(encoding).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
        escaped = re.sub(r"[^\t\n]+", lambda part: shortened(part[0], limit=sys.maxsize), text)
        print(escaped.rstrip("\n"))
    else:
        sys.stdout.buffer.write(data)
    sys.stdout.flush()


def _program(filled: Filled, language: str | None) -> list[str]:
    """With its doubts, which an export has among its comments."""
    from probe_core import export

    if language is not None:
        try:
            return [export(filled.result, language, note=say, cells=filled.cells)]
        except ProbeError as error:
            say(f"warning: {error}")
    problem = filled.result.problem
    body = _shown(_flat(filled.result.body, problem))
    doubts = (f"doubt: {doubt}" for doubt in filled.result.doubts)
    return [f"{problem.functions[0].name} = {body}", *doubts]


def _flat(term: Term, problem: Problem) -> Term:
    """With `(+ a b c)` for `(+ a (+ b c))`, which is easier to read."""

    def step(node: Term, arguments: list[Term]) -> Term:
        if isinstance(node, Apply) and node.operator.facts.associative:
            name = node.operator.name
            parts = (each.arguments if _is_call(each, name) else [each] for each in arguments)
            with suppress(LookupError):
                return problem.plugins.apply(name, *chain(*parts))
        return node.with_arguments(arguments)

    return fold(term, step)


def _is_call(term: Term, name: str) -> bool:
    return isinstance(term, Apply) and term.operator.name == name


def _summary(filled: Filled) -> Iterator[str]:
    yield f"filled {_counted(filled.values)}"
    if filled.empty:
        count = _counted(filled.empty)
        yield f"left {count} empty, the most useful next example first: {_rows(filled.empty)}"
    unsettled = {
        "equally good programs disagree": filled.disputed,
        "unlike every example": filled.unfamiliar,
        "the cell would look broken": filled.odd,
    }
    doubted = dict.fromkeys(row for rows in unsettled.values() for row in rows)
    if guessed := [row for row in doubted if row in filled.values]:
        yield f"guessed in {_counted(guessed)} that the examples do not settle"
    unsettled["the program gives nothing"] = [row for row in filled.empty if row not in doubted]
    yield from (f"  {cause}: {_rows(rows)}" for cause, rows in unsettled.items() if rows)
    if filled.exceptions:
        advice = "check for a slip, or add another like it"
        yield f"unlike the other examples ({advice}): {_rows(filled.exceptions)}"
    if doubt := filled.doubt:
        choices = " or ".join(map(_quoted, doubt.values[:4]))
        yield f"best next example: row {doubt.row}, which could be {choices}"
        if not guessed:
            yield "fill it in and run again; --force writes the best guesses"


def _failure(filled: Filled) -> Iterator[str]:
    result = filled.result
    if filled.memorising is None:
        yield f"found no program for the examples: {result.reason}"
    else:
        yield "not filled: the best program may only memorise the examples, or not suit the rest"
        yield f"  {shortened(_shown(_flat(filled.memorising, result.problem)))}"
        yield from (f"  - {doubt}" for doubt in result.doubts)
    if filled.closest is not None:
        yield f"the closest {'simple one ' * bool(filled.memorising)}is {_shown(filled.closest)}"
        yield f"it misses {_rows(filled.missed)}"
    if filled.doubt:
        slip = "check that for a slip, or " * (filled.closest is not None)
        yield f"{slip}fill in row {filled.doubt.row} and run again; --force fills the column anyway"
    elif result.status == "memory":
        yield "try --input to name the columns that matter, or a larger --memory"
    elif not result.interrupted:
        yield (
            "check the examples for slips; or try --input to name the columns that matter, "
            "--type if they are numbers, or a longer --timeout"
        )


def _shown(term: Term) -> str:
    return shortened(str(term), 2000)


def _counted(rows: Sized) -> str:
    return f"{len(rows):,} row{'s' * (len(rows) != 1)}"


def _quoted(text: str) -> str:
    return f'"{shortened(text, 60)}"'


def _rows(rows: Sequence[int]) -> str:
    more = f" and {len(rows) - 8:,} more" if len(rows) > 8 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:8]))}{more}"
