"""Working out which of a workbook's sheets is meant, and which of its rows is the header."""

from collections.abc import Iterable
from typing import Any

from probe_core.builtin.tables.formats.table import HEADER_WITHIN, header_rank, places_of
from probe_core.builtin.tables.formats.typed import texts_of
from probe_core.builtin.tables.formats.workbook.package import Package, reporting_damage
from probe_core.builtin.tables.formats.workbook.table import SheetTable
from probe_core.plugin import ProbeError


def read_workbook(data: bytes, name: str, known_column: str, sheet: str | None) -> SheetTable:
    with reporting_damage(name):
        package = Package(data, name)
        titles = list(package.paths) if sheet is None else [_named(sheet, package)]
        if not titles:
            cause = "no sheet can be read, as in Strict Open XML"
            raise ProbeError(f"{cause}: save it as an ordinary .xlsx workbook", name)
        headers = {title: _header(package.book[title], known_column) for title in titles}
        having = [title for title, (rank, _) in headers.items() if rank[0]]
        title = titles[0] if len(titles) == 1 else _only(having, known_column, package)
        return SheetTable(package, title, header=headers[title][1])


def _named(sheet: str, package: Package) -> str:
    titles = list(package.paths)
    if sheet in titles:
        return sheet
    for at in places_of(sheet, [title.strip() for title in titles]):
        return titles[at]
    cause = f"no sheet is called {sheet!r}: the workbook has {_listed(titles)}"
    raise ProbeError(cause, package.name)


def _only(having: list[str], column: str, package: Package) -> str:
    if not having:
        cause = f"no sheet has a column called {column!r}"
        raise ProbeError(f"{cause}: the workbook has {_listed(package.paths)}", package.name)
    titles = [title for title in having if package.book[title].sheet_state == "visible"] or having
    if len(titles) > 1:
        cause = f"the sheets {_listed(titles)} have a column called {column!r}"
        raise ProbeError(f"{cause}: choose one with --sheet", package.name)
    return titles[0]


def _header(sheet: Any, known_column: str) -> tuple[tuple[int, ...], int]:
    """Its rank and its number."""
    sheet.reset_dimensions()  # they may be wrong, or vast
    ranks = {}
    for number, values in enumerate(sheet.iter_rows(max_row=HEADER_WITHIN, values_only=True), 1):
        texts = [texts_of([value])[0] for value in values if value is not None]
        ranks[number] = header_rank(number, texts, known_column)
    return max(((rank, number) for number, rank in ranks.items()), default=((0,), 1))


def _listed(titles: Iterable[str]) -> str:
    return ", ".join(map(repr, titles))
