"""Lambdas for a bank, up to observational equivalence on the arguments that they are given.

Nobody knows beforehand what an operator will pass to a lambda, so the closures in the bank take
note. Each size of body is enumerated afresh, on more of those arguments. A smaller body that they
show to differ from all before it joins the bank then, so none is lost for good.
"""

from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from functools import lru_cache
from itertools import product
from sys import getsizeof
from typing import Any

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.meter import CALL
from probe_core.evaluator.table import ValueTable
from probe_core.problem.grammar import AnyLambda
from probe_core.problem.lambdas import Closures, abstract
from probe_core.problem.sorts import Value
from probe_core.problem.terms import Definition, Term, subterms
from probe_core.search.rules import Rules

_FIRST, _MORE = 1024, 8
"""Bodies are compared on up to so many of the first arguments, and for each further size on so many
more of the earliest and of the rest. More make bodies slow; fewer make some join late."""

_AFFORDABLE = 400_000
"""While bodies are few, on this many more again, divided by the square of their number."""

_NOTED = 4096
_REMEMBERED = 128
"""Results, for each closure."""

Bodies = Callable[[ValueTable, Rules, int], Generator[None, None, tuple[list[Term], bool]]]
"""Enumerates up to a size. Returns the distinct programs, and whether there are no others."""


class Lambdas:
    """Those of one pattern, for the examples of one table."""

    def __init__(self, pattern: AnyLambda, table: ValueTable, bodies: Bodies) -> None:
        self.pattern, self.table, self._bodies = pattern, table, bodies
        self.exhausted = False
        self._rules = Rules(pattern.grammar)
        self._given: dict[Hashable, tuple[Value, ...]] = {}
        """Arguments, each followed by the inputs of the example on which it was given."""
        self._compared: dict[Hashable, tuple[Value, ...]] = {}
        self._known: set[Term] = set()
        self._constant: list[Term] = []

    def grow(self, size: int) -> Generator[None, None, list[Term]]:
        """Returns the bodies up to this size that behave like none that it has returned before."""
        if self._given:
            compared = self._to_compare()
            variables = (*self.pattern.parameters, *self.table.variables)
            table = ValueTable(self.table.evaluator, variables, compared)
            bodies, is_all = yield from self._bodies(table, self._rules, size)
            self.exhausted = is_all and len(compared) == len(self._given)
        else:  # nothing may be merged yet; but once some are never called, any will do
            self.exhausted = len(self._known) > len(self._constant)
            bodies = [] if self.exhausted else list(self._every(self._rules.start, size))
        bodies += self._operators() if size == 1 else []
        fresh = [body for body in dict.fromkeys(bodies) if body not in self._known]
        self._known.update(fresh)
        # A lambda that ignores its parameters is a node larger than its body.
        parameters, due = set(self.pattern.parameters), self._constant
        self._constant = [body for body in fresh if parameters.isdisjoint(subterms(body))]
        self.exhausted &= not self._constant
        return due + [body for body in fresh if not parameters.isdisjoint(subterms(body))]

    def terms(self, bodies: Sequence[Term]) -> list[Term]:
        return [abstract(self.pattern.sort, self.pattern.parameters, body) for body in bodies]

    def rows(self, bodies: Sequence[Term]) -> Words:
        table, variables = self.table, (*self.pattern.parameters, *self.table.variables)
        table.evaluator.meter.spend(CALL * len(bodies) * (8 + table.width))
        closures = [
            self._noting(make(*inputs), column)
            for make in (Closures(Definition(variables, body)) for body in bodies)
            for column, inputs in enumerate(table.inputs)
        ]
        return table.evaluator.encode(self.pattern.sort, closures).reshape(-1, table.width)

    def _noting(self, closure: Callable[..., Value], column: int) -> Callable[..., Value]:
        given, inputs, sorts = self._given, self.table.inputs[column], self.pattern.sort.signature
        has_keys = any(sort.key for sort in sorts[:-1])
        # A fold can square a number once for each element, so the limit on results is lower here.
        largest = self.table.evaluator.largest // 32

        def noting(*arguments: Value) -> Value:
            if len(given) < _NOTED:
                key: Any = arguments
                if has_keys:
                    key = tuple(sort.key_of(value) for sort, value in zip(sorts, arguments))
                given[column, key] = (*arguments, *inputs)
            if getsizeof(result := closure(*arguments)) > largest:
                raise OverflowError("the result is too large")
            return result

        return noting if has_keys else lru_cache(_REMEMBERED)(noting)

    def _to_compare(self) -> list[tuple[Value, ...]]:
        rest = [key for key in self._given if key not in self._compared]
        spread = np.linspace(0, len(rest), _MORE, endpoint=False, dtype=int) if rest else ()
        earliest = rest[: _MORE if self._compared else _FIRST]
        self._compared |= {key: self._given[key] for key in (*earliest, *(rest[i] for i in spread))}
        spare = [values for key, values in self._given.items() if key not in self._compared]
        return [*self._compared.values(), *spare[: _AFFORDABLE // len(self._known) ** 2]]

    def _operators(self) -> list[Term]:
        """Bodies that only pass the parameters on. Such a lambda counts as one node."""
        parameters, rules = self.pattern.parameters, self._rules.of[self._rules.start]
        sorts = tuple(parameter.sort for parameter in parameters)
        fitting = (r for r in rules if tuple(slot.sort for slot in r.production.slots) == sorts)
        return [rule.production.build(parameters) for rule in fitting if rule.production.size == 1]

    def _every(self, nonterminal: str, size: int) -> Iterator[Term]:
        for rule in self._rules.of[nonterminal]:
            left = size - rule.production.size
            for sizes in product(range(1, left + 1), repeat=len(rule.children)):
                if sum(sizes) == left and not isinstance(rule.body, AnyLambda):
                    parts = product(*map(self._every, rule.children, sizes))
                    yield from map(rule.production.build, parts)
