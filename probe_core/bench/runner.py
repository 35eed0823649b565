"""Runs whatever the results file does not yet hold."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path

from attrs import evolve, frozen

from probe_core import api
from probe_core.bench.attempts import Configuration, Outcome
from probe_core.bench.builds import current_build, digest_of, imported_beside
from probe_core.bench.pools import run_locally, run_on_cluster
from probe_core.bench.records import Record, appending
from probe_core.bench.tasks import Task
from probe_core.errors import ProbeError, warn
from probe_core.text.files import SYGUS_BYTES, FilePath, read_file
from probe_core.text.sygus import read_answer

_Key = tuple[str, str, str, str]


def run(
    tasks: Iterable[Task],
    configurations: Mapping[str, str],
    results: FilePath,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Record]:
    """A record for each task under each configuration, whether from this run or an earlier one.

    A configuration is a name and flags of `probe solve`, `--timeout` among them. Attempts run
    `workers` at a time, or on the Dask cluster at `scheduler`. `progress(done, total)` is called
    at the start and after each.
    """
    if workers < 1:
        raise ProbeError("there must be at least one worker")
    entries = _plan(tasks, [Configuration.of(*named) for named in configurations.items()], results)
    build = current_build()
    with appending(results) as (earlier, append):
        finished = [record for record in earlier if not record.is_cut_short]
        records = {_key(record): record for record in finished if record.build == build}
        pending = [entry for entry in entries if entry.key not in records]
        if not set(map(_key, finished)).isdisjoint(entry.key for entry in pending):
            cause = "has results of another build of Probe or its plugins"
            warn(f"{os.fspath(results)} {cause}: they are kept, and their tasks are run again")
        done = len(entries) - len(pending)
        if progress:
            progress(done, len(entries))
        attempts = [(entry.text, entry.configuration) for entry in pending]
        remote = scheduler if pending else None
        outcomes = run_on_cluster(attempts, remote) if remote else run_locally(attempts, workers)
        with closing(outcomes):
            for count, (index, outcome) in enumerate(outcomes, done + 1):
                record = pending[index].record({"build": build} | outcome)
                records[_key(record)] = record
                append(record)
                if progress:
                    progress(count, len(entries))
    if any(record.build != build for record in records.values()):
        warn("some tasks ran on another build of Probe or its plugins, and are shown apart")
    return [records[entry.key] for entry in entries]


def task_name(path: Path, results: FilePath) -> str:
    """A name that is the same wherever the command is run from, and on a colleague's machine."""
    folder = Path(os.path.abspath(results)).parent
    return Path(os.path.relpath(path, folder) if path.anchor == folder.anchor else path).as_posix()


def _key(record: Record) -> _Key:
    return record.task, record.configuration, record.flags, record.digest


@frozen
class _Entry:
    task: Task
    name: str
    digest: str
    text: bytes
    configuration: Configuration

    @property
    def key(self) -> _Key:
        return self.name, self.configuration.name, self.configuration.flags, self.digest

    def record(self, outcome: Outcome) -> Record:
        task, name, flags, digest = self.key
        record = Record(task=task, configuration=name, flags=flags, digest=digest, **outcome)
        if record.reason:
            return evolve(record, reason=record.reason.replace("<task>", self.task.path.name))
        if record.program and self.task.held_out:
            try:
                right, count = _score_held_out(self.task, record.program, self.configuration)
                return evolve(record, held_out=count, held_out_right=right)
            except Exception as error:  # a plugin's fault must not end the run
                warn(f"{task} is not tested on unseen examples: {error}")
        return record


def _plan(
    tasks: Iterable[Task], configurations: list[Configuration], results: FilePath
) -> list[_Entry]:
    """Task by task, so that a run which is cut short still compares like with like."""
    entries = []
    named = list(map(_named_files, configurations))
    for task in tasks:
        text = read_file(task.path, SYGUS_BYTES)
        test = read_file(task.held_out, SYGUS_BYTES) if task.held_out else b""
        for configuration, files in zip(configurations, named):
            digest = digest_of([text, test, *files])
            entries.append(_Entry(task, task_name(task.path, results), digest, text, configuration))
    return entries


def _named_files(configuration: Configuration) -> list[bytes]:
    imported = (code for plugin in configuration.plugins for code in imported_beside(plugin))
    return [*(file.content for file in configuration.attachments), *imported]


def _score_held_out(task: Task, program: str, configuration: Configuration) -> tuple[int, int]:
    """How many of the held-out constraints the program meets, and how many there are.

    One that the task has too is not held out, and a repeated one counts once.
    """
    assert task.held_out is not None
    shown, test = (
        api.read_problem(path, plugins=configuration.plugins, encoding=configuration.encoding)
        for path in (task.path, task.held_out)
    )
    # Only the meaning is on trial here, so the test's own grammar does not apply.
    test = evolve(test, functions=tuple(evolve(f, grammar=None) for f in test.functions))
    bodies = read_answer(program, test)
    seen = set(map(str, shown.constraints))
    unseen = {text: c for c in test.constraints if (text := str(c)) not in seen}.values()
    verdicts = [
        api.check(evolve(test, constraints=(constraint,)), bodies, timeout=configuration.timeout)
        for constraint in unseen
    ]
    return sum(verdict.kind == "right" for verdict in verdicts), len(verdicts)
