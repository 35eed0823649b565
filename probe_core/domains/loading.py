"""Gathering the plugins: built in, given by the user, and installed."""

import os
import re
import sys
from collections.abc import Callable, Container, Iterable, Sequence
from contextlib import redirect_stdout, suppress
from functools import partial
from importlib.metadata import EntryPoint, entry_points
from math import inf
from threading import RLock
from traceback import walk_tb
from types import ModuleType
from typing import TypeVar
from zlib import crc32

from probe_core.domains.admission import PluginFault, check_interface
from probe_core.domains.domain import Domain
from probe_core.domains.hooks import INTERFACE
from probe_core.domains.registry import Installed, Plugin, Registry
from probe_core.errors import ProbeError

T = TypeVar("T")

Source = object
"""A `Domain`, any object or module with marked functions, or the path of a Python file."""

_BUILT_IN = {
    "bool": "builtin.booleans:domain",
    "int": "builtin.integers:domain",
    "uninterpreted": "builtin.uninterpreted:domain",
    "search": "search.schedule",
    "deduction": "builtin.deduction",
    "export": "builtin.export",
    "tables": "builtin.tables",
}
"""Where each plugin is."""

_IMPORTING = RLock()
"""For the changes to `sys.path` and `sys.stdout` during an import, which must not interleave."""


def load_plugins(*extra: Source) -> Registry:
    """The built-in and installed plugins, and others given as objects, modules or `.py` files.

    One that is given takes the place of an installed one of the same name. One that cannot be
    used is left out, and named in the registry's `failures`.
    """
    return _registry(extra, with_installed=True)


def with_plugins(
    sources: Iterable[Source],
    build: Callable[[Registry], T],
    own: Domain | None = None,
    *,
    with_installed: bool = True,
) -> T:
    """Warns of the plugins that fail on the way. A problem's `own` domain may need no others."""
    is_single = isinstance(sources, str) or not isinstance(sources, Iterable)
    given = [sources] if is_single else list(sources)
    plugins = _registry([own, *given] if own else given, with_installed)
    try:
        built = build(plugins)
    except ProbeError as error:
        plugins.warn_of_failures([n for n, why in plugins.failures.items() if why in error.cause])
        raise
    plugins.warn_of_failures()
    return built


def _registry(extra: Sequence[Source], with_installed: bool) -> Registry:
    chosen, failures, paths = [], {}, dict[str, str]()
    for source in dict.fromkeys(extra):
        path = os.fspath(source) if isinstance(source, str | os.PathLike) else None
        name = getattr(source, "name", None) or getattr(source, "__name__", type(source).__name__)
        try:
            chosen.append(_plugin(source, str(name)) if path is None else _from_file(path))
            paths |= {chosen[-1].name: path} if path and not chosen[-1].domain else {}
        except PluginFault as fault:
            failures[path or str(name)] = str(fault)
    points = (EntryPoint(name, f"probe_core.{at}", "probe") for name, at in _BUILT_IN.items())
    built_in = [_plugin(point.load(), point.name) for point in points]
    names = {plugin.name for plugin in chosen}
    registry = Registry(built_in, chosen, partial(_installed, names) if with_installed else list)
    registry.failures = {paths.get(n, n): why for n, why in registry.failures.items()} | failures
    sources = [os.path.abspath(s) if isinstance(s, str | os.PathLike) else s for s in extra]
    registry.recipe = _restored, (sources, with_installed)
    return registry


def _restored(sources: Sequence[Source], with_installed: bool) -> Registry:
    """A file is not run again if it has been here, or its classes would be new ones."""
    known = (sys.modules.get(_module_name(s), s) if isinstance(s, str) else s for s in sources)
    registry = _registry(list(known), with_installed)
    registry.recipe = _restored, (sources, with_installed)
    return registry


def _module_name(path: str) -> str:
    return f"_probe_plugin_{crc32(os.fsencode(path)):08x}"


def _plugin(source: object, name: str, *modules: ModuleType) -> Plugin:
    """Its marked functions, and its `domain` or only `Domain`, which then gives it its name."""
    found = getattr(source, "domain", source)
    values = vars(source).values() if isinstance(source, ModuleType) else ()
    domains = [found] if isinstance(found, Domain) else [v for v in values if isinstance(v, Domain)]
    if len(set(domains)) > 1:
        raise PluginFault("it has several domains, so it must define `domain`")
    domain = next(iter(domains), None)
    check_interface(getattr(domain or source, "interface", INTERFACE))
    if domain is None:
        return Plugin(name, (source,), None)
    parts = dict.fromkeys([domain, domain.extra_hooks, source, *modules])
    return Plugin(domain.name, tuple(parts), domain)


def _installed(replaced: Container[str]) -> list[Installed]:
    every = entry_points()
    groups = (group for group in every.groups if group.startswith("probe."))
    announcing = [point for group in groups for point in every.select(group=group)]
    found = []
    for point in (each for each in every.select(group="probe") if each.name not in replaced):
        names = frozenset(each.name for each in announcing if each.value == point.value)
        # A domain is needed for its names. What else announces nothing may serve any problem.
        announced = names or frozenset(() if point.attr == "domain" else ["any"])
        load, rank = partial(_from_entry_point, point), partial(_rank, point, bool(names))
        found.append(Installed(point.name, announced, load, rank))
    return found


def _rank(point: EntryPoint, announces: bool) -> tuple[bool, float, str]:
    """Those that announce names come first, and among equals the one installed earlier."""
    installed_at = inf
    with suppress(OSError, TypeError):  # metadata that lies in no plain folder
        if dist := point.dist:  # which has no public way to tell its folder
            folder = f"{re.sub('[-_.]+', '_', dist.name).lower()}-{dist.version}.dist-info"
            installed_at = os.path.getmtime(str(dist.locate_file(f"{folder}/entry_points.txt")))
    return not announces, installed_at, point.name


def _from_entry_point(point: EntryPoint) -> Plugin:
    return _plugin(_guarded(point.load), point.name, sys.modules[point.module])


def _from_file(path: str) -> Plugin:
    """Runs the file afresh, as a module whose name hides no other."""
    if not os.path.isfile(path):
        problem = "is a folder" if os.path.isdir(path) else "does not exist"
        raise ProbeError(f"a plugin must be a Python file, and this {problem}", path)
    path = os.path.abspath(path)
    module = ModuleType(_module_name(path))
    module.__file__ = path

    def run() -> ModuleType:
        with open(path, "rb") as file:
            exec(compile(file.read(), path, "exec", dont_inherit=True), vars(module))
        return module

    with _IMPORTING:
        sys.modules[module.__name__] = module  # dataclasses and pickle look it up
        search_path = sys.path
        sys.path = [*search_path, os.path.dirname(path)]  # it may import the files beside it
        try:
            return _plugin(_guarded(run), os.path.basename(path).removesuffix(".py"))
        finally:
            sys.path = search_path


def _guarded(load: Callable[[], object]) -> object:
    try:
        with _IMPORTING, redirect_stdout(sys.stderr):  # standard output is for the answer alone
            return load()
    except (Exception, SystemExit) as error:
        place = ""
        for frame, line in walk_tb(error.__traceback__):
            if frame.f_code.co_name == "<module>":
                place = f"{frame.f_code.co_filename}:{line}: "
                if isinstance(domain := frame.f_globals.get("domain"), Domain):
                    check_interface(domain.interface)  # the likelier cause
        cause = f"{type(error).__name__}: {error}"
        raise PluginFault(f"it failed to import: {place}{cause}") from error
