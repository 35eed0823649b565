"""The memory that a search may use, and how much of it is in use."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

from probe_core.errors import ProbeError
from probe_core.lazy import psutil

_INTERPRETER = 150 << 20
"""Memory in use at the start beyond this belongs to the program that called us."""

_UNWATCHED = 64 << 20
"""With no limit given, a search may take so much before the first reading. An easy task then never
imports psutil, which would add a twentieth to its time."""

_LIMIT_FILES = {
    "memory": "/sys/fs/cgroup/memory{}/memory.limit_in_bytes",
    "": "/sys/fs/cgroup{}/memory.max",
}
"""By controller. Version 2 of cgroups names none."""

_UNITS = "KMGT"
_SIZE = re.compile(rf"(\d{{1,18}}(?:\.\d*)?|\.\d+) ?(?:([{_UNITS}])I?)?B?", re.ASCII)


def read_size(text: str) -> int:
    """The bytes in `4G`, `1.5 GiB` or `800mb`. Units are powers of 1,024."""
    match = _SIZE.fullmatch(text.strip().upper())
    size = 0.0 if match is None else float(match[1])
    if match and match[2]:
        size *= 1024 ** (_UNITS.index(match[2]) + 1)
    if size < 2**20:  # a bare `4` or `4096` has surely lost its unit
        raise ProbeError(f"{text!r} is not an amount of memory of 1M or more, such as 500M or 4G")
    return int(size)


class MemoryLimit:
    """Searches that are given the same one share it: what one leaves behind counts too."""

    def __init__(self, limit: int | str | None) -> None:
        self._given, self._asked = read_size(limit) if isinstance(limit, str) else limit, 0
        self._resident = self._ceiling = 0
        if self._given is not None:
            if not isinstance(self._given, int | float) or not self._given > 0:
                raise ProbeError(f"memory must be a number of bytes or a size, not {limit!r}")
            self.read()

    @cached_property
    def limit(self) -> int:
        return self._given or _available() // 2

    @cached_property
    def _process(self) -> Any:
        return psutil.Process()

    @property
    def is_watched(self) -> bool:
        return self._ceiling > 0

    def read(self) -> int:
        self._resident = int(self._process.memory_info().rss)
        self._ceiling = self._ceiling or self.limit + max(0, self._resident - _INTERPRETER)
        return self._resident

    def check(self) -> None:
        if self.read() > self._ceiling + self.limit // 50:
            raise MemoryError

    def has_room(self, size: int) -> bool:
        """For banking. A tenth is kept back for the search that goes on without."""
        if not self.is_watched:
            self._asked += size
            if self._asked < _UNWATCHED:
                return True
        if self._resident + size + self.limit // 4 > self._ceiling:
            self.read()
        return self._resident + size < self._ceiling - self.limit // 10

    @property
    def is_short(self) -> bool:
        """If so, the other banks make way for the shared one."""
        return self.is_watched and not self.has_room(self.limit // 4)

    def most_copies(self) -> int:
        """Of this process, that fit beside it with room to grow by half."""
        used = self._counted()
        return int((self.limit - used) / (1.5 * used))

    def part(self, copies: int) -> "MemoryLimit":
        """For each of so many forked copies. Pages that they share with this one count for each."""
        part = MemoryLimit(None)
        part.limit = (self.limit - self._counted()) // copies
        part._resident, part._ceiling = self._resident, part.limit + self._ceiling - self.limit
        return part

    def _counted(self) -> int:
        """What is in use, but for what belongs to the caller or the compiler."""
        return max(1, self.read() - (self._ceiling - self.limit))

    @contextmanager
    def uncounted(self) -> Iterator[None]:
        before = self.read()
        yield
        self._ceiling += max(0, self.read() - before)


def _available() -> int:
    """The least that the machine, the container and the process's own limit allow."""
    limits = [int(psutil.virtual_memory().total)]
    for path in _cgroup_limits():  # psutil knows nothing of containers
        with suppress(OSError, ValueError), open(path, "rb") as file:
            limits.append(int(file.read()))
    if hasattr(psutil, "RLIMIT_AS"):
        limits.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def _cgroup_limits() -> Iterator[str]:
    """The files of the process's control group and of each group above it, in both versions."""
    groups = _cgroups()
    for controller, pattern in _LIMIT_FILES.items():
        group = groups.get(controller, "")
        while group.strip("/"):
            yield pattern.format(group)
            group = os.path.dirname(group)
        yield pattern.format("")


def _cgroups() -> dict[str, str]:
    """The process's group for each controller, from lines such as `4:memory:/slurm/job_7`."""
    groups: dict[str, str] = {}
    with suppress(OSError), open("/proc/self/cgroup", errors="surrogateescape") as file:
        for line in file:
            _, controllers, group = line.rstrip("\n").split(":", 2)
            groups |= dict.fromkeys(controllers.split(","), group)
    return groups
