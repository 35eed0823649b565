"""Bottom-up enumeration by cost, keeping one program for each behaviour of each nonterminal.

A banked program is a row of values and a *serial*: its number among all the candidates so far.
The serial tells the batch that made it, and so its rule and its children, at no further cost.
"""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from probe_core.machine.encoding import Words
from probe_core.machine.machine import Rows
from probe_core.machine.table import Table
from probe_core.machine.words import UNDEFINED_WORD
from probe_core.problem.grammar import Production
from probe_core.problem.terms import Term
from probe_core.search.boxes import Product
from probe_core.search.budget import Budget
from probe_core.search.costs import Costs
from probe_core.search.levels import Shelf, by_cost, by_height, leads
from probe_core.search.rules import Rule, Rules
from probe_core.search.store import Store

BLOCK_WORDS = 1 << 16


class Block(NamedTuple):
    """New programs of the start symbol."""

    rows: Words
    serials: Words


class _Batch(NamedTuple):
    """The candidates of one rule at one level."""

    rule: Rule
    product: Product
    first_serial: int


class Bank:
    """Without costs, a program's level is its height.

    A `lazy` bank builds of each nonterminal only what the start symbol's next level can use.
    """

    def __init__(
        self, table: Table, rules: Rules, costs: Costs | None, budget: Budget, *, lazy: bool = True
    ) -> None:
        self.table, self.rules, self.budget = table, rules, budget
        self.cost = {rule: costs(rule.production) if costs else 1 for rule in rules}
        self.constant_cost = max(
            (c for rule, c in self.cost.items() if not rule.children and rule.production.size == 1),
            default=1,
        )
        """Of a constant that no rule names."""
        self.level = 0
        """The last level of the start symbol that is complete."""
        self.full = False
        """Memory has run out: candidates are still made and offered, but no longer kept."""
        self.shelves = {
            name: Shelf(Store(table.machine, table.width, budget.memory)) for name in rules.of
        }
        self._boxes = by_cost if costs else by_height
        self._lead = leads(rules, self.cost) if lazy and costs else dict.fromkeys(rules.of, 0)
        self._batches: list[_Batch] = []
        self._serials = 0
        self._terms: dict[int, Term] = {}
        self._block = max(16, min(1 << 14, BLOCK_WORDS // max(1, table.width)))

    @property
    def start(self) -> Shelf:
        return self.shelves[self.rules.start]

    def next_level(self) -> Iterator[Block | None]:
        """Yields after each block of candidates; None when it brought the start symbol nothing."""
        for name in sorted(self.shelves, key=lambda name: -self._lead[name]):
            shelf, level = self.shelves[name], self.level + 1 - self._lead[name]
            if level > 0 and (name == self.rules.start or not self.full):
                for rule in self.rules.of[name]:
                    children = [self.shelves[child] for child in rule.children]
                    if boxes := self._boxes(rule, level - self.cost[rule], children):
                        yield from self._batch(rule, level, Product(boxes, len(children)))
                shelf.complete = level
        self.level += 1

    @property
    def exhausted(self) -> bool:
        """Whether every combination of banked programs has been tried."""
        combine = sum if self._boxes is by_cost else lambda levels: max(levels, default=0)
        return all(
            self.shelves[rule.nonterminal].complete
            >= self.cost[rule] + combine([self.shelves[c].dearest for c in rule.children])
            for rule in (self.rules.of[self.rules.start] if self.full else self.rules)
        )

    @property
    def is_total(self) -> bool:
        """Whether every banked program is defined on every example."""
        stores = [shelf.store for shelf in self.shelves.values()]
        packed = self.table.machine.lanes > 1
        return packed or not any((store.rows == UNDEFINED_WORD).any() for store in stores)

    def term(self, serial: int) -> Term:
        """The program with this serial."""
        pending = [serial]
        while pending:
            if pending[-1] in self._terms:
                pending.pop()
                continue
            rule, children = self._origin(np.array(pending[-1:]))
            serials = [int(each[0]) for each in children]
            if missing := [child for child in serials if child not in self._terms]:
                pending += missing
            else:
                self._terms[pending.pop()] = rule.production.build(
                    [self._terms[s] for s in serials]
                )
        return self._terms[serial]

    def term_at(self, nonterminal: str, position: int) -> Term:
        return self.term(int(self.shelves[nonterminal].store.labels[position]))

    def productions_in(self, serials: Words) -> set[Production]:
        """The productions that any of these programs use."""
        return {rule.production for _, rule, _ in self._parts(serials)}

    def replay(self, serials: Words, table: Table) -> Words:
        """The rows of these programs on other inputs."""
        parts = self._parts(serials)[::-1]
        known = np.concatenate([serials[:0], *(group for group, _, _ in parts)])
        rows, done = np.empty((len(known), table.width), np.int64), 0
        for group, rule, children in parts:
            operands = (Rows(rows, known.searchsorted(child)) for child in children)
            slots: dict[Term, Rows] = dict(zip(rule.production.slots, operands))
            rows[done : done + len(group)] = table.block(rule.body, slots, len(group))
            done += len(group)
        return rows[known.searchsorted(serials)]

    def _parts(self, serials: Words) -> list[tuple[Words, Rule, list[Words]]]:
        """These programs and all their parts, batch by batch from the latest, with their origins."""
        starts = np.array([batch.first_serial for batch in self._batches])
        waiting: dict[int, list[Words]] = defaultdict(list)

        def wait(some: Words) -> None:
            self.budget.spend(30_000 + 30 * len(some))
            some = np.unique(some)
            batches, cuts = np.unique(starts.searchsorted(some, "right"), return_index=True)
            for batch, group in zip(batches.tolist(), np.split(some, cuts[1:])):
                waiting[batch].append(group)

        parts = []
        wait(serials)
        while waiting:
            group = np.unique(np.concatenate(waiting.pop(max(waiting))))
            rule, children = self._origin(group)
            parts.append((group, rule, children))
            wait(np.concatenate([group[:0], *children]))
        return parts

    def _origin(self, serials: Words) -> tuple[Rule, list[Words]]:
        """The rule of programs from one batch, and the serials of their children."""
        self.budget.spend(20_000)
        at = bisect_right(self._batches, serials[0], key=lambda batch: batch.first_serial) - 1
        rule, product, first = self._batches[at]
        positions = zip(rule.children, product.at(serials - first))
        return rule, [self.shelves[child].store.labels[own] for child, own in positions]

    def _batch(self, rule: Rule, level: int, product: Product) -> Iterator[Block | None]:
        shelf, serial = self.shelves[rule.nonterminal], self._serials
        store, offered = shelf.store, shelf is self.start
        self._batches.append(_Batch(rule, product, serial))
        self._serials += product.count
        self.budget.spend(30_000)
        for first in range(0, product.count, self._block):
            count = min(self._block, product.count - first)
            block = self._evaluate(rule, product.tuples(self.table.machine.linker, first, count))
            self.budget.candidates += count
            self.full = self.full or not self.budget.has_room(store.growth(count))
            if not self.full:
                new = store.add(block, serial + first)
                shelf.extend(level, rule, new)
                self.budget.banked += new.stop - new.start
                fresh = offered and new.stop > new.start
                yield Block(store.rows[new], store.labels[new]) if fresh else None
            elif offered:
                yield Block(block, np.arange(serial + first, serial + first + count))
            else:
                return

    def _evaluate(self, rule: Rule, tuples: Words) -> Words:
        stores = (self.shelves[child].store for child in rule.children)
        rows = (Rows(store.rows, positions) for store, positions in zip(stores, tuples))
        return self.table.block(rule.body, dict(zip(rule.production.slots, rows)), tuples.shape[1])
