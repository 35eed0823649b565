"""What becomes of a proposed answer: it is checked, shrunk, and held back for a while."""

from __future__ import annotations

import os
from math import inf

from probe_core.problem.terms import Term
from probe_core.search.auto.front import Front
from probe_core.search.auto.shrinking import Shrinker
from probe_core.search.budget import SECOND
from probe_core.search.run import Run
from probe_core.spec.clauses import Example


def T(name, default):
    return float(os.environ.get(name, default))


_LARGEST_SAMPLE = 48


class Answers:
    """For a problem with one function."""

    def __init__(self, run: Run) -> None:
        self.run, self.name = run, run.problem.functions[0].name
        self._tried: set[Term] = set()

    def propose(self, term: Term, strategy: str, front: Front, work: float) -> list[Example] | None:
        """Takes the program, or what it shrinks to, if that is right and the smallest so far.

        Returns the examples that it misses, or None if that is not known.
        """
        run = self.run
        run.log("  propose", strategy, term.size, str(term)[:300])
        if term.size > 2 * run.size or term in self._tried:
            return []
        if term.size < run.size:
            missed = run.judge({self.name: term}, strategy)
        else:
            missed = run.teacher.try_out({self.name: term})
        if missed == []:
            self._tried.add(term)
            self.shrink(term, strategy, front, work)
        return missed

    def shrink(self, term: Term, strategy: str, front: Front, work: float) -> None:
        run = self.run
        refusals: dict[Example, None] = {}

        def accepts(term: Term) -> bool:
            missed = run.teacher.try_out({self.name: term})
            refusals.update(dict.fromkeys(missed[:1]))
            return not missed

        # Z3 sees only the outcome. What it refutes that with is an example for the next try.
        for _ in range(4):
            smaller = Shrinker(front.goals, front.sample, accepts).shrink(term, work)
            run.log("  shrunk", smaller.size, str(smaller)[:300])
            if smaller.size >= run.size or not run.judge({self.name: smaller}, strategy):
                break
        if len(refusals) > 3 and len(run.focus.sample) < _LARGEST_SAMPLE:
            run.focus.include(list(refusals)[:4])


def patience(run: Run, level: int) -> float:
    """The work up to which the answer is held back, when no program up to `level` is right.

    The further it is above that, the likelier a smaller one. A program that is long for the
    number of its examples, or that branches, may have only memorised them.
    """
    if run.options.minimize:
        return inf
    doubt, longest = 0.25, T("PMIN", 1.5) * SECOND
    if not run.specification.clauses:
        doubt = max(doubt, min(2, run.size / max(1, len(run.specification.examples))))
        doubt, longest = (
            doubt * (T("PCASE", 4) if run.strategy == "cases" else 1),
            T("PMAX", 6) * SECOND,
        )
    wait = T("PAT", 0.0003) * SECOND * doubt * min(run.size - level - 1, 1000) ** 3
    return max(min(wait, longest), 1.3 * run.answered_at)
