"""Small tables for `probe fill`, written a row to a line."""

import csv
import io
import subprocess
import sys

from probe_core import fill


def table_of(rows, examples):
    """The last cell of each row is its result, which only the first rows show."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*"abcd"[: len(rows[0]) - 1], "result"])
    writer.writerows([*row[:-1], row[-1] if i < examples else ""] for i, row in enumerate(rows))
    return text.getvalue().encode()


def rows_in(text):
    return [[cell.strip() for cell in line.split("|")] for line in text.strip().splitlines()]


def probe_fill(*arguments, table=None):
    command = [sys.executable, "-m", "probe_core", "fill", *map(str, arguments)]
    return subprocess.run(command, input=table, capture_output=True, timeout=300)


def fills(text, examples=4, **options):
    """Asserts that the other rows get their results, and returns what `fill` did."""
    rows = rows_in(text)
    filled = fill(table_of(rows, examples), "result", timeout=options.pop("timeout", 60), **options)
    found = [filled.values.get(i + 2, "") for i in range(examples, len(rows))]
    assert found == [row[-1] for row in rows[examples:]], (filled.result.bodies, filled.doubt)
    return filled
