"""Whether a date in a cell is like those of the examples. Its spelling does not matter."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from probe_core.plugin import Apply, Term
from probe_dates.conventions import orders_open
from probe_dates.sort import Moment
from probe_dates.writing import FIELDS, parts

_ZONE = re.compile(r"\d:\d\d(?:[.,]\d+)? ?(?:[AaPp]\.?[Mm]\.?)? ?\(?\b(UTC|GMT|[A-Z]{1,3}T)\b")
_OFFSET = re.compile(r"\d:\d\d:\d\d(?:[.,]\d+)? ?([+-]\d\d):?(\d\d)(?![:\d])")
_HALF_OF_DAY = re.compile(r"(?i)\d\s*[ap]\.? ?m\b|:\d\d\s*[ap]\b")
_EITHER_HALF = re.compile(r"(?<![\d:+-])([1-9]|1[012]):\d\d")

Examples = Sequence[Sequence[Any]]


def likeness(term: Term, examples: Examples) -> Callable[..., bool] | None:
    match term.operator.declared_as if isinstance(term, Apply) else None:
        case "date.read":
            tests = list(filter(None, [_of_orders(examples), _of_clocks(examples)]))
            return lambda *values: all(test(*values) for test in tests)
        case "date.parse" if "%z" in examples[0][2]:
            return _of_clocks(examples)
        case "date.count":
            units = {_unit(text) for _, text in examples}
            return lambda _, text: len(units) > 2 or _unit(text) in units
        case "date.format" | "date.format_in":
            return _of_writing(examples)
        case "date.span":
            if all("t" in start.known and "t" in end.known for _, start, end, _ in examples):
                return lambda _, start, end, __: "t" in start.known and "t" in end.known
    return None


def _of_writing(examples: Examples) -> Callable[..., bool] | None:
    """No example may show what becomes of a date with no time, or of a finer part of a second."""
    names = [name for _, name in parts(examples[0][2]) if name]
    values = [value for _, value, *_ in examples]
    if not any("t" in FIELDS[name].needs for name in names):
        return None
    places = max((int(name[0]) for name in names if FIELDS[name].kind == "fraction"), default=0)
    unit = 10 ** (6 - places) if "S" in names else 1
    takes_dates = any("t" not in value.known for value in values)
    takes_finer = any(value.at.microsecond % unit for value in values)

    def is_alike(_: str, value: Moment, *__: str) -> bool:
        is_finer = value.at.microsecond % unit > 0
        return (takes_dates or "t" in value.known) and (takes_finer or not is_finer)

    return is_alike


def _of_orders(examples: Examples) -> Callable[..., bool] | None:
    """Where the examples have both `25/03/2023` and `04/18/2023`, `02/06/2023` may be either."""
    shown = {each for _, text, *_ in examples for each in orders_open(text)}
    day, month = frozenset({"dmy"}), frozenset({"mdy"})
    either = {(mark, day | month) for mark, _ in shown if {(mark, day), (mark, month)} <= shown}
    return (lambda _, text, *__: either.isdisjoint(orders_open(text))) if either else None


def _of_clocks(examples: Examples) -> Callable[..., bool] | None:
    """A time may be in another zone; and among times with AM and PM, `9:30` may be either."""
    if not any("t" in value.known for value, *_ in examples):
        return None
    zones = {_zone(text) for _, text, *_ in examples}
    has_halves = all(_HALF_OF_DAY.search(text) for _, text, *_ in examples)

    def is_alike(_: object, text: str, *__: object) -> bool:
        if has_halves and not _HALF_OF_DAY.search(text) and _EITHER_HALF.search(text):
            return False
        return len(zones) > 1 or _zone(text) in zones

    return is_alike


def _zone(text: str) -> str:
    found = _OFFSET.search(text) or _ZONE.search(text)
    return "".join(found.groups()) if found else ""


def _unit(text: str) -> str:
    """In the singular."""
    return found[1].lower() if (found := re.search(r"\d ?([^\W\d_]+?)s?\b", text)) else ""
