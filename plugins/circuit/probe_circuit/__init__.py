"""Boolean circuits: more gates, 64 examples a word, equivalence checking and rebalancing."""

from probe_circuit import packing  # noqa: F401
from probe_circuit.gates import domain

__all__ = ["domain"]
