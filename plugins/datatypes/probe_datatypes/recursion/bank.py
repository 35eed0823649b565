"""The terms that one case of a program may use, cheapest first.

They are enumerated from the bottom up, and told apart on made-up inputs and not on the examples,
since a recursion meets other inputs too. There a recursive call gives some arbitrary value.
"""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, product, repeat
from random import Random
from typing import NamedTuple

from probe_core.plugin import Apply, Sort, Term
from probe_datatypes.operators import selections
from probe_datatypes.records import record_of
from probe_datatypes.recursion.cost import surcharge
from probe_datatypes.recursion.machine import Expression, Machine, Step, Table
from probe_datatypes.recursion.rules import Rules, name_of
from probe_datatypes.recursion.termination import Graph, Origin, all_end
from probe_datatypes.recursion.values import NOTHING
from probe_datatypes.sorts import Constructor

Row = tuple[int, ...]

_ROWS = 24
_NO_CALLS = frozenset[Graph]()
_MOST_NAMES = 64
"""Records within records could have any number of fields."""


class Entry(NamedTuple):
    expression: Expression
    cost: int
    row: Row
    calls: frozenset[Graph] = _NO_CALLS
    origin: Origin | None = None

    @property
    def is_construction(self) -> bool:
        step = self.expression.step
        return bool(step and step.code and self.expression.arguments)

    @property
    def varies(self) -> bool:
        return len(set(self.row)) > 1


