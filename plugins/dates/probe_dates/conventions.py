"""What a date does not say of itself, settled by its column: its order, century and zone."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import islice, product

from probe_core.plugin import Apply, Convention, Literal
from probe_dates.reading import FIRST_YEAR, NUMERIC, SHORT_NUMERIC, YEAR_FIRST, moments, parse

ANY_ORDER = "d/m/y m/d/y y/m/d"
AS_ONES = str.maketrans("023456789", "1" * 9)

_DAY_AND_MONTH = re.compile(r"(%?[dm])([-/._ ]?)(%?[dm])(?=[-/._ ]?%?[yY])")
"""Before the year, in a layout or in the `orders` of `date.read`."""

_AGAINST_COLUMN, _NEEDLESSLY_MIXED = 6, 9
_MOST, _MOST_SHAPES, _LATER_FIRST_YEAR = 250, 1000, 1950

Option = tuple[str, float]
"""A part of the `orders` of `date.read`, and the bits that speak against it."""


def conventions(
    cells: Sequence[str], outputs: Sequence[str], column: Sequence[str]
) -> Iterator[Option]:
    """`cells` are the examples' own."""
    has_offsets = any(re.search(r":\d\d ?[-+]\d\d:?\d\d", cell) for cell in column)
    choices: list[Sequence[Option]] = [*_orders(cells, column), [(year_day_month(column), 0)]]
    choices += [[("", 0), ("UTC", 1)]] if has_offsets else []
    choices.append(_centuries(cells, outputs, column))
    for choice in islice(product(*choices), _MOST):
        yield " ".join(part for part, _ in choice if part), sum(bits for _, bits in choice)


def _orders(cells: Sequence[str], column: Sequence[str]) -> Iterator[list[Option]]:
    """For each mark that numeric dates have. The other marks give a leaning, but settle nothing."""
    allowed: dict[str, list[list[str]]] = defaultdict(list)
    for pattern in map(re.compile, (NUMERIC, SHORT_NUMERIC)):
        for first, mark, *others in (date for cell in column for date in pattern.findall(cell)):
            allowed[mark.replace(" ", "_")].append(_possible(first, *others))
    undotted = (orders for mark, own in allowed.items() if mark != "." for orders in own)
    is_day_first = sum(("dmy" in orders) - ("mdy" in orders) for orders in undotted) > 0
    shown = {mark for a, mark, b, _ in re.findall(NUMERIC, "\n".join(cells)) if a != b}
    for mark, own in sorted(allowed.items()):
        usual, other = ("dmy", "mdy") if is_day_first or mark == "." else ("mdy", "dmy")
        yield _for_mark(mark, own, usual, other, mark in shown)


def _for_mark(
    mark: str, allowed: Sequence[list[str]], usual: str, other: str, is_shown: bool
) -> list[Option]:
    """Where cells conflict, each is read as it can be; but a stray does not outweigh examples."""
    counts = {order: sum(order in each for each in allowed) for order in (usual, other, "ymd")}
    either = sum(usual in each and other in each for each in allowed)
    fewer, more = sorted([counts[usual] - either, counts[other] - either])
    is_mixed = fewer > 0 and (3 * fewer > more or not is_shown) and counts["ymd"] < len(allowed)
    likelier, rarer = map(mark.join, sorted([usual, other], key=lambda order: -counts[order]))
    mixed = _NEEDLESSLY_MIXED * (not is_mixed)
    options: list[Option] = [(f"{likelier} {rarer}", mixed), (f"{rarer} {likelier}", mixed + 0.5)]
    for (order, count), prior in zip(counts.items(), (0, 0.5, 1.5)):
        faults = (count < max(counts.values())) + is_mixed
        options.append((mark.join(order), prior + _AGAINST_COLUMN * faults))
    return options


