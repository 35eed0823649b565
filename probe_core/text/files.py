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


class OutputFile:
    """A file that is to be written after some work. One that could not be is refused at once."""

    def __init__(self, path: FilePath) -> None:
        self._path, self._target = os.fspath(path), os.path.realpath(path)
        self._check()
        self._stamp = _stamp_of(self._target)

    def write(self, data: bytes) -> None:
        """Whole or not at all, keeping its owner, permissions and links.

        A file that has changed in the meantime is left as it is.
        """
        self._check()
        with blaming(self._path):
            if is_device(self._path):
                stream = _standard_stream(self._path)
                with open(stream or self._path, "wb", closefd=not stream) as device:
                    device.write(data)
            else:
                self._replace(self._target, data)
                self._stamp = _stamp_of(self._target)

    def _check(self) -> None:
        folder = os.path.dirname(self._target)
        if os.path.isdir(self._path or "."):
            raise ProbeError("this is a folder, not a file", self._path)
        if is_device(self._path):
            return
        if not os.path.isdir(folder):
            raise ProbeError("its folder does not exist", self._path)
        if not all(os.access(p, os.W_OK) for p in (folder, self._target) if os.path.exists(p)):
            raise ProbeError("permission denied", self._path)

    def _replace(self, target: str, data: bytes) -> None:
        draft = os.path.join(os.path.dirname(target), f".probe-{os.urandom(6).hex()}.tmp")
        exists = os.path.exists(target)
        try:
            # Until it has the old file's permissions, nobody else may read the draft.
            os.close(os.open(draft, os.O_CREAT | os.O_EXCL, 0o600 if exists else 0o666))
            _write(draft, data)
            if self._stamp != _stamp_of(self._path):
                cause = "the file was changed in the meantime, and is left as it is: run again"
                raise ProbeError(cause, self._path)
            if not exists:
                os.replace(draft, target)
            elif _can_stand_in(draft, target):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
                os.replace(draft, target)
            else:
                _overwrite(target, data)
        finally:
            with suppress(FileNotFoundError):
                os.remove(draft)


def _stamp_of(path: str) -> tuple[int, ...]:
    """It changes whenever the file is written to, replaced or made."""
    try:
        status = os.stat(path)
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns


def _can_stand_in(draft: str, target: str) -> bool:
    """A renamed draft would part hard links, and bring its own owner and access list."""

    def identity(path: str) -> object:
        status = os.stat(path)
        names = os.listxattr(path) if hasattr(os, "listxattr") else []
        attributes = {name: os.getxattr(path, name) for name in names}
        return status.st_uid, status.st_gid, status.st_nlink, attributes

    try:
        return identity(draft) == identity(target)
    except OSError:
        return False


def _overwrite(target: str, data: bytes) -> None:
    """After a failure or Ctrl-C the old bytes are put back; after a crash the draft is there."""
    old = read_file(target)
    try:
        _write(target, data)
    except BaseException:
        _write(target, old)
        raise


def _write(path: str, data: bytes) -> None:
    """Over the old bytes, so that their room on the disk is never given up."""
    with open(path, "r+b") as file:
        file.write(data)
        file.truncate()
        os.fsync(file.fileno())


def is_device(path: FilePath) -> bool:
    """A pipe or a terminal, say, which is written to and never replaced."""
    return os.path.exists(path) and (not os.path.isfile(path) or bool(_standard_stream(path)))


def _standard_stream(path: FilePath) -> int | None:
    """The descriptor, if we write to this file already: `/dev/stdout` may lead to one."""
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return descriptor
    return None
