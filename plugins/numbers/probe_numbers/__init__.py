"""Exact numbers, as people write them in tables, for Probe."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from probe_core.plugin import Apply, Convention, FillTask, Term
from probe_numbers import arithmetic, bases, floats, ranges, reading, writing  # noqa: F401
from probe_numbers.sort import NUMERIC, domain

if TYPE_CHECKING:  # a run that exports nothing need not import it
    from probe_core.plugin import Rendering

__all__ = ["NUMERIC", "domain"]


@domain.hook
def probe_pieces(task: FillTask) -> Iterable[Term]:
    from probe_numbers.pieces import pieces

    return pieces(task)


@domain.hook
def probe_convention(term: Apply) -> Convention | None:
    from probe_numbers.notations import convention_of

    return convention_of(term)


@domain.hook
def probe_likeness(
    term: Term, parent: Apply | None, examples: Sequence[Sequence[Any]]
) -> Callable[..., bool] | None:
    from probe_numbers.likeness import likeness

    return likeness(term, parent, examples)


@domain.rendering("python")
def _() -> Rendering:
    from probe_numbers.renderings.python import rendering

    return rendering()


@domain.rendering("excel")
def _() -> Rendering:
    from probe_numbers.renderings.excel import rendering

    return rendering()
