"""The hooks through which export asks other plugins."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from probe_core.plugin import hookspec

if TYPE_CHECKING:
    from probe_core import Result
    from probe_core.builtin.export.rendering import Rendering


@hookspec(firstresult=True)
def probe_rendering(language: str) -> Rendering | None:
    """How this plugin's sorts and operators are written in the language."""


@hookspec
def probe_languages() -> Mapping[str, object] | None:
    """Languages for `--emit`, by name: each a `Language`, or only its function `write`."""


@hookspec(firstresult=True)
def probe_columns(result: Result) -> Sequence[Sequence[str]] | None:
    """If the answer fills a table: the distinct cells of each of its parameters."""
