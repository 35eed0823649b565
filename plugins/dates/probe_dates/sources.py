"""The ways to read a table's cells as dates, weighed by what the whole column allows."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import product
from typing import NamedTuple

from probe_core.plugin import UNDEFINED, FillTask, Literal, Term, subterms
from probe_dates.conventions import ANY_ORDER, conventions, year_day_month
from probe_dates.layouts import column_of, guessed_layouts, is_mostly
from probe_dates.reading import NUMERIC, SHORT_NUMERIC, moments
from probe_dates.sort import DATE_TIME, Moment, moment

RIVALRY = 2
"""What takes up to so many more bits than the best is offered too, and may become a doubt."""

UNMARKED = 8
"""The bits of a reading that the cells themselves do not suggest."""

UNIX_EPOCH = Literal(moment(1970, 1, 1, timedelta()), DATE_TIME)

_MOST_IN_A_CELL, _MOST_RIVALS = 3, 12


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
            found = tuple(tuple(moments(cell, ANY_ORDER)) for cell in cells)
            if all(found) and not (source.arguments and found in seen):
                options += _spelled(task, source, [len(each) for each in found])
                seen.add(found)
            if all(map(str.isdecimal, cells)):
                options += _counted(task, source, cells)
            if not source.arguments and (task.is_retry or all(map(str.isdecimal, cells))):
                guessed = guessed_layouts(task, source)
                options += [(task.apply("date.parse", source, each), UNMARKED) for each in guessed]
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
    return [Reading(_with_rivals(own), values, own[0][1]) for values, own in alike.items()]


def _with_rivals(options: Sequence[tuple[Term, float]]) -> list[Term]:
    """The likeliest, and those about as likely. One that differs in two choices shows no more."""

    def choices(term: Term) -> set[str]:
        literals = (part for part in subterms(term) if isinstance(part, Literal))
        return {word for literal in literals for word in str(literal.value).split()}

    best, least = options[0]
    close = (term for term, bits in options if bits <= least + RIVALRY)
    return [term for term in close if len(choices(term) - choices(best)) < 2][:_MOST_RIVALS]


def _spelled(task: FillTask, source: Term, counts: Sequence[int]) -> Iterator[tuple[Term, float]]:
    cells, column = task.on_examples(source), column_of(task, source)
    # Small numbers with marks between them may as well be versions or scores.
    share = 1 if all(map(_is_small_numbers, cells)) and not task.is_retry else 1 / 3
    dated = [cell for cell in column if re.search(r"\d", cell)]
    widest = f"{ANY_ORDER} {year_day_month(dated)}"
    if is_mostly(lambda cell: any(moments(cell, widest)), dated, share):
        positions = [*range(1, min(*counts, _MOST_IN_A_CELL) + 1), -1]
        for (orders, bits), n in product(conventions(cells, task.outputs, dated), positions):
            term = task.apply("date.read", source, orders, n)
            yield term, bits + (n < 0) + 2 * bool(source.arguments)


def _is_small_numbers(cell: str) -> bool:
    found = re.search(NUMERIC, cell) or re.search(SHORT_NUMERIC, cell)
    return bool(found and len(found.groups()[-1]) < 4) and ":" not in cell


def _counted(task: FillTask, source: Term, cells: Sequence[str]) -> Iterator[tuple[Term, float]]:
    """Unix time in seconds or milliseconds, or a spreadsheet's day number."""
    count, lengths = task.apply("date.count", source), set(map(len, cells))
    if lengths <= {9, 10}:
        yield task.apply("date.add_seconds", UNIX_EPOCH, count), UNMARKED
    if lengths <= {12, 13}:
        yield task.apply("date.add_seconds", UNIX_EPOCH, task.apply("div", count, 1000)), UNMARKED
    if lengths == {5}:
        epoch = Literal(moment(1899, 12, 30), DATE_TIME)
        yield task.apply("date.add_days", epoch, count), UNMARKED


def _in_columns(task: FillTask, columns: dict[Term, Sequence[str]]) -> Iterator[tuple[Term, float]]:
    """A year, a month and a day, each in a column of its own."""

    def like(pattern: str) -> list[Term]:
        return [s for s, cells in columns.items() if all(re.fullmatch(pattern, c) for c in cells)]

    months = like(r"0?[1-9]|1[012]|[A-Za-z]{3,9}")
    for year, month, day in product(like(r"[12]\d{3}"), months, like(r"[0-3]?\d")):
        if month != day:
            text = task.apply("str.++", year, "-", month, "-", day)
            yield task.apply("date.read", text, "", 1), 2
