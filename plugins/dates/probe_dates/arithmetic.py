"""Moving a date or time: by an amount, to the start of a period, or to a slot of the day."""

from datetime import date, datetime, timedelta
from random import Random

from probe_dates.sort import Moment, domain, require, sample, settled

DAY = 24 * 60 * 60


def _moved(value: Moment, by: timedelta) -> Moment:
    """A time of day wraps around. A date without its year may not pass the end of February."""
    at = value.at + by
    if "d" in value.known and "y" not in value.known and (at.month < 3) != (value.at.month < 3):
        raise ValueError("that depends on the year")
    return settled(at, value.known)


def months_between(start: date, end: date) -> int:
    """Whatever their days."""
    return 12 * (end.year - start.year) + end.month - start.month


def _midnight(at: datetime) -> datetime:
    return datetime(at.year, at.month, at.day)


@domain.operator("date.add_days")
def add_days(value: Moment, days: int) -> Moment:
    require(value, "md")
    return _moved(value, timedelta(days))


@add_days.inverse("days")
def _(result: Moment, value: Moment) -> list[int]:
    days = (result.at - value.at).days
    return [days] if add_days(value, days) == result else []


@domain.operator("date.add_months")
def add_months(value: Moment, months: int) -> Moment:
    """A day that the new month lacks becomes its last."""
    from dateutil.relativedelta import relativedelta

    return settled(require(value, "ym") + relativedelta(months=months), value.known)


@add_months.inverse("months")
def _(result: Moment, value: Moment) -> list[int]:
    months = months_between(value.at, result.at)
    return [months] if add_months(value, months) == result else []


@domain.operator("date.add_minutes")
def add_minutes(value: Moment, minutes: int) -> Moment:
    return add_seconds(value, 60 * minutes)


@domain.operator("date.add_seconds", default="never")
def add_seconds(value: Moment, seconds: int) -> Moment:
    require(value, "t")
    return _moved(value, timedelta(seconds=seconds))


@domain.operator("date.add_workdays", default="never")
def add_workdays(value: Moment, days: int) -> Moment:
    """Counting Monday to Friday, and knowing no holidays."""
    at, way = require(value, "ymd"), 1 if days > 0 else -1
    weeks, rest = divmod(abs(days) - 1, 5) if days else (0, -1)
    at += way * timedelta(weeks=weeks)
    for _ in range(rest + 1):
        at += timedelta(way)
        while at.weekday() > 4:
            at += timedelta(way)
    return Moment(at, value.known)


@domain.operator("date.start_of_week")
def start_of_week(value: Moment, weekday: int) -> Moment:
    """The last such day up to this one. Monday is 1, and Sunday 7."""
    if not 1 <= weekday <= 7:
        raise ValueError("weekdays go from 1 to 7")
    at = _midnight(require(value, "ymd"))
    return Moment(at - timedelta((at.isoweekday() - weekday) % 7), value.known)


@domain.operator("date.start_of_months")
def start_of_months(value: Moment, months: int) -> Moment:
    """The first day of the month for 1, of the quarter for 3, and of the decade for 120."""
    if months <= 0:
        raise ValueError("a period must be positive")
    at = require(value, "y" if months % 12 == 0 else "ym")
    year, month = divmod((12 * at.year + at.month - 1) // months * months, 12)
    start = datetime(year, month + 1, 1)
    return Moment(start, "ymd" + "t" * ("t" in value.known))


def _slot(value: Moment, minutes: int, bias: timedelta) -> Moment:
    if minutes <= 0 or DAY % (60 * minutes):
        raise ValueError("a slot must divide the day")
    at = require(value, "t") + bias
    return _moved(value, bias - (at - _midnight(at)) % timedelta(minutes=minutes))


def _sample_slot(random: Random) -> tuple[Moment, int]:
    return sample(random), random.choice((1, 15, 20, 60, 360, 1440))


@domain.operator("date.floor", sample=_sample_slot)
def floor(value: Moment, minutes: int) -> Moment:
    """Slots of so many minutes are counted from midnight."""
    return _slot(value, minutes, timedelta())


@domain.operator("date.round", sample=_sample_slot)
def nearest(value: Moment, minutes: int) -> Moment:
    return _slot(value, minutes, timedelta(minutes=minutes) / 2)


@domain.operator("date.ceil", sample=_sample_slot)
def ceil(value: Moment, minutes: int) -> Moment:
    return _slot(value, minutes, timedelta(minutes=minutes) - timedelta.resolution)


@domain.operator("date.at")
def at_time(day: Moment, time: Moment) -> Moment:
    """The first one's date at the second one's time of day."""
    at = datetime.combine(require(day, "md"), require(time, "t").time())
    return Moment(at, day.known.rstrip("t") + "t")


@domain.operator("date.min", default="never", commutative=True)
def earlier(one: Moment, other: Moment) -> Moment:
    return min(_comparable(one, other))


@domain.operator("date.max", default="never", commutative=True)
def later(one: Moment, other: Moment) -> Moment:
    return max(_comparable(one, other))


def _comparable(one: Moment, other: Moment) -> tuple[Moment, Moment]:
    if one.known.rstrip("t") != other.known.rstrip("t"):
        raise ValueError("they do not have the same parts")
    return one, other
