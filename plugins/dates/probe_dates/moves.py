"""From dates, and the dates or times that the outputs show, to the arithmetic in between.

These are guesses, each with the bits that it takes to name. Writing their results confirms them.
"""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from probe_core.plugin import Declaration
from probe_dates import arithmetic
from probe_dates.arithmetic import DAY, months_between
from probe_dates.reading import moments
from probe_dates.sort import Moment

Steps = tuple[tuple[str, int], ...]
"""Operators, each with its constant."""

_CLOCK = re.compile(
    r"(?<![\d:])([01]?\d|2[0-4])(?:(?:[:.]|h ?)?([0-5]\d)(?:(?:[:.]|m ?)?([0-5]\d))?)?(?!\d)"
)

_SLOT_BITS = {1: 0, 60: 0.5, 30: 1, 15: 1.5, 10: 2, 5: 2, 20: 3, 120: 3, 180: 3, 240: 3, 360: 3}
_MODES = {arithmetic.floor: 0, arithmetic.nearest: 0.3, arithmetic.ceil: 1}
_PERIOD_BITS = {1: 2, 3: 3, 12: 3, 6: 5}
_MOST_WORKDAYS = 400
_HOUR = timedelta(hours=1)
_TO_LAST_DAY = (("date.start_of_months", 1), ("date.add_months", 1), ("date.add_days", -1))


class Move(NamedTuple):
    bits: float
    steps: Steps
    to_end: Steps = ()
    """For a range: from its start, which the steps lead to, on to its end."""


def moves(values: Sequence[Moment], outputs: Sequence[str]) -> list[Move]:
    found: list[Move] = []
    if all("t" in value.known for value in values):
        found += _of_times(values, outputs)
        found += _of_timestamps(values, outputs)
    if all(value.known.startswith("ym") for value in values):
        found += _of_dates(values, outputs)
        found += _of_fiscal_years(values, outputs)
        if all(re.search(r"\b(2[89]|3[01])\b", output) for output in outputs):
            found.append(Move(3, _TO_LAST_DAY))  # its day is the month's length
    if all(value.known.startswith("ymd") for value in values):
        found += _of_weeks(values, outputs)
    if all("y" in value.known for value in values):
        found += _of_decades(values, outputs)
    firsts: dict[tuple[Steps, Steps], Move] = {}
    for move in sorted(found):
        firsts.setdefault(move[1:], move)
    return [move for move in firsts.values() if move.steps or move.to_end]


def _places(counts: Sequence[int]) -> list[int]:
    shared = range(min(*counts, 8))
    return [*shared, *(-1 - n for n in reversed(shared) if len(set(counts)) > 1)]


