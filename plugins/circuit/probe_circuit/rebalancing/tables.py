"""Functions as truth tables. They serve few inputs, and see through any redundancy."""

from collections.abc import Callable, Iterator, Sequence

from bitarray import bitarray
from bitarray.util import zeros

from probe_circuit.logic import input_tables
from probe_circuit.rebalancing.splits import AND, OR, XOR, Split
from probe_core.plugin import Variable


class Tables:
    """A function is twice the number of a table, plus one if it is negated."""

    true = 1

    def __init__(self, variables: Sequence[Variable]) -> None:
        self._tables: list[bitarray] = []
        self._functions: dict[bytes, int] = {}
        self._function(zeros(1 << len(variables)))
        self.inputs = dict(zip(map(self._function, input_tables(len(variables))), variables))
        self._strides = {x: 1 << i for i, x in enumerate(self.inputs)}
        """How far apart two rows are that differ only in that input."""

    def conjunction(self, first: int, second: int) -> int:
        return self._function(self._tables[first] & self._tables[second])

    def parity(self, first: int, second: int) -> int:
        return self._function(self._tables[first] ^ self._tables[second])

    def splits(self, function: int, copying: bool, depth: Callable[[int], int]) -> Iterator[Split]:
        table = self._tables[function]
        support = [x for x in self.inputs if self._cofactors(table, x)[0] != table]
        disjoint = list(self._disjoint(table, support))
        yield from (self._split(*parts, copies=False) for parts in disjoint)
        if copying or not disjoint:
            for x in support if copying else [min(support, key=depth)]:
                for parts in self._expansions(table, x):
                    yield self._split(*parts, copies=bool(disjoint))

    def _disjoint(
        self, table: bitarray, support: Sequence[int]
    ) -> Iterator[tuple[int, bitarray, bitarray]]:
        """Splits whose parts share no input."""
        # For each set of inputs: the function where they are false, for some value, and for all.
        zeroed, some, every = [table], [table], [table]
        for x in support:
            stride, off = self._strides[x], self._tables[x ^ 1]
            zeroed += [(t := f & off) | t >> stride for f in zeroed]
            some += [(t := (f | f << stride) & off) | t >> stride for f in some]
            every += [(t := f & f << stride & off) | t >> stride for f in every]
        for group in range(1, len(zeroed) // 2):
            others = ~group
            if zeroed[group] ^ zeroed[others] == table:
                yield XOR, zeroed[group], zeroed[others]
            elif some[group] & some[others] == table:
                yield AND, some[group], some[others]
            elif every[group] | every[others] == table:
                yield OR, every[group], every[others]

    def _expansions(self, table: bitarray, x: int) -> Iterator[tuple[int, bitarray, bitarray]]:
        """Davio's and Shannon's, which bring an input to the top."""
        low, high = self._cofactors(table, x)
        if low == ~high or any(part.all() or not part.any() for part in (low, high)):
            return  # it is at the top already
        on, off = self._tables[x], self._tables[x ^ 1]
        yield XOR, low, on & (low ^ high)
        yield XOR, high, off & (low ^ high)
        if low & high in (low, high):
            least, most, literal = (low, high, on) if low & high == low else (high, low, off)
            yield OR, least, literal & most
            yield AND, most, literal | least
        else:
            yield OR, on & high, off & low

    def _cofactors(self, table: bitarray, x: int) -> tuple[bitarray, bitarray]:
        low, high, stride = table & self._tables[x ^ 1], table & self._tables[x], self._strides[x]
        return low | low >> stride, high | high << stride

    def _split(self, shape: int, first: bitarray, second: bitarray, *, copies: bool) -> Split:
        return Split(shape, self._function(first), self._function(second), copies)

    def _function(self, table: bitarray) -> int:
        if table.tobytes() not in self._functions:
            for each in (~table, table) if table[0] else (table, ~table):
                self._functions[each.tobytes()] = len(self._tables)
                self._tables.append(each)
        return self._functions[table.tobytes()]
