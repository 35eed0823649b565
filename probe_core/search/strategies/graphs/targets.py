"""Targets: the outputs, or what one outer operator needs of its argument in order to give them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Evaluator, Rows
from probe_core.evaluator.meter import CALL
from probe_core.evaluator.words import Pointer, bit_count
from probe_core.problem.terms import Term
from probe_core.search.rules import Rule
from probe_core.search.top_down.meet_in_the_middle import route_to
from probe_core.spec.sample import Sample

FAR = 1 << 40


class OneHole(NamedTuple):
    """A rule with a hole at one child, and a term for the other if there is one."""

    rule: Rule
    at: int
    other: Term

    def around(self, term: Term) -> Term:
        children = [self.other] * (len(self.rule.children) - 1)
        children.insert(self.at, term)
        return self.rule.production.build(children)


class Target(NamedTuple):
    outer: OneHole | None
    words: Words
    care: Words

    def program(self, term: Term) -> Term:
        return self.outer.around(term) if self.outer else term

    def on_each(self, row: Words) -> Words:
        """How many bits of the row are wrong, on each example."""
        return np.bitwise_count(((row ^ self.words) & self.care).view(np.uint64)).astype(np.int64)

    def distances(self, evaluator: Evaluator, rows: Words, most: Words | None = None) -> Words:
        """Their wrong bits in all. A row is FAR if it has more than `most` on some example."""
        found = np.empty(len(rows), np.int64)
        most = np.full(len(self.words), FAR) if most is None else most
        evaluator.meter.spend(3 * CALL + rows.size // 2)
        evaluator.linker[_distances](rows, *rows.shape, self.words, self.care, most, found)
        return found


def holes(rules: Sequence[Rule]) -> Iterator[tuple[Rule, int]]:
    return ((r, at) for r in rules for at in range(len(r.children))[r.facts.commutative :])


def targets_of(sample: Sample, rules: Sequence[Rule], leaves: Sequence[Term]) -> list[Target]:
    """Those that differ. The sample's examples all have outputs."""
    assert sample.outputs is not None
    whole = Target(None, sample.outputs, np.full(len(sample), -1))
    found = {(whole.words.tobytes(), whole.care.tobytes()): whole}
    for rule, at in holes(rules):
        for leaf in leaves if len(rule.children) > 1 else leaves[:1]:
            if target := within(OneHole(rule, at, leaf), sample):
                found.setdefault((target.words.tobytes(), target.care.tobytes()), target)
    return list(found.values())


def within(outer: OneHole | None, sample: Sample) -> Target | None:
    """None if no argument would give the outputs, or no inverse tells."""
    table, words, care = sample.tables[0], sample.outputs, np.full(len(sample), -1)
    assert words is not None
    if not outer:
        return Target(None, words, care)
    (rule, hole, leaf), evaluator = outer, table.evaluator
    if not (route := route_to(rule, hole, evaluator)):
        return None
    others = (slot for at, slot in enumerate(rule.production.slots) if at != hole)
    slots: dict[Term, Rows] = dict.fromkeys(others, Rows(table.row(leaf)))
    for (node, at), kernel in route:
        given = (table.rows(a, slots, 1) for i, a in enumerate(node.arguments) if i != at)
        operands = [Rows(words), Rows(care), *given]
        kept, words, care = evaluator.backward(node.operator, kernel, operands, 1, table.width)
        if not len(kept):
            return None
    return Target(outer, (words & care).ravel(), care.ravel())


def _distances(
    rows: Pointer, count: int, width: int, words: Pointer, care: Pointer, most: Pointer,
    found: Pointer,
) -> int:  # fmt: skip
    for row in range(count):
        total = 0
        for column in range(width):
            own = bit_count((rows[row * width + column] ^ words[column]) & care[column])
            total += FAR if own > most[column] else own
        found[row] = total
    return count


LOOPS = (_distances,)
