"""The Python API. Each function imports what it needs, so that a command pays only for its own."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from probe_core.errors import ProbeError

if TYPE_CHECKING:
    from probe_core.problem.problem import Problem
    from probe_core.search.events import Observer
    from probe_core.solution.result import Result


def read_problem(
    path: str | os.PathLike[str], *, plugins: Iterable[Any] = (), encoding: str | None = None
) -> Problem:
    """The problem in a SyGuS file."""
    try:
        source = Path(path).read_bytes()
    except OSError as error:
        raise ProbeError(error.strerror or str(error), str(path)) from None
    return parse_problem(source, plugins=plugins, encoding=encoding, name=str(path))


def parse_problem(
    text: str | bytes,
    *,
    plugins: Iterable[Any] = (),
    encoding: str | None = None,
    name: str = "<input>",
) -> Problem:
    """The problem that a SyGuS text states. `name` stands for it in errors."""
    from probe_core.domains.discovery import load_plugins
    from probe_core.text import sygus

    return sygus.read_problem(text, load_plugins(*plugins), name, encoding)


def solve(problem: Problem, *, observer: Observer | None = None, **options: Any) -> Result:
    """Searches for an answer. The keywords are the fields of `Options`."""
    from probe_core.search.options import Options
    from probe_core.solver import solve_problem

    return solve_problem(problem, Options(**options), observer)
