"""What the fitter asks of a representation of Boolean functions."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

from probe_circuit.logic import outputs_of
from probe_core.plugin import Apply, Literal, Term, Variable, fold

# A shape is the truth table of a function of two parts.
FALSE, TRUE, FIRST, SECOND = 0b0000, 0b1111, 0b1010, 0b1100
AND, OR, XOR = FIRST & SECOND, FIRST | SECOND, FIRST ^ SECOND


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
