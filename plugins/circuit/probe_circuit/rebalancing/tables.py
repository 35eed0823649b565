"""Functions as truth tables. They serve few inputs, and see through any redundancy."""

from collections.abc import Callable, Iterator, Sequence

from probe_circuit.rebalancing.splits import AND, OR, XOR, Split
from probe_core.plugin import Variable


class Tables:
    """Bit `row` of a function is its value when input `i` is bit `i` of `row`."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.true = (1 << (1 << len(variables))) - 1
        self._strides = {
            self.true // ((1 << (1 << i)) + 1) << (1 << i): 1 << i for i in range(len(variables))
        }
        self.inputs = dict(zip(self._strides, variables))

    def conjunction(self, first: int, second: int) -> int:
        return first & second

    def parity(self, first: int, second: int) -> int:
        return first ^ second

    def splits(self, function: int, copying: bool, depth: Callable[[int], int]) -> Iterator[Split]:
        support = [x for x in self.inputs if len(set(self._cofactors(function, x))) == 2]
        disjoint = list(self._disjoint(function, support))
        yield from disjoint
        if copying or not disjoint:
            for x in support if copying else [min(support, key=depth)]:
                yield from self._expansions(function, x, copies=bool(disjoint))

    def _disjoint(self, function: int, support: Sequence[int]) -> Iterator[Split]:
        """Splits whose parts share no input."""
        # For each set of inputs: the function where they are false, for some value, and for all.
        zeroed, some, every = [function], [function], [function]
        for x in support:
            stride, off = self._strides[x], self.true ^ x
            zeroed += [(t := f & off) | t << stride for f in zeroed]
            some += [(t := (f | f >> stride) & off) | t << stride for f in some]
            every += [(t := f & f >> stride & off) | t << stride for f in every]
        for group in range(1, len(zeroed) // 2):
            others = ~group
            if zeroed[group] ^ zeroed[others] == function:
                yield Split(XOR, zeroed[group], zeroed[others])
            elif some[group] & some[others] == function:
                yield Split(AND, some[group], some[others])
            elif every[group] | every[others] == function:
                yield Split(OR, every[group], every[others])

    def _expansions(self, function: int, x: int, copies: bool) -> Iterator[Split]:
        """Davio's and Shannon's, which bring an input to the top."""
        low, high = self._cofactors(function, x)
        if {low, high} & {0, self.true} or low ^ high == self.true:
            return  # it is at the top already
        not_x = x ^ self.true
        yield Split(XOR, low, x & (low ^ high), copies)
        yield Split(XOR, high, not_x & (low ^ high), copies)
        if low & high in (low, high):
            least, most, literal = (low, high, x) if low & high == low else (high, low, not_x)
            yield Split(OR, least, literal & most, copies)
            yield Split(AND, most, literal | least, copies)
        else:
            yield Split(OR, x & high, not_x & low, copies)

    def _cofactors(self, function: int, x: int) -> tuple[int, int]:
        low, high, stride = function & ~x, function & x, self._strides[x]
        return low | low << stride, high | high >> stride
