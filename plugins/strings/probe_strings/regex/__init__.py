"""SMT-LIB's regular expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

from probe_core.plugin import Context, Strategy, Term
from probe_strings.regex import inverses, operators, prover
from probe_strings.regex.sort import REGLAN, domain

if TYPE_CHECKING:  # a mere search need not import it
    from probe_core.plugin import Rendering

__all__ = ["REGLAN", "domain", "inverses", "operators"]


@domain.hook
def probe_strategies() -> list[Strategy]:
    # It goes first, or a default grammar would list a few strings in place of their format.
    # An automaton takes far more work than is counted for a plain function, so it waits less.
    return [Strategy("regex", _learn, share=32, patience=0.05)]


def _learn(context: Context) -> Iterator[object]:
    if (grammar := context.problem.functions[0].grammar) and REGLAN in grammar.sorts.values():
        from probe_strings.regex.learning import search

        yield from search(context)


@domain.hook
def probe_prove(claim: Term, tick: Callable[[], None]) -> bool | Mapping[str, str] | None:
    return prover.verdict(claim, tick)


@domain.rendering("python")
def _() -> Rendering:
    from probe_strings.regex.rendering import rendering

    return rendering()
