"""The plugin behind `--emit` and `export`: answers as Python, C, Verilog or a formula.

Every run of Probe imports this file and `hooks.py`. The rest, which starts at `exporting.py`, is
imported only for an export.
"""

from collections.abc import Callable, Mapping
from typing import Any

from probe_core.builtin.export import hooks
from probe_core.plugin import Problem, hookimpl


@hookimpl
def probe_addhooks() -> object:
    return hooks


@hookimpl
def probe_languages() -> Mapping[str, object]:
    from probe_core.builtin.export.rendered import LANGUAGES

    return LANGUAGES


@hookimpl
def probe_emitter(problem: Problem, language: str) -> Callable[[Any, Callable[[str], None]], str]:
    from probe_core.builtin.export.exporting import export, find_language

    find_language(problem, language)
    return lambda result, note: export(result, language, note=note)
