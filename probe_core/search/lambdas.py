"""Lambdas for a bank, up to observational equivalence on the arguments that they are given.

Nobody knows beforehand what an operator will pass to a lambda, so the closures in the bank take
note. Bodies are enumerated on those arguments, in a bank of their own, which starts again at the
next size if there are new ones. A smaller body that they show to differ from all before it is
offered then, so none is lost for good.
"""

from bisect import bisect_right
from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import accumulate, chain
from sys import getsizeof
from typing import Any

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.meter import CALL, PLAIN
from probe_core.evaluator.plain import work_of
from probe_core.evaluator.table import ValueTable
from probe_core.problem.grammar import AnyLambda
from probe_core.problem.lambdas import Closures, abstract
from probe_core.problem.sorts import Value
from probe_core.problem.terms import Definition, Term, Variable, subterms
from probe_core.search.rules import Rules
from probe_core.spec.clauses import Inputs

_FIRST, _MORE = 1024, 8
"""Bodies are compared on up to so many of the first arguments, and for each further size on so many
more of the earliest and of the rest. More make bodies slow; fewer make some join late.
A large argument counts as several."""

_AFFORDABLE = 400_000
"""While bodies are few, on this many more again, divided by the square of their number."""

_NOTED = 4096
_REMEMBERED = 128
"""Results, for each closure."""

Enumerator = Callable[[ValueTable, Rules, int], Generator[None, None, tuple[list[Term], bool]]]
"""Enumerates up to a size. Returns the table's new programs, and whether there are no others."""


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
        self._compared: dict[Hashable, None] = {}
        self._last: ValueTable | None = None
        self._last_keys: set[Hashable] = set()
        self._known: set[Term] = set()
        self._constant: list[Term] = []

    def grow(self, size: int) -> Generator[None, None, list[Term]]:
        """Returns the bodies up to this size that behave like none that it has returned before."""
        rules, bodies = self._outer.of_bodies(self.pattern), list[Term]()
        if size == 1:
            bodies = _first(rules, self.pattern.parameters)
        elif self._given:
            table = self._arguments()
            bodies, is_all = yield from self._bodies(table, rules, size)
            self.exhausted = is_all and len(table.inputs) == len(self._given)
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

    def makers(self, bodies: Sequence[Term]) -> list[Callable[[], Term]]:
        pattern = self.pattern
        return [partial(abstract, pattern.sort, pattern.parameters, body) for body in bodies]

    def rows(self, bodies: Sequence[Term]) -> Words:
        evaluator, width = self.table.evaluator, self.table.width
        evaluator.meter.spend(CALL * len(bodies) * 10)
        closures = [closure for body in bodies for closure in self._closures(body)]
        return evaluator.encode(self.pattern.sort, closures, are_given=False).reshape(-1, width)

    def _closures(self, body: Term) -> list[Callable[..., Value]]:
        """One for each example. Those that capture the same values share one, and its results.

        The very first lambdas share none, so that each example's own arguments get noted.
        """
        # Banked lambdas run very often, so the limit on their results is lower than the cap.
        largest = 2 * self.table.evaluator.cap.largest_given
        make, used = Closures(Definition(self.variables, body), largest), set(subterms(body))
        outer = self.variables[len(self.pattern.parameters) :]
        captured = [self.table.row(v).tolist() for v in outer if v in used or not self._given]
        keys = list(zip(*captured)) or [()] * len(self._inputs)
        work = PLAIN + sum(map(work_of, make.operators))
        made: dict[Hashable, Callable[..., Value]] = {}
        for column, key in enumerate(keys):
            if key not in made:
                made[key] = self._noting(make(*self._inputs[column]), column, work)
        self.table.evaluator.meter.spend(CALL * len(made))
        return [made[key] for key in keys]

    def _noting(
        self, closure: Callable[..., Value], column: int, work: int
    ) -> Callable[..., Value]:
        """It also counts its work, since only the operator knows how often it will be called."""
        given, sorts, meter = self._given, self.pattern.sort.signature, self.table.evaluator.meter
        has_keys = any(sort.key for sort in sorts[:-1])
        inputs = self._inputs[column]

        def noting(*arguments: Value) -> Value:
            if len(given) < _NOTED:
                key: Any = arguments
                if has_keys:
                    key = tuple(sort.key_of(value) for sort, value in zip(sorts, arguments))
                given[column, key] = (*arguments, *inputs)
            meter.work += work
            return closure(*arguments)

        return noting if has_keys else lru_cache(_REMEMBERED)(noting)

    def _arguments(self) -> ValueTable:
        """The table for the bodies. The last one is kept, with its bank, if it will do."""
        keys, last = self._to_compare(), self._last_keys
        if self._last is None or not last.issuperset(keys) or len(last) > 2 * len(keys):
            inputs, self._last_keys = [self._given[key] for key in keys], set(keys)
            self._last = ValueTable(self.table.evaluator, self.variables, inputs, are_given=False)
        return self._last

    def _to_compare(self) -> list[Hashable]:
        """Large arguments come last, and count for more. Most are what a useless fold has made."""
        arity, inputs = len(self.pattern.parameters), chain.from_iterable(self._inputs)
        usual = max([self.table.evaluator.cap.largest_given // 8, *map(getsizeof, inputs)])
        weights = {
            key: 1 + sum(map(getsizeof, values[:arity])) // (arity * usual)
            for key, values in self._given.items()
            if key not in self._compared
        }
        self.table.evaluator.meter.spend(2 * PLAIN * len(weights))
        rest = sorted(weights, key=weights.__getitem__)
        earliest = _up_to(_MORE if self._compared else _FIRST, rest, weights)
        spread = np.linspace(0, len(rest), _MORE, endpoint=False, dtype=int) if rest else ()
        self._compared |= dict.fromkeys([*earliest, *(rest[i] for i in spread)])
        rest = [key for key in rest if key not in self._compared]
        spare = _up_to(_AFFORDABLE // len(self._known) ** 2, rest, weights)
        return [*self._compared, *spare]


def _up_to(most: int, keys: list[Hashable], weights: Mapping[Hashable, int]) -> list[Hashable]:
    """The first ones. A loop within a loop takes the square of a size, so weights count so."""
    totals = list(accumulate(weights[key] ** 2 for key in keys))
    return keys[: bisect_right(totals, most)]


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
