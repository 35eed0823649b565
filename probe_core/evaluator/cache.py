"""Machine code kept between runs, in the user's cache folder and never in the installation.

What lies there will be run, so both a file and its folder must be safe from other users.
"""

import os
import stat
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

FORMAT = b"probe-kernel 1\n"


class Cache:
    """With `only_chosen`, no temporary folder stands in for the one that PROBE_CACHE names."""

    def __init__(self, *, only_chosen: bool = False) -> None:
        self._count = 1 if only_chosen and os.environ.get("PROBE_CACHE") else None

    def load(self, name: str) -> bytes | None:
        for folder in self._folders():
            with suppress(OSError), open(os.path.join(folder, name), "rb") as file:
                # Of the open file, which nobody can exchange for another.
                if _is_private(os.fstat(file.fileno())):
                    header, code = file.read(len(FORMAT) + 4), file.read()
                    if header == _header(code):
                        return code
        return None

    def save(self, name: str, code: bytes) -> None:
        """With nowhere to write, the next run compiles again."""
        for folder in self._folders():
            with suppress(OSError):
                _write_whole(os.path.join(folder, name), _header(code) + code)
                return

    @property
    def folder(self) -> str | None:
        """The one that `save` writes to."""
        return next((each for each in self._folders() if os.access(each, os.W_OK)), None)

    def _folders(self) -> Iterator[str]:
        for folder in islice(_candidates(), self._count):
            with suppress(OSError):
                _make_folder(os.path.abspath(folder), 0o700)
                if _is_private(os.stat(folder)):
                    yield folder


def _header(code: bytes) -> bytes:
    return FORMAT + zlib.crc32(code).to_bytes(4, "little")


def _write_whole(path: str, content: bytes) -> None:
    draft = f"{path}.{os.urandom(6).hex()}"
    try:
        with open(draft, "xb", opener=partial(os.open, mode=0o644)) as file:
            file.write(content)
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.remove(draft)


def _is_private(status: os.stat_result) -> bool:
    """Whether nobody but this user and root can write to it."""
    is_shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return os.name != "posix" or (status.st_uid in (0, os.getuid()) and not is_shared)


def _make_folder(folder: str, mode: int) -> None:
    """`os.makedirs` would leave the folders above it to the umask."""
    above = os.path.dirname(folder)
    if above != folder and not os.path.isdir(above):
        _make_folder(above, 0o755)
    os.makedirs(folder, mode, exist_ok=True)


def _candidates() -> Iterator[str]:
    if chosen := os.environ.get("PROBE_CACHE"):
        yield os.path.join(chosen, "kernels")
    else:
        from platformdirs import user_cache_dir

        yield os.path.join(user_cache_dir("probe"), "kernels")
    from tempfile import gettempdir

    yield os.path.join(gettempdir(), f"probe-kernels-{os.getuid() if os.name == 'posix' else 0}")
