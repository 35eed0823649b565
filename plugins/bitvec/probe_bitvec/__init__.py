"""Bit-vectors of any width, with SMT-LIB's operators. Values are unsigned Python ints."""

from probe_bitvec import arithmetic, bitwise, comparisons, overflows, shifts, widths  # noqa: F401
from probe_bitvec.sorts import bitvec, domain

__all__ = ["bitvec", "domain"]
