"""Search guided by a PCFG that is learned just in time, from partial solutions."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from probe_core.domains.strategy import WAIT
from probe_core.evaluator.meter import NODE
from probe_core.problem.problem import Bodies, size_of
from probe_core.problem.terms import Term
from probe_core.search.context import Bidirectional, SearchContext, Steps
from probe_core.search.enumeration import BankFull
from probe_core.search.events import Cycle, Partial
from probe_core.search.learning import ANSWER_FIT, Fits, LearningEnumeration, Selector, updated
from probe_core.search.pcfg import PCFG, Costs, costs_of, priced
from probe_core.search.rules import Rules
from probe_core.search.strategies.reference import components

LEVELS_PER_CYCLE = 6
"""In multiples of the highest starting cost."""

_PARTIALS = 3
"""So many of the best partial solutions become leaves in `auto`."""


def just_in_time(context: SearchContext) -> Steps:
    """The paper's algorithm. After each counterexample, learning starts afresh."""
    while True:
        yield from _cycles(_Model(context, context.unhinted), context.cegis.rules)


def from_hints(context: SearchContext) -> Steps:
    """The same, with what the hints and the library offer. The other runs beside it."""
    while context.options.hints or context.has_macros:
        model = _Model(context, context.start)
        model.learn_from_hints()
        yield from _cycles(model, _hinted_rules(context))


def _hinted_rules(context: SearchContext) -> list[Rules]:
    pairs = zip(context.library_rules, context.hints)
    return [rules.extended(hints.components(rules.grammar)) for rules, hints in pairs]


def _cycles(model: "_Model", rules: Sequence[Rules]) -> Steps:
    cegis, scheme = model.context.cegis, model.context.options.select
    levels = LEVELS_PER_CYCLE * max((c for each in model.costs for c in each.values()), default=1)
    selector = Selector(scheme, cegis.working.sample)
    # A lazy bank offers equivalent programs too, which only some schemes pass over by themselves.
    lazy = scheme in ("first-cheapest", "largest-subset")
    begin = partial(LearningEnumeration, selector=selector, fits=model.fits, rules=rules, lazy=lazy)
    enumeration = begin(cegis, model.prices)
    while True:
        least = enumeration.least_worth_noting()
        for _ in range(levels):
            yield from enumeration.next_level(least)
            if enumeration.is_over:
                return
        # The same costs would only build the same bank. And as a fit can grow just so often,
        # the restarts come to an end, which keeps the search complete.
        if model.update(enumeration.learn(), enumeration.level):
            enumeration = begin(cegis, model.prices)


class _Model:
    """The costs that the fits give."""

    def __init__(self, context: SearchContext, start: Sequence[PCFG], fits: Fits = ()) -> None:
        self.context, self.start, self.fits = context, start, fits or [{} for _ in start]
        self.costs = list(map(costs_of, start))

    def learn_from_hints(self) -> None:
        """One that satisfies some examples is a partial solution."""
        sample = self.context.cegis.working.sample
        for bodies in self.context.hinted_programs:
            if satisfied := sample.satisfied(bodies).count():
                self.learn_from(bodies, satisfied / len(sample))
                self.reprice()

    def learn_from(self, bodies: Bodies, share: float) -> None:
        """From a program that no bank has made."""
        self.context.budget.spend(NODE * size_of(bodies))
        self.context.learn_from(bodies, share, self.fits)

    @property
    def prices(self) -> list[Costs]:
        return list(map(priced, self.costs))

    def update(self, selected: Sequence[Partial], level: int) -> bool:
        """Whether a cost has moved."""
        if not selected:
            return False
        moved = self.reprice()
        self.context.cegis.observer.cycle(Cycle(level, tuple(selected), moved))
        return bool(moved)

    def reprice(self) -> dict[str, tuple[int, int]]:
        context, before = self.context, self.costs
        context.learned = list(map(updated, self.start, self.fits))
        self.costs = list(map(costs_of, context.learned))
        return {
            str(production): (old[production], cost)
            for old, new in zip(before, self.costs)
            for production, cost in new.items()
            if cost != old[production]
        }


def on_learned_bank(context: SearchContext) -> Steps:
    return context.on_shared_bank(_LearnedBank(context).search)


class _LearnedBank:
    """The bank of `auto` by learned costs. Given terms and partial solutions are leaves in it."""

    def __init__(self, context: SearchContext) -> None:
        self.context, self.given = context, components(context)
        self._model = _Model(context, context.start, context.fits)
        self._model.learn_from_hints()
        self._rules = _hinted_rules(context)
        self._partials: list[Term] = []
        self._answer: Bodies | None = None
        self._fits: Fits = [{} for _ in context.fits]

    def search(self, shared: Bidirectional) -> Steps:
        """Half of each turn grows the bank, and half works back from the outputs."""
        context, budget, model = self.context, self.context.budget, self._model
        own: Bidirectional | None = None
        steps: Steps = iter(())
        is_told = context.options.weights or context.options.hints or context.has_macros
        while True:
            if (is_short := budget.memory.is_short) or self._learn(shared, own):
                own, steps = None, iter(())
            if is_short or not (self.given or any(model.fits) or is_told):
                yield WAIT
                continue
            if own is None:
                rules = [r.extended([*self.given, *self._partials]) for r in self._rules]
                own = Bidirectional(context.cegis, model.prices, model.fits, rules)
                steps = own.steps()
            until = budget.work + (half := context.allowance / 2)
            with suppress(BankFull):
                for step in steps:
                    yield step
                    if budget.work >= until:
                        break
            bound = context.size * max(own.bank.cost.values(), default=1)
            yield own.work_back(bound, half, context.part) or WAIT

    def _learn(self, shared: Bidirectional, own: Bidirectional | None) -> bool:
        """Whether that changed anything."""
        if not self.context.options.learning:
            return False
        selected = [*shared.learn(), *(own.learn() if own else ())]
        before, (function, *others) = self._partials, self.context.problem.functions
        if selected and not others:
            terms = [*before, *(each.bodies[function.name] for each in selected)]
            satisfied = shared.sample.satisfied
            merit = {t: satisfied({function.name: t}).count() for t in terms if t.size > 3}
            self._partials = sorted(merit, key=lambda t: (-merit[t], t.size))[:_PARTIALS]
        is_changed = self._model.update(selected, shared.level) or self._partials != before
        if (answer := self.context.cegis.answer) and answer is not self._answer:
            self._answer = answer
            self._model.learn_from(answer, ANSWER_FIT)
        if self._model.fits != self._fits:  # other strategies add to them too
            self._fits = [dict(fit) for fit in self._model.fits]
            is_changed |= bool(self._model.reprice())
        return is_changed
