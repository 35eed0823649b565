"""Least squares: from constants that are about right to the best ones near them."""

from collections.abc import Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np

from probe_core.evaluator.meter import CALL
from probe_core.problem.terms import Term
from probe_core.search.fitting.targets import FAR, Constants, Floats, Targets

_FINE, _COARSE = 1e-6, 0.02
"""The relative step for a float's derivative; and that where an operator rounds it away."""

_DAMPINGS = np.array([1e-18, 1e-7, 1e-4, 1e-2, 1, 1e2, 1e4])[:, None]
_MOST_STEPS = 60
_REWEIGHINGS, _MISSED = 16, 0.75
"""Examples are weighed anew so often, unless more than this share of them is missed."""


class Point(NamedTuple):
    constants: Constants
    residuals: Floats
    loss: float


class Squares:
    """The loss of a skeleton is the sum of its squared residuals, but for those of likely slips."""

    def __init__(self, skeleton: Term, targets: Targets, limits: Sequence[float]) -> None:
        """No constant gets further from zero than its limit."""
        self.skeleton, self.targets, self.limits = skeleton, targets, limits

    def best(self, tried: Sequence[Constants], weights: Floats | None = None) -> Point:
        """The first with the least loss. `weights` has one for each residual."""
        rows = self.targets.residuals(self.skeleton, tried)
        squares = (rows if weights is None else rows * weights) ** 2
        if weights is None and self.targets.problem.may_miss:
            squares *= [self._without_slips(row) for row in rows]
        at = int((losses := squares.sum(axis=1)).argmin())
        return Point(tried[at], rows[at], float(losses[at]))

    def projected(self, tried: Sequence[Constants], linear: Sequence[int]) -> Point:
        """The best of them, once each has the best values for the constants that are `linear`.

        A guess at a rate or a frequency can only be judged with the amplitude that suits it.
        """
        if not linear or len(linear) == len(tried[0]):
            return self.best(tried)
        moved = [replaced(each, at, each[at] + 1) for at in linear for each in tried]
        rows = self.targets.residuals(self.skeleton, [*tried, *moved])
        first, *others = rows.reshape(1 + len(linear), len(tried), -1)
        self.targets.meter.spend(CALL * (8 + len(tried)))
        steps = np.linalg.pinv(np.stack(others, axis=2) - first[..., None]) @ first[..., None]
        solved = map(self._moved, tried, repeat(linear), steps[..., 0].tolist())
        return self.best([tried[0], *solved])

    def descend(
        self, start: Constants, free: Sequence[int], weights: Floats | None = None, slow: int = 3
    ) -> Point:
        """By Levenberg and Marquardt's method, until more than so many steps have been `slow`."""
        point = self.best([start], weights)
        for _ in range(_MOST_STEPS if free else 0):
            if not 0 < point.loss < FAR or not (steps := self._steps(point, free, weights)):
                break
            if (found := self.best(steps[:1], weights)).loss > (1 + 1e-9) * point.loss:
                found = self.best(steps[1:], weights)
            before, point = point, min(point, found, key=lambda each: each.loss)
            slow -= point.loss > 0.9 * before.loss
            if slow < 0 or point.loss > (1 - 1e-6) * before.loss:
                break
        return point

    def slopes(self, point: Point, free: Sequence[int], step: float = _FINE) -> Floats:
        """For each free constant, the derivatives of the residuals. An int takes a step of 1."""
        values = [point.constants[at] for at in free]
        steps = [1 if type(value) is int else step * abs(value) or step for value in values]
        moved = [replaced(point.constants, at, v + h) for at, v, h in zip(free, values, steps)]
        changes = self.targets.residuals(self.skeleton, moved) - point.residuals
        changes[abs(changes) > FAR / 2] = 0
        is_flat = 2 * np.count_nonzero(changes) < changes.size
        if is_flat and step == _FINE and float in map(type, values):
            return self.slopes(point, free, _COARSE)
        return np.asarray(changes / np.array(steps)[:, None])

    def tolerated(self, point: Point, free: Sequence[int]) -> Constants | None:
        """Constants that fit, where the least squares leave a few examples outside the tolerance.

        That may be relative, so small outputs are given more weight; then those that are missed.
        """
        targets, constants = self.targets, point.constants
        weights = np.ones(len(targets.owners))
        for turn in range(_REWEIGHINGS):
            missed = targets.missed(self.skeleton, constants)
            if len(missed) <= targets.problem.may_miss:
                return constants
            if not free or len(missed) > _MISSED * len(targets.examples):
                break
            weights[np.isin(targets.owners, missed)] *= 1 + 4 / (2 + turn)
            kept = self._without_slips(self.best([constants]).residuals)
            if turn == 0 and targets.magnitudes.all():
                relative = self.descend(constants, free, kept / targets.magnitudes).constants
                if len(targets.missed(self.skeleton, relative)) < len(missed):
                    constants, weights = relative, 1 / targets.magnitudes
                    continue
            constants = self.descend(constants, free, weights * kept, slow=0).constants
        return None

    def _steps(self, point: Point, free: Sequence[int], weights: Floats | None) -> list[Constants]:
        """Gauss and Newton's step, and then ever more cautious ones."""
        weights = self._without_slips(point.residuals) if weights is None else weights
        slopes = self.slopes(point, free) * weights
        self.targets.meter.spend(14 * CALL)
        scales = np.sqrt((slopes * slopes).sum(axis=1))
        if not 0 < scales.sum() < np.inf:
            return []
        scales[scales == 0] = 1
        left, values, right = np.linalg.svd(slopes.T / scales, full_matrices=False)
        along = (point.residuals * weights) @ left * values * (values > 1e-7)
        steps = along / (values * values + _DAMPINGS) @ right / scales
        return [self._moved(point.constants, free, step) for step in steps.tolist()]

    def _moved(self, constants: Constants, free: Sequence[int], step: Sequence[float]) -> Constants:
        moved = list(constants)
        for at, change in zip(free, step):
            change = max(-FAR, min(FAR, change))
            value = moved[at] - (round(change) if type(moved[at]) is int else change)
            moved[at] = value if abs(value) <= self.limits[at] else moved[at]
        return tuple(moved)

    def _without_slips(self, residuals: Floats) -> Floats:
        """Weights that leave out as many of the worst examples as may be missed."""
        owners, slips = self.targets.owners, self.targets.problem.may_miss
        if not slips:
            return np.ones(len(owners))
        worst = np.argsort(-np.bincount(owners, residuals**2), kind="stable")[:slips]
        return np.where(np.isin(owners, worst), 0.0, 1.0)


def replaced(constants: Constants, at: int, value: float) -> Constants:
    return (*constants[:at], value, *constants[at + 1 :])
