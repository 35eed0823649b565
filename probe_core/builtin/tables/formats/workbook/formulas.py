"""The values saved with formulas. Those that new cells may change are removed, not left wrong."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from typing import NamedTuple

from defusedxml.minidom import parseString
from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.xml.constants import SHEET_MAIN_NS

from probe_core.builtin.tables.formats.workbook.markup import Edit, Formula, Markup, area_of

_REFERENCE = re.compile(r"(?:'?([^:\[]+?)'?!)?([$A-Z]+[$\d]+|[$A-Z\d]+:[$A-Z\d]+)")
_INDIRECT = re.compile(r"INDIRECT|OFFSET|ANCHORARRAY|:", re.IGNORECASE)
"""In the name of a function that reads cells other than its arguments."""
_AFTER_CALCULATION = (
    "oleSize customWorkbookViews pivotCaches smartTagPr smartTagTypes webPublishing "
    "fileRecoveryPr webPublishObjects extLst"
)


class Columns(NamedTuple):
    sheet: str
    """In lower case."""
    numbers: range


Sources = frozenset[Columns] | None
"""What a formula reads. None if that may be anything, as with a defined name."""


def may_read(formula: Formula, sheet: str, column: int) -> bool:
    """That column of its own sheet."""
    return _overlap(_sources(formula, sheet), {sheet.lower(): {column}})


def reads(formula: Formula, sheet: str, headings: Mapping[int, str]) -> bool:
    """Whether it names one of those columns of its own sheet: by a cell, or as `[@heading]`."""
    if (sources := _sources(formula, sheet)) is not None:
        return _overlap(sources, {sheet.lower(): headings.keys()})
    names = re.findall(r"\[@?([^][]+)\]", formula.text.lower())
    return any(heading.lower() in names for heading in headings.values())


def outdated(sheets: Mapping[str, Markup], sheet: str, columns: Set[int]) -> dict[str, list[Edit]]:
    """By sheet, the removal of each value that may depend on those columns."""
    waiting = defaultdict[tuple[str, int, Sources], list[Edit]](list)
    for title, markup in sheets.items():
        for column, formula, removal in _results(markup):
            waiting[title, column, _sources(formula, title)].append(removal)
    changed = defaultdict(set, {sheet.lower(): set(columns)})
    removals = defaultdict[str, list[Edit]](list)
    while reached := [key for key in waiting if _overlap(key[2], changed)]:
        for title, column, sources in reached:
            changed[title.lower()].add(column)
            removals[title] += waiting.pop((title, column, sources))
    return removals


def has_formulas(xml: bytes) -> bool:
    return bool(re.search(rb"[<:]f[\s/>]", xml))


def asks_for_calculation(book_xml: bytes) -> bool:
    return bool(re.search(rb"fullCalcOnLoad=.(1|true)", book_xml))


def asking_for_calculation(book_xml: bytes) -> bytes:
    """A spreadsheet then works out all formulas when it opens the file."""
    document = parseString(book_xml)
    root = document.documentElement
    children = {child.localName: child for child in root.childNodes}
    if "calcPr" not in children:
        later = (children[name] for name in _AFTER_CALCULATION.split() if name in children)
        tag = root.tagName.replace("workbook", "calcPr")
        children["calcPr"] = document.createElementNS(SHEET_MAIN_NS, tag)
        root.insertBefore(children["calcPr"], next(later, None))
    children["calcPr"].setAttribute("fullCalcOnLoad", "1")
    return bytes(document.toxml("utf-8"))


def _results(markup: Markup) -> Iterator[tuple[int, Formula, Edit]]:
    for cells in markup.rows.values():
        for column, cell in cells.items():
            if cell.formula and cell.result:
                yield column, cell.formula, cell.result


def _sources(formula: Formula, sheet: str) -> Sources:
    sources = set()
    try:
        for token in Tokenizer(f"={formula.text}").items:
            if token.type == Token.FUNC and _INDIRECT.search(token.value):
                return None
            if token.subtype == Token.RANGE:
                sources.add(_columns(token.value, sheet, formula.spread))
    except (TokenizerError, IndexError, ValueError):
        return None
    return frozenset(sources) if formula.text else None


def _columns(reference: str, sheet: str, spread: int) -> Columns:
    if not (found := _REFERENCE.fullmatch(reference)):
        raise ValueError("not a plain reference")
    title, numbers = (found[1] or sheet).replace("''", "'"), area_of(found[2]).columns
    return Columns(title.lower(), range(numbers.start - spread, numbers.stop + spread))


def _overlap(sources: Sources, changed: Mapping[str, Set[int]]) -> bool:
    if sources is None:
        return True
    return any(column in numbers for sheet, numbers in sources for column in changed.get(sheet, ()))
