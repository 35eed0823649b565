"""The results file: one JSON object a line, appended as each attempt ends."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, get_type_hints

from attrs import asdict, converters, field, frozen

from probe_core.errors import ProbeError
from probe_core.text.files import FilePath, blaming, read_file

VERSION = 1
_OPENING = b'{"version": '


@frozen(kw_only=True)
class Record:
    """What became of one task under one configuration."""

    task: str
    """Its path, from the folder of the results file."""
    configuration: str
    flags: str
    digest: str
    """Of every file that went in, so that a task is run again when one of them changes."""
    build: str | None = None
    """Of the Probe and the installed plugins that ran it. Older results have none."""
    status: str
    """That of `probe solve --json`, or `error` for a task it refused, or `crash`."""
    seconds: float
    """The whole process, but for the compilation of kernels."""
    search_seconds: float | None = None
    program: str | None = None
    size: int | None = None
    strategy: str | None = None
    candidates: int | None = None
    banked: int | None = None
    reason: str | None = None
    doubts: tuple[str, ...] | None = field(default=None, converter=converters.optional(tuple))
    """Reasons to think that the answer has memorised its examples. None if they are not known."""
    held_out: int | None = None
    """How many unseen examples the answer was tested on."""
    held_out_right: int | None = None

    @property
    def decided(self) -> bool:
        return self.status in ("solved", "infeasible")

    @property
    def is_cut_short(self) -> bool:
        """Its process did not end by itself with a response, so it is to be run again."""
        return self.status in ("interrupted", "crash")

    @property
    def failed(self) -> bool:
        return self.status == "error" or self.is_cut_short


_TYPES = get_type_hints(Record)


def read_records(path: FilePath) -> list[Record]:
    """The records in a results file, but for a last line that a killed run left unfinished."""
    return _parse(read_file(path), os.fspath(path))[0]


@contextmanager
def appending(path: FilePath) -> Iterator[tuple[list[Record], Callable[[Record], None]]]:
    """Gives the records so far, and a function that adds one."""
    with blaming(path):
        file = open(path, "a+b", buffering=0)  # noqa: SIM115

    def append(record: Record) -> None:
        line = f"{json.dumps({'version': VERSION} | asdict(record))}\n".encode()
        with blaming(path):
            while line:
                line = line[file.write(line) :]

    with file:
        with blaming(path):
            if not os.path.isfile(path):
                raise ProbeError("results must go to an ordinary file", os.fspath(path))
            _lock(file, path)
            file.seek(0)
            content = file.read()
            records, sound = _parse(content, os.fspath(path))
            file.truncate(sound)
            if sound and not content[:sound].endswith(b"\n"):
                file.write(b"\n")
        yield records, append


def _lock(file: BinaryIO, path: FilePath) -> None:
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ProbeError("another run is writing to this file", os.fspath(path)) from None
        except OSError:  # some network file systems have no locks
            pass


def _parse(content: bytes, name: str) -> tuple[list[Record], int]:
    """The records, and the number of bytes before a torn last line."""
    records = []
    lines = content.split(b"\n")
    for number, line in enumerate(lines, 1):
        try:
            records += [_record(json.loads(line))] if line.strip() else []
        except ProbeError as error:
            raise ProbeError(error.cause, name, number) from None
        except (ValueError, RecursionError):
            if number == len(lines) and _OPENING.startswith(line.rstrip(b"\0")[: len(_OPENING)]):
                return records, len(content) - len(line)
            raise ProbeError("this is not a result of probe bench", name, number) from None
    return records, len(content)


def _record(content: object) -> Record:
    if not isinstance(content, dict) or "version" not in content:
        raise ProbeError("this is not a result of probe bench")
    if content["version"] != VERSION:
        raise ProbeError(f"this has version {content['version']!r}; Probe reads version {VERSION}")
    values: dict[str, Any] = {name: content.get(name) for name in _TYPES}
    for name, value in values.items():
        if not _fits(name, value):
            raise ProbeError(f"this is not a result of probe bench: {name} is {value!r:.40}")
    return Record(**values)


def _fits(name: str, value: object) -> bool:
    if name == "doubts":
        return value is None or (isinstance(value, list) and set(map(type, value)) <= {str})
    # Other tools write 2.0 as 2.
    return isinstance(value, _TYPES[name]) or (type(value) is int and "seconds" in name)
