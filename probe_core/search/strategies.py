"""The four searches."""

from __future__ import annotations

from probe_core.search.auto.rounds import Auto
from probe_core.search.budget import SECOND
from probe_core.search.constants import Fitter
from probe_core.search.cycle import guided
from probe_core.search.enumeration import baseline
from probe_core.search.run import GaveUp, Run

_FIRST_EXAMPLES = {"auto": 8, "guided": 16, "size": 1, "height": 1}
"""More examples join as they are needed. Learning needs enough to tell what is promising."""


def search(run: Run) -> None:
    """Returns once the run has its answer, and otherwise raises."""
    name, fitter = run.options.search, Fitter(run)
    run.begin(_FIRST_EXAMPLES[name])
    try:
        if name == "auto":
            Auto(run, fitter).search()
            return
        spent = 0
        for _ in guided(run) if name == "guided" else baseline(run, by_height=name == "height"):
            fitter.advance((run.budget.work - spent) / 4)
            run.revisit()
            spent = run.budget.work
            if run.answer:
                return
    except GaveUp:
        run.revisit(at_any_cost=True)
        # The bank had only a few of the constants that the grammar allows.
        while run.answer is None and not fitter.is_exhausted:
            fitter.advance(SECOND / 10)
        if run.answer is None:
            raise
