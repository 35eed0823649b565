"""The four searches."""

from __future__ import annotations

from probe_core.search.cycle import guided
from probe_core.search.enumeration import baseline
from probe_core.search.run import Run


def search(run: Run) -> None:
    """Returns once the run has its answer, and otherwise raises."""
    name = run.options.search
    import os

    run.begin(
        int(os.environ.get("N", 16 if name == "guided" else 3)) if run.machine.lanes == 1 else 1
    )
    for _ in guided(run) if name == "guided" else baseline(run, by_height=name == "height"):
        pass
