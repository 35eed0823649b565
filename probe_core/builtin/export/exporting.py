"""An answer as code in another language. The plugins' renderings say how each part is written."""

from collections.abc import Callable, Sequence
from typing import Any

from probe_core import Result
from probe_core.builtin.export.comments import comment, doubts_of
from probe_core.builtin.export.excel_text import excel_cell
from probe_core.builtin.export.inputs import inputs_of
from probe_core.builtin.export.rendering import Language
from probe_core.builtin.export.renderings import Renderings
from probe_core.builtin.export.targets import LANGUAGES, Excel
from probe_core.builtin.export.writer import Writer
from probe_core.plugin import Plugins, ProbeError, Problem, inline, warn


def check_language(problem: Problem, language: str) -> None:
    """Raises ProbeError if no answer to the problem could be written in the language."""
    _require_language(language, problem.plugins)
    if language in LANGUAGES:
        _renderings(problem, language)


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
    check_language(result.problem, language)
    if result.status != "solved":
        raise ProbeError(f"there is no answer to export: the result is {result.status}")
    if language not in LANGUAGES:
        return _by_plugin(result, language, note or warn)
    renderings, doubts = _renderings(result.problem, language), doubts_of(result)
    target = renderings.language
    places = _places(result.problem, cells) if isinstance(target, Excel) else {}
    if places and not cells:
        legend = ", ".join(f"{place} is {name!r}" for name, place in places.items())
        renderings.notes[f"{legend}."] = None
    writer = Writer(renderings, result.problem.functions, result.bodies, inputs_of(result, places))
    code = target.source(writer.routines(places), renderings.helpers)
    if target.comment:
        return "\n\n".join(filter(None, [comment(target.comment, doubts, renderings.notes), code]))
    notes = [*doubts, *renderings.notes]
    if isinstance(target, Excel) and (version := target.version_for(code)):
        notes.append(f"The formula needs {version}.")
    if note is None:
        return "\n".join([code, *(f"' {text}" for text in notes)])
    for text in notes:
        note(text)
    return code


def _by_plugin(result: Result, name: str, note: Callable[[str], None]) -> str:
    """Comments go last, as a language may need something else on its first line."""
    language = _languages(result.problem.plugins, name)[name]
    try:
        code = str(language(result.problem, {f: inline(body) for f, body in result.bodies.items()}))
    except ValueError as error:
        raise ProbeError(f"cannot write the answer in {name}: {error}") from None
    doubts = doubts_of(result)
    if doubts and isinstance(language, Language):
        return code.rstrip("\n") + "\n\n" + comment(language.comment, doubts)
    for text in doubts:
        note(text)
    return code


def _places(problem: Problem, cells: Sequence[str] | None) -> dict[str, str]:
    names = list(dict.fromkeys(p.name for f in problem.functions for p in f.parameters))
    return dict(zip(names, cells or map(excel_cell, range(len(names))), strict=True))


def _languages(plugins: Plugins, wanted: str | None = None) -> dict[str, Any]:
    """The plugins' own, once those are imported that announce the wanted one, or else all."""
    plugins.load(wanted)
    found = {name: own[name] for own in plugins.hooks(()).probe_languages() for name in own}
    return found if wanted in (None, *found) else _languages(plugins)


def _require_language(language: str, plugins: Plugins) -> None:
    if language not in LANGUAGES and language not in (found := _languages(plugins, language)):
        known = ", ".join(dict.fromkeys([*LANGUAGES, *sorted(found)]))
        raise ProbeError(f"cannot export to {language!r}: choose from {known}")


def _renderings(problem: Problem, language: str) -> Renderings:
    renderings = Renderings(LANGUAGES[language], problem)
    for function in problem.functions:
        for sort in (function.sort, *(parameter.sort for parameter in function.parameters)):
            renderings.check(sort)
            renderings.type(sort)
    return renderings
