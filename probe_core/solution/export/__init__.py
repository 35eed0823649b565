"""An answer as code in another language. The plugins' renderings say how each part is written."""

import textwrap
from collections.abc import Callable, Sequence

from probe_core.errors import ProbeError
from probe_core.problem.problem import Plugins, Problem
from probe_core.problem.terms import inline
from probe_core.solution.export.renderings import Renderings
from probe_core.solution.export.targets import LANGUAGES, Excel
from probe_core.solution.export.writer import Writer
from probe_core.solution.result import Result


def check_language(problem: Problem, language: str) -> None:
    """Raises ProbeError if no answer to the problem could be written in the language."""
    require_language(language, problem.plugins)
    if language in LANGUAGES:
        _renderings(problem, language)


def export(
    result: Result,
    language: str,
    *,
    note: Callable[[str], None] | None = None,
    cells: Sequence[str] | None = None,
) -> str:
    """Code that stands alone and computes the answer, with comments on what it cannot keep.

    A formula reads its parameters from `cells`: by default A2, B2 and so on. It has no room for
    comments, so they go to `note`, or else on lines below it.
    """
    check_language(result.problem, language)
    if result.status != "solved":
        raise ProbeError(f"there is no answer to export: the result is {result.status}")
    if language not in LANGUAGES:
        bodies = {name: inline(body) for name, body in result.bodies.items()}
        try:
            return str(result.problem.plugins.language(language)(result.problem, bodies))
        except ValueError as error:
            raise ProbeError(f"cannot write the answer in {language}: {error}") from None
    renderings = _renderings(result.problem, language)
    functions, target = result.problem.functions, renderings.language
    places = None
    if isinstance(target, Excel):
        names = list(dict.fromkeys(p.name for function in functions for p in function.parameters))
        places = dict(zip(names, cells or map(cell, range(len(names))), strict=True))
        if places and not cells:
            legend = ", ".join(f"{place} is {name!r}" for name, place in places.items())
            renderings.notes[f"{legend}."] = None
    routines = Writer(renderings, functions, result.bodies).routines(places)
    code = target.source(routines, renderings.helpers)
    if target.comment:
        lines = [line for text in renderings.notes for line in textwrap.wrap(text, 85)]
        return "".join(f"{target.comment} {line}\n" for line in lines) + "\n" * bool(lines) + code
    if note is None:
        return "\n".join([code, *(f"' {text}" for text in renderings.notes)])
    for text in renderings.notes:
        note(text)
    return code


def cell(column: int, row: int = 2) -> str:
    """A spreadsheet's name for the cell. Columns count from 0, and rows from 1."""
    before = cell(column // 26 - 1, row).removesuffix(str(row)) if column >= 26 else ""
    return f"{before}{chr(ord('A') + column % 26)}{row}"


def require_language(language: str, plugins: Plugins) -> None:
    if language not in LANGUAGES and not plugins.language(language):
        known = ", ".join(dict.fromkeys([*LANGUAGES, *plugins.languages()]))
        raise ProbeError(f"cannot export to {language!r}: choose from {known}")


def _renderings(problem: Problem, language: str) -> Renderings:
    renderings = Renderings(LANGUAGES[language], problem)
    for function in problem.functions:
        for sort in (function.sort, *(parameter.sort for parameter in function.parameters)):
            renderings.check(sort)
            renderings.type(sort)
    return renderings
