"""When to stop looking for a smaller answer. To wait longer gives smaller answers, but later.

The search ends at once if enumeration has ruled out every smaller program. Otherwise it goes on
to twice the work that found the answer, plus a grace, which is longer if the answer is doubtful.
It ends sooner if few sizes are left to rule out, for a smaller answer is then unlikely.
"""

from math import inf

from probe_core.evaluator.meter import SECOND
from probe_core.search.cegis import Cegis

# All in seconds of work.
_GRACE, _GRACE_IF_DOUBTFUL = 0.3, 3
_FOR_A_GAP = 0.001
"""Times the cube of the number of smaller sizes that are not ruled out."""
_LONGEST = 6
"""A search that has gone on for so long does not hold its answer back, but for `_UNNOTICED`."""
_UNNOTICED = 0.2
"""Any answer waits as long as it took to find, up to this."""


class Patience:
    def __init__(self, cegis: Cegis) -> None:
        self._cegis = cegis
        self._size = self._factor = inf
        self._found = 0.0

    def note(self, work: float, factor: float = 1) -> None:
        """Called after each step, with the `patience` of the strategy that took it."""
        if self._cegis.answer and (size := self._cegis.size) < self._size:
            self._size, self._found, self._factor = size, work / SECOND, min(self._factor, factor)

    def is_over(self, work: float) -> bool:
        cegis = self._cegis
        if cegis.answer is None:
            return False
        if cegis.is_smallest or cegis.options.is_from_paper:
            return True
        return not cegis.options.minimize and work > self._until() * SECOND

    def _until(self) -> float:
        cegis, found, signs = self._cegis, self._found, self._cegis.signs
        # Plain functions are slow to enumerate, so few programs have been ruled out.
        is_slow = cegis.rules[0].is_plain
        is_doubtful = is_slow or (signs and (signs.is_too_long or signs.singled_out))
        grace = _GRACE_IF_DOUBTFUL if is_doubtful else _GRACE
        gap = self._size - cegis.ruled_out - 1
        wait = inf if is_slow and cegis.is_too_long else min(2 * found + grace, _FOR_A_GAP * gap**3)
        return max(found + min(found, _UNNOTICED), self._factor * min(wait, _LONGEST))
