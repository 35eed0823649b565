"""Bottom-up enumeration by cost, keeping one program for each behaviour of each nonterminal.

A banked program is a row of values and a serial number, from which `origins` can rebuild it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from probe_core.machine.encoding import Words
from probe_core.machine.machine import Rows
from probe_core.machine.table import Table
from probe_core.machine.words import UNDEFINED_WORD
from probe_core.problem.terms import Term
from probe_core.search.budget import Budget
from probe_core.search.costs import Costs
from probe_core.search.rules import Rule, Rules
from probe_core.search.storage.boxes import Product
from probe_core.search.storage.levels import Shelf, by_cost, by_height, leads
from probe_core.search.storage.origins import Origins
from probe_core.search.storage.store import Arrivals, Store

_BLOCK_WORDS = 1 << 16
"""A block of candidates fits the processor's cache."""

_MOST_BLOCKS = 32
"""Blocks go in groups, which threads can share. Groups grow with the bank, whatever the `jobs`."""


class Block(NamedTuple):
    """New programs of the start symbol."""

    rows: Words
    serials: Words


class Bank:
    """Without costs, a program's level is its height.

    A `lazy` bank builds of each nonterminal only what the start symbol's next level can use.
    """

    def __init__(
        self, table: Table, rules: Rules, costs: Costs | None, budget: Budget, *, lazy: bool = True
    ) -> None:
        price = costs or (lambda production: 1)
        rules = rules.pruned(price)
        self.table, self.rules, self.budget = table, rules, budget
        self.cost = {rule: price(rule.production) for rule in rules}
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
        self.origins = Origins(self.shelves, budget)
        self._made = 0
        self._block = max(16, min(1 << 14, _BLOCK_WORDS // max(1, table.width)))

    @property
    def start(self) -> Shelf:
        return self.shelves[self.rules.start]

    def next_level(self) -> Iterator[Block | None]:
        """Yields after each group of candidates; None when it brought the start symbol nothing."""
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

    def term_at(self, nonterminal: str, position: int | np.integer) -> Term:
        return self.origins.term(self.shelves[nonterminal].store.labels[position])

    def _batch(self, rule: Rule, level: int, product: Product) -> Iterator[Block | None]:
        shelf, serial = self.shelves[rule.nonterminal], self.origins.begin(rule, product)
        store, offered, done = shelf.store, shelf is self.start, 0
        self.budget.spend(30_000)
        while done < product.count and (offered or not self.full):
            blocks = min(_MOST_BLOCKS, 1 + self._made // (32 * self._block))
            group = range(done, min(product.count, done + blocks * self._block))
            self.full = self.full or not self.budget.has_room(store.growth(len(group)))
            if self.full:
                group = group[: self._block]
                serials = np.arange(serial + group.start, serial + group.stop)
                block = Block(self._evaluate(rule, product, group), serials)
            else:
                new = self._keep(rule, product, group, serial)
                shelf.extend(level, rule, new)
                block = Block(store.rows[new], store.labels[new])
                self.budget.banked += len(block.rows)
            done = group.stop
            self._made += len(group)
            self.budget.candidates += len(group)
            yield block if offered and len(block.rows) else None

    def _keep(self, rule: Rule, product: Product, group: range, serial: int) -> slice:
        """Other threads may make the blocks and drop known rows; this one stores them in order."""
        store, crew = self.shelves[rule.nonterminal].store, self.budget.crew
        parts = [group[at : at + self._block] for at in range(0, len(group), self._block)]
        is_pure, start = self.table.machine.is_pure(rule.body), store.count
        store.reserve(len(group))

        def make(part: range) -> Arrivals:
            sift = is_pure and crew.size > 1 and len(parts) > 1
            return store.prepare(self._evaluate(rule, product, part), sift=sift)

        for part, arrivals in zip(parts, crew.map(make, parts, in_order=not is_pure)):
            store.insert(arrivals, serial + part.start)
        return slice(start, store.count)

    def _evaluate(self, rule: Rule, product: Product, part: range) -> Words:
        tuples = product.tuples(self.table.machine.linker, part.start, len(part))
        stores = (self.shelves[child].store for child in rule.children)
        rows = (Rows(store.rows, positions) for store, positions in zip(stores, tuples))
        return self.table.block(rule.body, dict(zip(rule.production.slots, rows)), len(part))
