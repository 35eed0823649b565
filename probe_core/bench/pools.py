"""Where attempts run. Each pool yields an attempt's index and outcome, once, as it finishes."""

import time
from collections import Counter
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from importlib import import_module
from queue import Empty, SimpleQueue
from threading import Event
from typing import Any

from probe_core.bench.attempts import Configuration, Outcome, attempt
from probe_core.errors import ProbeError, warn

Attempt = tuple[bytes, Configuration]
"""The text of a task, and how to solve it."""
Outcomes = Generator[tuple[int, Outcome], None, None]

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.1
_FETCH_SECONDS = 2
_WORKERLESS_SECONDS = 30
"""Long enough for a nanny to restart its worker."""
_TRIES = 3
_STOPPED = "every worker that tried it was stopped"


class ClusterLost(ProbeError):
    """The run cannot go on, but can be resumed."""


def run_locally(attempts: Sequence[Attempt], workers: int) -> Outcomes:
    stop, finished = Event(), SimpleQueue[Future[Outcome]]()
    pool = ThreadPoolExecutor(workers)
    try:
        futures = {pool.submit(attempt, *each, stop): index for index, each in enumerate(attempts)}
        for future in futures:
            future.add_done_callback(finished.put)
        while futures:
            try:  # a signal that lands on another thread is only handled once this one wakes
                future = finished.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            yield futures.pop(future), future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def run_on_cluster(attempts: Sequence[Attempt], scheduler: str) -> Outcomes:
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise ProbeError(
            "a cluster needs Dask: run `pip install '.[cluster]'` in a checkout of Probe"
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ProbeError(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
    with client:
        try:
            yield from _gather(client, attempts, distributed.KilledWorker)
        except ProbeError:
            raise
        except Exception as error:
            raise ClusterLost(f"the cluster failed: {type(error).__name__}: {error}") from None


def _gather(client: Any, attempts: Sequence[Attempt], killed: type[Exception]) -> Outcomes:
    """Dask gives a lost worker's attempts to the others, even finished ones whose outcome was still
    there. So a future that is done may be pending again, and no wait here is without a limit.
    """

    def submit(index: int) -> Any:
        tries[index] += 1
        return client.submit(partial(attempt, *attempts[index]), pure=False)

    tries, workers = Counter[int](), _Workers(client)
    futures = {index: submit(index) for index in range(len(attempts))}
    while futures:
        for index in [index for index, future in futures.items() if future.done()]:
            try:
                outcome = futures[index].result(timeout=_FETCH_SECONDS)
            except TimeoutError:
                continue
            except killed:  # Dask blames every attempt that was waiting on those workers
                outcome = {"status": "interrupted"}
            if outcome["status"] == "interrupted":  # by a signal that was meant for the worker
                if tries[index] < _TRIES:
                    futures[index] = submit(index)
                    continue
                outcome = {"status": "crash", "reason": _STOPPED, "seconds": 0.0}
            del futures[index]
            yield index, outcome
        if futures:
            workers.watch()
            time.sleep(_POLL_SECONDS)


class _Workers:
    """Dask waits for ever for a worker. We do only for the first, which may be in a job queue."""

    def __init__(self, client: Any) -> None:
        self._client, self._last_seen, self._is_told = client, float("inf"), False

    def watch(self) -> None:
        now = time.monotonic()
        if self._client.nthreads():
            self._last_seen, self._is_told = now, False
        elif now - self._last_seen > _WORKERLESS_SECONDS:
            raise ClusterLost(f"the cluster has had no worker for {_WORKERLESS_SECONDS} s")
        elif not self._is_told:
            self._is_told = True
            lost = f"the cluster has lost its last worker; waiting {_WORKERLESS_SECONDS} s for one"
            none_yet = "the cluster has no workers yet; waiting for one"
            warn(lost if self._last_seen < now else none_yet)
