"""One task under one configuration, in a process of its own."""

from __future__ import annotations

import argparse
import json
import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE
from tempfile import TemporaryDirectory
from threading import Event
from typing import Any

from attrs import frozen

from probe_core.bench.builds import current_build
from probe_core.errors import ProbeError
from probe_core.text.files import read_file

_COMPILATION_SECONDS = 300
"""`probe solve` enforces its own limit, but not while it compiles. This long after, we do."""

_INTERRUPTED = (130, -signal.SIGINT, -signal.SIGTERM)
"""The exit status after a signal; and the same before `probe solve` is ready for one."""

Outcome = dict[str, Any]
"""The fields of a `Record` that a run determines."""

_KEPT = (
    "status", "program", "size", "strategy", "search_seconds", "candidates", "banked", "reason",
)  # fmt: skip


@frozen
class Attachment:
    """A file that a flag names. It travels with the task, since a worker may have no copy."""

    flag: str
    path: str
    content: bytes


@frozen
class Configuration:
    """A name for some flags of `probe solve`."""

    name: str
    flags: str
    timeout: float
    encoding: str | None
    attachments: tuple[Attachment, ...]
    other_flags: tuple[str, ...]
    """The flags that name no file."""

    @classmethod
    def of(cls, name: str, flags: str) -> Configuration:
        parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
        parser.add_argument("--timeout", type=float)
        parser.add_argument("--encoding")
        parser.add_argument("--plugin", action="append", default=[])
        parser.add_argument("--hint", action="append", default=[])
        parser.add_argument("--weights")
        parser.add_argument("--library")
        try:
            words = shlex.split(flags)
            known, others = parser.parse_known_args(words)
        except (ValueError, argparse.ArgumentError) as error:
            raise ProbeError(f"configuration {name}: {error}") from None
        if known.timeout is None:
            raise ProbeError(f"configuration {name} has no --timeout")
        files = [("--plugin", path) for path in known.plugin]
        files += [("--hint", path) for path in known.hint]
        files += [("--weights", known.weights)] if known.weights else []
        files += [("--library", known.library)] if known.library else []
        attachments = [Attachment(flag, os.path.abspath(p), read_file(p)) for flag, p in files]
        others += [f"--timeout={known.timeout}"]
        others += [f"--encoding={known.encoding}"] if known.encoding else []
        return cls(
            name, shlex.join(words), known.timeout, known.encoding, (*attachments,), (*others,)
        )

    @property
    def plugins(self) -> list[str]:
        return [file.path for file in self.attachments if file.flag == "--plugin"]


def attempt(text: bytes, configuration: Configuration, stop: Event | None = None) -> Outcome:
    """The arguments are all that a worker needs, with no access to our disk."""
    build = current_build()  # here and now: a worker may have another, and code may be edited
    with TemporaryDirectory(prefix="probe-bench-") as folder:
        problem = Path(folder, "problem.sl")
        problem.write_bytes(text)
        command = [sys.executable, "-P", "-m", "probe_core", "solve", str(problem), "--json"]
        command += configuration.other_flags
        for number, attachment in enumerate(configuration.attachments):
            command += [attachment.flag, _placed(attachment, Path(folder, str(number)))]
        started = time.monotonic()
        process = subprocess.Popen(command, stdin=DEVNULL, stdout=PIPE, stderr=PIPE)
        deadline = started + configuration.timeout + _COMPILATION_SECONDS
        output, errors = _finish(process, deadline, stop or Event())
        errors = errors.replace(os.fsencode(problem), b"<task>")
        outcome = _outcome(process.returncode, output, errors, round(time.monotonic() - started, 4))
    return outcome | {"build": build}


def _placed(attachment: Attachment, folder: Path) -> str:
    """The file itself if this machine has it, or else a copy."""
    with suppress(OSError):
        if Path(attachment.path).read_bytes() == attachment.content:
            return attachment.path
    folder.mkdir()
    copy = folder / Path(attachment.path).name
    copy.write_bytes(attachment.content)
    return str(copy)


def _finish(process: subprocess.Popen[bytes], deadline: float, stop: Event) -> tuple[bytes, bytes]:
    with process:
        while not stop.is_set() and time.monotonic() < deadline:
            with suppress(subprocess.TimeoutExpired):
                return process.communicate(timeout=0.1)
        process.kill()
        return b"", b""


def _outcome(status: int, output: bytes, errors: bytes, seconds: float) -> Outcome:
    if status in _INTERRUPTED:  # even if it has an answer, it might have found a better one
        return {"status": "interrupted", "reason": "stopped", "seconds": seconds}
    with suppress(ValueError, LookupError, TypeError):
        # A task with several checks is solved if all of them are.
        responses = [each for each in map(json.loads, output.splitlines()) if "reply" not in each]
        response = next((each for each in responses if each["status"] != "solved"), responses[-1])
        compiling = max(each["compile_seconds"] for each in responses)
        own_seconds = round(seconds - compiling, 4)
        kept = {name: response[name] for name in _KEPT}
        return kept | {"seconds": own_seconds, "doubts": response.get("doubts")}
    lines = errors.decode(errors="replace").splitlines()
    refusals = [line.removeprefix("error: ") for line in lines if line.startswith("error: ")]
    if status == 2 and refusals:
        return {"status": "error", "reason": refusals[-1], "seconds": seconds}
    end = f"exit status {status}" if status >= 0 else signal.strsignal(-status) or "killed"
    return {"status": "crash", "reason": ": ".join([end, *lines[-1:]])[:500], "seconds": seconds}
