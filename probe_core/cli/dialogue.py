"""`probe solve -`: each command is carried out as it arrives, and each reply is flushed."""

import gc
import time
import warnings
from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

import probe_core.solution.solver  # noqa: F401  (once, and not by each worker in its time limit)
from probe_core.cli import options
from probe_core.cli.checker import Checker
from probe_core.cli.faults import cause_of
from probe_core.cli.process import INTERRUPTED
from probe_core.cli.supervisor import no_answer
from probe_core.cli.worker import is_worn, report_of
from probe_core.domains.loading import load_plugins
from probe_core.errors import ProbeError
from probe_core.text.sygus.session import Check, Session, Step
from probe_core.text.sygus.stream import Passage, passages
from probe_core.text.sygus.syntax import reading
from probe_core.workers import CAN_FORK, Worker

_LONG = 1.0
"""After a check of so many seconds, a new worker costs less than freeing the old one's values."""


class _Order(NamedTuple):
    """A good command, for the worker to carry out too."""

    passage: Passage | None
    """None for the end of the input."""
    arrived: float


class _Report(NamedTuple):
    """How a check went."""

    status: int
    answers: list[str]
    is_last: bool
    """The worker is not fit for another."""
    refusal: str | None = None
    """If so, the reply has yet to be given."""


class Dialogue:
    """Reads in this process, and searches in a worker, which it can do without at any time.

    A worker starts as a copy of this process, and keeps up by reading the same commands. It serves
    many quick checks, so that each finds the libraries and kernels loaded.
    """

    def __init__(self, checker: Checker, timeout: float | None, plugins: Sequence[str]) -> None:
        self._checker, self._response, self._timeout = checker, checker.response, timeout
        self._plugins = load_plugins(*plugins)
        self._session = Session(self._plugins, options.STANDARD_INPUT, is_dialogue=True)
        self._worker: Worker | None = None
        self._reported: set[str] = set()
        self._status, self._was_bad = 0, False

    def run(self, encoding: str | None) -> int:
        """Returns the exit status."""
        try:
            self._converse(encoding)
        except ProbeError as error:  # nothing after it can be read
            self._refuse(str(error))
        finally:
            self._dismiss()
        return 2 if self._was_bad else self._status

    def _converse(self, encoding: str | None) -> None:
        session, is_whole = self._session, True
        self._warn_of_plugins()
        for passage in passages(options.input_chunks(), session.name, encoding):
            self._carry_out(passage)
            is_whole = passage.is_whole
            if session.has_ended:
                break
        session.warn_of_unchecked()
        if is_whole and (session.has_function or not self._was_bad):
            self._carry_out(None)

    def _carry_out(self, passage: Passage | None) -> None:
        order = _Order(passage, time.monotonic())
        try:
            step = self._read(passage)
        except MemoryError:
            raise ProbeError("the memory ran out while reading") from None
        except (Exception, SystemExit) as error:
            if (cause := cause_of(error)) is None:
                raise
            self._refuse(cause)
            return
        finally:
            self._warn_of_plugins()
        if self._worker and not self._worker.send(order):
            self._dismiss()
        if isinstance(step, Check):
            self._check(step, order.arrived)
        elif step is not None:
            self._response.reply(step)

    def _read(self, passage: Passage | None) -> Step | None:
        session = self._session
        text, start, _ = passage or Passage("", (1, 1))
        with reading(text, session.name, start=start) as nodes:
            if passage is None:
                return session.end()
            return session.run(nodes[0], len(text)) if nodes else None

    def _check(self, check: Check, arrived: float) -> None:
        is_interrupted = False
        if CAN_FORK:
            self._worker = self._worker or Worker(
                lambda end: self._serve(check, arrived, end.recv, end.send)
            )
            report, is_interrupted = report_of(self._worker)
        else:
            report = self._answer(check, arrived, lambda report: None)
        if report is None:
            report = self._stand_in(check, arrived, is_interrupted)
        self._status, self._checker.answers = report.status, report.answers
        if report.refusal:
            self._refuse(report.refusal)
        if is_interrupted or report.status == INTERRUPTED:
            raise KeyboardInterrupt
        if report.is_last:
            self._dismiss()

    def _stand_in(self, check: Check, arrived: float, is_interrupted: bool) -> _Report:
        """Responds for a worker that has ended without a word."""
        self._dismiss()
        if is_interrupted:
            result = no_answer("interrupted", "stopped in the middle of a step")
        elif self._timeout and time.monotonic() >= arrived + self._timeout:
            result = no_answer("timeout", "the time ran out in the middle of a step")
        else:
            result = no_answer("unknown", "the process of the search crashed, or was killed")
        self._response.started = arrived
        answers = self._checker.answers if check.is_next else []
        return _Report(self._response.give(result, 0), answers, True)

    def _serve(
        self,
        step: Step | None,
        arrived: float,
        receive: Callable[[], _Order],
        send: Callable[[_Report], None],
    ) -> None:
        """The life of a worker."""
        while True:
            if isinstance(step, Check):
                send(self._answer(step, arrived, send))
                gc.collect(1)  # which would by itself come only after hundreds of checks
            passage, arrived = receive()
            with warnings.catch_warnings(action="ignore"):  # they have been given once
                step = self._read(passage)

    def _answer(self, check: Check, arrived: float, send: Callable[[_Report], None]) -> _Report:
        checker = self._checker

        def last_words(status: int) -> int:
            send(_Report(status, checker.answers, True))
            return status

        self._response.started = arrived
        supervisor = checker.supervisor(self._timeout and arrived + self._timeout, last_words)
        supervisor.frees_until = arrived + _LONG if CAN_FORK else inf
        try:
            status = checker.run(check, supervisor)
        except (Exception, SystemExit) as error:
            if (cause := cause_of(error)) is None:
                raise
            return _Report(2, checker.answers, True, cause)
        is_last = CAN_FORK and (supervisor.ends_process or is_worn())
        return _Report(status, checker.answers, is_last)

    def _refuse(self, cause: str) -> None:
        self._was_bad = True
        self._response.refuse(cause)

    def _dismiss(self) -> None:
        if self._worker:
            self._worker.end()
        self._worker = None

    def _warn_of_plugins(self) -> None:
        self._plugins.warn_of_failures(self._reported)
        self._reported.update(self._plugins.failures)
