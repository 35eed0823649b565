"""Gathering the plugins: built in, installed, and given by the user."""

from __future__ import annotations

import os
from types import ModuleType

from probe_core.domains.admission import PluginFault
from probe_core.domains.domain import Domain
from probe_core.domains.importing import domain_in, from_file
from probe_core.domains.installed import installed_plugins
from probe_core.domains.registry import Registry
from probe_core.errors import ProbeError

Source = Domain | ModuleType | str | os.PathLike[str]


def load_plugins(*extra: Source) -> Registry:
    """The built-in and installed domains, and others given as objects, modules or `.py` files.

    One that is given takes the place of an installed one of the same name. One that cannot be
    used is left out, and named in the registry's `failures`.
    """
    from probe_core.builtin import booleans, integers

    chosen: list[Domain] = []
    failures = {}
    for source in dict.fromkeys(extra):
        path = _file(source) if isinstance(source, str | os.PathLike) else None
        try:
            chosen.append(from_file(path) if path else domain_in(source))
        except PluginFault as fault:
            failures[path or getattr(source, "__name__", repr(source))] = str(fault)
    names = {domain.name for domain in chosen}
    waiting = [plugin for plugin in installed_plugins() if plugin.name not in names]
    registry = Registry([booleans.domain, integers.domain, *chosen], chosen, waiting)
    registry.failures |= failures
    return registry


def _file(source: str | os.PathLike[str]) -> str:
    path = os.fspath(source)
    if not os.path.isfile(path):
        problem = "is a folder" if os.path.isdir(path) else "does not exist"
        raise ProbeError(f"a plugin must be a Python file, and this {problem}", path)
    return path
