"""Bottom-up enumeration by cost, up to observational equivalence.

Each nonterminal keeps one program for each row of values on the examples.
A banked program is that row and a serial number, from which `origins` can rebuild it.
"""

from collections.abc import Callable, Generator, Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from probe_core.domains.strategy import WHOLE, Part
from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.table import ValueTable
from probe_core.problem.grammar import AnyLambda, Production
from probe_core.problem.terms import Term
from probe_core.search.budget import Budget
from probe_core.search.lambdas import Lambdas
from probe_core.search.pcfg import Costs
from probe_core.search.rules import Rule, Rules
from probe_core.search.storage.boxes import Product
from probe_core.search.storage.levels import Programs, by_cost, by_height, cheapest, margins
from probe_core.search.storage.origins import Origins
from probe_core.search.storage.store import Store

_BLOCK_WORDS = 1 << 17
"""Small enough for the cache, and large enough that the interpreter takes little of the time."""

_MOST_BLOCKS = 16
"""Blocks go in groups, each one step of the search. Groups grow with the bank."""

_SMALL = 100_000
"""Up to so many candidates, scanning a level before banking it would not pay."""

_MANY = 500
"""With more nonterminals, each is banked only on demand, and from its cheapest program up."""

_RANGE = 150
"""The work of listing one child's range in a box. Over many levels there are thousands of boxes."""

_LAMBDAS = 256
"""So many are banked in one step."""

_NESTING_COST = 2
"""Added for a lambda within a lambda: such bodies are seldom needed, and each runs a whole loop."""


class Block(NamedTuple):
    """Programs of the start symbol."""

    rows: Words
    serials: Words


class Filter(NamedTuple):
    """Picks from a block the positions of the programs that are worth a look."""

    keep: Callable[[Words], Words]
    wanted: Words | None
    """A row, if comparing with that is all that is done with a block."""


class _Group(NamedTuple):
    """Some consecutive blocks of the candidates of one rule."""

    rule: Rule
    product: Product
    first_serial: int
    parts: list[range]
    size: int


class _Need(NamedTuple):
    """That a nonterminal be banked up to a level."""

    name: str
    level: int


