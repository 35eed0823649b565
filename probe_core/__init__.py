"""Probe: small programs from examples or logical specifications.

These names are the Python API, which `docs/python-api.md` describes. Plugins import
`probe_core.plugin`. Each name is loaded on first use, so that a command pays only for its own.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from probe_core.api import (
        check,
        from_examples,
        from_function,
        from_predicate,
        parse_problem,
        read_problem,
        solutions,
        solve,
    )
    from probe_core.errors import ProbeError
    from probe_core.filling import Filled, fill
    from probe_core.loading import load_plugins
    from probe_core.problem.problem import Problem
    from probe_core.scaffold import new_plugin
    from probe_core.search.events import Observer
    from probe_core.solution.export import export
    from probe_core.solution.result import Result
    from probe_core.solution.weights import load_weights, save_weights
    from probe_core.verify.check import Verdict

__all__ = [
    "Filled", "Observer", "ProbeError", "Problem", "Result", "Verdict", "check", "export", "fill",
    "from_examples", "from_function", "from_predicate", "load_plugins", "load_weights",
    "new_plugin", "parse_problem", "read_problem", "save_weights", "solutions", "solve",
]  # fmt: skip

_HOMES = {
    "api": (
        "check", "from_examples", "from_function", "from_predicate", "parse_problem",
        "read_problem", "solutions", "solve",
    ),
    "loading": ("load_plugins",),
    "scaffold": ("new_plugin",),
    "errors": ("ProbeError",),
    "filling": ("Filled", "fill"),
    "problem.problem": ("Problem",),
    "search.events": ("Observer",),
    "solution.export": ("export",),
    "solution.result": ("Result",),
    "solution.weights": ("load_weights", "save_weights"),
    "verify.check": ("Verdict",),
}  # fmt: skip

if not TYPE_CHECKING:  # so that a type checker still catches a misspelt name

    def __getattr__(name):
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __all__
