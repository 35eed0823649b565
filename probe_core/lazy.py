"""Libraries imported on first use: examples never need Z3, nor an easy task psutil."""

from importlib import import_module
from typing import Any


class _LazyModule:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("__"):
            raise AttributeError(attribute)
        return getattr(import_module(self._name), attribute)


psutil: Any = _LazyModule("psutil")
z3: Any = _LazyModule("z3")