class Bank:
    """Without costs, a program's level is its height.

    A `lazy` bank keeps only what the start symbol's next level is made of. That level itself is
    scanned, and is banked later if the search gets far enough to use it as a part.
    """

    def __init__(
        self, table: ValueTable, rules: Rules, costs: Costs | None, budget: Budget, *, lazy: bool
    ) -> None:
        price = costs or (lambda production: 1)
        self.table, self.rules, self.budget = table, rules.pruned(price), budget
        self.cost = {rule: price(rule.production) for rule in self.rules}
        self.programs = {
            name: Programs(Store(table.evaluator, table.width, lambda: budget.memory.limit))
            for name in self.rules.of
        }
        self.start = self.programs[rules.start]
        self.origins = Origins(self.programs, budget)
        self.level = 0
        """The last level whose programs have all been offered."""
        self.full = False
        """Memory has run out: candidates are still made and offered, but no longer kept."""
        self.part = WHOLE
        """Of each level that it scans. The others' programs are offered once they are banked."""
        self._boxes, self._lazy = by_cost if costs else by_height, lazy
        self._combine: Callable[[list[int]], int] = sum if costs else partial(max, default=0)
        least = cheapest(self.rules, self.cost, self._combine)
        heights = {rule: [1] * len(rule.children) for rule in self.rules}
        self._margins = margins(self.cost, least) if costs else heights
        self._parts = {child for rule in self.rules for child in rule.children}
        self._block = max(16, _BLOCK_WORDS // max(1, table.width))
        self.made = 0
        """Candidates so far."""
        self._scans = self._met_undefined = False
        self._lambdas = {
            rule: Lambdas(rule.body, rules, table, _Bodies(budget, costs and _cost_in_body))
            for rule in self.rules
            if isinstance(rule.body, AnyLambda)
        }
        self._banks_ahead = not lazy
        if len(self.programs) > _MANY and not self._lambdas:
            self._banks_ahead = False
            for name, level in least.items():
                self.programs[name].complete = level - 1
            self.level = self.start.complete

    def next_level(self, filter_: Filter | None = None) -> Iterator[Block | None]:
        """Yields after each group of candidates; None when that has nothing to offer."""
        level, start = self.level + 1, self.rules.start
        if not (self._lazy and (self.made > _SMALL or self._scans)):
            yield from self._bank(start, level, offers=True)
        if self.start.complete < level:
            # First the rules with the cheapest parts, which may need nothing more to be banked.
            rules = self.rules.of[start]
            part = self.part if start in self._parts else WHOLE  # or it would never see the rest
            for rule in sorted(rules, key=lambda rule: -min(self._margins[rule], default=0)):
                for need in self._needs(rule, level):
                    yield from self._bank(*need)
                for group in self._groups(rule, level, part):
                    self.budget.candidates += group.size
                    yield self._scan(group, filter_)
        for name in self.programs if self._banks_ahead else ():
            if not self.rules.sorts[name].signature:  # lambdas wait until they have a use
                yield from self._bank(name, level)
        self.level = level

    def scan_from_now(self) -> None:
        """A lazy bank then offers even the programs that behave like earlier ones."""
        self._scans = True

    @property
    def exhausted(self) -> bool:
        """Whether every combination of banked programs has been offered."""
        combine = self._combine

        def last_level(name: str) -> int:
            rules = self.rules.of[name]
            highest = (combine([self.programs[c].highest_cost for c in r.children]) for r in rules)
            return max((self.cost[rule] + own for rule, own in zip(rules, highest)), default=0)

        if not all(lambdas.exhausted for lambdas in self._lambdas.values()):
            return False
        return self.level >= last_level(self.rules.start) and (
            self.full
            or all(self.programs[name].complete >= last_level(name) for name in self._parts)
        )

    @property
    def is_total(self) -> bool:
        """Whether every program so far is defined on every example."""
        partial = (self._is_partial(name, each.store.rows) for name, each in self.programs.items())
        return not (self._met_undefined or any(partial))

    def undefined(self, nonterminal: str) -> int:
        """The word of an undefined value in its rows."""
        return self.table.evaluator.encoding(self.rules.sorts[nonterminal]).undefined

    def term_at(self, nonterminal: str, position: int | np.integer) -> Term:
        return self.origins.term(self.programs[nonterminal].store.labels[position])

    def _bank(self, name: str, last: int, *, offers: bool = False) -> Iterator[Block | None]:
        """Completes the nonterminal's levels up to the last, as far as memory allows."""
        stack = [self._fill(name, last, offers)]  # nonterminals may nest deeper than calls can
        while stack:
            for step in stack[-1]:
                if isinstance(step, _Need):
                    stack.append(self._fill(*step))
                    break
                yield step
            else:
                stack.pop()

    def _fill(self, name: str, last: int, offers: bool = False) -> Iterator[Block | _Need | None]:
        """As `_bank`, but each need that it yields must be met before it goes on."""
        banked, store = self.programs[name], self.programs[name].store
        for level in range(banked.complete + 1, last + 1):
            for rule in self.rules.of[name]:
                if rule in self._lambdas:
                    yield from self._bank_lambdas(rule, level)
                    continue
                yield from self._needs(rule, level)
                for group in self._groups(rule, level):
                    growth = store.growth(group.size)
                    self.full = self.full or not self.budget.memory.has_room(growth)
                    if self.full:
                        return
                    new = self._keep(group, store)
                    banked.extend(level, rule, new)
                    self.budget.banked += new.stop - new.start
                    if offers or banked is not self.start:  # or else they were counted in a scan
                        self.budget.candidates += group.size
                    is_unseen = offers or (self.part.of > 1 and banked is self.start)
                    is_news = is_unseen and new.stop > new.start
                    yield Block(store.rows[new], store.labels[new]) if is_news else None
            if not self.full:
                banked.complete = level

    @cached_property
    def _node_cost(self) -> int:
        """Of each node of a lambda's body: the median of the rules' costs."""
        return sorted(self.cost.values())[(len(self.cost) - 1) // 2]

    def _bank_lambdas(self, rule: Rule, level: int) -> Iterator[None]:
        lambdas, banked = self._lambdas[rule], self.programs[rule.nonterminal]
        size, rest = divmod(level, self._node_cost)
        bodies = [] if rest or self.full else (yield from lambdas.grow(size))
        for first in range(0, len(bodies), _LAMBDAS):
            some = bodies[first : first + _LAMBDAS]
            serial = self.origins.begin_with(rule, lambdas.makers(some))
            banked.extend(level, rule, banked.store.add(lambdas.rows(some), serial))
            yield None

    def _needs(self, rule: Rule, level: int) -> Iterator[_Need]:
        for child, margin in zip(rule.children, self._margins[rule]):
            if self.programs[child].complete < level - margin and not self.full:
                yield _Need(child, level - margin)

    def _groups(self, rule: Rule, level: int, part: Part = WHOLE) -> Iterator[_Group]:
        children = [self.programs[child] for child in rule.children]
        if boxes := self._boxes(rule, level - self.cost[rule], children):
            self.budget.spend(max(30_000, _RANGE * len(boxes) * len(children)))
            product = Product(boxes, len(children))
            serial, (own, of) = self.origins.begin(rule, product), part
            # In one piece, so that banks on slightly different examples divide a level alike.
            left = range(product.count * own // of, product.count * (own + 1) // of)
            while left:
                size = min(_MOST_BLOCKS * self._block, max(self._block // 8, self.made // 16))
                group, left = left[:size], left[size:]
                self.made += len(group)
                parts = [group[i : i + self._block] for i in range(0, len(group), self._block)]
                yield _Group(rule, product, serial, parts, len(group))

    def _keep(self, group: _Group, store: Store) -> slice:
        start = store.count
        store.reserve(group.size)
        for part in group.parts:
            store.insert(self._evaluate(group, part), group.first_serial + part.start)
        return slice(start, store.count)

    def _scan(self, group: _Group, filter_: Filter | None) -> Block | None:
        def make(part: range) -> Block:
            rows = self._evaluate(group, part, filter_.wanted if filter_ else None)
            if self.rules.start not in self._parts and self._is_partial(self.rules.start, rows):
                self._met_undefined = True
            kept = filter_.keep(rows) if filter_ else np.arange(len(part))
            return Block(rows[kept], kept + (group.first_serial + part.start))

        block = Block(*map(np.concatenate, zip(*map(make, group.parts))))
        return block if len(block.serials) else None

    def _evaluate(self, group: _Group, part: range, wanted: Words | None = None) -> Words:
        rule, linker = group.rule, self.table.evaluator.linker
        tables = (self.programs[child].store.rows for child in rule.children)
        rows = map(Rows, tables, group.product.tuples(linker, part.start, len(part)))
        slots: dict[Term, Rows] = dict(zip(rule.production.slots, rows))
        return self.table.block(rule.body, slots, len(part), wanted=wanted)

    def _is_partial(self, nonterminal: str, rows: Words) -> bool:
        return self.table.evaluator.lanes == 1 and bool((rows == self.undefined(nonterminal)).any())


def _cost_in_body(production: Production) -> int:
    is_nested = any(slot.sort.signature for slot in production.slots)
    return production.size + _NESTING_COST * is_nested


class _Bodies:
    """The bank of a lambda's bodies. It goes on for as long as it is given the same table."""

    def __init__(self, budget: Budget, costs: Costs | None) -> None:
        self._budget, self._costs = budget, costs
        self._bank: Bank | None = None

    def __call__(
        self, table: ValueTable, rules: Rules, size: int
    ) -> Generator[None, None, tuple[list[Term], bool]]:
        if self._bank is None or self._bank.table is not table:
            self._bank = Bank(table, rules, self._costs, self._budget, lazy=True)
        bank, known = self._bank, self._bank.start.store.count
        yield from (None for _ in bank._bank(rules.start, size))
        bank.level = size
        return bank.origins.terms(bank.start.store.labels[known:]), bank.exhausted
