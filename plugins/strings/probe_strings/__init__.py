"""SMT-LIB's strings. Regular expressions are the plugin in `regex`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from typing import TYPE_CHECKING, Any

from probe_core.plugin import WAIT, Apply, Context, Function, Strategy, Term
from probe_strings import inverses, operators, tables
from probe_strings.patterns import operators as _patterns  # noqa: F401
from probe_strings.sort import STRING, domain

if TYPE_CHECKING:  # a mere search need not import them
    from probe_core.plugin import FillTask, Plausibility, Rendering

__all__ = ["STRING", "domain", "inverses", "operators", "tables"]


_FEWEST_EXAMPLES = 10
"""With fewer, a tree of slices fits by chance, and the smallest program is the better guess."""

_SHARE, _TURNS_LEFT_OUT = 4, 3


@domain.hook
def probe_strategies() -> list[Strategy]:
    return [Strategy("slices", _slices, _SHARE, divisible=True)]


@domain.hook
def probe_unreachable(
    function: Function, examples: Sequence[tuple[Sequence[Any], Any]]
) -> tuple[int, str] | None:
    from probe_strings.alphabets import unreachable

    return unreachable(function, examples)


def _slices(context: Context) -> Iterator[object]:
    if len(context.problem.functions) == 1 and len(context.examples) >= _FEWEST_EXAMPLES:
        yield from [WAIT] * _TURNS_LEFT_OUT  # an easy problem is solved before this is set up
        from probe_strings.slices import search

        yield from search(context)


@domain.rendering("python")
def _() -> Rendering:
    from probe_strings.renderings.python import rendering

    return rendering()


@domain.rendering("excel")
def _() -> Rendering:
    from probe_strings.renderings.excel import rendering

    return rendering()


@domain.hook
def probe_pieces(task: FillTask) -> Iterable[Term]:
    from probe_strings.pieces import pieces

    return pieces(task)


@domain.hook
def probe_plausibility(cells: Sequence[str]) -> Plausibility:
    from probe_strings.plausibility import TextPlausibility

    return TextPlausibility(cells)


@domain.hook
def probe_likeness(
    term: Term, parent: Apply | None, examples: Sequence[Sequence[Any]]
) -> Callable[..., bool] | None:
    from probe_strings.likeness import likeness

    return likeness(term, parent, examples)


@domain.hook
def probe_tidy(cell: Term, characters: Set[str], apply: Callable[..., Term]) -> Term | None:
    from probe_strings.likeness import tidied

    return tidied(cell, characters, apply)
