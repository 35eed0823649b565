"""A configuration: a name for some flags of `probe solve`."""

from __future__ import annotations

import argparse
import os
import shlex

from attrs import frozen

from probe_core.errors import ProbeError
from probe_core.files import read_file


@frozen
class Attachment:
    """A file that a flag names. It travels with the task, since a worker may have no copy."""

    flag: str
    path: str
    content: bytes


@frozen
class Configuration:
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
        parser.add_argument("--weights")
        try:
            words = shlex.split(flags)
            known, others = parser.parse_known_args(words)
        except (ValueError, argparse.ArgumentError) as error:
            raise ProbeError(f"configuration {name}: {error}") from None
        if known.timeout is None:
            raise ProbeError(f"configuration {name} has no --timeout")
        files = [("--plugin", path) for path in known.plugin]
        files += [("--weights", known.weights)] if known.weights else []
        attachments = [Attachment(flag, os.path.abspath(p), read_file(p)) for flag, p in files]
        others += [f"--timeout={known.timeout}"]
        others += [f"--encoding={known.encoding}"] if known.encoding else []
        return cls(
            name, shlex.join(words), known.timeout, known.encoding, (*attachments,), (*others,)
        )

    @property
    def plugins(self) -> list[str]:
        return [file.path for file in self.attachments if file.flag == "--plugin"]
