"""`probe bench --scheduler`, against a real Dask scheduler and two workers on loopback."""

import json
import os
import shlex
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
from command import finish, plugin, probe, problem, start, wait_until

from probe_core import bench
from probe_core.bench import pools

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


def held_tasks(folder, address):
    """Flags for four tasks. But for the first to run, which is Dask's choice, each leaves a mark
    that names its worker and holds its process id, and then waits for the word to go on.
    """
    (tasks := folder / "tasks").mkdir()
    for k in range(1, 5):
        (tasks / f"{k}.sl").write_text(problem({k: 7 * k}, "x (own E)"))
    body = [
        f"at = lambda name: os.path.join({str(folder)!r}, str(name))",
        "try: os.symlink(str(os.getpid()), at('first'))",
        "except FileExistsError: pass",
        "if os.readlink(at('first')) != str(os.getpid()):",
        "    open(at(os.getppid()), 'w').write(str(os.getpid()))",
        "    while not os.path.exists(at('go')): time.sleep(0.02)",
        "return 7 * x",
    ]
    file = plugin(folder, "\n    ".join(body))
    results = folder / "results.jsonl"
    return [tasks, "--scheduler", address, "--results", results, "--plugin", file, "--timeout", 100]


def wait_for_marks(folder, workers):
    marks = [folder / str(worker.pid) for worker in workers]
    wait_until(lambda: all(mark.exists() and mark.read_text() for mark in marks))
    return [int(mark.read_text()) for mark in marks]


def outcomes(folder):
    records = bench.read_records(folder / "results.jsonl")
    return sorted((record.task, record.status) for record in records)


ALL_SOLVED = [(f"tasks/{k}.sl", "solved") for k in range(1, 5)]


@pytest.mark.parametrize("how", ["killed", "terminated", "only its task"])
def test_a_worker_stopped_in_mid_task_loses_and_doubles_nothing(cluster, tmp_path, how):
    address, workers = cluster
    process = start("bench", *held_tasks(tmp_path, address))
    try:
        task, _ = wait_for_marks(tmp_path, workers)
        # From here on, workers share no disk with us.
        for path in (*(tmp_path / "tasks").iterdir(), tmp_path / "custom.py"):
            path.unlink()
        if how == "only its task":
            os.kill(task, signal.SIGTERM)
            wait_until(lambda: not psutil.pid_exists(task))
        else:
            os.killpg(workers[0].pid, signal.SIGKILL if how == "killed" else signal.SIGTERM)
    finally:
        (tmp_path / "go").touch()
        done = finish(process)
    assert done.returncode == 0, done.stderr
    assert outcomes(tmp_path) == ALL_SOLVED


def test_with_its_last_worker_lost_a_run_stops_and_says_how_to_resume(
    cluster, tmp_path, monkeypatch
):
    monkeypatch.setattr(pools, "_WORKERLESS_SECONDS", 1)
    address, workers = cluster
    flags = held_tasks(tmp_path, address)

    def lose_workers():
        try:
            wait_for_marks(tmp_path, workers)
            wait_until(lambda: outcomes(tmp_path))
        finally:
            for worker in workers:
                os.killpg(worker.pid, signal.SIGKILL)

    with ThreadPoolExecutor() as pool:
        losing = pool.submit(lose_workers)
        done = probe("bench", *flags)
        losing.result()
    assert done.returncode == 2
    assert "warning: the cluster has lost its last worker" in done.stderr
    assert shlex.split(done.stderr.splitlines()[-1]) == ["probe", "bench", *map(str, flags)]
    assert [status for _, status in outcomes(tmp_path)] == ["solved"]
    (tmp_path / "go").touch()
    assert probe("bench", flags[0], *flags[3:]).returncode == 0
    assert outcomes(tmp_path) == ALL_SOLVED
