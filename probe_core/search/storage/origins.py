"""Where each candidate came from.

A candidate's *serial* is its number among all the candidates so far. That tells the batch that
made it, and so its rule and its children: the bank needs nothing else to give back a program.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.evaluator.evaluator import Rows
from probe_core.evaluator.meter import CALL, Meter
from probe_core.evaluator.table import ValueTable
from probe_core.problem.grammar import AnyLambda, Production
from probe_core.problem.terms import Term
from probe_core.search.rules import Rule
from probe_core.search.storage.boxes import Product
from probe_core.search.storage.levels import Programs


class Origins:
    def __init__(self, programs: Mapping[str, Programs], meter: Meter) -> None:
        self._programs, self._meter = programs, meter
        self._batches: list[tuple[Rule, Product]] = []
        self._starts = [0]
        self._terms: dict[int, Term] = {}
        self._lambdas: dict[int, Callable[[], Term]] = {}

    def begin(self, rule: Rule, product: Product) -> int:
        """Records a batch, which is the rule over all these children. Returns its first serial."""
        self._batches.append((rule, product))
        self._starts.append(self._starts[-1] + product.count)
        return self._starts[-2]

    def begin_with(self, rule: Rule, makers: Sequence[Callable[[], Term]]) -> int:
        """Records a batch of lambdas, whose parts are not in the bank. Few are ever asked for."""
        first = self.begin(rule, Product([(range(len(makers)),)], 1))
        self._lambdas.update(enumerate(makers, first))
        return first

    def terms(self, serials: Words) -> list[Term]:
        """As `term`, but far quicker for many."""
        for group, rule, children in reversed(self._parts(serials)):
            for serial, *own in np.array([group, *children]).T.tolist():
                if serial not in self._terms and serial not in self._lambdas:
                    self._terms[serial] = rule.production.build(list(map(self.term, own)))
        return list(map(self.term, serials))

    def term(self, serial: int | np.integer) -> Term:
        pending = [int(serial)]
        while pending:
            if make := self._lambdas.pop(pending[-1], None):
                self._terms[pending[-1]] = make()
            if pending[-1] in self._terms:
                pending.pop()
                continue
            rule, children = self._origin(np.array(pending[-1:]))
            serials = [int(each[0]) for each in children]
            if missing := [child for child in serials if child not in self._terms]:
                pending += missing
            else:
                parts = [self._terms[child] for child in serials]
                self._terms[pending.pop()] = rule.production.build(parts)
        return self._terms[int(serial)]

    def productions_in(self, serials: Words) -> set[Production]:
        """The productions that any of these programs use."""
        return {rule.production for _, rule, _ in self._parts(serials)}

    def replay(self, serials: Words, table: ValueTable) -> Words:
        """The rows of these programs on other inputs."""
        parts = self._parts(serials)[::-1]
        known = np.concatenate([serials[:0], *(group for group, _, _ in parts)])
        rows, done = np.empty((len(known), table.width), np.int64), 0
        for group, rule, children in parts:
            operands = (Rows(rows, known.searchsorted(child)) for child in children)
            slots: dict[Term, Rows] = dict(zip(rule.production.slots, operands))
            rows[done : done + len(group)] = (
                [table.row(self.term(serial)) for serial in group.tolist()]
                if isinstance(rule.body, AnyLambda)
                else table.block(rule.body, slots, len(group))
            )
            done += len(group)
        return rows[known.searchsorted(serials)]

    def _parts(self, serials: Words) -> list[tuple[Words, Rule, list[Words]]]:
        """These programs and all their parts, with their origins, from the latest batch back."""
        starts = np.array(self._starts)
        waiting: dict[int, list[Words]] = defaultdict(list)

        def wait(some: Words) -> None:
            self._meter.spend(3 * CALL + 20 * len(some))
            some = _distinct(some)
            cuts = some.searchsorted(starts)
            for batch in np.flatnonzero(cuts[1:] > cuts[:-1]).tolist():
                waiting[batch].append(some[cuts[batch] : cuts[batch + 1]])

        parts = []
        wait(serials)
        while waiting:
            group = _distinct(np.concatenate(waiting.pop(max(waiting))))
            rule, children = self._origin(group)
            parts.append((group, rule, children))
            for own in children:
                wait(own)
        return parts

    def _origin(self, serials: Words) -> tuple[Rule, list[Words]]:
        """The rule of programs from one batch, and the serials of their children."""
        self._meter.spend(5 * CALL)
        batch = bisect_right(self._starts, int(serials[0])) - 1
        rule, product = self._batches[batch]
        positions = zip(rule.children, product.at(serials - self._starts[batch]))
        return rule, [self._programs[child].store.labels[own] for child, own in positions]


def _distinct(serials: Words) -> Words:
    serials = np.sort(serials)
    return np.concatenate([serials[:1], serials[1:][serials[1:] != serials[:-1]]])
