"""Working back through predicates: programs with one hole, and banked programs to fill it.

A *sketch* is such a program, known by the predicates that its hole must satisfy. Sketches are made
in order of size. One is dropped if an inverse says that it cannot succeed, or if an earlier one
asks the same of its hole.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count, islice, product
from typing import Any, NamedTuple

from attrs import frozen

from probe_core.domains.strategy import WAIT
from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.meter import CALL, PLAIN
from probe_core.problem.extras import ANYTHING
from probe_core.problem.sorts import Value
from probe_core.problem.terms import Term
from probe_core.search.context import Bidirectional, SearchContext, Steps
from probe_core.search.rules import Rule
from probe_core.search.storage.boxes import boxes_of
from probe_core.search.top_down.plans import path_to
from probe_core.search.top_down.predicates import Inversion, inverted, required_by
from probe_core.search.top_down.verdicts import Test, Verdicts

_TRIES = 4
"""So many programs are tried in a hole at once. With exact inverses the first is right."""


@frozen(eq=False)
class _Route:
    """From a rule's result to one of its children."""

    rule: Rule
    child: int
    path: Sequence[Inversion]

    @property
    def siblings(self) -> Sequence[str]:
        return self.rule.children[: self.child] + self.rule.children[self.child + 1 :]


def _routes(rule: Rule) -> Iterator[_Route]:
    for child in range(len(rule.children))[rule.facts.commutative :]:
        path = list(map(Inversion, path_to(rule, child) or ()))
        if path and all(path) and not rule.production.slots[child].sort.signature:
            yield _Route(rule, child, path)


class _Layer:
    """A rule with a hole for one child, and banked programs for the others."""

    def __init__(self, route: _Route, places: Sequence[int], verdicts: Verdicts) -> None:
        self.route, self.places, self.verdicts, self.bank = route, places, verdicts, verdicts.bank
        self._below: dict[int, Any] = {}
        self._values: dict[Term, list[Value]] = {}

    def around(self, term: Term) -> Term:
        children = list(map(self.bank.term_at, self.route.siblings, self.places))
        children.insert(self.route.child, term)
        return self.route.rule.production.build(children)

    def below(self, tests: Sequence[int]) -> tuple[int, ...] | None:
        """The tests for the hole, if the whole is to pass these; None if it cannot."""
        found, known = set(), self._below
        for number in tests:
            if number not in known:
                known[number] = self._inverted(self.verdicts.tests[number])
            if known[number] is None:
                return None
            found.add(known[number])
        return tuple(sorted(found - {ANYTHING}))

    def _inverted(self, test: Test) -> Any:
        (column, predicate), path = test, self.route.path
        self.bank.budget.spend(4 * PLAIN * len(path))
        wanted = inverted(predicate, path, lambda term: self._values_of(term)[column])
        return self.verdicts.number(Test(column, wanted)) if callable(wanted) else wanted

    def _values_of(self, term: Term) -> list[Value]:
        if term not in self._values:
            table, slots = self.bank.table, list[Term](self.route.rule.production.slots)
            del slots[self.route.child]
            stores = (self.bank.programs[name].store for name in self.route.siblings)
            rows = (Rows(store.rows[place]) for store, place in zip(stores, self.places))
            words = table.rows(term, dict(zip(slots, rows)), 1).table.ravel()
            self._values[term] = table.evaluator.decode(term.sort, words)
            self.bank.budget.spend(CALL)
        return self._values[term]


class _Sketch(NamedTuple):
    nonterminal: str
    tests: tuple[int, ...]
    size: int = 0
    """Without the hole."""
    layers: tuple[_Layer, ...] = ()
    """From the hole outwards."""


class _Growth(NamedTuple):
    """The sketches that put a rule into this one's hole, with siblings of so many nodes in all."""

    size: int
    serial: int
    sketch: _Sketch
    route: _Route
    nodes: int


