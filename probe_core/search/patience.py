"""When to stop looking for a smaller answer. To wait longer gives smaller answers, but later.

The search ends at once if enumeration has ruled out every smaller program. Otherwise it goes on
for a time that grows with the number of sizes that are left to rule out. An answer that nothing
casts doubt on waits no longer than to twice the work that found it, plus a grace.
"""

from math import inf

from probe_core.evaluator.meter import SECOND
from probe_core.problem.terms import inline, is_operator, subterms
from probe_core.search.cegis import Cegis

# In seconds of work.
_FOR_A_GAP = 0.001
"""Times the cube of the number of smaller sizes that are not ruled out."""
_SLOWER = 10
"""So many times as long for an unaided DSL, whose smaller programs may not have had a turn."""
_GRACE, _NODES = 0.3, 40
"""For each so many nodes, since a large answer takes longer to better."""
_LONGEST = 6
_UNNOTICED = 0.1
"""In any case an answer waits as long as it took to find, up to this."""

_NODES_PER_EXAMPLE = 3
"""An answer that branches and has more may have memorised its examples, though it shows no sign."""


class Patience:
    def __init__(self, cegis: Cegis) -> None:
        self._cegis = cegis
        self._size = self._least_factor = inf
        self._found, self._is_doubtful = 0.0, False
        self.factor = 1.0
        """The `patience` of the strategy whose turn it is."""

    def note(self, work: float) -> None:
        """Called after each step."""
        size = self._cegis.size if self._cegis.cost is None else self._cegis.cost
        if self._cegis.answer and size < self._size:
            self._size, self._found = size, work / SECOND
            self._least_factor = min(self._least_factor, self.factor)
            self._is_doubtful = _is_doubtful(self._cegis)

    def is_over(self, work: float) -> bool:
        cegis = self._cegis
        if cegis.answer is None:
            return False
        if cegis.is_smallest or cegis.options.is_from_paper:
            return True
        return not cegis.options.minimize and work > self._until() * SECOND

    def _until(self) -> float:
        cegis, found = self._cegis, self._found
        ruled_out = cegis.ruled_out if cegis.cost is None else 0
        wait = _FOR_A_GAP * (self._size - ruled_out - 1) ** 3
        is_slow = cegis.aids.is_unaided and cegis.cost is None
        wait *= _SLOWER if is_slow else 1
        least = found + min(wait if is_slow else found, _UNNOTICED)
        if not self._is_doubtful:
            graces = 1 if cegis.aids.distance else max(1, self._size / _NODES)
            wait = min(wait, 2 * found + _GRACE * graces)
        elif cegis.is_too_long and cegis.rules[0].is_plain and cegis.cost is None:
            wait = inf  # each size takes long to rule out
        wait = inf if cegis.is_fitting else wait  # it ends after the smaller skeletons
        return max(least, self._least_factor * min(wait, _LONGEST))


def _is_doubtful(cegis: Cegis) -> bool:
    """Any answer that inverses find over plain functions is, since so few have been enumerated.

    A user who gives a distance expects a long one.
    """
    if cegis.aids.distance:
        return False
    if cegis.cost is not None:
        signs = cegis.signs
        return bool(signs and (signs.is_too_long or signs.singled_out or signs.unreached))
    is_hasty = cegis.rules[0].is_plain and not cegis.aids.is_unaided
    if is_hasty or not (signs := cegis.signs):
        return is_hasty
    nodes = subterms(*map(inline, cegis.answers[-1].values()))
    is_large = cegis.size > _NODES_PER_EXAMPLE * len(cegis.specification.examples)
    is_sparse = is_large and any(is_operator(node, "ite") for node in nodes)
    return signs.is_too_long or bool(signs.singled_out) or is_sparse
