"""Lambdas for a bank, up to observational equivalence on the arguments that they are given.

Nobody knows beforehand what an operator will pass to a lambda, so the closures in the bank take
note. Each size of body is enumerated afresh, on more of those arguments. A smaller body that they
show to differ from all before it joins the bank then, so none is lost for good.
"""

from collections.abc import Callable, Generator, Hashable, Sequence
from functools import lru_cache
from sys import getsizeof
from typing import Any

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.meter import CALL
from probe_core.evaluator.table import ValueTable
from probe_core.problem.grammar import AnyLambda
from probe_core.problem.lambdas import Closures, abstract
from probe_core.problem.sorts import Value
from probe_core.problem.terms import Definition, Term, Variable, subterms
from probe_core.search.rules import Rules
from probe_core.spec.clauses import Inputs

_FIRST, _MORE = 1024, 8
"""Bodies are compared on up to so many of the first arguments, and for each further size on so many
more of the earliest and of the rest. More make bodies slow; fewer make some join late."""

_AFFORDABLE = 400_000
"""While bodies are few, on this many more again, divided by the square of their number."""

_NOTED = 4096
_REMEMBERED = 128
"""Results, for each closure."""

Enumerator = Callable[[ValueTable, Rules, int], Generator[None, None, tuple[list[Term], bool]]]
"""Enumerates up to a size. Returns the distinct programs, and whether there are no others."""


class Lambdas:
    """Those of one pattern, for the examples of one table."""

    def __init__(
        self, pattern: AnyLambda, outer: Rules, table: ValueTable, bodies: Enumerator
    ) -> None:
        self.pattern, self.table, self._outer, self._bodies = pattern, table, outer, bodies
        self.exhausted = False
        self.variables, self._inputs = in_scope(pattern, table)
        self._given: dict[Hashable, tuple[Value, ...]] = {}
        """Arguments, each followed by the inputs of the example on which it was given."""
        self._compared: dict[Hashable, tuple[Value, ...]] = {}
        self._known: set[Term] = set()
        self._constant: list[Term] = []

    def grow(self, size: int) -> Generator[None, None, list[Term]]:
        """Returns the bodies up to this size that behave like none that it has returned before."""
        rules, bodies = self._outer.of_bodies(self.pattern), list[Term]()
        if size == 1:
            bodies = _first(rules, self.pattern.parameters)
        elif self._given:
            compared = self._to_compare()
            table = ValueTable(self.table.evaluator, self.variables, compared)
            bodies, is_all = yield from self._bodies(table, rules, size)
            self.exhausted = is_all and len(compared) == len(self._given)
        else:  # as long as none is called, any will do
            self.exhausted = True
        fresh = [body for body in dict.fromkeys(bodies) if body not in self._known]
        self._known.update(fresh)
        # A lambda that ignores its parameters is a node larger than its body, and so waits.
        parameters, due = set(self.pattern.parameters), self._constant
        using = dict.fromkeys(body for body in fresh if not parameters.isdisjoint(subterms(body)))
        using = using or dict.fromkeys(fresh[: size == 1])
        self._constant = [body for body in fresh if body not in using]
        self.exhausted &= not self._constant
        return [*due, *using]

    def terms(self, bodies: Sequence[Term]) -> list[Term]:
        return [abstract(self.pattern.sort, self.pattern.parameters, body) for body in bodies]

    def rows(self, bodies: Sequence[Term]) -> Words:
        table, variables = self.table, self.variables
        table.evaluator.meter.spend(CALL * len(bodies) * (8 + table.width))
        closures = [
            self._noting(make(*inputs), column)
            for make in (Closures(Definition(variables, body)) for body in bodies)
            for column, inputs in enumerate(self._inputs)
        ]
        return table.evaluator.encode(self.pattern.sort, closures).reshape(-1, table.width)

    def _noting(self, closure: Callable[..., Value], column: int) -> Callable[..., Value]:
        given, inputs, sorts = self._given, self._inputs[column], self.pattern.sort.signature
        has_keys = any(sort.key for sort in sorts[:-1])
        # A fold can square a number once for each element, so the limit on results is lower here.
        largest = self.table.evaluator.cap.largest // 32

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


def in_scope(pattern: AnyLambda, table: ValueTable) -> tuple[tuple[Variable, ...], list[Inputs]]:
    """A body's variables, its parameters first; and on each example, the values of the others."""
    kept = [at for at, variable in enumerate(table.variables) if not pattern.hides(variable)]
    variables = (*pattern.parameters, *(table.variables[at] for at in kept))
    return variables, [tuple([inputs[at] for at in kept]) for inputs in table.inputs]


def _first(rules: Rules, parameters: Sequence[Variable]) -> list[Term]:
    """Bodies to learn the arguments from: leaves, and operators that just take the parameters.

    Failing those, one larger body goes ahead of its turn.
    """
    sorts, own = tuple(parameter.sort for parameter in parameters), rules.of[rules.start]
    single = [rule.production for rule in own if rule.production.size == 1]
    leaves = [each.build(()) for each in single if not each.children]
    named = [
        each.build(parameters) for each in single if tuple(s.sort for s in each.slots) == sorts
    ]
    return [*leaves, *filter(rules.grammar.derives, named)] or _smallest(rules)


def _smallest(rules: Rules, around: Sequence[AnyLambda] = ()) -> list[Term]:
    """One of the lowest programs, if any. It has a lambda only if it must, and none `around` it."""
    found: dict[str, Term] = {}
    for has_lambdas in (False, True):
        while rules.start not in found:
            before = dict(found)
            for rule in rules:
                if rule.nonterminal in found or not all(each in before for each in rule.children):
                    continue
                if not isinstance(pattern := rule.body, AnyLambda):
                    found[rule.nonterminal] = rule.production.build(
                        [found[c] for c in rule.children]
                    )
                elif has_lambdas and pattern not in around:
                    for body in _smallest(rules.of_bodies(pattern), [*around, pattern]):
                        found[rule.nonterminal] = abstract(pattern.sort, pattern.parameters, body)
            if found == before:
                break
    return [found[rules.start]] if rules.start in found else []
