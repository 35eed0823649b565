"""What becomes of a proposed answer: it is checked, shrunk, and held back for a while."""

from __future__ import annotations

from math import inf

from probe_core.problem.terms import Term
from probe_core.search.auto.front import Front
from probe_core.search.auto.shrinking import Shrinker
from probe_core.search.budget import SECOND
from probe_core.search.run import Run
from probe_core.spec.clauses import Example

_LARGEST_SAMPLE = 48
_PATIENCE = 0.0006 * SECOND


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
        if term.size > 2 * run.size or term in self._tried:
            return []
        if term.size < run.size:
            missed = run.judge({self.name: term}, strategy)
        else:
            missed = run.verifier.try_out({self.name: term})
        if missed == []:
            self._tried.add(term)
            self.shrink(term, strategy, front, work)
        return missed

    def shrink(self, term: Term, strategy: str, front: Front, work: float) -> None:
        run = self.run
        refusals: dict[Example, None] = {}

        def accepts(term: Term) -> bool:
            missed = run.verifier.try_out({self.name: term})
            refusals.update(dict.fromkeys(missed[:1]))
            return not missed

        # Z3 sees only the outcome. What it refutes that with is an example for the next try.
        for _ in range(4):
            smaller = Shrinker(front.goals, front.sample, accepts).shrink(term, work)
            if smaller.size >= run.size or not run.judge({self.name: smaller}, strategy):
                break
        if len(refusals) > 3 and len(run.working.sample) < _LARGEST_SAMPLE:
            run.working.include(list(refusals)[:4])


def patience(run: Run, level: int) -> float:
    """The work up to which the answer is held back, when no program up to `level` is right.

    The further it is above that, the likelier a smaller one. A program that is long for the
    number of its examples, or that branches, may have only memorised them.
    """
    if run.options.minimize:
        return inf
    gap, doubt, longest = min(run.size - level - 1, 1000), 0.25, 2 * SECOND
    if not run.specification.clauses:
        doubt = max(doubt, min(2, run.size / max(1, len(run.specification.examples))))
        longest = 6 * SECOND
        if run.strategy == "cases":
            gap, doubt = gap + 3, 4 * doubt
    wait, found = _PATIENCE * doubt * gap**3, run.answered_at
    return max(min(wait, longest), min(4 * found, found + SECOND / 4), 1.3 * found)
