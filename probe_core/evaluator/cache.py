"""Machine code kept between runs, in the user's cache folder and never in the installation."""

import os
import stat
import zlib
from collections.abc import Iterator
from contextlib import suppress
from threading import get_ident

FORMAT = b"probe-kernel 1\n"


class Cache:
    def __init__(self) -> None:
        self._found: list[str] = []
        self._further = _private_folders()

    def load(self, name: str) -> bytes | None:
        for folder in self._folders():
            with suppress(OSError), open(os.path.join(folder, name), "rb") as file:
                header, code = file.read(len(FORMAT) + 4), file.read()
                if header == _header(code):
                    return code
        return None

    def save(self, name: str, code: bytes) -> None:
        """With nowhere to write, the next run compiles again."""
        for folder in self._folders():
            draft = os.path.join(folder, f"{name}.{os.getpid()}.{get_ident()}")
            with suppress(OSError):
                with open(draft, "wb") as file:
                    file.write(_header(code) + code)
                os.replace(draft, os.path.join(folder, name))
                return

    @property
    def folder(self) -> str | None:
        """The one that `save` writes to."""
        return next((each for each in self._folders() if os.access(each, os.W_OK)), None)

    def _folders(self) -> Iterator[str]:
        yield from self._found[:]
        for folder in self._further:
            self._found.append(folder)
            yield folder


def _header(code: bytes) -> bytes:
    return FORMAT + zlib.crc32(code).to_bytes(4, "little")


def _private_folders() -> Iterator[str]:
    """Places that nobody else can write to, since what lies there will be run."""
    for folder in _candidates():
        with suppress(OSError):
            os.makedirs(folder, mode=0o700, exist_ok=True)
            status = os.stat(folder)
            shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
            if os.name != "posix" or (status.st_uid in (0, os.getuid()) and not shared):
                yield folder


def _candidates() -> Iterator[str]:
    if chosen := os.environ.get("PROBE_CACHE"):
        yield os.path.join(chosen, "kernels")
    else:
        from platformdirs import user_cache_dir

        yield os.path.join(user_cache_dir("probe"), "kernels")
    from tempfile import gettempdir

    yield os.path.join(gettempdir(), f"probe-kernels-{os.getuid() if os.name == 'posix' else 0}")
