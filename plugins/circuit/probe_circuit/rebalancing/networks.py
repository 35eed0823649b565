"""Functions as networks of wide AND and XOR gates. They serve any number of inputs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations

from probe_circuit.rebalancing.splits import AND, OR, TRUE, XOR, Split
from probe_core.plugin import Variable

_FEW = 4
"""Up to this many operands, every grouping is tried."""


class Networks:
    """A function is twice the number of a gate, plus one if it is negated."""

    true = 1

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.inputs = {2 * number: variable for number, variable in enumerate(variables, 1)}
        self._gates: dict[int, tuple[int, tuple[int, ...]]] = {}
        self._functions: dict[tuple[int, tuple[int, ...]], int] = {}

    def conjunction(self, first: int, second: int) -> int:
        operands = {*self._operands(AND, first), *self._operands(AND, second)} - {1}
        if 0 in operands or any(operand ^ 1 in operands for operand in operands):
            return 0
        return self._gate(AND, operands)

    def parity(self, first: int, second: int) -> int:
        operands = {*self._operands(XOR, first & ~1)} ^ {*self._operands(XOR, second & ~1)}
        return self._gate(XOR, operands - {0}) ^ ((first ^ second) & 1)

    def splits(self, function: int, copying: bool, depth: Callable[[int], int]) -> Iterator[Split]:
        shape, operands = self._gates[function]
        for group in _groups(shape, operands, depth):
            yield Split(shape, self._gate(shape, group), self._gate(shape, {*operands} - {*group}))
        if copying and shape == AND:
            yield from self._distributed(operands, depth)
        elif copying:
            yield from self._multiplied_out(function, operands, depth)

    def _distributed(self, operands: Sequence[int], depth: Callable[[int], int]) -> Iterator[Split]:
        """Takes the other operands inside the sum that needs the most levels."""
        if sums := [f for f in operands if f & ~1 in self._gates]:
            latest = min(sums, key=depth)
            rest = self._gate(AND, {*operands} - {latest})
            shape, terms = self._gates[latest & ~1]
            for group in dict.fromkeys([(min(terms, key=depth),), *_groups(shape, terms, depth)]):
                first, second = self._gate(shape, group), self._gate(shape, {*terms} - {*group})
                parts = (first ^ latest & 1, second) if shape == XOR else (first ^ 1, second ^ 1)
                first, second = (self.conjunction(rest, part) for part in parts)
                yield Split(XOR if shape == XOR else OR, first, second, copies=True)

    def _multiplied_out(
        self, function: int, operands: Sequence[int], depth: Callable[[int], int]
    ) -> Iterator[Split]:
        """Distributes the product that needs the most levels, and regroups the longer sum."""
        if products := [f for f in operands if f in self._gates]:
            latest = min(products, key=depth)
            rest = self.parity(function, latest)
            for shape, first, second, _ in self._distributed(self._gates[latest][1], depth):
                longer = self.parity(rest, self.parity(first, second))
                if shape == XOR and longer & ~1 in self._gates:
                    for split in self.splits(longer & ~1, False, depth):
                        negation = TRUE * (longer & 1)
                        yield split._replace(shape=split.shape ^ negation, copies=True)

    def _operands(self, shape: int, function: int) -> Sequence[int]:
        own_shape, operands = self._gates.get(function, (None, ()))
        return operands if own_shape == shape else (function,)

    def _gate(self, shape: int, operands: Iterable[int]) -> int:
        gate = shape, tuple(sorted(operands))
        if len(gate[1]) < 2:
            return next(iter(gate[1]), int(shape == AND))
        if gate not in self._functions:
            function = self._functions[gate] = 2 * (1 + len(self.inputs) + len(self._gates))
            self._gates[function] = gate
        return self._functions[gate]


def _groups(
    shape: int, operands: Sequence[int], depth: Callable[[int], int]
) -> Iterator[Sequence[int]]:
    """The operands for one side of a gate."""
    if len(operands) <= _FEW:
        for count in range(len(operands) - 1):
            yield from ((operands[0], *others) for others in combinations(operands[1:], count))
        return
    # An XOR takes operands of either sign; an AND as they are, or all negated as an OR.
    signs = [(0, 1)] if shape == XOR else [(0, 1), (0,), (1,)]
    yield from dict.fromkeys(
        _half({f: max(depth(f ^ sign) for sign in allowed) for f in operands}) for allowed in signs
    )


def _half(depths: dict[int, int]) -> tuple[int, ...]:
    """Operands that exactly fill one side of the lowest tree that holds them all.

    An operand one level higher takes twice the room (Kraft's inequality). A full side needs no
    padding, which leaves it all to the other side, where it is shared.
    """
    deepest = max(depths.values())
    room = {operand: 1 << deepest - depth for operand, depth in depths.items()}
    left = 1 << (sum(room.values()) - 1).bit_length() - 1
    group = []
    for operand in sorted(depths, key=depths.__getitem__):
        if room[operand] <= left:
            group.append(operand)
            left -= room[operand]
    return tuple(group)
