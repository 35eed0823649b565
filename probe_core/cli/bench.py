"""`probe bench`."""

import os
import shlex
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

from probe_core import load_plugins
from probe_core.bench import Record, find_tasks, plot, read_records, run, table
from probe_core.bench.comparison import by_configuration
from probe_core.bench.plots import check_plot
from probe_core.bench.pools import ClusterLost
from probe_core.bench.runner import task_name
from probe_core.bench.tasks import Task, excluded
from probe_core.cli import options
from probe_core.cli.messages import say, shortened
from probe_core.cli.process import INTERRUPTED
from probe_core.cli.solve import solve
from probe_core.domains.strategy import SEARCHES
from probe_core.errors import ProbeError

EXAMPLES = """\b
Examples:
  probe bench tasks/ --timeout 10 --workers 4
  probe bench tasks/ -c auto -c guided -c 'no learning=--no-learning' --plot compared.png
  probe bench tasks/ --every 10 --exclude 'huge-*' --results sample.jsonl
  probe bench tasks/ --scheduler tcp://127.0.0.1:8786
  probe bench --report --results sample.jsonl

Run the same command again to resume.
"""

_LINES_SHOWN = 10


@click.command(epilog=EXAMPLES)
@click.argument("paths", nargs=-1, metavar="PATH...")
@click.option(
    "-c",
    "--config",
    "configs",
    multiple=True,
    metavar="NAME=FLAGS",
    help="A name for some flags of probe solve, or just the name of a search. May be repeated.",
)
@options.timeout(default=10, help="Time limit for each task.")
@options.memory
@options.plugins
@click.option(
    "--results",
    default="probe-bench.jsonl",
    show_default=True,
    metavar="FILE",
    help="The file to append results to, and to resume from.",
)
@click.option("--every", type=options.COUNT, default=1, metavar="N", help="Take one task in N.")
@click.option(
    "--exclude",
    multiple=True,
    metavar="PATTERN",
    help="Leave out the files or folders that match. May be repeated.",
)
@click.option(
    "--held-out", metavar="SUFFIX", help="Test the answer to X.sl on the examples in XSUFFIX.sl."
)
@click.option(
    "--workers", type=options.COUNT, metavar="N", help="Tasks to run at once.  [default: 1]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@click.option("--plot", "picture", metavar="FILE", help="Draw the results: PNG, SVG or PDF.")
@click.option("--report", is_flag=True, help="Run nothing: present the results in the file.")
def bench(
    paths: tuple[str, ...],
    configs: tuple[str, ...],
    timeout: float,
    memory: int | None,
    plugins: tuple[str, ...],
    results: str,
    every: int,
    exclude: tuple[str, ...],
    held_out: str | None,
    workers: int | None,
    scheduler: str | None,
    picture: str | None,
    report: bool,
) -> int:
    """Run many tasks under one or more configurations, and compare."""
    if not paths and (not report or every > 1):
        raise click.UsageError("Missing argument 'PATH...'.")
    if workers and scheduler:
        raise click.UsageError("--workers is for local runs; a cluster has its own.")
    if picture is not None:
        check_plot(picture)
    tasks = find_tasks(*paths, exclude=exclude, every=every, held_out=held_out) if paths else []
    if report:
        records = _chosen(results, tasks, exclude, [_named(config)[0] for config in configs])
    else:
        shared = ["--timeout", f"{timeout:g}", *(["--memory", str(memory)] if memory else [])]
        shared += [word for plugin in plugins for word in ("--plugin", plugin)]
        configurations = _configurations(configs or ["auto"], shlex.join(shared))
        try:
            with _progress_bar(results) as progress:
                records = run(
                    tasks, configurations, results,
                    workers=workers or 1, scheduler=scheduler, progress=progress,
                )  # fmt: skip
        except KeyboardInterrupt:
            say(f"interrupted: the results so far are in {results}; run this again to resume")
            return INTERRUPTED
        except ClusterLost as error:
            command = shlex.join(["probe", *click.get_current_context().meta["arguments"]])
            say(f"error: {error}")
            say(f"the results so far are in {results}; to resume:", f"  {command}")
            return 2
    _list_errors_and_doubts(records, results)
    print(table(records), flush=True)
    if picture is not None:
        plot(records, picture)
    return 0


def _named(config: str) -> tuple[str, str | None]:
    """`NAME=FLAGS`, or flags that are their own name, or the name of a search."""
    if config.startswith("-"):
        return config, config
    name, equals, flags = config.partition("=")
    return name, flags if equals else f"--search {name}" if name in SEARCHES else None


def _configurations(configs: Sequence[str], shared: str) -> dict[str, str]:
    """Has `probe solve` look at the flags now, and not refuse them once for every task."""
    from probe_core.search.selection import strategies_for

    configurations = {}
    for name, flags in map(_named, configs):
        if flags is None or not name:
            searches = ", ".join(SEARCHES)
            raise ProbeError(f"--config takes NAME=FLAGS or one of {searches}, not {name!r}")
        if name in configurations:
            raise ProbeError(f"two configurations are called {name}")
        configurations[name] = f"{shared} {flags}"
        try:
            words = ["-", *shlex.split(configurations[name])]
            given = solve.make_context("solve", words, help_option_names=[]).params
            if given["search"] not in SEARCHES:
                strategies_for(given["search"], load_plugins(*given["plugins"]))
        except click.UsageError as error:
            raise ProbeError(f"configuration {name}: {error.format_message()}") from None
        except (ValueError, ProbeError) as error:
            raise ProbeError(f"configuration {name}: {error}") from None
    return configurations


def _chosen(
    results: str, tasks: Sequence[Task], exclude: Sequence[str], names: Sequence[str]
) -> list[Record]:
    """The records of these tasks and configurations; of all, where none are named."""
    known = defaultdict(list)
    for record in read_records(results):
        known[record.configuration].append(record)
    if unknown := [name for name in names if name not in known]:
        cause = f"no configuration is called {unknown[0]}; there are {', '.join(known) or 'none'}"
        raise ProbeError(cause, results)
    wanted = {task_name(task.path, results) for task in tasks}
    return [
        record
        for name in names or known
        for record in known[name]
        if (record.task in wanted if tasks else not excluded(Path(record.task), exclude))
    ]


@contextmanager
def _progress_bar(results: str) -> Iterator[Callable[[int, int], None]]:
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("left:"),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        refresh_per_second=2,
        speed_estimate_period=3600,
        transient=True,
        disable=not sys.stderr.isatty(),
    )

    def advance(done: int, total: int) -> None:
        if not bar.tasks:
            if done:
                say(f"{done:,} of {total:,} results are already in {results}")
            bar.add_task("", completed=done, total=total)
        bar.update(bar.task_ids[0], completed=done)

    with bar:
        yield advance


def _list_errors_and_doubts(records: Sequence[Record], results: str) -> None:
    """Those that the table counts, and none that a later result has replaced."""
    errors, doubts = [], []
    for name, group in by_configuration(records).items():
        for record in group:
            path = os.path.normpath(os.path.join(os.path.dirname(results), record.task))
            if record.failed:
                errors.append(f"{record.status} on {path} ({name}): {record.reason}")
            if record.doubts:
                doubts.append(f"doubt on {path} ({name}): {'; '.join(record.doubts)}")
    for lines in (errors, doubts):
        say(*map(shortened, lines[:_LINES_SHOWN]))
        if len(lines) > _LINES_SHOWN:
            say(f"and {len(lines) - _LINES_SHOWN:,} more in {results}")
