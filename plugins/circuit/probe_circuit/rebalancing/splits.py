"""What the fitter asks of a representation of Boolean functions."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple, Protocol

from probe_core.plugin import UNDEFINED, Apply, Literal, Operator, Term, Variable, fold

# A shape is the truth table of a function of two parts.
FALSE, TRUE, FIRST, SECOND = 0b0000, 0b1111, 0b1010, 0b1100
AND, OR, XOR = FIRST & SECOND, FIRST | SECOND, FIRST ^ SECOND

_GATE_INPUTS = 8


class Split(NamedTuple):
    """A function as the `shape` of two simpler ones."""

    shape: int
    first: int
    second: int
    copies: bool = False
    """It repeats some inputs, as distribution does. Such splits are rationed."""


class Functions(Protocol):
    """Functions as ints: 0 is false, `f ^ true` negates, and of `f` and `not f` one is even."""

    true: int
    inputs: dict[int, Variable]

    def conjunction(self, first: int, second: int) -> int: ...

    def parity(self, first: int, second: int) -> int: ...

    def splits(self, function: int, copying: bool, depth: Callable[[int], int]) -> Iterator[Split]:
        """Of an even function of several inputs. `depth` says how deep a function can be put."""
        ...


def nodes_of(term: Term) -> list[Term]:
    nodes: list[Term] = []
    fold(term, lambda node, _: nodes.append(node))
    return nodes


def is_circuit(nodes: Sequence[Term]) -> bool:
    gates = {node.operator for node in nodes if isinstance(node, Apply)}
    return all(node.sort.name == "Bool" for node in nodes) and all(map(outputs_of, gates))


def outputs_of(gate: Operator) -> list[bool]:
    """Its truth table, with the first input slowest. Empty if it is partial or too wide."""
    if len(gate.arguments) > _GATE_INPUTS:
        return []
    outputs = [gate(*inputs) for inputs in product((False, True), repeat=len(gate.arguments))]
    return [] if UNDEFINED in outputs else outputs


def function_of(circuit: Term, functions: Functions) -> int:
    true, both = functions.true, functions.conjunction
    inputs = {variable: function for function, variable in functions.inputs.items()}

    def expand(outputs: Sequence[bool], operands: Sequence[int]) -> int:
        if not operands:
            return true if outputs[0] else 0
        half, (select, *rest) = len(outputs) // 2, operands
        low, high = expand(outputs[:half], rest), expand(outputs[half:], rest)
        if low in (high, high ^ true):
            return low if low == high else functions.parity(select, low)
        if true in (low, high):
            return both(select ^ true if high == true else select, low ^ high) ^ true
        return both(both(select, high) ^ true, both(select ^ true, low) ^ true) ^ true

    def convert(node: Term, operands: list[int]) -> int:
        if isinstance(node, Apply):
            return expand(outputs_of(node.operator), operands)
        if isinstance(node, Variable):
            return inputs[node]
        return true if isinstance(node, Literal) and node.value else 0

    return fold(circuit, convert)
