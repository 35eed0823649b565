"""Which of a kernel's results are compared with its plain function's during a search."""

import numpy as np

from probe_core.evaluator.encoding import Words
from probe_core.problem.terms import Operator

_GROWTH = 4
"""A block is sampled each time that the kernel's results have grown by this factor."""
_FIRST, _LATER = 256, 32
"""The size of the first sample, which has the problem's own values, and of the others."""
_STRIDE = 1_000_003


class Audit:
    """A sample costs next to nothing, and finds most slips. A verdict that rests on kernels alone
    is first worked out again with `is_thorough` set.
    """

    def __init__(self) -> None:
        self.is_thorough = False
        self._seen: dict[Operator, int] = {}
        self._due: dict[Operator, int] = {}

    def sample(self, operator: Operator, count: int) -> Words | None:
        """Positions among its next `count` results, if any are due."""
        seen = self._seen[operator] = self._seen.get(operator, 0) + count
        if not count or seen < self._due.get(operator, 0):
            return None
        most = _LATER if operator in self._due else _FIRST
        self._due[operator] = _GROWTH * seen
        return np.arange(min(count, most)) * _STRIDE % count
