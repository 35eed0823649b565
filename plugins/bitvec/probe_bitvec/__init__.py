"""Bit-vectors of any width, with SMT-LIB's operators. Values are unsigned Python ints."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from probe_bitvec import arithmetic, bitwise, comparisons, overflows, shifts, widths  # noqa: F401
from probe_bitvec.sorts import bitvec, domain, width_of
from probe_core.plugin import Context, Strategy, Term, subterms

if TYPE_CHECKING:  # a run that exports nothing need not import it
    from probe_core.plugin import Rendering

__all__ = ["bitvec", "domain", "simplify"]

_SECONDS_A_PART = 1e-3


def simplify(expression: str, width: int = 64, *, declare: str = "") -> str:
    """A shorter expression that is proved equal to this one, or else the expression itself.

    It is written as in C or Python. `declare` has C declarations of its names. One that cannot be
    read raises ProbeError.
    """
    from probe_bitvec.simplification import Simplifier

    return Simplifier(width, declare).required_answer(expression).text


@domain.hook
def probe_commands() -> list[Any]:
    from probe_bitvec import command

    return [command.simplify]


@domain.hook
def probe_prove(
    claim: Term, tick: Callable[[], None], ask_z3: Callable[[Term], Any], apply: Callable[..., Term]
) -> Any:
    from probe_bitvec.algebra.prover import prove

    return prove(claim, tick, ask_z3, apply)


@domain.hook
def probe_strategies() -> list[Strategy]:
    return [Strategy("algebra", _shortened, share=4)]


def _shortened(context: Context) -> Iterator[Term | None]:
    reference = context.reference
    if reference and width_of(reference.sort) and len({n.sort for n in subterms(reference)}) == 1:
        from probe_bitvec.algebra.prover import is_slight_change
        from probe_bitvec.algebra.shortening import Shortener

        shortener = Shortener(reference)
        for _ in shortener.steps():
            context.spend(_SECONDS_A_PART)
            yield None
        if not is_slight_change(reference, shortener.term):
            yield shortener.term


@domain.rendering("python")
def _() -> Rendering:
    from probe_bitvec.renderings.python import rendering

    return rendering()


@domain.rendering("c")
def _() -> Rendering:
    from probe_bitvec.renderings.c import rendering

    return rendering()
