"""`constants=[float]` or `[int]`: skeletons, the smallest first, each fitted to the examples.

An attempt at a fit may fail though there is one. So the nth skeleton gets its jth attempt when
about 2 * n * j * j skeletons have had their first.
"""

from contextlib import suppress
from heapq import heappop, heappush, nsmallest
from itertools import count
from math import inf
from random import Random

from probe_core.problem.problem import Bodies
from probe_core.problem.terms import Term
from probe_core.search.cegis import Candidate, Cegis, GaveUp
from probe_core.search.context import SearchContext, Steps
from probe_core.search.enumeration import BankFull, Enumeration
from probe_core.search.fitting.distinct import DistinctSkeletons
from probe_core.search.fitting.fit import Fit
from probe_core.search.fitting.guesses import Guesses
from probe_core.search.fitting.rounding import roundness, settled, with_constants
from probe_core.search.fitting.targets import FAR, Targets
from probe_core.search.pcfg import node_count
from probe_core.search.rules import Rules
from probe_core.search.skeletons import LARGEST, unknowns
from probe_core.spec.clauses import Unsolved
from probe_core.spec.verifier import WorkingSet

_EXAMPLES = 10
"""Constants are sought on so many, and on counterexamples; they are then settled on all."""

_ATTEMPTS, _COUNTEREXAMPLES = 100, 24
"""The most for one skeleton, and for one attempt."""

_FOR_ALIASES = 8
"""Attempts that a skeleton gets at once if it fits, but not with round constants."""

_SWEEPS = 64
"""So many of the smallest skeletons with two guessed ints are tried with all small ones."""

_LEADING = 8
"""So many of the best fits are built upon first."""

_ROUND = 4
"""Constants that average more digits may be round ones in disguise, as in `(div x 0.20387)`."""

_GRACE, _FOR_SMALLER, _FOR_ROUNDER = 0.05, 0.2, 3
"""Seconds of work after an answer, beside half of what it took: for any better one, for smaller
skeletons if it will do, and for the other skeletons of its size if it is not round."""

_ALONE, _FOR_LISTED = 0.25, 0.5
"""Seconds of work for skeletons alone. Then programs without a fitted constant get a third of it,
up to so many."""


def numerically(context: SearchContext) -> Steps:
    context.cegis.is_fitting = True
    listed, spent = _with_listed_constants(context.cegis), 0.0
    try:
        for step in _Search(context).steps():
            yield step
            due = min(_FOR_LISTED, (context.seconds - _ALONE) / 3)
            while spent < due and not context.cegis.answer:
                began = context.seconds
                yield next(listed, None)
                spent += context.seconds - began
    finally:
        context.cegis.is_fitting = False


def _with_listed_constants(cegis: Cegis) -> Steps:
    """A bank reaches these far sooner than skeletons do, or a bank with likely constants too."""
    rules = [Rules(cegis.rules[0].grammar)]
    count = cegis.evaluator.lanes + cegis.problem.may_miss
    working = WorkingSet(cegis.verifier, cegis.verifier.first_examples(count))
    with suppress(BankFull, Unsolved):  # which say nothing of other constants
        while True:
            yield from Enumeration(cegis, [node_count], working=working, rules=rules).steps()


