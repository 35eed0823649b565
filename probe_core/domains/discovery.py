"""Finding the installed plugins."""

from __future__ import annotations

from importlib.metadata import entry_points

from probe_core.domains.domain import Domain
from probe_core.domains.registry import Registry


def load_plugins(*extra: Domain) -> Registry:
    """The built-in and installed domains, and any others given."""
    from probe_core.builtin import booleans, integers

    installed = [point.load() for point in sorted(entry_points(group="probe"), key=str)]
    return Registry([booleans.domain, integers.domain, *extra, *installed], extra)