def _of_times(values: Sequence[Moment], outputs: Sequence[str]) -> Iterator[Move]:
    """Times are compared on the 24-hour clock and on the 12-hour one, which the outputs may use."""
    clocks = [
        [3600 * int(h) + 60 * int(m or 0) + int(s or 0) for h, m, s in _CLOCK.findall(output)]
        for output in outputs
    ]
    columns = [[own[n] for own in clocks] for n in _places(list(map(len, clocks)))]
    has_halves = all(re.search(r"(?i)\d ?[ap]", output) for output in outputs)
    for dial in (DAY, DAY // 2):
        for i, times in enumerate(columns):
            yield from _shifts(values, times, dial) if dial == DAY or has_halves else ()
            yield from _slots(values, times, dial, 0)
            for ends in columns[i + 1 : i + 5]:
                if (
                    len(widths := {(end - start) % dial or dial for start, end in zip(times, ends)})
                    == 1
                ):
                    width = widths.pop()
                    for bits, steps, _ in _slots(values, times, dial, width):
                        yield Move(bits, steps, _later(width))


def _shifts(values: Sequence[Moment], times: Sequence[int], dial: int) -> Iterator[Move]:
    """Those of less than a day that bring each time to its place on the dial, to the second."""
    shifts = {(time - _seconds(value.at)) % dial for value, time in zip(values, times)}
    if len(shifts) == 1:
        for by in range(shifts.pop() - DAY, DAY, dial):
            yield Move(_shift_bits(by, 60), _later(by))


def _of_timestamps(values: Sequence[Moment], outputs: Sequence[str]) -> Iterator[Move]:
    """Where the outputs have dates as well, a shift may be of any length."""
    for results in _shown_in(outputs) if all(value.known == "ymdt" for value in values) else ():
        if all(result.known == "ymdt" for result in results):
            yield from _to_timestamps([v.at for v in values], [result.at for result in results])
        elif all(result.known == "ymd" for result in results):
            yield from _to_dates([v.at for v in values], [result.at for result in results])


def _to_timestamps(starts: Sequence[datetime], ends: Sequence[datetime]) -> Iterator[Move]:
    """The outputs may leave out the fraction of a second, or the seconds too."""
    for unit in (1, 60):
        gaps = ((end - start) / timedelta(seconds=unit) for start, end in zip(starts, ends))
        shifts = {unit * math.ceil(gap) for gap in gaps}
        if len(shifts) == 1 and (by := shifts.pop()) % DAY:  # whole days are a date's move
            yield Move(_shift_bits(by % DAY, 60) + 1, _later(by))


def _to_dates(starts: Sequence[datetime], days: Sequence[datetime]) -> Iterator[Move]:
    """The date in another time zone. The examples only bound its hours, so both ends are given."""
    least = math.ceil(max(day - start for start, day in zip(starts, days)) / _HOUR)
    most = math.ceil(min(day - start for start, day in zip(starts, days)) / _HOUR) + 23
    if -24 < least <= most < 0 or 0 < least <= most < 24:
        yield from (Move(6, _later(3600 * hours)) for hours in (least, most))


def _slots(values: Sequence[Moment], times: Sequence[int], dial: int, width: int) -> Iterator[Move]:
    grid = math.gcd(dial, *(time - times[0] for time in times)) // 60 or 1
    for minutes in (n for n in range(1, grid + 1) if grid % n == 0):
        slot = 60 * minutes
        is_band = 0 <= slot - width <= 60  # a range is as wide as its slot, less its last unit
        bits = 0 if is_band else _SLOT_BITS.get(minutes, 6) + 4 * bool(width)
        for origin in dict.fromkeys([0, times[0] % slot // 60 * 60]):
            shifted = [Moment(value.at - timedelta(0, origin), "t") for value in values]
            for mode, own in _MODES.items():
                rounded = [mode(value, minutes).at for value in shifted]
                shifts = {(time - origin - _seconds(at)) % dial for time, at in zip(times, rounded)}
                if len(shifts) == 1:
                    shift = shifts.pop()
                    is_implied = minutes == 1 and mode is arithmetic.floor  # by writing it
                    steps = (*_later(-origin), *[(mode.names[0], minutes)] * (not is_implied))
                    for by in {shift, shift - dial} if shift else {0}:
                        extra = _shift_bits(by, slot) + (origin and 3 + _shift_bits(origin, slot))
                        is_odd = mode is not arithmetic.floor and (width > 0 or minutes == 1)
                        yield Move(bits + own + extra + 2 * is_odd, (*steps, *_later(origin + by)))


def _seconds(at: datetime) -> int:
    return 3600 * at.hour + 60 * at.minute + at.second


def _shift_bits(seconds: int, slot: int) -> float:
    size = abs(seconds)
    if size in (0, slot, slot - 60, slot - 1, slot / 2):
        return 2.5 * bool(size)
    return (4 if size % 3600 == 0 else 6 if size % 900 == 0 else 9) + size / DAY


def _later(seconds: int) -> Steps:
    if seconds % 60:
        return (("date.add_seconds", seconds),)
    return (("date.add_minutes", seconds // 60),) * bool(seconds)


def _shown_in(outputs: Sequence[str]) -> Iterator[list[Moment]]:
    """Each way to find one date in every output."""
    readings = {
        tuple(tuple(moments(o, orders)) for o in outputs) for orders in ("d/m/y", "m/d/y", "y/m/d")
    }
    for found in readings:
        for n in _places(list(map(len, found))):
            results = [result for own in found if (result := own[n]) and "m" in result.known]
            if len(results) == len(outputs):
                yield results


def _of_dates(values: Sequence[Moment], outputs: Sequence[str]) -> Iterator[Move]:
    for results in _shown_in(outputs):
        with suppress(ValueError, OverflowError):
            yield from _towards(values, results)


def _towards(values: Sequence[Moment], results: Sequence[Moment]) -> Iterator[Move]:
    days = [_in_a_year(result, value.at.date()) for result, value in zip(results, values)]
    if not all("d" in result.known for result in results):
        if len(months := set(map(months_between, (value.at for value in values), days))) == 1:
            yield Move(_count_bits(min(months)), _added("months", min(months)))
        return
    for period, bits in _PERIOD_BITS.items():
        starts = [arithmetic.start_of_months(value, period).at for value in values]
        for day in dict.fromkeys([days[0].day - 1, -1]):  # that day of the month, or its last
            firsts = [each - timedelta(day) for each in days]
            months = set(map(months_between, starts, firsts))
            if len(months) == 1 and all(first.day == 1 for first in firsts):
                extra = (min(months) not in (0, period)) * _count_bits(min(months)) + 3 * (day > 0)
                steps = *_added("months", min(months)), *_added("days", day)
                yield Move(bits + extra, (("date.start_of_months", period), *steps))
    if all("d" in value.known for value in values):
        yield from _by_days(values, days)


def _by_days(values: Sequence[Moment], days: Sequence[date]) -> Iterator[Move]:
    first, weekday = values[0], days[0].isoweekday()
    gap = (days[0] - first.at.date()).days
    estimate = gap * 5 // 7 if abs(gap) < _MOST_WORKDAYS else 0
    amounts: list[tuple[Declaration[..., Moment], int, float]] = [
        (arithmetic.add_days, gap, 0),
        (arithmetic.add_months, months_between(first.at, days[0]), 0),
    ]
    amounts += [(arithmetic.add_workdays, n, 4) for n in range(estimate - 2, estimate + 4)]
    fitting = [
        (add, amount, bits)
        for add, amount, bits in amounts
        if amount and all(add(v, amount).at.date() == day for v, day in zip(values, days))
    ]
    for add, amount, bits in fitting:
        # Where a month fits too, 30 days are as likely as that.
        least = min(abs(other) for _, other, own in fitting if own == bits)
        yield Move(bits + _count_bits(least), ((add.names[0], amount),))
    for start in dict.fromkeys([weekday, 1, 7, weekday % 7 + 1]):
        weeks = [arithmetic.start_of_week(value, start).at.date() for value in values]
        if len(gaps := {(day - week).days for day, week in zip(days, weeks)}) == 1:
            gap, steps = gaps.pop(), (("date.start_of_week", start),)
            bits = 2 + (start != 1) + (_count_bits(gap) if gap not in range(8) else gap > 0)
            yield Move(bits, (*steps, *_added("days", gap)))
            for width in [gap] if gap in (4, 6) else (4, 6) if gap == 0 else ():
                yield Move(bits, steps, _added("days", width))


def _of_weeks(values: Sequence[Moment], outputs: Sequence[str]) -> Iterator[Move]:
    """Where the outputs name days without their months, as in "Mon 3 - Sun 9"."""
    numbers = [list(map(int, re.findall(r"(?<!\d)\d\d?(?!\d)", output))) for output in outputs]
    for weekday in range(1, 8):
        starts = (arithmetic.start_of_week(value, weekday).at.day for value in values)
        if all(day in own for day, own in zip(starts, numbers)):
            steps, bits = (("date.start_of_week", weekday),), 3 + (weekday != 1)
            yield from (Move(bits, steps, _added("days", width)) for width in (0, 4, 6))


def _of_fiscal_years(values: Sequence[Moment], outputs: Sequence[str]) -> Iterator[Move]:
    """A year and its quarters may begin in any month."""
    for months in range(-11, 13):
        shifted = [arithmetic.add_months(value, months).at for value in values]
        quarters = (f"q{(at.month + 2) // 3}" in o.lower() for at, o in zip(shifted, outputs))
        years = (re.search(rf"(?<!\d)(\d\d)?{at:%y}(?!\d)", o) for at, o in zip(shifted, outputs))
        if months and (all(quarters) or (all(years) and not re.search(r"(?i)q\d", outputs[0]))):
            bits = 6 + 1.5 * bool(months % 3)
            yield Move(bits, _added("months", months))
            yield Move(bits + 1, _added("months", months), _added("months", 12))


def _of_decades(values: Sequence[Moment], outputs: Sequence[str]) -> Iterator[Move]:
    """Or any number of years, as in "1980s", "80s" and "1985-1989"."""
    numbers = [list(map(int, re.findall(r"(?<!\d)(?:\d\d){1,2}(?!\d)", o))) for o in outputs]
    if not all(numbers):
        return
    ages = [(value.at.year - own[0]) % 100 for value, own in zip(values, numbers)]
    widths = {(own[-1] - own[0]) % 100 for own in numbers}
    grid = math.gcd(100, *(own[0] for own in numbers))
    for years in (n for n in range(max(ages) + 1, grid + 1) if any(ages) and grid % n == 0):
        steps, bits = (("date.start_of_months", 12 * years),), 3 + 3 * (years != 10)
        yield Move(bits, steps)
        if len(widths) == 1 and years - (width := min(widths)) in (0, 1):
            yield Move(3, steps, _added("months", 12 * width))


def _in_a_year(result: Moment, near: date) -> date:
    """If the output shows no year, that which brings it closest."""
    day = result.at.date()
    if "y" in result.known:
        return day
    years = range(near.year - 1, near.year + 2)
    options = (date(year, day.month, 1) + timedelta(day.day - 1) for year in years)
    return min(options, key=lambda option: abs(option - near))


def _added(unit: str, amount: int) -> Steps:
    return ((f"date.add_{unit}", amount),) * bool(amount)


def _count_bits(amount: int) -> float:
    return 3 + math.log2(1 + abs(amount))
