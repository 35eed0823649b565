"""The smallest tree for a function from each nonterminal, by dynamic programming over splits."""

from contextlib import suppress
from typing import Any, NamedTuple

from probe_circuit.rebalancing.library import GateLibrary
from probe_circuit.rebalancing.splits import FALSE, FIRST, OR, TRUE, Functions
from probe_core.plugin import Term, Variable

_NONE = 1 << 40
"""The size of a tree that does not exist."""

_WORK = 200_000
_WORK_PER_INPUT = 4_000
"""Wirings tried in search of a first answer. With many inputs, nothing else will find one."""
_FURTHER_WORK = 60_000
"""Wirings tried in search of a smaller one."""
_NESTING = 120

Tree = tuple[Term, tuple[Any, ...]]
"""A node and the trees of its arguments. Only the last one found is made a term."""


class Row(NamedTuple):
    """The smallest known tree in each cell, for one function."""

    sizes: list[int]
    trees: list[Any]


class _OutOfWork(Exception):
    pass


class Fitter:
    def __init__(self, library: GateLibrary, functions: Functions) -> None:
        self._library, self._functions = library, functions
        self._rows: dict[tuple[int, int], Row] = {}
        self._work = _WORK + _WORK_PER_INPUT * len(functions.inputs)
        self._nesting = 0
        self._false = self._empty()

    def fit(self, function: int) -> Term | None:
        """Allows more and more splits that copy, while that helps and the work lasts."""
        size, tree = _NONE, None
        with suppress(_OutOfWork):
            self._make_constants()
            for copies in range(len(self._functions.inputs) + 1):
                row = self._row(function, copies)
                if row.sizes[0] < size:
                    size, tree = row.sizes[0], row.trees[0]
                    self._work = min(self._work, _FURTHER_WORK)
                elif tree:
                    break
        return _term(tree, {}) if tree else None

    def _make_constants(self) -> None:
        """From the grammar's own, or from one input, as in `(xor x x)`."""
        while self._improve(self._false, FALSE, self._empty(), self._empty()):
            pass
        for variable in {tuple(cells): v for v, cells in self._library.leaves.items()}.values():
            row = self._input(variable)
            while self._improve(self._false, FALSE, row, row):
                self._pad(row)

    def _row(self, function: int, copies: int) -> Row:
        functions = self._functions
        if not function:
            return self._false
        key = function, 0 if function in functions.inputs else copies
        if key not in self._rows:
            if function & 1:
                sizes, trees = self._row(function ^ functions.true, copies)
                cells = [cell ^ 1 for cell in range(len(sizes))]
                row = Row([sizes[cell] for cell in cells], [trees[cell] for cell in cells])
            elif function in functions.inputs:
                row = self._input(functions.inputs[function])
            else:
                row = self._compound(function, copies)
            self._rows[key] = row
        return self._rows[key]

    def _input(self, variable: Variable) -> Row:
        row = self._empty()
        for cell in self._library.leaves.get(variable, ()):
            row.sizes[cell], row.trees[cell] = 1, (variable, ())
        return self._pad(row)

    def _compound(self, function: int, copies: int) -> Row:
        self._nesting += 1
        if self._nesting > _NESTING:
            raise _OutOfWork
        row = self._empty()
        for split in list(self._functions.splits(function, copies > 0, self._depth)):
            left = copies - split.copies
            first, second = self._row(split.first, left), self._row(split.second, left)
            if self._library.wirings[split.shape]:
                self._improve(row, split.shape, first, second)
            else:
                self._without_xor(row, split.shape, first, second)
        self._nesting -= 1
        return self._pad(row)

    def _without_xor(self, row: Row, shape: int, first: Row, second: Row) -> None:
        """A shape as the two cases in which it is true, or the two in which it is false."""
        for outer, value in ((OR, 1), (OR ^ TRUE, 0)):
            cases = [1 << case for case in range(4) if shape >> case & 1 == value]
            if len(cases) == 2:
                parts = self._empty(), self._empty()
                for part, case in zip(parts, cases):
                    self._improve(part, case, first, second)
                self._improve(row, outer, *map(self._pad, parts))

    def _pad(self, row: Row) -> Row:
        """Carries a function to higher nonterminals, by `not`, `(and f f)` and the like."""
        while self._improve(row, FIRST, row, row):
            pass
        return row

    def _improve(self, row: Row, shape: int, first: Row, second: Row) -> bool:
        wirings = self._library.wirings[shape]
        self._work -= len(wirings) + self._library.cells
        if self._work < 0:
            raise _OutOfWork
        sizes = [*self._false.sizes, *first.sizes, *second.sizes, 0]
        trees = [*self._false.trees, *first.trees, *second.trees, None]
        # A row that feeds itself sees each gain at once, and so climbs every layer in one pass.
        own = 0 if row is self._false else self._library.cells if row is first else None
        best, improved = row.sizes, False
        for cell, node, read in wirings:
            if (size := sum(read(sizes), 1)) < best[cell]:
                best[cell], row.trees[cell], improved = size, (node, read(trees)[:-2]), True
                if own is not None:
                    sizes[own + cell], trees[own + cell] = size, row.trees[cell]
        return improved

    def _depth(self, function: int) -> int:
        """That of the deepest nonterminal to derive it."""
        sizes = self._row(function, 0).sizes[::2]
        return max((d for d, size in zip(self._library.depths, sizes) if size < _NONE), default=0)

    def _empty(self) -> Row:
        return Row([_NONE] * self._library.cells, [None] * self._library.cells)


def _term(tree: Tree, made: dict[int, Term]) -> Term:
    if id(tree) not in made:
        node, children = tree
        made[id(tree)] = node.with_arguments([_term(child, made) for child in children])
    return made[id(tree)]
