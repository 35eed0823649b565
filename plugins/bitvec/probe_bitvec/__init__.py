"""Bit-vectors of any width, with SMT-LIB's operators. Values are unsigned Python ints."""

from probe_bitvec import arithmetic, bitwise, comparisons, overflows, shifts, widths  # noqa: F401
from probe_bitvec.sorts import bitvec, domain
from probe_core.plugin import Rendering

__all__ = ["bitvec", "domain"]


@domain.rendering("python")
def _() -> Rendering:
    from probe_bitvec.renderings.python import rendering

    return rendering()


@domain.rendering("c")
def _() -> Rendering:
    from probe_bitvec.renderings.c import rendering

    return rendering()
