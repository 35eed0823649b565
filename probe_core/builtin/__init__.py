"""Bool and Int, as plugins like any other."""

from probe_core.builtin import booleans, deduction, integers, renderings

__all__ = ["booleans", "deduction", "integers", "renderings"]
