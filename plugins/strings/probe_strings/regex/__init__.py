"""SMT-LIB's regular expressions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from probe_core.plugin import Context, Strategy
from probe_strings.regex import inverses, operators
from probe_strings.regex.sort import REGLAN, domain

if TYPE_CHECKING:  # a mere search need not import it
    from probe_core.plugin import Rendering

__all__ = ["REGLAN", "domain", "inverses", "operators"]


@domain.hook
def probe_strategies() -> list[Strategy]:
    # It goes first, since a default grammar can list a few strings in fewer nodes than a format has.
    return [Strategy("regex", _learn, share=32, patience=3)]


def _learn(context: Context) -> Iterator[object]:
    if (grammar := context.problem.functions[0].grammar) and REGLAN in grammar.sorts.values():
        from probe_strings.regex.learning import search

        yield from search(context)


@domain.rendering("python")
def _() -> Rendering:
    from probe_strings.regex.rendering import rendering

    return rendering()
