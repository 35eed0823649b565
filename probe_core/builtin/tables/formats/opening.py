"""Which form a table has, and which files it may be written to."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from probe_core.builtin.tables.formats.table import Table
from probe_core.builtin.tables.formats.text.reading import read_text
from probe_core.plugin import ProbeError, read_file

FILE_BYTES = 1 << 29

_ARCHIVE, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def opened(
    table: Any, name: str, known_column: str, encoding: str | None = None, sheet: str | None = None
) -> Table:
    """From a path, a file's bytes or a frame. The known column tells the header from a title."""
    if isinstance(table, str | os.PathLike):
        name, table = os.fspath(table), read_file(table, FILE_BYTES)
    if isinstance(table, bytes) and len(table) > FILE_BYTES:
        raise ProbeError(f"the table is larger than {FILE_BYTES >> 20} MB", name)
    if isinstance(table, bytes) and table.startswith(_OLD_WORKBOOK):
        cause = "this is an .xls workbook, or one with a password"
        raise ProbeError(f"{cause}: save it as .xlsx with no password, or as CSV", name)
    if isinstance(table, bytes) and table.startswith(_ARCHIVE):
        with _needing_the_extra("workbooks need"):
            from probe_core.builtin.tables.formats.workbook.reading import read_workbook
        return read_workbook(table, name, known_column, sheet)
    if sheet is not None:
        raise ProbeError("this is no workbook, so it has no sheets to choose from", name)
    if isinstance(table, bytes):
        return read_text(table, name, known_column, encoding)
    with _needing_the_extra("data frames need"):
        from probe_core.builtin.tables.formats.frame import FrameTable
    return FrameTable(table)


@contextmanager
def _needing_the_extra(who_needs: str) -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        advice = "install the extra probe-core[tables], with `pip install '.[tables]'`"
        library = str(error.name).partition(".")[0]
        raise ProbeError(f"{who_needs} {library}: {advice} in a checkout of Probe") from None


def check_apart(role: str, path: Any, others: Mapping[str, object]) -> None:
    """Refuses one file in two roles, in which it would overwrite itself."""
    for other in (other for other, own in others.items() if is_same_file(path, own)):
        raise ProbeError(f"{role} and {other} cannot be the same file", os.fspath(path))


def is_same_file(one: object, other: object) -> bool:
    if not (isinstance(one, str | os.PathLike) and isinstance(other, str | os.PathLike)):
        return False
    if os.path.exists(one) and os.path.exists(other):
        return os.path.isfile(one) and os.path.samefile(one, other)
    return os.path.realpath(one) == os.path.realpath(other)
