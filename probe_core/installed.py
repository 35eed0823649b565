"""The entry points of the installed plugins.

Importing `importlib.metadata` and reading every distribution takes a tenth of an easy run. So what
it finds is cached, for as long as no `entry_points.txt` on the path has come, gone or changed.
"""

import marshal
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from math import inf
from typing import TYPE_CHECKING, NamedTuple
from zlib import crc32

from probe_core.evaluator.cache import Cache

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

_ANNOUNCING = ("probe.sorts", "probe.commands", "probe.languages")
"""The entry-point groups that say for which names a plugin is to be imported."""

_FORMAT = 1


class Point(NamedTuple):
    name: str
    module: str
    attribute: str
    announced: frozenset[str]


def points() -> list[Point]:
    """Of the group `probe`, the oldest first."""
    return _points(repr((_FORMAT, sys.version, *_stamps())).encode())


@lru_cache(maxsize=1)
def _points(state: bytes) -> list[Point]:
    cache, name = Cache(), f"plugins_{crc32(os.fsencode(sys.prefix)):08x}"
    if (saved := cache.load(name)) and saved.startswith(state):
        return [Point(*each) for each in marshal.loads(saved[len(state) :])]
    found = _read()
    cache.save(name, state + marshal.dumps(list(map(tuple, found))))
    return found


def _stamps() -> Iterator[tuple[str, int, int]]:
    for place in sys.path:
        files = [place]  # an archive
        with suppress(OSError):
            folders = [n for n in os.listdir(place or ".") if n.lower().endswith("-info")]
            files = [os.path.join(place, folder, "entry_points.txt") for folder in sorted(folders)]
        for file in files:
            with suppress(OSError):
                status = os.stat(file)
                yield os.path.abspath(file), status.st_mtime_ns, status.st_size


def _read() -> list[Point]:
    from importlib.metadata import entry_points

    every = entry_points()
    announcing = [point for group in _ANNOUNCING for point in every.select(group=group)]
    return [
        Point(
            point.name,
            point.module,
            point.attr or "",
            frozenset(each.name for each in announcing if each.value == point.value),
        )
        for point in sorted(every.select(group="probe"), key=lambda p: (_installed_at(p), p.name))
    ]


def _installed_at(point: "EntryPoint") -> float:
    with suppress(OSError, TypeError):  # metadata that lies in no plain folder
        if point.dist:
            about = point.dist.metadata
            folder = f"{re.sub('[-_.]+', '_', about['Name']).lower()}-{about['Version']}.dist-info"
            return os.path.getmtime(str(point.dist.locate_file(f"{folder}/entry_points.txt")))
    return inf
