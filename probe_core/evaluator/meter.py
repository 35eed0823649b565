"""The account of work done.

Budgets count work and not seconds, so that every machine takes the same path to the same answer.
A unit is about one operation on one word.
"""

from collections.abc import Iterator
from contextlib import contextmanager

SECOND = 450_000_000
"""The work that a current core does in about a second."""

UNMETERED_STEP = SECOND // 1000
"""The charge for a strategy's step that reports no work."""

CALL = 4_000
"""The work of one call from Python into NumPy or compiled code, with its preparation."""

PLAIN = 400
"""The work of one plain Python function on one example."""

WITH_LAMBDA = 4 * PLAIN
"""The same, if it calls a lambda. A banked lambda counts the work of its body itself."""

NODE = 15_000
"""The work, for each node of a term, of parsing it by the grammar or evaluating it on a sample."""


class Meter:
    """Counts work. A subclass may raise from `spend` to end a computation."""

    def __init__(self) -> None:
        self.work = 0

    def spend(self, work: int) -> None:
        self.work += work

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Surrounds the compilation of one kernel."""
        yield
