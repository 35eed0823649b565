"""The entry points of the installed plugins, found without importing any of them."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from importlib.machinery import PathFinder

from attrs import frozen

PLUGINS = "probe"
"""The entry-point group that names each plugin."""

SORTS = "probe.sorts"
"""The group that says, for the name of a sort, which plugin to import."""


@frozen
class Installed:
    """A plugin as its distribution's metadata describes it."""

    name: str
    target: str
    """`module:attribute`, or a module."""
    sorts: frozenset[str]

    def serves(self, sort: str) -> bool:
        """Whether it announces the sort's head: `Seq` for `(Seq Int)`, `F` for `(_ F 8)`."""
        return sort.lstrip("(").removeprefix("_ ").split(" ")[0] in self.sorts


def installed_plugins() -> list[Installed]:
    """In the order that settles a clash: those that announce sorts first, then oldest first."""
    points = list(dict.fromkeys([*_scan(), *([] if _only_folders() else sorted(_ask_importlib()))]))
    plugins = [
        Installed(name, target, frozenset(s for g, s, t in points if (g, t) == (SORTS, target)))
        for group, name, target in points
        if group == PLUGINS
    ]
    return sorted(plugins, key=lambda plugin: not plugin.sorts)


def _only_folders() -> bool:
    """Whether all metadata lies in plain `.dist-info` or `.egg-info` folders."""
    finders = [f for f in sys.meta_path if hasattr(f, "find_distributions")]
    archives = any(os.path.isfile(entry) or entry.endswith(".egg") for entry in map(str, sys.path))
    return finders == [PathFinder] and not archives


def _ask_importlib() -> Iterator[tuple[str, str, str]]:
    from importlib.metadata import entry_points

    for group in (PLUGINS, SORTS):
        yield from ((group, point.name, point.value) for point in entry_points(group=group))


def _scan() -> Iterator[tuple[str, str, str]]:
    """What `importlib.metadata` would find. Importing that costs a tenth of a trivial run."""
    seen = set()
    found = []
    for folder in sys.path:
        try:
            entries = sorted(os.listdir(folder or "."))
        except OSError:
            continue
        for entry in entries:
            if entry.endswith((".dist-info", ".egg-info")):
                distribution = entry.rpartition(".")[0].partition("-")[0].lower()
                if distribution not in seen:
                    seen.add(distribution)
                    path = os.path.join(folder, entry, "entry_points.txt")
                    found += [(os.path.getmtime(path), point) for point in _entry_points(path)]
    return (point for _, point in sorted(found))


def _entry_points(path: str) -> Iterator[tuple[str, str, str]]:
    try:
        with open(path, encoding="utf-8", errors="replace") as file:
            lines = [line.strip() for line in file]
    except OSError:
        return
    group = ""
    for line in lines:
        if line.startswith("["):
            group = line.strip("[]")
        elif group in (PLUGINS, SORTS) and "=" in line and not line.startswith("#"):
            name, _, target = line.partition("=")
            yield group, name.strip(), target.strip()
