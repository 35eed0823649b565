"""When to stop looking for a smaller answer. To wait longer gives smaller answers, but later."""

from math import inf
from typing import NamedTuple

from probe_core.evaluator.meter import SECOND
from probe_core.problem.terms import inline, is_operator, subterms
from probe_core.search.cegis import Cegis


class _Wait(NamedTuple):
    patience: float
    factor: float
    grace: float
    early: float


_PROVED = _Wait(0.0006 * SECOND, 1.3, 0.35 * SECOND, 2)
_TESTED = _Wait(0.0006 * SECOND, 3, 0.3 * SECOND, 1)
_DOUBTED = _Wait(0.0018 * SECOND, 4, 3 * SECOND, 4)


class Patience:
    def __init__(self, cegis: Cegis) -> None:
        self._cegis = cegis
        self._size = self._gain = self._factor = inf
        self._found = self._gained = 0.0
        self._is_sparse = False

    def note(self, work: float, factor: float = 1) -> None:
        """After a step of a strategy with this factor of patience."""
        cegis = self._cegis
        if cegis.answer and cegis.size < self._size:
            self._size, self._found, self._factor = cegis.size, work, min(self._factor, factor)
            if cegis.size <= 0.9 * self._gain:
                self._gain, self._gained = cegis.size, work
            nodes = subterms(*map(inline, cegis.answer.values()))
            self._is_sparse = (
                bool(cegis.signs)
                and any(is_operator(n, "ite") for n in nodes)
                and cegis.size > 3 * len(cegis.specification.pairs)
            )

    @property
    def is_final(self) -> bool:
        cegis = self._cegis
        return cegis.is_smallest or bool(cegis.answer and cegis.options.is_from_paper)

    def is_over(self, work: float) -> bool:
        cegis = self._cegis
        if self.is_final or cegis.answer is None or cegis.options.minimize:
            return self.is_final
        is_slow, signs = cegis.rules[0].is_plain, cegis.signs
        is_doubted = signs and (signs.is_too_long or signs.singled_out or self._is_sparse)
        hold = (
            _PROVED
            if cegis.specification.clauses
            else _DOUBTED
            if is_doubted or is_slow
            else _TESTED
        )
        gap, gained = min(self._size - cegis.ruled_out - 1, 1000), self._gained
        idle = hold.factor * gained + hold.grace * max(1, self._size / 40)
        wait = inf if cegis.is_too_long and is_slow else min(hold.patience * gap**3, idle)
        least = max(min(hold.early * gained, gained + SECOND / 6), 1.1 * self._found)
        return work > max(least, min(wait, 6 * SECOND) * self._factor)
