"""The typed cells of workbooks and frames as text, and back.

The text is one that the plugins read without doubt: `1234.5`, `2024-01-31`, `2024-01-31 09:30:00`.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any, Literal

Kind = Literal["text", "number", "truth", "date", "timestamp", "time", "duration"]

_DIGITS = 15
"""A spreadsheet shows no more, and beyond them 0.1 + 0.2 is not 0.3."""


def texts_of(values: Sequence[Any]) -> list[str]:
    """Of one column, where None is blank. Its timestamps are dates if all are at midnight."""
    are_dates = all(_is_date(value) for value in values if isinstance(value, datetime))
    return [value if isinstance(value, str) else _text(value, are_dates) for value in values]


def kind_of(values: Iterable[Any]) -> Kind:
    """The kind that all but the blank ones have, or else text."""
    kinds = {_kind(value) for value in values if value is not None}
    if kinds == {"date", "timestamp"}:
        return "timestamp"
    return kinds.pop() if len(kinds) == 1 else "text"


def value_of(text: str, kind: Kind) -> Any:
    """Raises ValueError if the text is not of that kind."""
    return _READERS[kind](text)


def plain_number(number: Decimal) -> int | float:
    """Raises ValueError if a float would change its whole part, as that of a long code."""
    if abs(number) >= 10**_DIGITS:
        raise ValueError("too many digits")
    return int(number) if number == number.to_integral() else float(number)


def _is_date(moment: datetime) -> bool:
    return moment.time() == time() and moment.tzinfo is None


def _kind(value: Any) -> Kind:
    match value:
        case bool():
            return "truth"
        case Real() | Decimal():
            return "number"
        case datetime():
            return "date" if _is_date(value) else "timestamp"
        case date():
            return "date"
        case time():
            return "time"
        case timedelta():
            return "duration"
    return "text"


def _text(value: Any, are_dates: bool) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case float() if value.is_integer() and abs(value) < 2**53:
            return str(int(value))
        case float() if math.isfinite(value):
            return format(Decimal(f"{value:.{_DIGITS}g}"), "f")
        case Decimal():
            return re.sub(r"(\.\d*?)0+$", r"\1", format(value, "f")).removesuffix(".")
        case datetime() if are_dates:
            return value.date().isoformat()
        case timedelta():
            span = timedelta(value.days, value.seconds, value.microseconds)  # pandas has its own
            hours, rest = divmod(abs(span), timedelta(hours=1))
            return f"{'-' * (value < timedelta())}{hours}{str(rest)[1:]}"
    return str(value)


def _number(text: str) -> Decimal:
    if not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text):
        raise ValueError("not a number")
    return Decimal(text)


def _truth(text: str) -> bool:
    return bool(["FALSE", "TRUE"].index(text))


def _duration(text: str) -> timedelta:
    if not (found := re.fullmatch(r"(-?)(\d{1,7}):([0-5]\d):([0-5]\d(?:\.\d+)?)", text)):
        raise ValueError("not a duration")
    span = timedelta(hours=int(found[2]), minutes=int(found[3]), seconds=float(found[4]))
    return -span if found[1] else span


_READERS: Mapping[Kind, Callable[[str], Any]] = {
    "text": str,
    "number": _number,
    "truth": _truth,
    "date": date.fromisoformat,
    "timestamp": datetime.fromisoformat,
    "time": time.fromisoformat,
    "duration": _duration,
}
