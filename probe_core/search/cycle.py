"""The paper's algorithm: search some levels, learn from partial solutions, and search again."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from probe_core.problem.grammar import Production
from probe_core.search.enumeration import Enumeration
from probe_core.search.events import Cycle
from probe_core.search.learning import Learner, updated
from probe_core.search.pcfg import costs_of, priced
from probe_core.search.run import Run, Steps

LEVELS_PER_CYCLE = 6
"""In multiples of the dearest production's starting cost."""

Prices = Sequence[Mapping[Production, int]]


def guided(run: Run) -> Steps:
    """After each counterexample, learning starts afresh."""
    while run.answer is None:
        yield from _cycles(run)


def _cycles(run: Run) -> Steps:
    costs = [costs_of(pcfg) for pcfg in run.start]
    levels = LEVELS_PER_CYCLE * max((cost for each in costs for cost in each.values()), default=1)
    learner = Learner(run.options.select, run.working.sample, [{} for _ in costs])
    enumeration = _enumeration(run, costs)
    while True:
        least = learner.least_worth_noting(enumeration)
        for _ in range(levels):
            for partial in enumeration.next_level(least):
                learner.observe(partial)
                yield
            if enumeration.is_over:
                return
        if selected := learner.conclude(enumeration):
            run.learned = [updated(start, fit) for start, fit in zip(run.start, learner.fits)]
            before, costs = costs, [costs_of(pcfg) for pcfg in run.learned]
            run.observer.cycle(Cycle(enumeration.level, selected, moved(before, costs)))
            # The same costs would only build the same bank. And as `fit` can grow just so often,
            # the restarts come to an end, which keeps the search complete.
            if costs != before:
                enumeration = _enumeration(run, costs)


def _enumeration(run: Run, costs: Prices) -> Enumeration:
    # A lazy bank offers equivalent programs too, which only some schemes pass over by themselves.
    lazy = run.options.select in ("first-cheapest", "largest-subset")
    return Enumeration(run, list(map(priced, costs)), "guided", lazy=lazy)


def moved(before: Prices, after: Prices) -> dict[str, tuple[int, int]]:
    return {
        str(production): (old[production], cost)
        for old, new in zip(before, after)
        for production, cost in new.items()
        if cost != old[production]
    }
