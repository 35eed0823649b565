"""A list of examples, laid out so that a block of programs can be judged at once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from bitarray import bitarray

from probe_core.evaluator.encoding import Words, as_bits
from probe_core.evaluator.evaluator import Evaluator, Rows
from probe_core.evaluator.meter import CALL
from probe_core.evaluator.table import ValueTable
from probe_core.evaluator.words import UNDEFINED_WORD, Pointer, bit_count
from probe_core.problem.problem import Bodies, Function
from probe_core.problem.terms import Term, may_be_unspecified
from probe_core.spec.clauses import Clause, Example, Inputs


class Coverage(NamedTuple):
    """Which examples each program of a block satisfies."""

    subsets: Words
    """A row for each program, with a bit for each example."""
    counts: Words
    best: int
    """The first program with the largest count."""


class _ClauseExamples(NamedTuple):
    """The examples of one clause. Each call has its function, and a range of its columns."""

    formula: Term
    table: ValueTable
    calls: dict[Term, tuple[int, slice]]


class Sample:
    """Examples with a known output come first; the others follow clause by clause."""

    def __init__(
        self, evaluator: Evaluator, functions: Sequence[Function], examples: Sequence[Example]
    ) -> None:
        self.evaluator, self.functions = evaluator, functions
        by_clause: dict[Clause | None, list[Example]] = defaultdict(list, {None: []})
        for example in examples:
            by_clause[example.clause].append(example)
        self.examples = [example for group in by_clause.values() for example in group]
        pinned = by_clause.pop(None)
        names = [function.name for function in functions]
        columns: list[list[Inputs]] = [[] for _ in functions]
        columns[0] += [example.inputs[0] for example in pinned]
        self._groups = []
        for clause, group in by_clause.items():
            assert clause
            calls: dict[Term, tuple[int, slice]] = {}
            for position, (variable, call) in enumerate(clause.calls.items()):
                own = columns[names.index(call.function)]
                calls[variable] = names.index(call.function), slice(len(own), len(own) + len(group))
                own += [example.inputs[position] for example in group]
            table = ValueTable(evaluator, clause.variables, [example.values for example in group])
            self._groups.append(_ClauseExamples(clause.formula, table, calls))
        self.tables = [
            ValueTable(evaluator, f.parameters, own) for f, own in zip(functions, columns)
        ]
        """For each function, the inputs on which the examples call it."""
        self.pointwise = len(functions) == 1 and len(columns[0]) == len(self.examples)
        """Whether each example is about one column alone."""
        outputs = [example.output.value for example in pinned if example.output]
        self._target = evaluator.encode(functions[0].sort, outputs)
        if self._groups:
            true = evaluator.encode(
                self._groups[0].formula.sort, [True] * (len(self) - len(pinned))
            )
            self._target = np.concatenate([self._target, true])
        self._pinned = len(pinned)
        self.outputs = self._target if pinned and not self._groups else None
        """The row of the answer, if every example has a known output."""
        self._is_unspecified = may_be_unspecified(*(group.formula for group in self._groups))
        self.met_unspecified = False
        """Whether a program may have failed only because a formula had no value of its own."""

    def __len__(self) -> int:
        return len(self.examples)

    @cached_property
    def wanted(self) -> Words | None:
        """The row of the outputs that the user gave, even if others are close enough."""
        if self.outputs is not None:
            return self.outputs
        sort, given = self.functions[0].sort, [example.wanted for example in self.examples]
        values = [each.value for each in given if each and each.sort == sort]
        is_whole = values and len(values) == len(given) and self.pointwise
        return self.evaluator.encode(sort, values) if is_whole else None

    def coverage(self, programs: Sequence[Rows], count: int) -> Coverage:
        """Judges `count` programs, given the rows of each function."""
        parts = [programs[0].gathered(count)[:, : self._pinned]] if self._pinned else []
        for formula, table, calls in self._groups:
            slots = {
                variable: Rows(programs[function].table[..., columns], programs[function].places)
                for variable, (function, columns) in calls.items()
            }
            parts.append(table.block(formula, slots, count))
            if self._is_unspecified and not self.met_unspecified:
                self.met_unspecified = bool((parts[-1] == UNDEFINED_WORD).any())
        block = np.ascontiguousarray(np.hstack(parts) if len(parts) > 1 else next(iter(parts), 0))
        subsets = np.empty((count, -(-len(self) // 64)), np.int64)
        counts = np.empty(count, np.int64)
        self.evaluator.meter.spend(3 * CALL + count * len(self._target))
        routine = self.evaluator.linker[_cover_packed if self.evaluator.lanes > 1 else _cover]
        best = routine(block, count, len(self), self._target, subsets, counts)
        return Coverage(subsets, counts, best)

    def satisfying(self, rows: Words, least: int) -> Words:
        """The positions of the one function's programs that satisfy so many examples."""
        if self.outputs is None or self.evaluator.lanes > 1:
            return np.flatnonzero(self.coverage([Rows(rows)], len(rows)).counts >= least)
        kept = np.empty(len(rows), np.int64)
        self.evaluator.meter.spend(CALL + rows.size // 2)
        found = self.evaluator.linker[_satisfying](rows, *rows.shape, self.outputs, least, kept)
        return kept[:found]

    def satisfied(self, bodies: Bodies) -> bitarray:
        """The examples that one program satisfies."""
        rows = [Rows(t.row(bodies[f.name])) for f, t in zip(self.functions, self.tables)]
        return as_bits(self.coverage(rows, 1).subsets, len(self))

    def missed(self, bodies: Bodies) -> list[Example]:
        return [self.examples[i] for i in self.satisfied(bodies).search(0)]


def _satisfying(
    block: Pointer, count: int, width: int, target: Pointer, least: int, kept: Pointer
) -> int:
    found = 0
    for row in range(count):
        spare, column = width - least, 0
        while spare >= 0 and column < width:
            spare -= block[row * width + column] != target[column]
            column += 1
        kept[found] = row
        found += spare >= 0
    return found


def _cover(
    block: Pointer, count: int, examples: int, target: Pointer, subsets: Pointer, counts: Pointer
) -> int:
    best, most, words = 0, -1, (examples + 63) >> 6
    for row in range(count):
        total = 0
        for word in range(words):
            bits = 0
            for column in range(64 * word, min(64 * word + 64, examples)):
                bits |= (block[row * examples + column] == target[column]) << (column & 63)
            subsets[row * words + word] = bits
            total += bit_count(bits)
        counts[row] = total
        if total > most:
            best, most = row, total
    return best


def _cover_packed(
    block: Pointer, count: int, examples: int, target: Pointer, subsets: Pointer, counts: Pointer
) -> int:
    best, most, words = 0, -1, (examples + 63) >> 6
    last = ~(-2 << ((examples - 1) & 63))
    for row in range(count):
        total = 0
        for word in range(words):
            bits = ~(block[row * words + word] ^ target[word]) & (last if word == words - 1 else -1)
            subsets[row * words + word] = bits
            total += bit_count(bits)
        counts[row] = total
        if total > most:
            best, most = row, total
    return best


LOOPS = (_satisfying, _cover, _cover_packed)
