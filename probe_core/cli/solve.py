"""`probe solve`."""

import json
import re
import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from probe_core import api
from probe_core.cli.messages import say
from probe_core.errors import ProbeError
from probe_core.search.options import Search, Selection


def solve(
    context: typer.Context,
    file: str,
    timeout: float | None = None,
    search: Search = "auto",
    select: Selection = "first-cheapest",
    memory: str | None = None,
    jobs: int = 1,
    as_json: Annotated[bool, typer.Option("--json")] = False,
    plugin: list[Path] | None = None,
    encoding: str | None = None,
    no_reference: Annotated[bool, typer.Option("--no-reference")] = False,
    minimize: Annotated[bool, typer.Option("--minimize")] = False,
    no_learning: Annotated[bool, typer.Option("--no-learning")] = False,
    no_inverses: Annotated[bool, typer.Option("--no-inverses")] = False,
) -> int:
    """Solve a SyGuS problem."""
    import probe_core.solver  # noqa: F401

    if file == "-":
        problem = api.parse_problem(sys.stdin.buffer.read(), plugins=plugin or (), encoding=encoding)
    else:
        problem = api.read_problem(file, plugins=plugin or (), encoding=encoding)
    limit = None
    if memory:
        if not (size := re.fullmatch(r"([\d.]+)([KMGT]?)", memory.upper())):
            raise ProbeError("--memory takes a size such as 4G")
        limit = int(float(size[1]) * 1024 ** " KMGT".index(size[2] or " "))
    if timeout is not None:
        timeout = max(0, timeout - (time.monotonic() - context.obj))
    result = api.solve(
        problem, timeout=timeout, search=search, select=select, memory=limit, jobs=jobs,
        reference=not no_reference, minimize=minimize, learning=not no_learning,
        inverses=not no_inverses,
    )  # fmt: skip
    if as_json:
        names = ("status", "size", "strategy", "search_seconds", "candidates", "banked", "reason")
        fields = {name: getattr(result, name) for name in names}
        program = str(result) if result.status == "solved" else None
        print(json.dumps(fields | {"program": program, "seconds": time.monotonic() - context.obj}))
    else:
        print(result)
    if result.status != "solved":
        say(f"{result.status}: {result.reason}")
    return 130 if result.interrupted else int(result.status != "solved")
