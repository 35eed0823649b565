"""Finding dates and times in text.

dateutil's parser would not do here: it fills in what is missing, swaps day and month without
saying so, and cannot tell where in a longer text a date is.
"""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import zip_longest
from random import Random

from probe_dates.names import LANGUAGES, month_named
from probe_dates.sort import ANY_YEAR, Moment, domain, moment, sample, settled

FIRST_YEAR = 1930
"""A year of two digits is in the century from here on, as in Excel."""

_TIME = r"""(?ix) (?<!\d) (?<!\d[.,])
    (?: (?P<H>\d\d?) (?: (?::|h(?=\d\d\b)|\.(?=\d\d\ ?[ap]\.?m)) (?P<M>\d\d)
                         (?: :(?P<S>\d\d) (?:[.,](?P<f>\d{1,9}))? )? )? )
    (?: \s* (?P<p>[ap]) (?:\.?\ ?m\b\.?|(?(M)\b|(?!))) | (?(M)|(?!)) )
    (?: \ ? (?P<z> (?(S)[-+]|\+) \d\d:?\d\d ) (?![:\d]) )? (?!\d)"""

PLAIN_FIELDS = "YymBbdAaHIMSp"
"""Those that both `strptime` and a formula read in a layout."""

MONTH_STEMS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"

_DAY = r"(?<!\d)(?P<d>\d\d?)(?:st|nd|rd|th|er|\.)?"
_NAME = r"(?<![^\W\d_])(?P<b>[^\W\d_]{3,12})(?![^\W\d_])\.?"
_YEAR = rf"['\u2019]?(?P<y>\d{{4}}|\d\d(?! ?(?i:{MONTH_STEMS})))(?!\d)"
_FULL_YEAR = r"(?<!\d)(?P<y>[12]\d{3})"
_GAP = r"(?:[-/_]|[.,\s]*(?:(?:of|de|the)\s+)?)"

YEAR_FIRST = rf"{_FULL_YEAR}(?P<mark>[-/._ ]) ?(?P<m>\d\d?)(?P=mark) ?(?P<d>\d\d?)(?!\d)"
NUMERIC = (
    r"(?<!\d)(?<!\d\.)(\d\d?)([-/._]| (?=\d\d? \d{4}\b)) ?(\d\d?)\2 ?(\d{4}|\d\d?)"
    r"(?!\d|\2\d{1,3}\b)"
)
SHORT_NUMERIC = r"(?<![\w/.])(\d\d?)(/|\.(?=\d+\.))(\d\d?)(?![\w/]|\.\d)"
"""Numbers in an order that they do not show: three, or a day and a month."""

_COMPLETE = (
    YEAR_FIRST,
    NUMERIC,
    rf"{_FULL_YEAR}[-/_. ]*{_NAME}[-/_ ]*{_DAY}(?![\d,]| +\d{{4}})",
    rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}(?!, \d{{4}})",
    rf"{_NAME}{_GAP}{_DAY}(?!\d){_GAP}(?:[A-Z]{{3,4}} +)?{_YEAR}",
    rf"{_FULL_YEAR}(?P<m>0[1-9]|1[012])(?P<d>[0-3]\d)(?:[T_ -]?(?P<t>\d{{6}}|\d{{4}}))?(?!\d)",
    rf"{_FULL_YEAR}[年년] ?(?P<m>\d\d?)[月월] ?(?P<d>\d\d?)",
)
_PARTIAL = (
    rf"{_NAME}{_GAP}(?:['\u2019]|(?=\d{{4}}|[4-9]\d)){_YEAR}",
    rf"{_FULL_YEAR}{_GAP}{_NAME}",
    rf"{_DAY}{_GAP}{_NAME}",
    rf"{_NAME}{_GAP}{_DAY}(?!\d)",
    rf"^\s*{_FULL_YEAR}(?:[-/.](?P<m>\d\d?))?\s*$",
    rf"^\s*(?P<m>\d\d?)[-/.]{_FULL_YEAR}\s*$",
    SHORT_NUMERIC,
    rf"^\s*{_NAME}\s*$",
)


def moments(text: str, orders: str) -> list[Moment | None]:
    """Each date or time in the text; None for one that no calendar or clock has."""
    return [_joined(date, time, orders) for date, time in _found(text)]


@lru_cache(512)  # rival readings go over the same cells
def _found(text: str) -> list[tuple[re.Match[str] | None, re.Match[str] | None]]:
    times = list(re.finditer(_TIME, text))
    for time in times:
        text = text[: time.start()] + " " * len(time[0]) + text[time.end() :]
    dates = sorted(_dates(text, _COMPLETE) or _dates(text, _PARTIAL), key=re.Match.start)
    pairs: list[tuple[re.Match[str] | None, re.Match[str] | None]]
    if not dates or not times:
        pairs = list(zip_longest(dates, times))
    elif len(dates) == 1:
        pairs = [(dates[0], time) for time in times]
    elif len(dates) == len(times):
        pairs = list(zip(dates, times))
    else:
        ends = [date.start() for date in dates[1:]] + [len(text)]
        after = ([t for t in times if d.end() <= t.start() < end] for d, end in zip(dates, ends))
        pairs = [(date, own[0] if own else None) for date, own in zip(dates, after)]
    return pairs


def _dates(text: str, forms: tuple[str, ...]) -> list[re.Match[str]]:
    """A date is blanked out once it is found, so that no later form takes a part of it."""
    found = []
    for form in map(re.compile, forms):
        at = 0
        while date := form.search(text, at):
            at = date.start() + 1
            if "b" not in date.groupdict() or _names_a_month(date):
                found.append(date)
                text = text[: date.start()] + "|" * len(date[0]) + text[date.end() :]
        if found and not re.search(r"\d", text):
            break
    return found