class Banks:
    """One bank for each set of matches, and what they share. `samples` has values of each sort."""

    def __init__(self, machine: Machine, rules: Rules, samples: Mapping[Sort, list[int]]) -> None:
        self.machine, self.rules, self._random = machine, rules, Random(0)
        self._samples = samples
        self.steps = {
            name: [(pattern, machine.step(pattern)) for pattern in patterns]
            for name, patterns in rules.applications.items()
        }
        results = chain.from_iterable(map(self._shuffled, repeat(machine.function.sort)))
        self.any_function = Table(lambda arguments: min(arguments) and next(results))
        self.all_end = cache(all_end)
        self._banks: dict[frozenset[tuple[Term, str]], Bank] = {}

    def given(self, matched: Mapping[Term, Constructor]) -> Bank:
        key = frozenset((term, constructor.name) for term, constructor in matched.items())
        if key not in self._banks:
            self._banks[key] = Bank(self, matched)
        return self._banks[key]

    def row(self, sort: Sort) -> Row:
        """At first there are only two values to choose from, so that two names are often equal."""
        own = self._samples.get(sort) or [NOTHING]
        choices = (own[at % len(own) :][:2] if at < _ROWS // 2 else own for at in range(_ROWS))
        return tuple(map(self._random.choice, choices))

    def close(self) -> None:
        """Frees the terms, which are in reference cycles."""
        self.any_function.clear()
        for each in (*self._banks.values(), self):
            vars(each).clear()

    def _shuffled(self, sort: Sort) -> list[int]:
        own = self._samples.get(sort) or [NOTHING]
        return self._random.sample(own, len(own))


class Bank:
    """For where each `matched` term is known to have that constructor."""

    def __init__(self, banks: Banks, matched: Mapping[Term, Constructor]) -> None:
        self._banks, self.machine, self._rules = banks, banks.machine, banks.rules
        self.matched, self.steps = matched, banks.steps
        self.names: list[Entry] = []
        """The parameters, and the fields that a pattern would bind."""
        for at, parameter in enumerate(self.machine.function.parameters):
            self._name(parameter, Origin(at, False))
        for subject, constructor in matched.items():
            if all(subject != each.expression.term for each in self.names):
                for field in selections(subject, constructor):
                    self._name(field, None)
        self.names.sort(key=lambda each: each.expression.term.size)
        self._levels: dict[tuple[str, int], tuple[list[Entry], Iterator[Entry | None]]] = {}
        self._rows: dict[str, set[Row]] = {name: set() for name in self._rules.sorts}

    def level(self, nonterminal: str, cost: int) -> Iterator[Entry | None]:
        """The terms of that cost, with None for a pause. Several may go through them at once."""
        if (nonterminal, cost) not in self._levels:
            self._levels[nonterminal, cost] = [], self._new(nonterminal, cost)
        found, source = self._levels[nonterminal, cost]
        at = 0
        while True:
            while at < len(found):
                yield found[at]
                at += 1
            try:
                entry = next(source)
            except StopIteration:
                return
            if entry:
                found.append(entry)
            else:
                yield None

    def applied(
        self, step: Step, parts: Sequence[Entry], cost: int, seen: Container[Row] = ()
    ) -> Entry | None:
        """None if it may not terminate, never has a value, or behaves as one that was seen."""
        self.machine.steps += 2
        calls = frozenset([tuple([part.origin for part in parts])]) if step.is_call else _NO_CALLS
        for part in parts:
            if not part.calls <= calls:
                calls = calls | part.calls if calls else part.calls  # shared, to save memory
        if calls and not self._banks.all_end(calls):
            return None
        self.machine.steps += 6
        table = self._banks.any_function if step.is_call else step.table
        row = tuple(map(table.__getitem__, zip(*[part.row for part in parts])))
        if row in seen or not any(row):
            return None
        self.machine.steps += 4
        arguments = [part.expression for part in parts]
        run = step.bind(*[each.run for each in arguments])
        return Entry(Expression(run, step, arguments), cost, row, calls)

    def _name(self, term: Term, origin: Origin | None) -> Row:
        record = record_of(term.sort) if len(self.names) < _MOST_NAMES else None
        if constructor := self.matched.get(term, record):
            inner = origin and Origin(origin.parameter, True)
            rows = [self._name(field, inner) for field in selections(term, constructor)]
            code = self.machine.values.code(constructor)
            row = tuple(map(self.machine.values.make, zip([code] * _ROWS, *rows)))
        else:
            row = self._banks.row(term.sort)
        expression = self.machine.compiled(term, self.machine.function.parameters)
        self.names.append(Entry(expression, 1, row, origin=origin))
        self.machine.steps += 60
        return row

    def _whole(self, nonterminal: str, cost: int) -> Iterator[None]:
        """Finishes that level and those below it."""
        for each in range(1, cost + 1):
            yield from (None for entry in self.level(nonterminal, each) if not entry)

    def _new(self, nonterminal: str, cost: int) -> Iterator[Entry | None]:
        yield from self._whole(nonterminal, cost - 1)
        seen = self._rows[nonterminal]
        applications = (self._applications(*each, cost, seen) for each in self.steps[nonterminal])
        for entry in chain(self._leaves(nonterminal, cost), *applications):
            if entry and entry.row not in seen:
                seen.add(entry.row)
                yield entry
            else:
                yield None

    def _leaves(self, nonterminal: str, cost: int) -> Iterator[Entry]:
        """A name that can have only one value comes after that constant."""
        sort, derives = self._rules.sorts[nonterminal], self._rules.derives
        own = (each for each in self.names if each.expression.term.sort == sort and cost == 1)
        names = [each for each in own if derives(nonterminal, each.expression.term)]
        yield from (each for each in names if each.varies)
        for constant in self._rules.constants[nonterminal]:
            if cost == 1 + surcharge(constant):
                expression = self.machine.compiled(constant, ())
                yield Entry(expression, cost, (expression.run(()),) * _ROWS)
        yield from names

    def _applications(
        self, pattern: Apply, step: Step, cost: int, seen: set[Row]
    ) -> Iterator[Entry | None]:
        names, least = list(map(name_of, pattern.arguments)), 0 if step.is_call else 1
        for name in names:
            yield from self._whole(name, cost - 1 - least * (len(names) - 1))
        is_symmetric = pattern.operator.facts.commutative and len(set(names)) == 1
        for costs in partitions(cost - 1, len(names), least):
            if not is_symmetric or costs[0] <= costs[-1]:
                choices = map(self._choices, range(len(names)), names, costs)
                yield from (self.applied(step, parts, cost, seen) for parts in product(*choices))

    def _choices(self, place: int, nonterminal: str, cost: int) -> Sequence[Entry]:
        """In a recursive call, the parameter of that place is free, and so are its parts."""
        if cost:
            return self._levels[nonterminal, cost][0]
        own = (each for each in self.names if each.origin and each.origin.parameter == place)
        sort, derives = self._rules.sorts[nonterminal], self._rules.derives
        fitting = (e for e in own if e.expression.term.sort == sort and e.varies)
        return [each for each in fitting if derives(nonterminal, each.expression.term)]


def partitions(total: int, count: int, least: int) -> Iterator[tuple[int, ...]]:
    if count == 1:
        yield from [(total,)] * (total >= least)
        return
    for first in range(least, total + 1):
        yield from ((first, *rest) for rest in partitions(total - first, count - 1, least))
