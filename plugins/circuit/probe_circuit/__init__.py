"""Boolean circuits: more gates, 64 examples a word, equivalence checking and rebalancing."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from probe_circuit import packing  # noqa: F401
from probe_circuit.gates import all_boolean, domain
from probe_core.plugin import Grammar, Sort, Term, z3

if TYPE_CHECKING:  # a run that exports nothing need not import it
    from probe_core.plugin import Rendering

__all__ = ["domain"]


@domain.hook
def probe_prove(claim: Term, tick: Callable[[], None]) -> bool | dict[str, bool] | None:
    from probe_circuit.equivalence import prove

    return prove(claim, tick)


@domain.solver
def _(sorts: frozenset[Sort], context: Any) -> Any:
    return z3.SolverFor("QF_FD", ctx=context) if all_boolean(sorts) else None


@domain.rewriter
def _(reference: Term, grammar: Grammar) -> list[Term]:
    from probe_circuit.rebalancing import rebalance

    return rebalance(reference, grammar)


@domain.rendering("python")
def _() -> Rendering:
    from probe_circuit.renderings import python

    return python()


@domain.rendering("c")
def _() -> Rendering:
    from probe_circuit.renderings import c

    return c()


@domain.rendering("verilog")
def _() -> Rendering:
    from probe_circuit.renderings import verilog

    return verilog()
