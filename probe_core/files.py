"""Reading and writing the user's files. Whatever goes wrong becomes a `ProbeError`."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from probe_core.errors import ProbeError

FilePath = str | os.PathLike[str]

SYGUS_BYTES = 32 * 2**20
"""The limit on a problem or an answer."""


@contextmanager
def blaming(path: FilePath) -> Iterator[None]:
    """Reports an error of the operating system as one of this file."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = error.strerror or str(error)
        raise ProbeError(cause[:1].lower() + cause[1:], os.fspath(path)) from None


def read_file(path: FilePath, limit: int | None = None) -> bytes:
    """At most one byte more than `limit`: enough for the caller to refuse an endless file."""
    with blaming(path), open(path, "rb") as file:
        return file.read(-1 if limit is None else limit + 1)


def check_writable(path: FilePath) -> None:
    """Refuses, before any work is done, a place that `replace_file` could not write."""
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    if os.path.isdir(path or "."):
        raise ProbeError("this is a folder, not a file", os.fspath(path))
    if _is_device(path):
        return
    if not os.path.isdir(folder):
        raise ProbeError("its folder does not exist", os.fspath(path))
    if not all(os.access(p, os.W_OK) for p in (folder, target) if os.path.exists(p)):
        raise ProbeError("permission denied", os.fspath(path))


def replace_file(path: FilePath, data: bytes) -> None:
    """Writes the file whole or not at all, keeping its permissions and any link to it."""
    check_writable(path)
    with blaming(path):
        if _is_device(path):
            stream = _standard_stream(path)
            with open(stream or path, "wb", closefd=not stream) as device:
                device.write(data)
            return
        target = os.path.realpath(path)
        draft = os.path.join(os.path.dirname(target), f".probe-{os.urandom(6).hex()}.tmp")
        try:
            with open(draft, "xb") as file:
                with suppress(FileNotFoundError):
                    os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        finally:
            with suppress(FileNotFoundError):
                os.remove(draft)


def _is_device(path: FilePath) -> bool:
    """A pipe or a terminal, say, which is written to and never replaced."""
    return os.path.exists(path) and (not os.path.isfile(path) or bool(_standard_stream(path)))


def _standard_stream(path: FilePath) -> int | None:
    """The descriptor, if we write to this file already: `/dev/stdout` may lead to one."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return descriptor
    return None
