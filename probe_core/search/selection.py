"""Which strategies `--search` chooses: those of a portfolio, or one alone."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain

from attrs import evolve

from probe_core.domains.strategy import SEARCHES, Strategy
from probe_core.errors import ProbeError
from probe_core.problem.problem import Plugins
from probe_core.problem.sorts import Sort
from probe_core.search.context import SearchContext
from probe_core.search.enumeration import BankFull
from probe_core.spec.clauses import Unsolved


def strategies_for(search: str, plugins: Plugins, sorts: Iterable[Sort] = ()) -> list[Strategy]:
    """In the order of their turns. Plugins come first, since they may know the answer outright."""
    if search not in SEARCHES:
        plugins.load()
    asks = reversed(plugins.each("probe_strategies", sorts).values())
    every: list[Strategy] = [each for ask in asks for each in chain(*ask())]
    if search in SEARCHES:
        return [each for each in every if search in each.searches]
    if not (named := [each for each in every if each.name == search]):
        known = ", ".join([*SEARCHES, *sorted({each.name for each in every} - {*SEARCHES})])
        raise ProbeError(f"there is no search called {search!r:.60}: choose from {known}")
    bank = Strategy("bank", _banking, lambda context: context.is_bank_wanted)
    return [*(evolve(each, start=0) for each in named), bank]


def _banking(context: SearchContext) -> Iterator[None]:
    """Fills the shared bank for a strategy that runs alone, and proposes nothing from it."""
    if context.shared:
        return
    with suppress(Unsolved, BankFull):  # it has passed over the programs that fit
        while True:
            for _ in context.new_shared_bank().steps():
                if not context.others:
                    return
                yield None
