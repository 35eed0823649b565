"""The options and arguments that several commands share."""

import io
import math
import sys
from collections.abc import Callable, Iterator
from typing import Any, NoReturn, TextIO, TypeVar, cast

import click

from probe_core.errors import ProbeError
from probe_core.search.memory import read_size
from probe_core.text.files import SYGUS_BYTES, blaming, read_file

F = TypeVar("F", bound=Callable[..., Any])

COUNT = click.IntRange(min=1)
STANDARD_INPUT = "<stdin>"


def read_input(file: str) -> tuple[bytes, str]:
    """The bytes of a file, or of standard input for `-`, and its name for messages."""
    if file != "-":
        return read_file(file, SYGUS_BYTES), file
    with blaming(STANDARD_INPUT):
        return sys.stdin.buffer.read(SYGUS_BYTES + 1), STANDARD_INPUT


def input_chunks() -> Iterator[bytes]:
    """What comes on standard input, with no wait for more than there is."""
    with blaming(STANDARD_INPUT):
        yield from iter(cast(io.BufferedReader, sys.stdin.buffer).read1, b"")


def closed_input() -> TextIO:
    """In place of a standard input that the caller closed, for any command that reads it."""
    return io.TextIOWrapper(io.BufferedReader(_ClosedInput()), "utf-8")


class _ClosedInput(io.RawIOBase):
    def readable(self) -> bool:
        return True

    def readinto(self, buffer: object) -> NoReturn:
        raise ProbeError("standard input is closed")


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise click.BadParameter(f"{text!r} is not a positive number of seconds, such as 10 or 0.5")
    return seconds


def _size(text: str) -> int:
    try:
        return read_size(text)
    except ProbeError as error:
        raise click.BadParameter(error.cause) from None


def timeout(
    default: float | None = None, help: str = "Give up after this long."
) -> Callable[[F], F]:
    shown = f"{help}  [default: {'no limit' if default is None else format(default, 'g')}]"
    return click.option("--timeout", type=_seconds, default=default, metavar="SECONDS", help=shown)


memory = click.option(
    "--memory",
    type=_size,
    metavar="SIZE",
    help="Memory limit, such as 4G.  [default: half of the machine's]",
)
plugins = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    metavar="FILE",
    help="Load a plugin from a Python file. May be repeated.",
)
library = click.option(
    "--library", metavar="FILE", help="Search with the sub-programs that `probe learn` saved."
)
encoding = click.option(
    "--encoding", metavar="NAME", help="The file's encoding, if not Unicode: cp1252, say."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead.")


def search_options(seconds: float | None = None) -> Callable[[F], F]:
    """Adds `--timeout`, with that default, and `--memory`, `--plugin` and `--encoding`."""
    return lambda command: timeout(seconds)(memory(plugins(encoding(command))))
