"""What is learned from earlier answers. It holds no problem, and none of the user's functions."""

from typing import NamedTuple

from attrs import frozen

from probe_core.problem.patterns import Pattern
from probe_core.text.printable import printable

MOST_ENTRIES = 32
"""Each widens the search as an operator does."""

MOST_HOLES = 4

LARGEST_ENTRY = 200
"""In nodes."""


class Entry(NamedTuple):
    pattern: Pattern
    uses: int
    """In the answers that it was learned from."""


@frozen(repr=False)
class Library:
    """Sub-programs with holes, the most useful first. `str` gives one on each line."""

    entries: tuple[Entry, ...] = ()

    def __len__(self) -> int:
        return len(self.entries)

    def __repr__(self) -> str:
        lines = [
            f"{printable(str(pattern))}  ; used {'once' if uses == 1 else f'{uses:,} times'}"
            for pattern, uses in self.entries
        ]
        return "\n".join(lines) or "; an empty library"
