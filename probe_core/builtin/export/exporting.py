"""An answer as code in another language, by whichever plugin has that language."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from probe_core import Result
from probe_core.builtin.export.language import Language
from probe_core.builtin.export.rendered import Rendered
from probe_core.plugin import ProbeError, Problem


def export(
    result: Result,
    language: str,
    *,
    note: Callable[[str], None] | None = None,
    cells: Sequence[str] | None = None,
) -> str:
    """Code that stands alone and computes the answer, with its doubts and limits as comments.

    A formula reads its parameters from `cells`: by default A2, B2 and so on. It has no room for
    comments, so they go to `note`, or else on lines below it.
    """
    found = find_language(result.problem, language)
    if result.status != "solved":
        raise ProbeError(f"there is no answer to export: the result is {result.status}")
    try:
        return found.export(result, note, cells)
    except ValueError as error:
        raise ProbeError(f"cannot write the answer in {language}: {error}") from None


def find_language(problem: Problem, name: str) -> Language | Rendered:
    """Raises ProbeError if no plugin has it, or no answer to the problem could be written in it."""
    known = {}
    for offered, entry in _languages(problem, name):
        if offered == name:
            language: Language | Rendered = Language(entry) if callable(entry) else entry
            language.check(problem)
            return language
        known[offered] = entry
    raise ProbeError(f"cannot export to {name!r}: choose from {', '.join(known)}")


def _languages(problem: Problem, wanted: str) -> Iterator[tuple[str, Any]]:
    """Those of the plugins in use, Probe's own first. Only then are further plugins imported."""

    def offered() -> Iterator[tuple[str, Any]]:
        for ask in problem.plugins.each("probe_languages").values():
            for languages in ask():
                yield from languages.items()

    yield from offered()
    for announced in (wanted, None):
        problem.plugins.load(announced)
        yield from offered()
