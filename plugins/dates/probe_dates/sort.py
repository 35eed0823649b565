"""The sort DateTime: a date, a time of day, or both, with no time zone."""

import re
from datetime import datetime, timedelta
from random import Random
from typing import NamedTuple

from probe_core.plugin import Domain, Expression

domain = Domain("dates", interface=1, optional=[str])

ANY_YEAR = 2000
"""Stands in for a year that is not known. It has a 29 February."""


class Moment(NamedTuple):
    at: datetime
    known: str
    """Which of year, month, day and time were given, as those letters of "ymdt"."""


def moment(
    year: int | None = None,
    month: int | None = None,
    day: int | None = None,
    time: timedelta | None = None,
) -> Moment:
    """Raises ValueError if the calendar has no such day."""
    known = "".join(k for k, part in zip("ymdt", (year, month, day, time)) if part is not None)
    at = datetime(
        ANY_YEAR if year is None else year, 1 if month is None else month, 1 if day is None else day
    )
    return Moment(at + time if time else at, known)


def require(value: Moment, parts: str) -> datetime:
    """So that what stands in for a missing part never shows."""
    if parts.strip(value.known):
        raise ValueError(f"of {parts}, only {value.known} is known")
    return value.at


def settled(at: datetime, known: str) -> Moment:
    """After arithmetic: the parts that are not known are back at their stand-ins."""
    if not known.startswith("ymd"):
        year, month = at.year if "y" in known else ANY_YEAR, at.month if "m" in known else 1
        at = at.replace(year, month, at.day if "d" in known else 1)
    return Moment(at if "t" in known else datetime(at.year, at.month, at.day), known)


def _spelled(value: Moment) -> str:
    """ISO 8601, with question marks for the parts of a date that are not known."""
    date, _, time = value.at.isoformat().partition("T")
    parts = (p if k in value.known else "?" * len(p) for k, p in zip("ymd", date.split("-")))
    return " ".join(["-".join(parts)] * (value.known != "t") + [time] * ("t" in value.known))


def _from_cell(text: str) -> Moment:
    date = r"(?:(\d{4})|\?{4})-(?:(\d\d)|\?\?)-(?:(\d\d)|\?\?)"
    found = re.fullmatch(rf"(?:{date})?[ T]?(\d\d:[\d:.]+)?", text.strip())
    if not found or not any(found.groups()):
        raise ValueError("expected ISO 8601, such as 2024-01-31 or 2024-01-31 09:30")
    year, month, day = (None if part is None else int(part) for part in found.groups()[:3])
    time = datetime.fromisoformat(f"0001-01-01T{found[4]}") - datetime.min if found[4] else None
    return moment(year, month, day, time)


def _read(expression: Expression) -> Moment | None:
    match expression:
        case ("date-time", str(text)) if text.startswith('"'):
            return _from_cell(text[1:-1])
    return None


def sample(random: Random) -> Moment:
    at = datetime(random.randint(1950, 2029), 1, 1) + timedelta(
        days=random.choice((0, 30, 59, 364, random.randrange(365), random.randrange(365))),
        seconds=random.choice(
            (0, 43200, 86399, 60 * random.randrange(1440), random.randrange(86400))
        ),
    )
    return settled(at, random.choice(("ymd", "ymd", "ymdt", "ymdt", "ymdt", "t", "ym", "md")))


DATE_TIME = domain.sort(
    "DateTime",
    Moment,
    read=_read,
    show=lambda value: f'(date-time "{_spelled(value)}")',
    sample=sample,
    from_cell=_from_cell,
    to_cell=_spelled,
)
