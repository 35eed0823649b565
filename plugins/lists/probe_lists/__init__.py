"""Lists of integers, `(Seq Int)`, for Probe."""

from __future__ import annotations

from typing import TYPE_CHECKING

from probe_lists import elementwise, folds, higher_order, sequences  # noqa: F401
from probe_lists.sort import SEQ, domain

if TYPE_CHECKING:  # a run that exports nothing need not import it
    from probe_core.plugin import Rendering

__all__ = ["SEQ", "domain"]


@domain.rendering("python")
def _() -> Rendering:
    from probe_lists.renderings import python

    return python()
