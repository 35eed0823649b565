"""Dates and times, as people write them in tables, for Probe."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from probe_core.plugin import Apply, Convention, FillTask, Term
from probe_dates import arithmetic, patterns, reading, spans, writing  # noqa: F401
from probe_dates.sort import DATE_TIME, Moment, domain

if TYPE_CHECKING:  # a run that exports nothing need not import it
    from probe_core.plugin import Rendering

__all__ = ["DATE_TIME", "Moment", "domain"]


@domain.hook
def probe_pieces(task: FillTask) -> Iterable[Term]:
    from probe_dates.pieces import pieces

    return pieces(task)


@domain.hook
def probe_convention(term: Apply) -> Convention | None:
    from probe_dates.conventions import convention_of

    return convention_of(term)


@domain.hook
def probe_likeness(term: Term, examples: Sequence[Sequence[Any]]) -> Callable[..., bool] | None:
    from probe_dates.likeness import likeness

    return likeness(term, examples)


@domain.rendering("excel")
def _() -> Rendering:
    from probe_dates.excel import rendering

    return rendering()
