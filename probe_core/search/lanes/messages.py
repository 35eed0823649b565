"""What lanes and the first process tell each other."""

from collections.abc import Sequence
from typing import NamedTuple

from probe_core.problem.problem import Bodies
from probe_core.search.cegis import GaveUp
from probe_core.search.events import Cycle, Partial
from probe_core.spec.clauses import Unsolved
from probe_core.spec.doubts import Signs
from probe_core.verify.testing import Tests


class Answer(NamedTuple):
    """A program that has passed every check. It is untied, as are all in messages."""

    bodies: Bodies
    strategy: str
    patience: float
    tests: Tests | None = None
    signs: Signs | None = None


class Findings(NamedTuple):
    """What takes effect in order of the clocks, since the result depends on it."""

    clock: float
    answers: Sequence[Answer] = ()
    passed_over: Sequence[Bodies] = ()
    ruled_out: int = 0
    is_fitting: bool = True
    ending: Unsolved | None = None


class Report(NamedTuple):
    """From a lane, about a hundred times a second. Its later findings have no earlier clock."""

    findings: Findings
    candidates: int = 0
    banked: int = 0
    """These two count from its last report."""
    level: int = 0
    closest: Partial | None = None
    inexact: GaveUp | None = None
    cycles: Sequence[Cycle] = ()
    warnings: Sequence[str] = ()
    is_compiling: bool = False
    awaited: float | None = None
    """It waits for the `News` up to this clock."""
    is_stuck: bool = False
    """It has met a limit, or bad input. One core has more memory, and can say what is wrong."""


class News(NamedTuple):
    """To a lane: the answers that it has not been told, of all that were found before the clock."""

    clock: float
    findings: Sequence[Findings]
