"""Bool and Int, as plugins like any other."""

from probe_core.builtin import booleans, integers, renderings

__all__ = ["booleans", "integers", "renderings"]