class _Search:
    def __init__(self, context: SearchContext) -> None:
        self.context, self.cegis = context, context.cegis
        problem, examples = self.cegis.problem, self.cegis.specification.examples
        some = Random(0).sample(examples, min(_EXAMPLES + 2 * problem.may_miss, len(examples)))
        self._all = Targets(problem, self.cegis.evaluator, examples)
        self._some = Targets(problem, self.cegis.evaluator, some)
        self._guesses = Guesses(self._some)
        self._skeletons = DistinctSkeletons(context.library_rules[0], self._some)
        self._fits: dict[Term, Fit] = {}
        self._due: list[tuple[int, int, int, Fit]] = []
        """When each is due, a serial to break ties, and its rank."""
        self._serials = count()
        self._swept: set[Term] = set()
        self._losses: set[str] = set()
        self._solved: Fit | None = None
        self._answer: Bodies | None = None
        self._found = inf
        """When that answer came, in seconds of work."""

    def steps(self) -> Steps:
        for size in range(1, LARGEST + 1):
            if self._is_of_use(size):
                yield from self._level(size)
                yield from self._sweeps()
        while self._due and self._is_within(_GRACE):
            yield from self._retry()

    def _is_of_use(self, size: int) -> bool:
        """Another skeleton of the answer's size may have rounder constants."""
        if not self.cegis.answer or size > self.cegis.size:
            return size < self.cegis.size
        if size < self.cegis.size:
            return self._is_within(_FOR_SMALLER) or not self._will_do()
        return self._is_within(_GRACE if self._is_round() else _FOR_ROUNDER)

    def _will_do(self) -> bool:
        """Whether it has no doubt, and no constants that another search may have hit by chance."""
        cegis, signs = self.cegis, self.cegis.signs
        if cegis.options.minimize or (signs and (signs.is_too_long or signs.singled_out)):
            return False
        constants, _ = roundness(cegis.answer or {}, cegis.problem)
        return not constants or self._solved is not None

    def _is_round(self) -> bool:
        constants, digits = roundness(self.cegis.answer or {}, self.cegis.problem)
        return digits <= _ROUND * constants

    def _is_within(self, grace: float) -> bool:
        if self.cegis.answer is not self._answer:
            self._answer, self._found = self.cegis.answer, self.context.seconds
        return self.context.seconds < 1.5 * self._found + grace

    def _level(self, size: int) -> Steps:
        made = yield from self._skeletons.grow(size)
        fresh = [each for each in dict.fromkeys(made) if each not in self._fits]
        leading = max(nsmallest(_LEADING, (fit.loss for fit in self._fits.values())), default=0)
        for skeleton in sorted(fresh, key=lambda each: self._order(each, leading)):
            if not self._is_of_use(size):
                return
            # With an entry of a library written out, it has more nodes than its level says.
            if not (self._is_of_use(skeleton.size) and self._skeletons.admit(skeleton, size)):
                yield None
            elif not unknowns(skeleton):
                yield Candidate(skeleton, None) if self._some.fits(skeleton, ()) else None
            else:
                yield from self._begin(skeleton, size)
            while self._due and self._due[0][0] <= len(self._fits):
                yield from self._retry()
            # A smaller answer may have been missed.
            if self._due and self.cegis.answer and self._is_within(_GRACE):
                yield from self._retry()

    def _sweeps(self) -> Steps:
        """They come before larger skeletons, whose further constants may fit by chance."""
        fits = [f for f in self._fits.values() if f.can_sweep and f.skeleton not in self._swept]
        for fit in fits[: _SWEEPS - len(self._swept)]:
            self._swept.add(fit.skeleton)
            if fit.skeleton.size < self.cegis.size:
                yield from self._attempt(fit, is_sweep=True)

    def _begin(self, skeleton: Term, size: int) -> Steps:
        self._fits[skeleton] = fit = Fit(skeleton, self._some, self._guesses)
        yield from self._attempt(fit)
        if is_repeat := self._is_repeat(fit):
            self._skeletons.postpone(skeleton, size)
        self._schedule(fit, len(self._fits) * (4 if is_repeat else 1))

    def _order(self, skeleton: Term, leading: float) -> tuple[int, float]:
        """By the number of unknowns, as more may fit by chance; and by how well a part fits.

        Those that build on a leading fit go early, if the examples are enough to test them.
        """
        parts = (self._fits[p] for p in skeleton.arguments if p.arguments and p in self._fits)
        loss = min((part.loss for part in parts), default=inf)
        free = len(unknowns(skeleton))
        is_leading = loss <= leading and 2 * free <= len(self._some.owners)
        return min(free, 1) if is_leading else free, loss

    def _is_repeat(self, fit: Fit) -> bool:
        """`(mul ? (mul ? x))` fits just as well as `(mul ? x)`, and adds nothing as a part."""
        is_known = (loss := f"{fit.loss:.5e}") in self._losses
        self._losses.add(loss)
        return is_known and 0 < fit.loss < FAR and not fit.guessed

    def _schedule(self, fit: Fit, rank: int) -> None:
        # A frequency has aliases that fit as well, and the first may not be the roundest.
        is_urgent = fit is self._solved and fit.attempts < _FOR_ALIASES and not self._is_round()
        if not fit.is_final and fit.attempts < _ATTEMPTS:
            due = 0 if is_urgent else 2 * rank * (1 + fit.attempts) ** 2
            heappush(self._due, (due, next(self._serials), rank, fit))

    def _retry(self) -> Steps:
        *_, rank, fit = heappop(self._due)
        if self._is_of_use(fit.skeleton.size):
            yield from self._attempt(fit)
            self._schedule(fit, rank)

    def _attempt(self, fit: Fit, *, is_sweep: bool = False) -> Steps:
        """Constants that fit only the examples at hand are sought again, with one they miss."""
        skeleton, every, found = fit.skeleton, self._all, None
        for _ in range(_COUNTEREXAMPLES):
            found = fit.sweep() if is_sweep else fit.attempt(found)
            yield None
            if not found:
                return
            constants = settled(skeleton, found, every)
            if every.fits(skeleton, constants):
                self._solved = fit
                yield Candidate(with_constants(skeleton, constants), None)
                return
            if not fit.targets.fits(skeleton, found):
                self._note_inexact(with_constants(skeleton, constants))
                return
            missed = (every.examples[at] for at in every.missed(skeleton, found))
            fit.include(next(each for each in missed if each not in fit.targets.examples))

    def _note_inexact(self, program: Term) -> None:
        reason = f"{program!s:.200} is right but for the last digits of floats"
        advice = "`equal` with a wider tolerance, such as math.isclose"
        self.cegis.inexact = self.cegis.inexact or GaveUp(reason, advice)