def _names_a_month(date: re.Match[str]) -> bool:
    """`set`, `ago` and `out` are months too, so a foreign name needs more of a date around it."""
    name, year = date["b"], date.groupdict().get("y", "")
    if month_named(name, LANGUAGES[:1]):
        return True
    is_alone = not re.search(r"[^\W_]", date.string.replace(date[0], "", 1))
    is_distinct = len(name) > 3 or not name.isascii()
    if year and "d" in date.groupdict():
        is_likely = is_alone or is_distinct or len(year) == 4 or " " not in date[0]
    else:
        is_likely = is_alone + is_distinct + (len(year) == 4) >= 2
    if not is_likely or re.search(r"\b(of|the)\b", date[0]):
        return False
    return month_named(name, LANGUAGES[1:]) is not None


def _joined(date: re.Match[str] | None, time: re.Match[str] | None, orders: str) -> Moment | None:
    for parts in _readings(date, orders) if date else [{}]:
        try:
            clock = _clock(time.groupdict() if time else _compact(parts.get("t")))
            found = moment(*_calendar(parts, orders), clock)
            if time and time["z"] and "UTC" in orders:
                offset = datetime.strptime(time["z"], "%z").utcoffset() or timedelta()
                return settled(found.at - offset, found.known)
            return found
        except (ValueError, OverflowError):
            continue
    return None


def _readings(date: re.Match[str], orders: str) -> Iterator[dict[str, str]]:
    """The orders that have the date's own mark apply to it; if there is none, all do."""
    if named := date.groupdict():
        is_swapped = named.get("mark", "?").join("ydm") in orders
        yield named | {"d": named["m"], "m": named["d"]} if is_swapped else named
        return
    first, mark, *others = date.groups()
    listed = [order for order in orders.split() if order[::2] in ("dmy", "mdy", "ymd")]
    for order in [each for each in listed if each[1] == mark.replace(" ", "_")] or listed:
        letters = order[::2] if len(others) == 2 else order[::2].replace("y", "")
        parts = dict(zip(letters, (first, *others)))
        if len(parts.get("y", "00")) in (2, 4) and len(parts["d"]) < 4:
            yield parts


def _calendar(parts: dict[str, str], orders: str) -> tuple[int | None, int | None, int | None]:
    year, month, day = (int(parts[letter]) if parts.get(letter) else None for letter in "ymd")
    if year is not None and len(parts["y"]) == 2:
        first = int(orders[-4:]) if orders[-4:].isdigit() else FIRST_YEAR
        year = first + (year - first) % 100
    return year, month_named(parts["b"], LANGUAGES) if "b" in parts else month, day


def _compact(digits: str | None) -> dict[str, str]:
    return dict(zip("HMS", re.findall("..", digits or "")))


def _clock(parts: dict[str, str]) -> timedelta | None:
    if not parts:
        return None
    hour, minute, second = (int(parts.get(letter) or 0) for letter in "HMS")
    if half := (parts.get("p") or "").lower():
        if hour > 12 and half == "a":
            raise ValueError("that hour is not in the morning")
        hour = hour % 12 + 12 * (half == "p") if hour < 24 else 99
    fraction = int((parts.get("f") or "").ljust(6, "0")[:6])
    time = timedelta(0, 3600 * hour + 60 * minute + second, fraction)
    if minute > 59 or second > 59 or time > timedelta(1):
        raise ValueError("no clock shows that")
    return time


@lru_cache
def known_from(layout: str) -> str:
    letters = set(re.findall("%(.)", layout))
    return "".join(
        part for part, own in zip("ymdt", ("Yy", "mbBj", "dj", "HI")) if letters & set(own)
    )


def _sample_text(random: Random) -> tuple[str, str]:
    layouts = ("%Y-%m-%d", "%d/%m/%y %H:%M", "%b %d, %Y", "on %d %B %Y", "%I:%M:%S %p", "%H%M")
    layout = random.choice(layouts)
    return sample(random).at.strftime(layout), layout


@domain.operator(
    "date.read",
    default="never",
    sample=lambda random: (_sample_text(random)[0], random.choice(("d/m/y", "m/d/y")), 1),
)
def read(text: str, orders: str, n: int) -> Moment:
    """The n-th date or time in the text, in any common spelling.

    `orders` is for dates that are all numbers, as in "m/d/y d.m.y". With "UTC" in it, an offset
    such as +02:00 is taken off. It may end with the first year that two digits can mean.
    """
    if n == 0 or (found := moments(text, orders)[n - (n > 0)]) is None:
        raise ValueError("there is no such date")
    return found


@domain.operator("date.parse", default="never", sample=_sample_text)
def parse(text: str, layout: str) -> Moment:
    """The whole text, by a layout of `strptime`. Digits without marks may lack one leading zero."""
    if not (known := known_from(layout)):
        raise ValueError("the layout has no part of a date")
    if "y" not in known:  # or there would be no 29 February
        text, layout = f"{ANY_YEAR} {text}", f"%Y {layout}"
    if re.fullmatch("(%Y )?(%[YymdHMS])+", layout):
        width = len(datetime(ANY_YEAR, 1, 1).strftime(layout.split()[-1]))
        digits = text.split(" ")[-1]
        if not width - 1 <= len(digits) <= width:
            raise ValueError("there are too few digits, or too many")
        text = text.removesuffix(digits) + digits.zfill(width)
    return settled(datetime.strptime(text, layout), known)


@domain.operator("date.count", default="never", sample=lambda r: (f"{r.randint(-9, 99)} days",))
def count(text: str) -> int:
    """The one whole number in the text, such as an amount of days."""
    [number] = re.findall(r"(?:(?<!\w)-)?\d+(?:[.,]\d+)*", text)
    return int(number)
