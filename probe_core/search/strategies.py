"""The four searches."""

from __future__ import annotations

from probe_core.search.auto import Auto
from probe_core.search.cycle import guided
from probe_core.search.enumeration import baseline
from probe_core.search.run import Run


def search(run: Run) -> None:
    """Returns once the run has its answer, and otherwise raises."""
    name = run.options.search
    import os

    run.begin(
        int(os.environ.get("N", {"guided": 16, "auto": 8}.get(name, 2)))
        if run.machine.lanes == 1
        else 1
    )
    if name == "auto":
        Auto(run).search()
        return
    for _ in guided(run) if name == "guided" else baseline(run, by_height=name == "height"):
        pass
