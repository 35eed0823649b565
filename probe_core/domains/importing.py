"""From a plugin's file, module or entry point to its `Domain`."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import reduce
from importlib import import_module
from traceback import walk_tb
from types import ModuleType
from zlib import crc32

from probe_core.domains.admission import PluginFault, check_interface
from probe_core.domains.domain import Domain


def from_entry_point(target: str) -> Domain:
    module, _, path = target.partition("[")[0].strip().partition(":")
    attributes = path.split(".") if path else []
    return domain_in(_guarded(lambda: reduce(getattr, attributes, import_module(module))))


def from_file(path: str) -> Domain:
    """Runs the file afresh, as a module whose name hides no other."""
    path = os.path.abspath(path)
    module = ModuleType(f"_probe_plugin_{crc32(os.fsencode(path)):08x}")
    module.__file__ = path
    sys.modules[module.__name__] = module  # dataclasses and pickle look it up

    def run() -> ModuleType:
        with open(path, "rb") as file:
            exec(compile(file.read(), path, "exec", dont_inherit=True), vars(module))
        return module

    search_path = sys.path
    sys.path = [*search_path, os.path.dirname(path)]  # it may import the files beside it
    try:
        return domain_in(_guarded(run))
    finally:
        sys.path = search_path


def domain_in(source: object) -> Domain:
    """The source itself, or a module's `domain`, or its only `Domain`."""
    found = getattr(source, "domain", source)
    if isinstance(found, Domain):
        return found
    values = vars(source).values() if isinstance(source, ModuleType) else ()
    domains = {value for value in values if isinstance(value, Domain)}
    if len(domains) != 1:
        raise PluginFault('it must define `domain = Domain("name", interface=1)`')
    return domains.pop()


def _guarded(load: Callable[[], object]) -> object:
    try:
        with redirect_stdout(sys.stderr):  # standard output is for the answer alone
            return load()
    except (Exception, SystemExit) as error:
        place = ""
        for frame, line in walk_tb(error.__traceback__):
            if frame.f_code.co_name == "<module>":
                place = f"{frame.f_code.co_filename}:{line}: "
                if isinstance(domain := frame.f_globals.get("domain"), Domain):
                    check_interface(domain)  # the likelier cause
        cause = f"{type(error).__name__}: {error}"
        raise PluginFault(f"it failed to import: {place}{cause}") from error
