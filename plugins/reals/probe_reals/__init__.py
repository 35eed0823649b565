"""SMT-LIB's real numbers for Probe: exact rationals, which mix with integers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from probe_reals import conversion, kernels, logics, operators  # noqa: F401
from probe_reals.sort import REAL, domain

if TYPE_CHECKING:  # a run that exports nothing need not import it
    from probe_core.plugin import Rendering, Sort

__all__ = ["REAL", "domain"]


@domain.rendering("python")
def _() -> Rendering:
    from probe_reals.renderings import python

    return python()


@domain.solver
def _(sorts: frozenset[Sort], context: Any) -> Any:
    if REAL not in sorts:
        return None
    from probe_reals.solver import RationalSolver

    return RationalSolver(ctx=context)
