"""Where attempts run. Each pool yields an attempt's index and outcome, once, as it finishes."""

import warnings
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from importlib import import_module
from threading import Event

from probe_core.bench.attempts import Attempt, Outcome, crashed
from probe_core.errors import ProbeError

Outcomes = Generator[tuple[int, Outcome], None, None]

_CONNECT_SECONDS = 10


def run_locally(attempts: Sequence[Attempt], workers: int) -> Outcomes:
    stop = Event()
    pool = ThreadPoolExecutor(workers)
    try:
        futures = {pool.submit(attempt.run, stop): index for index, attempt in enumerate(attempts)}
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def run_on_cluster(attempts: Sequence[Attempt], scheduler: str) -> Outcomes:
    """Dask gives the attempts of a worker that dies to the others."""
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
        if not client.nthreads():
            warnings.warn("the cluster has no workers yet; waiting for one", stacklevel=2)
        futures = {
            client.submit(_run_undisturbed, attempt, pure=False, retries=2): index
            for index, attempt in enumerate(attempts)
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except (distributed.KilledWorker, _Disturbed):
                outcome = crashed("every worker that tried it was stopped")
            except (CancelledError, Exception) as error:
                cause = f"{type(error).__name__}: {error}"
                raise ProbeError(f"the cluster failed; run again to resume ({cause})") from None
            yield futures.pop(future), outcome


class _Disturbed(Exception):
    """A signal meant for the worker reached the task, whose outcome therefore says nothing."""


def _run_undisturbed(attempt: Attempt) -> Outcome:
    outcome = attempt.run()
    if outcome["status"] == "interrupted":
        raise _Disturbed
    return outcome
