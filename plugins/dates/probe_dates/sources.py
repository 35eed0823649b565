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
from probe_dates.reading import FIRST_YEAR, NUMERIC, SHORT_NUMERIC, YEAR_FIRST, moments
from probe_dates.sort import DATE_TIME, Moment, moment

RIVALRY = 2
"""What takes up to so many more bits than the best is offered too, and may become a doubt."""

_ANY_ORDER = "d/m/y m/d/y y/m/d"
_AGAINST_COLUMN, _UNMARKED = 6, 8
_MOST_IN_A_CELL = 3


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
    for choice in islice(product(*_orders(column)), 125):
        orders = " ".join(order for order, _ in choice) + swapped
        bits = sum(bits for _, bits in choice) + 2 * bool(source.arguments)
        for century, n in product(_centuries(task, source, orders), positions):
            yield task.apply("date.read", source, (orders + century).strip(), n), bits + (n < 0)


def _is_small_numbers(cell: str) -> bool:
    found = re.search(NUMERIC, cell) or re.search(SHORT_NUMERIC, cell)
    return bool(found and len(found.groups()[-1]) < 4) and ":" not in cell


def _orders(column: Sequence[str]) -> Iterator[list[tuple[str, float]]]:
    """For each mark that numeric dates have: the orders, with the bits that speak against each."""
    numbers: dict[str, list[tuple[str, ...]]] = defaultdict(list)
    for pattern in map(re.compile, (NUMERIC, SHORT_NUMERIC)):
        for first, mark, *others in (date for cell in column for date in pattern.findall(cell)):
            numbers[mark].append((first, *others))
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
        # Where many cells can only be one way and many only the other, each is read as it can be.
        only = [
            sum(a in each and b not in each for each in own)
            for a, b in permutations((usual, other))
        ]
        is_mixed = 4 * min(only) >= max(*only, 5) and counts["ymd"] < len(own)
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


def _centuries(task: FillTask, source: Term, orders: str) -> list[str]:
    """Another first year for two digits, if the outputs have years in the other century."""
    firsts = []
    for cell, output in zip(task.on_examples(source), task.outputs):
        for year in (each.at.year for each in moments(cell, orders) if each and "y" in each.known):
            if str(year) not in cell + output:
                firsts += [year - 100] * (str(year - 100) in output)
                firsts += [year + 1] * (str(year + 100) in output)
    if not firsts:
        return [""]
    if min(firsts) < FIRST_YEAR:
        return [f" {min(firsts) // 10 * 10}"]
    return [f" {first}" for first in (1950, 1969, 2000) if first >= max(firsts)][:2]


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
