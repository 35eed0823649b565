"""What the user may choose about a search."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Literal, get_args

from attrs import field, frozen

from probe_core.search.hints import Hints
from probe_core.search.memory import MemoryLimit

if TYPE_CHECKING:
    from probe_core.problem.patterns import Pattern

Selection = Literal["first-cheapest", "all-cheapest", "largest-subset", "all"]
Weights = Mapping[str, Mapping[str, float]]
"""For each nonterminal, a positive weight for each production, by its text: `(+ E E)`."""


@frozen(kw_only=True)
class Options:
    search: str = "auto"
    """One of `SEARCHES`, or the name of a strategy that is to run alone."""
    select: Selection = "first-cheapest"
    timeout: float | None = None
    """Seconds, not counting the one-time compilation of kernels."""
    memory: MemoryLimit | None = None
    """The default is half of what the machine or container allows."""
    jobs: int = 1
    weights: Weights | None = None
    """The starting distribution. A production that is left out gets its nonterminal's mean."""
    hints: Mapping[str, Hints] = field(factory=dict)
    """By the name of the function."""
    library: Sequence["Pattern"] = ()
    """Sub-programs of earlier answers, the most useful first."""
    reference: bool = True
    """Whether `auto` may use the syntax of the specification."""
    minimize: bool = False
    """Whether to spend the whole time limit on a smaller answer."""
    learning: bool = True
    """Whether `auto` learns costs and reuses partial solutions."""
    inverses: bool = True
    """Whether `auto` works back from the outputs."""

    def __attrs_post_init__(self) -> None:
        if self.select not in (schemes := get_args(Selection)):
            raise ValueError(f"select must be one of {', '.join(schemes)}, not {self.select!r:.60}")
        if not (self.timeout is None or self.timeout >= 0):
            raise ValueError(f"timeout must be 0 or more, not {self.timeout}")
        if not (isinstance(self.jobs, Integral) and self.jobs >= 1):
            raise ValueError(f"jobs must be an integer of 1 or more, not {self.jobs!r:.60}")

    @property
    def is_from_paper(self) -> bool:
        """Such a search keeps the grammar as it is written, and returns its first answer."""
        return self.search in ("guided", "size", "height")
