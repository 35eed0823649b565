"""Parts of the outputs that are padded to a width."""

import re
from collections.abc import Iterator, Sequence
from itertools import product

from probe_core.plugin import FillTask, Hole, Term
from probe_strings import tables
from probe_strings.cuts import Column, Cuts, Step
from probe_strings.sort import STRING


def fills(outputs: Sequence[str]) -> list[str]:
    """The characters that may be padding: repeated, or a blank at an end."""
    runs = (re.findall(r"([\W_0xX])\1|^( )|( )$", output) for output in outputs)
    return sorted({"".join(groups) for own in runs for groups in own})


def _ways(outputs: Sequence[str]) -> list[tuple[str, bool]]:
    """Each fill, and whether it is on the left. Zeros there are those of `text.pad`."""
    return [way for way in product(fills(outputs), (True, False)) if way != ("0", True)]


def steps(task: FillTask) -> Iterator[Term]:
    """For any text that the search may make: the fill ends as far from one end of each output."""
    for fill, is_left in _ways(task.outputs):
        texts = [output[::-1] if is_left else output for output in task.outputs]
        runs = [
            dict(each.span()[::-1] for each in re.finditer(f"{re.escape(fill)}+", t)) for t in texts
        ]
        for width in sorted(set(runs[0]).intersection(*runs)):
            if len({own[width] for own in runs}) > 1:
                operator = tables.pad_left if is_left else tables.pad_right
                yield Step(operator, [width, fill]).applied(task, Hole(STRING.name, STRING))


def padded(task: FillTask, column: Column, cuts: Cuts) -> Iterator[Term]:
    parts = [column, *(column.then(step, task) for step in cuts.at_separators)]
    seen, ways = set(), _ways(task.outputs)
    for part in (each for own in parts for each in own.in_each_case(task)):
        if tuple(part.cells) not in seen and all(part.cells):
            seen.add(tuple(part.cells))
            yield from (each.term for each in _paddings(task, part, ways))


def _paddings(task: FillTask, part: Column, ways: Sequence[tuple[str, bool]]) -> Iterator[Column]:
    for fill, is_left in ways:
        rooms = [_room(*pair, fill, is_left) for pair in zip(part.cells, task.outputs)]
        for width in _widths(part.cells, rooms, fill):
            operator = tables.pad_left if is_left else tables.pad_right
            found = part.then(Step(operator, [width, fill]), task)
            if not all(rooms):  # some text is not there whole, so perhaps it is cut to the width
                found = found.then(Step(tables.left, [width]), task)
            if all(map(str.__contains__, task.outputs, found.cells)):
                yield found


def _room(text: str, output: str, fill: str, is_left: bool) -> int:
    """The length of the text with all the fill beside it, or 0 if the output lacks it."""
    if is_left:
        text, output = text[::-1], output[::-1]
    return max(map(len, re.findall(f"{re.escape(text)}{re.escape(fill)}*", output)), default=0)


def _widths(texts: Sequence[str], rooms: Sequence[int], fill: str) -> list[int]:
    """A width shows only where texts of different lengths are brought to it."""
    width = min(filter(None, rooms), default=0)
    lengths = {len(text) for text, room in zip(texts, rooms) if room}
    if len(lengths) < 2 or min(lengths) >= width:
        return []
    # Two fields may share the blanks between them, and then any split of those will do.
    is_shared = len({room for text, room in zip(texts, rooms) if len(text) <= width}) > 1
    if is_shared and fill == "0":  # those are the zeros of numbers
        return []
    if is_shared and len({room - len(text) for text, room in zip(texts, rooms)}) == 1:
        return []
    return [width, max(lengths)] if is_shared and max(lengths) < width else [width]