class Sketches:
    """The search on one bank, which others fill meanwhile."""

    def __init__(self, context: SearchContext, shared: Bidirectional) -> None:
        self.context, self.sample, self.bank = context, shared.sample, shared.bank
        self.verdicts = Verdicts(self.bank)
        self._routes = [route for rule in self.bank.rules for route in _routes(rule)]
        self._layers: dict[tuple[_Route, int], list[_Layer]] = {}
        self._sketches: dict[Hashable, _Sketch] = {}
        self._required: list[Test] = []
        self._queue: list[_Growth] = []
        self._waiting: list[_Growth] = []
        """Their siblings are not all banked yet."""
        self._serials = count()
        self._reach = 0
        """Banked programs up to this size serve as siblings, and have been tried in each hole."""

    def steps(self) -> Steps:
        if not self.sample.pointwise or self.sample.evaluator.lanes > 1:
            return
        for column, example in enumerate(self.sample.examples):
            self._required += [Test(column, each) for each in required_by(example)]
        tests = set(map(self.verdicts.number, self._required))
        self._add(_Sketch(self.bank.rules.start, tuple(sorted(tests))))
        while (self._queue or self._waiting) and not self.context.budget.memory.is_short:
            is_behind = not self._queue or self._reach < self._queue[0].size
            if is_behind and self._reach < self.bank.level:
                yield from self._reach_further()
            elif self._queue:
                yield from self._grow(heappop(self._queue))
            else:
                yield WAIT

    def _add(self, sketch: _Sketch) -> None:
        self._sketches[sketch.nonterminal, sketch.tests] = sketch
        predicates = [self.verdicts.tests[number].predicate for number in sketch.tests]
        for route in self._routes:
            is_own = route.rule.nonterminal == sketch.nonterminal
            if is_own and any(map(route.path[0].inverse_of, predicates)):
                self._plan(sketch, route, len(route.siblings))

    def _plan(self, sketch: _Sketch, route: _Route, nodes: int) -> None:
        size = sketch.size + self.bank.cost[route.rule] + nodes
        growth = _Growth(size, next(self._serials), sketch, route, nodes)
        if nodes > self._reach:
            self._waiting.append(growth)
        elif size + 1 < self.context.size:
            heappush(self._queue, growth)

    def _reach_further(self) -> Steps:
        self._reach += 1
        waiting, self._waiting = self._waiting, []
        for growth in waiting:
            self._plan(growth.sketch, growth.route, growth.nodes)
        for sketch in self._sketches.values():
            yield from self._answers(sketch, self._reach)

    def _grow(self, growth: _Growth) -> Steps:
        size, _, outer, route, nodes = growth
        name = route.rule.children[route.child]
        for layer in self._layers_of(route, nodes) if size + 1 < self.context.size else ():
            self.context.budget.spend(PLAIN + len(outer.tests) * PLAIN // 8)
            tests = layer.below(outer.tests)
            if tests is not None and (name, tests) not in self._sketches:
                self._add(sketch := _Sketch(name, tests, size, (layer, *outer.layers)))
                yield from self._answers(sketch, 1)
        self._plan(outer, route, nodes + 1)
        self.context.budget.spend(PLAIN)
        yield None

    def _layers_of(self, route: _Route, nodes: int) -> list[_Layer]:
        if (route, nodes) not in self._layers:
            boxes = boxes_of(nodes, [self.bank.programs[name].levels for name in route.siblings])
            choices = (places for box in boxes for places in product(*box))
            self._layers[route, nodes] = [_Layer(route, each, self.verdicts) for each in choices]
        return self._layers[route, nodes]

    def _answers(self, sketch: _Sketch, least: int) -> Steps:
        """With a banked program of so many nodes or more in the hole."""
        bank, name = self.bank, sketch.nonterminal
        banked = bank.programs[name]
        if sketch.layers and sketch.size + least < self.context.size:
            places = range(banked.cheaper_than(least), banked.cheaper_than(self._reach + 1))
            for place in islice(self.verdicts.passing(name, sketch.tests, places), _TRIES):
                if sketch.size + banked.cost(place) < self.context.size:
                    yield self._checked(sketch, bank.term_at(name, place))
        self.context.budget.spend(PLAIN)
        yield None

    def _checked(self, sketch: _Sketch, term: Term) -> Term | None:
        for layer in sketch.layers:
            term = layer.around(term)
        values = self.bank.table.values(term)
        return term if all(test(values) for test in self._required) else None
