"""Lists of integers, `(Seq Int)`, for Probe."""

from probe_core.plugin import Rendering
from probe_lists import elementwise, folds, higher_order, sequences  # noqa: F401
from probe_lists.sort import SEQ, domain

__all__ = ["SEQ", "domain"]


@domain.rendering("python")
def _() -> Rendering:
    from probe_lists.renderings import python

    return python()
