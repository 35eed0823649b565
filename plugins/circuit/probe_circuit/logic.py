"""Terms as circuits, and the truth tables of gates and inputs."""

from collections.abc import Sequence
from itertools import product

from bitarray import bitarray
from bitarray.util import ones, zeros

from probe_core.plugin import UNDEFINED, Apply, Operator, Term

_GATE_INPUTS = 8


def is_circuit(nodes: Sequence[Term]) -> bool:
    gates = {node.operator for node in nodes if isinstance(node, Apply)}
    return all(node.sort.name == "Bool" for node in nodes) and all(map(outputs_of, gates))


def outputs_of(gate: Operator) -> list[bool]:
    """Its truth table, with the first input slowest. Empty if it is partial or too wide."""
    if len(gate.arguments) > _GATE_INPUTS:
        return []
    outputs = [gate(*inputs) for inputs in product((False, True), repeat=len(gate.arguments))]
    return [] if UNDEFINED in outputs else outputs


def input_tables(count: int) -> list[bitarray]:
    """Input `i` is true in the rows whose number has bit `i` set."""
    return [(zeros(1 << i) + ones(1 << i)) * (1 << (count - i - 1)) for i in range(count)]
