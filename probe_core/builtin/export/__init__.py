"""The plugin behind `--emit` and `export`: answers as Python, C, Verilog or a formula."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from probe_core.builtin.export import hooks
from probe_core.plugin import Problem, hookimpl


@hookimpl
def probe_addhooks() -> object:
    return hooks


@hookimpl
def probe_emitter(problem: Problem, language: str) -> Callable[[Any, Callable[[str], None]], str]:
    from probe_core.builtin.export.exporting import check_language, export

    check_language(problem, language)
    return lambda result, note: export(result, language, note=note)
