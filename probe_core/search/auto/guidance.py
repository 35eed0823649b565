"""The second bank of `auto`: ordered by learned costs, and with whole terms among its leaves."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from probe_core.problem.grammar import Production
from probe_core.problem.problem import Bodies
from probe_core.problem.terms import Term
from probe_core.search.auto.front import Front
from probe_core.search.cycle import moved
from probe_core.search.enumeration import Enumeration
from probe_core.search.events import Cycle, Partial
from probe_core.search.learning import updated
from probe_core.search.pcfg import costs_of, priced
from probe_core.search.run import Run

_PARTIALS = 3


class Guidance:
    """Components are the given terms, and the partial solutions that satisfy the most."""

    def __init__(self, run: Run, given: Sequence[Term], offer: Callable[[Bodies], bool]) -> None:
        self.run, self.given, self._offer = run, given, offer
        self.fits: list[dict[Production, float]] = [{} for _ in run.rules]
        self.front: Front | None = None
        self._costs = list(map(costs_of, run.start))
        self._partials: list[Term] = []

    def renew(self, plain: Front) -> Front | None:
        """The front for all that has been learned by now; None if it would be the plain one."""
        run = self.run
        if run.options.learning and self._learn(plain):
            self.front = None
        if not (self.given or any(self.fits) or run.options.weights):
            return None
        if self.front is None or self.front.enumeration.is_over:
            self.front = None  # its memory goes before the next is built
            rules = [each.extended([*self.given, *self._partials]) for each in run.rules]
            costs = list(map(priced, self._costs))
            self.front = Front(
                Enumeration(run, costs, self._offer, rules=rules, lazy=False), self.fits
            )
        return self.front

    def _learn(self, plain: Front) -> bool:
        """Whether that changed anything."""
        run, fronts = self.run, filter(None, (plain, self.front))
        selected = [each for front in fronts for each in front.learner.conclude(front.enumeration)]
        if not selected:
            return False
        run.learned = [updated(start, fit) for start, fit in zip(run.start, self.fits)]
        before = self._costs, self._partials
        self._costs, self._partials = list(map(costs_of, run.learned)), self._best(selected)
        run.observer.cycle(
            Cycle(plain.enumeration.level, tuple(selected), moved(before[0], self._costs))
        )
        return before != (self._costs, self._partials)

    def _best(self, selected: Sequence[Partial]) -> list[Term]:
        (function, *others), sample = self.run.problem.functions, self.run.working.sample
        if others:
            return []
        terms = dict.fromkeys([*self._partials, *(each.bodies[function.name] for each in selected)])
        merit = {t: sample.satisfied({function.name: t}).bit_count() for t in terms if t.size > 3}
        return sorted(merit, key=lambda term: (-merit[term], term.size))[:_PARTIALS]
