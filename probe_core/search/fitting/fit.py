"""The search for one skeleton's constants, in attempts of a few milliseconds."""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import inf
from operator import le

import numpy as np

from probe_core.problem.terms import Term
from probe_core.search.fitting.guesses import Guesses
from probe_core.search.fitting.rounding import is_within_noise, settled
from probe_core.search.fitting.running import is_int
from probe_core.search.fitting.squares import Point, Squares, replaced
from probe_core.search.fitting.targets import FAR, Constants, Targets
from probe_core.search.skeletons import unknowns
from probe_core.spec.clauses import Example

_STARTS = 4

_FAR_APART = 4096
"""A constant is linear if it is so this far to either side of zero, which `abs(x - c)` is not."""

_NEARLY = 0.25
"""Constants that miss no more than this share of the examples may fit once they are rounded."""

_TUPLES = (300, 400, 3_000)
"""Of guessed ints in a first attempt, for one unknown, two, and more."""

_DESCENTS = 11
"""The same, if each needs least squares for the other unknowns."""


class Fit:
    """Least squares find the constants on which outputs depend smoothly. Others are guessed."""

    def __init__(self, skeleton: Term, targets: Targets, guesses: Guesses) -> None:
        self.skeleton, self.targets, self._guesses = skeleton, targets, guesses
        self._ones = tuple(1 if is_int(each.sort) else 1.0 for each in unknowns(skeleton))
        self.constants, self.loss = self._ones, inf
        """The best so far."""
        self.attempts = 0
        self.is_final = False
        """Further attempts could find nothing better."""
        self._all = range(len(self._ones))
        self._floats = [at for at in self._all if type(self._ones[at]) is float]
        self._squares = Squares(skeleton, targets, [self._limit(at) for at in self._all])
        self._linear = list(filter(self._is_linear_in, self._all))
        self._smooth = sorted({*self._floats, *self._linear})
        self.guessed = [at for at in self._all if at not in self._smooth]
        """The places of ints such as a modulus or a length."""
        self._tuples = guesses.tuples(len(self.guessed))

    def attempt(self, start: Constants | None = None) -> Constants | None:
        """Constants that fit or all but fit, if it finds any."""
        found = None
        for point in self._points(start):
            if point.loss < self.loss:
                self.constants, self.loss = point.constants, point.loss
            if found := self._fitting(point):
                break
        self.attempts += 1
        return found

    @property
    def can_sweep(self) -> bool:
        """A first attempt has all small values for one int, and three have too many."""
        return len(self.guessed) == 2 and not self._smooth

    def sweep(self) -> Constants | None:
        """The first pair of small ints that fits."""
        first, second = self._squares.limits
        pairs = self._guesses.small_pairs
        allowed = [pair for pair in pairs if abs(pair[0]) <= first and abs(pair[1]) <= second]
        return self.targets.first_fitting(self.skeleton, allowed)

    def include(self, example: Example) -> None:
        """A counterexample to what the last attempt found."""
        old = self.targets
        self.targets = Targets(old.problem, old.evaluator, [example, *old.examples])
        self._squares.targets, self._guesses = self.targets, Guesses(self.targets)
        self._tuples, self.loss = self._guesses.tuples(len(self.guessed)), inf

    def _fitting(self, point: Point) -> Constants | None:
        targets, constants = self.targets, point.constants
        missed = len(targets.missed(self.skeleton, constants))
        is_near = self._floats and is_within_noise(point, targets)
        if missed <= targets.problem.may_miss or is_near:
            return constants
        if not self._floats or missed == len(targets.examples):
            return None
        if missed > _NEARLY * len(targets.examples):
            return self._squares.tolerated(point, self._floats)
        constants = settled(self.skeleton, constants, targets)
        return constants if targets.fits(self.skeleton, constants) else None

    def _points(self, start: Constants | None) -> Iterator[Point]:
        if self.guessed:
            yield from self._by_guesses()
        starts = [self._start() for _ in range(_STARTS)]
        if not self.attempts and len(self._linear) == len(self._all):
            point = self._descended(self._squares.best([self._ones, *starts]).constants)
            self.is_final = self._is_linear(point, starts)
            yield point
        else:
            start = start or (self.constants if self.attempts % 2 else starts[0])
            yield self._scanned(start)

    def _by_guesses(self) -> Iterator[Point]:
        """The next ints in the order of their likelihood."""
        count = _DESCENTS if self._smooth else _TUPLES[min(len(self.guessed), len(_TUPLES)) - 1]
        tuples = islice(self._tuples, count * (1 + self.attempts))
        tried = (_with(self._ones, self.guessed, t) for t in tuples) if self._smooth else tuples
        allowed = list(filter(self._is_allowed, tried))
        if self._smooth:
            yield from (self._squares.descend(each, self._smooth, slow=0) for each in allowed)
        elif found := self.targets.first_fitting(self.skeleton, allowed):
            yield self._squares.best([found])

    def _start(self) -> Constants:
        values = (self._guesses.start() for _ in self._all)
        pairs = zip(values, self._ones)
        return tuple(v if type(one) is float else round(max(-9, min(9, 2 * v))) for v, one in pairs)

    def _descended(self, constants: Constants) -> Point:
        """A slip can pull the fit so far as to look right, so some are left out blindly."""
        squares, targets = self._squares, self.targets
        if slips := targets.problem.may_miss:
            left_out = self._guesses.slips(len(targets.examples), slips * bool(self.attempts))
            weights = np.where(np.isin(targets.owners, left_out), 0.0, 1.0)
            constants = squares.descend(constants, self._smooth, weights).constants
        if self.guessed and self._smooth:
            constants = squares.descend(constants, self._smooth).constants
        return squares.descend(constants, self._all)

    def _scanned(self, constants: Constants) -> Point:
        """Each constant in turn becomes the best of many guesses."""
        for at in [each for each in self._all if each not in self._linear] or self._all:
            values = self._guesses.instead_of(constants[at], self.attempts // 2)
            tried = filter(self._is_allowed, (replaced(constants, at, each) for each in values))
            constants = self._squares.projected([constants, *tried], self._linear).constants
        return self._descended(constants)

    def _is_linear(self, point: Point, others: Sequence[Constants]) -> bool:
        """Whether the slopes at the point foretell the residuals at the others."""
        if self.targets.problem.may_miss or point.loss >= FAR:
            return False
        slopes = self._squares.slopes(point, self._all)
        changes = self.targets.residuals(self.skeleton, others) - point.residuals
        foretold = (np.array(others, float) - np.array(point.constants, float)) @ slopes
        is_foretold = (abs(changes - foretold) <= 1e-5 * abs(changes).max()).all()
        return bool(is_foretold and slopes.any(axis=1).all())

    def _is_linear_in(self, at: int) -> bool:
        """With the other constants fixed."""
        others = tuple(3 if type(one) is int else 0.3 for one in self._ones)
        far = min(self._squares.limits[at], _FAR_APART)
        values = [n * self._ones[at] for n in (1, 2, far, -far)]
        rows = self.targets.residuals(self.skeleton, [replaced(others, at, v) for v in values])
        first, second = rows[:2]
        foretold = first + np.outer(np.array(values) - 1, second - first)
        is_straight = abs(rows - foretold) <= 1e-9 * abs(rows).max()
        return bool(abs(rows).max() < FAR and is_straight.all() and (second != first).any())

    def _is_allowed(self, constants: Constants) -> bool:
        return all(map(le, map(abs, constants), self._squares.limits))

    def _limit(self, at: int) -> float:
        """An int may be an exponent or a length, so it goes no further than results stay small."""
        if at in self._floats:
            return FAR
        targets, limit, twos = self.targets, 16, tuple(2 * one for one in self._ones)
        while limit < self._guesses.largest:
            before = targets.runner.overflows
            targets.values(self.skeleton, [replaced(twos, at, limit)] * 2, [0, -1])
            if targets.runner.overflows > before:
                break
            limit *= 4
        return limit


def _with(constants: Constants, places: Sequence[int], values: Constants) -> Constants:
    given = dict(zip(places, values))
    return tuple(given.get(at, value) for at, value in enumerate(constants))