def year_day_month(column: Sequence[str]) -> str:
    """That order is so rare that it counts only where the column allows no other."""
    dates = re.findall(YEAR_FIRST, "\n".join(column))
    late = [mark for _, mark, second, _ in dates if int(second) > 12]
    is_swapped = 5 * len(late) > len(dates) and all(int(third) <= 12 for *_, third in dates)
    return late[0].join("ydm") if is_swapped else ""


def orders_open(cell: str) -> Iterator[tuple[str, frozenset[str]]]:
    """For each numeric date whose day and month differ: its mark, and which of them may lead."""
    for first, mark, second, third in re.findall(NUMERIC, cell):
        if int(first) != int(second):
            yield mark, frozenset(_possible(first, second, third)) - {"ymd"}


def _possible(first: str, second: str, third: str = "") -> list[str]:
    a, b, c = int(first), int(second), int(third or 0)
    has_year = len(third) != 1
    tests = {
        "dmy": has_year and 0 < a < 32 and 0 < b < 13,
        "mdy": has_year and 0 < a < 13 and 0 < b < 32,
        "ymd": len(first) == 2 and 0 < b < 13 and 0 < c < 32,
    }
    return [order for order, holds in tests.items() if holds]


def _centuries(cells: Sequence[str], outputs: Sequence[str], column: Sequence[str]) -> list[Option]:
    """The first years for two digits, as far as the examples' own years leave them open."""
    shapes = list({cell.translate(AS_ONES): cell for cell in column}.values())
    if len(shapes) < _MOST_SHAPES and not any(map(_has_short_year, shapes)):
        return [("", 0)]
    shown = [
        full
        for cell, output in zip(cells, outputs)
        for year in _years(cell)
        for full in (year - 100, year, year + 100)
        if str(full) in cell or str(full) in output
    ]
    firsts = _first_years(shown, any(map(_has_short_year, cells)))
    some = (year for cell in column[:: 1 + len(column) // 200] for year in _years(cell))
    if min(shown, default=0) >= 2000 and any(year < _LATER_FIRST_YEAR for year in some):
        firsts.sort(key=lambda first: first != _LATER_FIRST_YEAR)  # the better guess at 31 is 2031
    return [("" if first == FIRST_YEAR else str(first), i / 10) for i, first in enumerate(firsts)]


def _first_years(shown: Sequence[int], are_short: bool) -> list[int]:
    """The usual ones that fit. To put 19 or 20 before the two digits is one of them."""
    if not shown:
        return [FIRST_YEAR, _LATER_FIRST_YEAR, 1900, 2000]
    earliest, latest = min(shown), max(shown)
    usual = [1900] if latest < 2000 else [_LATER_FIRST_YEAR, *[2000] * are_short]
    fitting = [first for first in (FIRST_YEAR, *usual) if first <= earliest <= latest < first + 100]
    if earliest < FIRST_YEAR or not fitting:
        return [earliest // 10 * 10, *(fitting or [latest - 99])]
    return fitting


def _has_short_year(cell: str) -> bool:
    return any(str(year) not in cell for year in _years(cell))


def _years(cell: str) -> Iterator[int]:
    return (each.at.year for each in moments(cell, ANY_ORDER) if each and "y" in each.known)


def convention_of(term: Apply) -> Convention | None:
    """For a saved rule: the reading with days and months exchanged, and typed cells in a layout."""
    name = term.operator.declared_as
    if name not in ("date.read", "date.parse") or not isinstance(term.arguments[1], Literal):
        return None
    source, constant, *rest = term.arguments
    way = term.arguments[1].value
    exchanged = _DAY_AND_MONTH.sub(r"\3\2\1", way)
    others = [term.with_arguments([source, Literal(exchanged, constant.sort), *rest])]

    def in_layout(text: str) -> str:
        at = datetime.fromisoformat(text)
        if parse(spelt := at.strftime(way), way).at != at:
            raise ValueError("the layout lacks a part of it")
        return spelt

    return Convention(others * (exchanged != way), in_layout if name == "date.parse" else str)
