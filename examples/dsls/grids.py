"""Grid puzzles: find the rule that turns each picture into the next. Values are nested tuples."""

from typing import NewType

import probe_core as probe

Color = NewType("Color", int)
Grid = tuple[tuple[int, ...], ...]


def rotate(grid: Grid) -> Grid:
    return tuple(zip(*grid[::-1]))


def mirror(grid: Grid) -> Grid:
    return tuple(row[::-1] for row in grid)


def beside(left: Grid, right: Grid) -> Grid:
    # An operator that raises is undefined there, and no answer relies on it.
    return tuple(one + other for one, other in zip(left, right, strict=True))


def above(top: Grid, bottom: Grid) -> Grid:
    if len(top[0]) != len(bottom[0]):
        raise ValueError("the widths differ")
    return top + bottom


def recolor(grid: Grid, old: Color, new: Color) -> Grid:
    return tuple(tuple(new if cell == old else cell for cell in row) for row in grid)


def crop(grid: Grid) -> Grid:
    """Without the rows and the columns that are empty."""
    rows = [row for row in grid if any(row)]
    return tuple(zip(*(column for column in zip(*rows) if any(column))))


def picture(text: str) -> Grid:
    return tuple(tuple(map(int, row)) for row in text.split())


PUZZLE = {
    "0000 0120 0100": "1331 1001",
    "200 210 020": "3003 3113 0330",
    "000 012 022 001": "1331 3333 0110",
}

problem = probe.from_examples(
    {(picture(before),): picture(after) for before, after in PUZZLE.items()},
    operators=[rotate, mirror, beside, above, recolor, crop],
    constants=range(4),
    parameters=["grid"],
)
rule = probe.solve(problem, timeout=60)
print(rule.body)
print(rule(picture("0000 0021 0000")))
