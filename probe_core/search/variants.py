"""Other ways to write an answer. A bank has none, since it keeps one program for each behaviour."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import count, takewhile
from math import inf

from probe_core.evaluator.meter import CALL, NODE, Meter
from probe_core.problem.grammar import AnyLambda
from probe_core.problem.problem import Bodies, size_of
from probe_core.problem.terms import Term
from probe_core.search.cegis import Candidate
from probe_core.search.context import SearchContext, Steps
from probe_core.search.places import Place, places
from probe_core.search.rules import Rules, rules_for
from probe_core.search.skeletons import combined


def variants(earlier: Sequence[Bodies], context: SearchContext) -> Steps:
    """A strategy. It changes one place of the first answer, by ever more productions.

    What stood there, and its arguments, may be used again: `(+ a b)` gives `(+ b a)` and
    `(- (+ a b) 0)`. The whole answer is a place too, so in the end every program is tried.
    """
    cegis, first = context.cegis, earlier[0]
    rules = {f.name: rules_for(f, cegis.specification) for f in cegis.problem.functions}
    sites = [
        (name, place, _Derivations(own, _parts(own, place), context.budget))
        for name, own in rules.items()
        for place in places(own, first[name])
    ]
    most = max(map(_most_productions, rules.values()))
    for size in takewhile(lambda size: size <= most, count(1)):
        for name, place, derivations in sites:
            for term in derivations.of(place.nonterminal, size):
                bodies = {**first, name: place.fill(term)}
                context.budget.spend(NODE * size_of(bodies))
                yield None if bodies in earlier else Candidate(bodies, None)
            yield None


def _parts(rules: Rules, place: Place) -> dict[str, list[Term]]:
    """What stands in the place, and its arguments, by nonterminal. Leaves need no mention."""
    found = [(place.nonterminal, place.term)]
    for rule in rules.of[place.nonterminal]:
        found += zip(rule.children, rule.production.match(place.term) or ())
    parts: dict[str, list[Term]] = {}
    for name, term in dict.fromkeys(found):
        if all(rule.production.pattern != term for rule in rules.of[name]):
            parts.setdefault(name, []).append(term)
    return parts


def _most_productions(rules: Rules) -> float:
    below = {name: {c for rule in own for c in rule.children} for name, own in rules.of.items()}
    most: dict[str, int] = {}
    with suppress(CycleError):
        for name in TopologicalSorter(below).static_order():
            sizes = (1 + sum(most[child] for child in rule.children) for rule in rules.of[name])
            most[name] = max(sizes, default=0)
    return most.get(rules.start, inf)


class _Derivations:
    """The terms of a grammar that has some `given` terms as further leaves."""

    def __init__(self, rules: Rules, given: Mapping[str, Sequence[Term]], meter: Meter) -> None:
        self._rules, self._given, self._meter = rules, given, meter

    def of(self, name: str, size: int) -> Iterator[Term]:
        """Those of so many productions."""
        self._meter.spend(CALL)
        yield from self._given.get(name, ()) if size == 1 else ()
        for rule in self._rules.of[name]:
            if not isinstance(rule.body, AnyLambda):
                rows = combined([(self, child) for child in rule.children], size - 1)
                yield from map(rule.production.build, rows)
