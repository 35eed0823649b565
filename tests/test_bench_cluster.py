"""`probe bench --scheduler`, against a real Dask scheduler and two workers on loopback."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from command import finish, plugin, problem, start, wait_until

from probe_core import bench

pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and its workers."""
    (home := tmp_path / "cluster").mkdir()
    contact = home / "scheduler.json"
    processes = []

    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", contact, *LOOPBACK]
        environment = os.environ | {"TMPDIR": str(home)}
        processes.append(subprocess.Popen(command, cwd=home, env=environment, process_group=0))
        return processes[-1]

    try:
        dask("scheduler", "--port", "0")
        workers = [dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        yield json.loads(contact.read_text())["address"], workers
    finally:
        for process in processes:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def test_a_worker_killed_in_mid_task_loses_and_doubles_nothing(cluster, tmp_path):
    address, (victim, survivor) = cluster
    (tasks := tmp_path / "tasks").mkdir()
    for k in range(1, 5):
        (tasks / f"{k}.sl").write_text(problem({k: 7 * k}, "x (own E)"))
    # A task leaves a mark that names its worker, and then waits for the word to go on.
    mark = f"open(os.path.join({str(tmp_path)!r}, str(os.getppid())), 'w').close()"
    wait = f"while not os.path.exists({str(tmp_path / 'go')!r}): time.sleep(0.02)"
    file = plugin(tmp_path, f"{mark}\n    {wait}\n    return 7 * x")
    results = tmp_path / "results.jsonl"
    flags = ["--scheduler", address, "--results", results, "--plugin", file, "--timeout", 100]
    process = start("bench", tasks, *flags)
    try:
        wait_until(lambda: all((tmp_path / str(w.pid)).exists() for w in (victim, survivor)))
        for path in (*tasks.iterdir(), Path(file)):  # from here on, workers share no disk with us
            path.unlink()
        os.killpg(victim.pid, signal.SIGKILL)
    finally:
        (tmp_path / "go").touch()
        done = finish(process)
    assert done.returncode == 0, done.stderr
    outcomes = sorted((record.task, record.status) for record in bench.read_records(results))
    assert outcomes == [(f"tasks/{k}.sl", "solved") for k in range(1, 5)]
