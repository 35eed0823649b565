"""`probe solve FILE`: the checks of a file in turn, under one time limit."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Sequence
from math import inf
from typing import TYPE_CHECKING

from probe_core.cli.checker import Checker
from probe_core.cli.process import INTERRUPTED
from probe_core.cli.supervisor import no_answer
from probe_core.solution.result import Result
from probe_core.text.files import SYGUS_BYTES, read_file

if TYPE_CHECKING:
    from probe_core.text.sygus.scripts import Script


class Batch:
    def __init__(self, checker: Checker, deadline: float | None) -> None:
        self._checker, self._deadline = checker, deadline
        self._owed = deque[str | None]()
        """The replies after the present one, with None for that of a check."""

    def run(self, file: str, plugins: Sequence[str], encoding: str | None) -> int:
        """Returns the exit status of the last check."""
        supervisor = self._checker.supervisor(self._deadline, self._give_up)
        script = supervisor.attempt(lambda: _read(file, plugins, encoding))
        if isinstance(script, Result):
            return supervisor.respond(script)
        self._owed, status, checks = deque(script.replies), 0, script.replies.count(None)
        for step in script.steps:
            self._owed.popleft()
            if isinstance(step, str):
                self._checker.response.reply(step)
                continue
            supervisor = self._checker.supervisor(self._deadline, self._give_up)
            supervisor.frees_until = inf if (checks := checks - 1) else -inf
            status = self._checker.run(step, supervisor)
            self._deadline = supervisor.watchdog.deadline  # which compiling has moved
            is_late = self._deadline is not None and time.monotonic() >= self._deadline
            if is_late or not checks or status == INTERRUPTED:
                break
        return self._give_up(status)

    def _give_up(self, status: int) -> int:
        """Gives the replies that are still owed, with no more search. An interrupt ends them."""
        response, late = self._checker.response, "the time ran out before this check"
        while self._owed and status != INTERRUPTED:
            if (reply := self._owed.popleft()) is None:
                status = response.give(no_answer("timeout", late), 0)
            else:
                response.reply(reply)
        return status


def _read(file: str, plugins: Sequence[str], encoding: str | None) -> Script:
    from probe_core.domains.loading import with_plugins
    from probe_core.text.sygus.scripts import read_script

    source = read_file(file, SYGUS_BYTES)
    return with_plugins(plugins, lambda found: read_script(source, found, file, encoding))
