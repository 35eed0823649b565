"""Short bitwise expressions for truth tables. Bit r of a table is its value in row r."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from probe_bitvec.algebra.terms import apply
from probe_bitvec.sorts import ones, width_of
from probe_core.plugin import Literal, Term

_TABULATED = 4
"""Functions of more inputs, and those that need more nodes than this, are split by an input."""
_LARGEST = {0: 0, 1: 2, 2: 4, 3: 12, 4: 9}


class Recipe(NamedTuple):
    size: int
    operator: str
    operands: tuple[int, ...]
    """Their tables. An input has no operator, and its position here."""


@cache
def recipes(count: int) -> dict[int, Recipe]:
    """The smallest expression of each function of so many inputs, in order of size."""
    full = ones(1 << count)
    found = {_column(i, count): Recipe(1, "", (i,)) for i in range(count)}
    levels = {1: np.array(list(found), np.int64)}
    for size in range(2, _LARGEST[count] + 1):
        fresh = {full ^ t: Recipe(size, "bvnot", (t,)) for t in levels[size - 1].tolist()}
        for left, right in ((levels[n], levels[size - 1 - n]) for n in range(1, (size + 1) // 2)):
            for name, function in (
                ("bvand", np.bitwise_and),
                ("bvor", np.bitwise_or),
                ("bvxor", np.bitwise_xor),
            ):
                tables, places = np.unique(function.outer(left, right), return_index=True)
                for table, place in zip(tables.tolist(), places.tolist()):
                    if table not in found and table not in fresh:
                        pair = int(left[place // len(right)]), int(right[place % len(right)])
                        fresh[table] = Recipe(size, name, pair)
        fresh = {table: fresh[table] for table in fresh if table not in found and 0 < table < full}
        found |= fresh
        levels[size] = np.array(list(fresh), np.int64)
    return found


class Functions:
    """Of these inputs. Each comes with its complement, which may be the shorter."""

    def __init__(self, inputs: Sequence[tuple[Term, Term]]) -> None:
        self.count, self.sort = len(inputs), inputs[0][0].sort
        self.full, self._inputs = ones(1 << self.count), inputs
        self._recipes = recipes(self.count) if self.count <= _TABULATED else {}
        self._terms: dict[int, Term] = {
            0: Literal(0, self.sort),
            self.full: Literal(ones(width_of(self.sort)), self.sort),
        }
        for position, (term, opposite) in enumerate(inputs):
            column = _column(position, self.count)
            self._terms |= {column: term, self.full ^ column: opposite}

    def term(self, table: int) -> Term:
        if table not in self._terms:
            if recipe := self._recipes.get(table):
                self._terms[table] = apply(recipe.operator, *map(self.term, recipe.operands))
            else:
                self._terms[table] = min(self._splits(table), key=lambda term: term.size)
        return self._terms[table]

    def _splits(self, table: int) -> Iterator[Term]:
        """By the two cofactors of each input that matters."""
        for position, (term, opposite) in enumerate(self._inputs):
            column, shift = _column(position, self.count), 1 << position
            low, high = table & ~column, table & column
            low, high = low | low << shift, high | high >> shift
            for literal, off, on in ((term, low, high), (opposite, high, low)) * (low != high):
                if off == 0:
                    yield apply("bvand", literal, self.term(on))
                elif on == self.full:
                    yield apply("bvor", literal, self.term(off))
                elif on ^ off == self.full:
                    yield apply("bvxor", literal, self.term(off))
                else:
                    for name, rest in (("bvxor", on ^ off), ("bvor", on))[: 1 + (on | off == on)]:
                        yield apply(name, self.term(off), apply("bvand", literal, self.term(rest)))


def _column(position: int, count: int) -> int:
    return sum(1 << row for row in range(1 << count) if row >> position & 1)
