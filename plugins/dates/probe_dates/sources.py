"""The ways to read a table's cells as dates, weighed by what the whole column allows."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from functools import reduce
from itertools import islice, permutations, product
from typing import NamedTuple

from probe_core.plugin import UNDEFINED, FillTask, Literal, Term
from probe_dates.layouts import column_of, guessed_layouts, is_mostly
from probe_dates.reading import NUMERIC, SHORT_NUMERIC, YEAR_FIRST, moments
from probe_dates.sort import DATE_TIME, Moment, moment

RIVALRY = 2
"""What takes up to so many more bits than the best is offered too, and may become a doubt."""

_ANY_ORDER = "d/m/y m/d/y y/m/d"
_AGAINST_COLUMN, _UNMARKED = 6, 8
_MOST_IN_A_CELL, _MOST_CHOICES = 3, 125
_LATER_FIRST_YEAR = 1950


class Reading(NamedTuple):
    terms: Sequence[Term]
    """They agree on the examples, and the likeliest is first."""
    values: Sequence[Moment]
    bits: float


def readings(task: FillTask) -> list[Reading]:
    texts = {s: task.on_examples(s) for s in task.sources if s.sort.type is str}
    options = [(source, 0.0) for source in task.sources if source.sort == DATE_TIME]
    seen = set()
    for source, cells in texts.items():
        if all(re.search(r"\d|^\s*\w{3,9}\s*$", cell) for cell in cells):
            found = tuple(tuple(moments(cell, _ANY_ORDER)) for cell in cells)
            if all(found) and not (source.arguments and found in seen):
                options += _spelled(task, source, [len(each) for each in found])
                seen.add(found)
            if all(map(str.isdecimal, cells)):
                options += _counted(task, source, cells)
            if not source.arguments and (task.is_retry or all(map(str.isdecimal, cells))):
                guessed = guessed_layouts(task, source)
                options += [(task.apply("date.parse", source, each), _UNMARKED) for each in guessed]
    options += _in_columns(task, {s: cells for s, cells in texts.items() if not s.arguments})
    plain = _grouped(task, options)
    days, times = ([r for r in plain if r.values[0].known == known] for known in ("ymd", "t"))
    joined = (
        (task.apply("date.at", term, time.terms[0]), day.bits + time.bits + 1)
        for day, time in product(days[:2], times[:3])
        for term in day.terms
    )
    return plain + _grouped(task, list(joined))


def _grouped(task: FillTask, options: Sequence[tuple[Term, float]]) -> list[Reading]:
    alike: dict[tuple[Moment, ...], list[tuple[Term, float]]] = defaultdict(list)
    for term, bits in sorted(options, key=lambda option: option[1]):
        values = task.on_examples(term)
        if UNDEFINED not in values and any(value.known != "y" for value in values):
            alike[tuple(values)].append((term, bits))
    return [
        Reading([term for term, bits in own if bits <= own[0][1] + RIVALRY][:4], values, own[0][1])
        for values, own in alike.items()
    ]


def _spelled(task: FillTask, source: Term, counts: Sequence[int]) -> Iterator[tuple[Term, float]]:
    column = column_of(task, source)
    swapped = _year_day_month(column)
    # Small numbers with marks between them may as well be versions or scores.
    is_sure = task.is_retry or not all(map(_is_small_numbers, task.on_examples(source)))
    dated = [cell for cell in column if re.search(r"\d", cell)]
    if not is_mostly(
        lambda cell: any(moments(cell, _ANY_ORDER + swapped)), dated, 1 / 3 if is_sure else 1
    ):
        return
    positions = [*range(1, min(*counts, _MOST_IN_A_CELL) + 1), -1]
    cells = task.on_examples(source)
    has_offsets = any(re.search(r":\d\d ?[-+]\d\d:?\d\d", cell) for cell in column)
    zones = [("", 0.0), *([("UTC", 1.0)] if has_offsets else [])]
    centuries = _centuries(cells, task.outputs, column)
    for choice in islice(product(*_orders(cells, column), zones, centuries), _MOST_CHOICES):
        orders = " ".join(filter(None, [swapped.strip(), *(part for part, _ in choice)]))
        bits = sum(bits for _, bits in choice) + 2 * bool(source.arguments)
        for n in positions:
            yield task.apply("date.read", source, orders, n), bits + (n < 0)


def _is_small_numbers(cell: str) -> bool:
    found = re.search(NUMERIC, cell) or re.search(SHORT_NUMERIC, cell)
    return bool(found and len(found.groups()[-1]) < 4) and ":" not in cell


def _orders(cells: Sequence[str], column: Sequence[str]) -> Iterator[list[tuple[str, float]]]:
    """For each mark that numeric dates have: the orders, with the bits that speak against each."""
    numbers: dict[str, list[tuple[str, ...]]] = defaultdict(list)
    for pattern in map(re.compile, (NUMERIC, SHORT_NUMERIC)):
        for first, mark, *others in (date for cell in column for date in pattern.findall(cell)):
            numbers[mark.replace(" ", "_")].append((first, *others))
    allowed = {mark: [_possible(*date) for date in own] for mark, own in sorted(numbers.items())}
    everywhere = [orders for mark, own in allowed.items() if mark != "." for orders in own]
    leaning = sum(("dmy" in orders) - ("mdy" in orders) for orders in everywhere)
    for mark, own in allowed.items():
        usual, other = ("dmy", "mdy") if leaning > 0 or mark == "." else ("mdy", "dmy")
        counts = {order: sum(order in each for each in own) for order in (usual, other, "ymd")}
        strict = [
            (mark.join(order), prior + _AGAINST_COLUMN * (count < max(counts.values())))
            for (order, count), prior in zip(counts.items(), (0, 0.5, 1.5))
        ]
        # Where cells contradict each other, each is read as it can be, unless it is a stray.
        only = [
            sum(a in each and b not in each for each in own)
            for a, b in permutations((usual, other))
        ]
        is_shown = any(m == mark and a != b for a, m, b, _ in re.findall(NUMERIC, " ".join(cells)))
        is_mixed = (3 * min(only) > max(only) if is_shown else all(only)) and counts["ymd"] < len(
            own
        )
        both = permutations(map(mark.join, (usual, other)[:: 1 if only[0] >= only[1] else -1]))
        lenient = [(" ".join(pair), i / 2 + 9 * (not is_mixed)) for i, pair in enumerate(both)]
        yield lenient + [(order, bits + _AGAINST_COLUMN * is_mixed) for order, bits in strict]


def _year_day_month(column: Sequence[str]) -> str:
    """That order is so rare that it counts only where the column allows no other."""
    dates = re.findall(YEAR_FIRST, "\n".join(column))
    late = [mark for _, mark, second, _ in dates if int(second) > 12]
    is_swapped = 5 * len(late) > len(dates) and all(int(third) <= 12 for *_, third in dates)
    return " " + late[0].join("ydm") if is_swapped else ""


def _possible(first: str, second: str, third: str = "") -> list[str]:
    a, b, c = int(first), int(second), int(third or 0)
    has_year = len(third) != 1
    tests = {
        "dmy": has_year and 0 < a < 32 and 0 < b < 13,
        "mdy": has_year and 0 < a < 13 and 0 < b < 32,
        "ymd": len(first) == 2 and 0 < b < 13 and 0 < c < 32,
    }
    return [order for order, holds in tests.items() if holds]


def _centuries(
    cells: Sequence[str], outputs: Sequence[str], column: Sequence[str]
) -> list[tuple[str, float]]:
    """First years for two digits: as the outputs show, or else that which keeps the years close."""

    def years(cell: str) -> list[int]:
        dates = (each for each in moments(cell, _ANY_ORDER) if each and "y" in each.known)
        return [each.at.year for each in dates if str(each.at.year) not in cell]

    shown = [(year, output) for cell, output in zip(cells, outputs) for year in years(cell)]
    if earlier := [year - 100 for year, output in shown if str(year - 100) in output]:
        return [(str(min(earlier) // 10 * 10), 0)]
    if later := [year for year, output in shown if str(year + 100) in output]:
        return [(str(first), i) for i, first in enumerate((1950, 1969, 2000)) if first > max(later)]
    found = [year for cell in column[:: 1 + len(column) // 200] for year in years(cell)]
    moved = [year + 100 * (year < _LATER_FIRST_YEAR) for year in found]
    if moved == found:
        return [("", 0)]
    is_closer = 2 * (max(moved) - min(moved)) < max(found) - min(found)
    return [("", is_closer), (str(_LATER_FIRST_YEAR), not is_closer)]


def _counted(task: FillTask, source: Term, cells: Sequence[str]) -> Iterator[tuple[Term, float]]:
    """Unix time, or a spreadsheet's day number."""
    count, lengths = task.apply("date.count", source), set(map(len, cells))
    if lengths <= {9, 10}:
        epoch = Literal(moment(1970, 1, 1, timedelta()), DATE_TIME)
        yield task.apply("date.add_seconds", epoch, count), _UNMARKED
    if lengths == {5}:
        epoch = Literal(moment(1899, 12, 30), DATE_TIME)
        yield task.apply("date.add_days", epoch, count), _UNMARKED


def _in_columns(task: FillTask, columns: dict[Term, Sequence[str]]) -> Iterator[tuple[Term, float]]:
    """A year, a month and a day, each in a column of its own."""

    def like(pattern: str) -> list[Term]:
        return [s for s, cells in columns.items() if all(re.fullmatch(pattern, c) for c in cells)]

    months = like(r"0?[1-9]|1[012]|[A-Za-z]{3,9}")
    for year, month, day in product(like(r"[12]\d{3}"), months, like(r"[0-3]?\d")):
        if month != day:
            text = reduce(lambda a, b: task.apply("str.++", a, b), ["-", month, "-", day], year)  # type: ignore[arg-type]
            yield task.apply("date.read", text, "", 1), 2
