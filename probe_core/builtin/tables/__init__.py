"""The plugin behind `probe fill`. `filling.py` is where to start."""

from collections.abc import Sequence
from typing import Any

from probe_core.builtin.tables import hooks
from probe_core.builtin.tables.lookups.operators import domain
from probe_core.plugin import hookimpl

__all__ = ["domain"]


@hookimpl
def probe_addhooks() -> object:
    return hooks


@hookimpl
def probe_commands() -> list[Any]:
    from probe_core.builtin.tables.command import fill

    return [fill]


@hookimpl
def probe_columns(result: object) -> Sequence[Sequence[str]] | None:
    from probe_core.builtin.tables.outcome import TableResult

    return result.columns if isinstance(result, TableResult) else None
