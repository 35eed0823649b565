"""The hooks through which export asks other plugins."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from probe_core.plugin import Problem, Term, hookspec

if TYPE_CHECKING:
    from probe_core import Result
    from probe_core.builtin.export.rendering import Rendering


@hookspec(firstresult=True)
def probe_rendering(language: str) -> Rendering | None:
    """How this plugin's sorts and operators are written in the language."""


@hookspec
def probe_languages() -> Mapping[str, Callable[[Problem, Mapping[str, Term]], str]] | None:
    """Further languages for `--emit`, each with the function that writes an answer in it."""


@hookspec(firstresult=True)
def probe_columns(result: Result) -> Sequence[Sequence[str]] | None:
    """If the answer fills a table: the distinct cells of each of its parameters."""
