"""Writing a date or time by a pattern of `strftime`, with GNU's flags and a few more fields.

After the percent sign, `-` drops the padding, `_` pads with blanks, `^` is for upper case, `#`
for lower case, and `*` for a capital first letter.
"""

import re
from datetime import datetime, time
from functools import lru_cache
from random import Random
from typing import NamedTuple

from probe_dates.names import LANGUAGES, in_capitals, month_names, weekday_names
from probe_dates.sort import Moment, domain, require, sample


class Field(NamedTuple):
    kind: str
    """Fields of one kind say the same thing in different ways."""
    needs: str
    width: int = 0
    """The digits that it is padded to; 0 for a name."""


ORDINAL = "{th}"
"""The ending of the number before it."""

FIELDS = {
    "Y": Field("year", "y", 4),
    "y": Field("year", "y", 2),
    "G": Field("year", "ymd", 4),
    "m": Field("month", "m", 2),
    "B": Field("month", "m"),
    "b": Field("month", "m"),
    "OB": Field("month", "m"),
    "Ob": Field("month", "m"),
    "d": Field("day", "d", 2),
    ORDINAL: Field("ordinal", ""),
    "A": Field("weekday", "ymd"),
    "a": Field("weekday", "ymd"),
    "{Mo}": Field("weekday", "ymd"),
    "H": Field("hour", "t", 2),
    "I": Field("hour", "t", 2),
    "{24}": Field("hour", "t", 2),
    "M": Field("minute", "t", 2),
    "{:M}": Field("minute", "t"),
    "S": Field("second", "t", 2),
    "p": Field("half of day", "t"),
    "{A.M.}": Field("half of day", "t"),
    "{A}": Field("half of day", "t"),
    "q": Field("quarter", "m", 1),
    "V": Field("week", "ymd", 2),
    "{week}": Field("week", "ymd", 2),
    "{monday_week}": Field("week", "ymd", 2),
    "U": Field("week", "ymd", 2),
    "W": Field("week", "ymd", 2),
    "j": Field("day of year", "ymd", 3),
    "u": Field("weekday number", "ymd", 1),
    "w": Field("weekday number", "ymd", 1),
    "{weekday}": Field("weekday number", "ymd", 1),
    "{week_of_month}": Field("week of month", "d", 1),
    "{half}": Field("half of year", "m", 1),
    "1N": Field("fraction", "t", 1),
    "2N": Field("fraction", "t", 2),
    "3N": Field("fraction", "t", 3),
    "6N": Field("fraction", "t", 6),
}


def _number(at: datetime, name: str) -> int:
    match name:
        case "Y" | "m" | "d" | "H" | "M" | "S":  # quicker than by strftime
            return (at.year, at.month, at.day, at.hour, at.minute, at.second)["YmdHMS".index(name)]
        case "q" | "{half}":
            return (at.month - 1) // (3 if name == "q" else 6) + 1
        case "{week}" | "{monday_week}":  # the week of 1 January is the first, as for WEEKNUM
            letter = "%U" if name == "{week}" else "%W"
            return int(at.strftime(letter)) + 1 - int(datetime(at.year, 1, 1).strftime(letter))
        case "{24}":  # the midnight that ends a day
            return at.hour if at.time() != time.min else 24
        case "{weekday}":
            return at.isoweekday() % 7 + 1
        case "{week_of_month}":
            return (at.day + 6) // 7
        case "1N" | "2N" | "3N" | "6N":
            return int(f"{at.microsecond:06}"[: int(name[0])])
    return int(at.strftime(f"%{name}"))


def _name(at: datetime, name: str, language: str) -> str:
    match name:
        case "B" | "b" | "OB" | "Ob":
            return month_names(language, name)[at.month - 1]
        case "{:M}":
            return f":{at.minute:02}" * bool(at.minute)
        case "A" | "a" | "{Mo}":
            width = {"A": "wide", "a": "abbreviated", "{Mo}": "short"}[name]
            return weekday_names(language, width)[at.weekday()]
    return "AP"[at.hour >= 12] + {"p": "M", "{A.M.}": ".M.", "{A}": ""}[name]


def _ending(before: str) -> str:
    number = int(re.findall(r"\d*$", before)[0])
    return (
        "th" if number % 100 in (11, 12, 13) else ["th", "st", "nd", "rd", *["th"] * 6][number % 10]
    )


def field_text(at: datetime, flag: str, name: str, language: str, before: str = "") -> str:
    if width := FIELDS[name].width:
        return str(_number(at, name)).rjust(
            0 if flag == "-" else width, " " if flag == "_" else "0"
        )
    text = _ending(before) if name == ORDINAL else _name(at, name, language)
    if flag == "^":
        return in_capitals(text, language)
    return text.capitalize() if flag == "*" else text.lower() if flag == "#" else text


@lru_cache
def parts(pattern: str) -> list[tuple[str, str]]:
    """Each field as its flag and name, and fixed text with no name."""
    found = re.findall(r"%([-_^#*]?)(\{.*?\}|\dN|O[Bb]|[^%])|(%%|[^%]+)|(%)", pattern)
    if any(stray or (name and name not in FIELDS) for _, name, _, stray in found):
        raise ValueError(f"{pattern!r} has a field that there is not")
    return [(flag or text.replace("%%", "%"), name) for flag, name, text, _ in found]


def _sample(random: Random) -> tuple[Moment, str]:
    fields = (f"%{random.choice(('', '', '-', '^'))}{random.choice(list(FIELDS))}" for _ in "abc")
    return sample(random), random.choice(" /").join(fields)


@domain.operator(
    "date.format_in",
    default="never",
    sample=lambda random: (*_sample(random), random.choice(LANGUAGES[:3])),
)
def write_in(value: Moment, pattern: str, language: str) -> str:
    """A date without a time is at midnight, but only where its day is written too."""
    own = parts(pattern)
    needs = "".join(FIELDS[name].needs for _, name in own if name)
    at = require(value, needs.replace("t", "") if "d" in needs else needs)
    written = ""
    for text, name in own:
        written += field_text(at, text, name, language, written) if name else text
    return written


@domain.operator("date.format", default="never", sample=_sample)
def write(value: Moment, pattern: str) -> str:
    return write_in(value, pattern, "en")


@domain.operator("date.format_known", default="never", sample=_sample)
def write_known(value: Moment, pattern: str) -> str:
    """Leaves out each field that is not known, with the text after it; or before it, at the end."""
    kept: list[str] = []
    is_known = True
    for text, name in parts(pattern):
        if name and name != ORDINAL:
            is_known = not FIELDS[name].needs.strip(value.known)
        kept += [f"%{text}{name}" if name else text.replace("%", "%%")] * is_known
    if not is_known and not any(name for _, name in parts(kept[-1])):
        kept.pop()
    if not any(name for _, name in parts("".join(kept))):
        raise ValueError("none of its fields is known")
    return write(value, "".join(kept))
