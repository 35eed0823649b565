"""The picture of a comparison: tasks decided against time, and the sizes of the answers."""

import os
from collections.abc import Iterable, Sequence
from importlib import import_module
from importlib.util import find_spec
from io import BytesIO
from itertools import cycle
from pathlib import Path
from typing import Any

from probe_core.bench.comparison import by_configuration
from probe_core.bench.records import Record
from probe_core.errors import ProbeError
from probe_core.text.files import FilePath, OutputFile

_FORMATS = (".png", ".svg", ".pdf")
_DASHES = ("solid", "dashed", "dashdot", "dotted")


def check_plot(path: FilePath) -> None:
    """Refuses, before any task is run, a plot that could not be drawn."""
    if Path(path).suffix.lower() not in _FORMATS:
        raise ProbeError(f"a plot's name must end in one of {', '.join(_FORMATS)}", os.fspath(path))
    if find_spec("matplotlib") is None:
        raise ProbeError(
            "plots need Matplotlib: run `pip install '.[plot]'` in a checkout of Probe"
        )
    OutputFile(path)


def plot(records: Iterable[Record], path: FilePath) -> None:
    """Draws one curve for each configuration, in a PNG, SVG or PDF file."""
    check_plot(path)
    groups = by_configuration(records)
    figure = import_module("matplotlib.figure").Figure(figsize=(11, 4.2), layout="constrained")
    times, sizes = figure.subplots(1, 2, sharey=True)
    longest = max((r.seconds for group in groups.values() for r in group), default=1.0)
    seconds = [[r.seconds for r in group if r.decided] for group in groups.values()]
    nodes = [[r.size for r in group if r.size] for group in groups.values()]
    lines = _cumulative(times, seconds, longest)
    _cumulative(sizes, nodes, max((size for group in nodes for size in group), default=1))
    tasks = len({r.task for group in groups.values() for r in group})
    times.set(title="Tasks decided within a time", xlabel="seconds", ylabel=f"tasks, of {tasks}")
    times.set_ylim(0, max(tasks, 1) * 1.03)
    sizes.set(title="Answers of at most a size", xlabel="nodes")
    legend = figure.legend(lines, list(groups), loc="outside right center", frameon=False)
    for label in legend.get_texts():
        label.set_parse_math(False)
    picture = BytesIO()
    figure.savefig(picture, format=Path(path).suffix.lower()[1:], dpi=130)
    OutputFile(path).write(picture.getvalue())


def _cumulative(axes: Any, series: Sequence[Sequence[float]], end: float) -> list[Any]:
    """For each series, how many of its values are at most x, on a logarithmic axis."""
    ticker = import_module("matplotlib.ticker")
    end = max(end, 1e-3) * 1.1
    start = max(min((value for values in series for value in values), default=end / 10), 1e-4) / 1.3
    lines = []
    for values, dashes in zip(series, cycle(_DASHES)):
        counts = [*range(len(values) + 1), len(values)]
        lines += axes.step([start, *sorted(values), end], counts, where="post", linestyle=dashes)
    axes.set(xscale="log", xlim=(start, end))
    steps = (1,) if end / start > 2000 else (1, 2, 5) if end / start > 8 else range(1, 10)
    axes.xaxis.set_major_locator(ticker.LogLocator(subs=steps))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    axes.yaxis.set_major_locator(ticker.MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    return lines
