"""The values of expressions at some points, which tell most unequal ones apart."""

from collections.abc import Iterable, Iterator, Mapping
from random import Random

from probe_bitvec.expressions.values import FUNCTIONS, Value, wrapped
from probe_bitvec.expressions.walks import computed
from probe_bitvec.sorts import bitvec

_RANDOM, _SMALL, _ALIKE, _SHAPED = 16, 8, 7, 32
"""So many points of each kind follow the first, where every unknown is 0."""


class Samples:
    def __init__(self, constants: Iterable[int], times: int = 1) -> None:
        """A comparison changes near its constants. `times` multiplies the points."""
        self._near = sorted({constant + step for constant in constants for step in (-1, 0, 1)})
        self._times, self._count = times, 1 + times * (_RANDOM + _SMALL + _ALIKE + _SHAPED)
        self._counterexamples: list[Mapping[Value, int]] = []
        self._drawn: dict[Value, list[int]] = {}
        self._columns: dict[Value, list[int]] = {}

    def of(self, value: Value) -> list[int]:
        return computed(value, lambda each: each.arguments, self._column, self._columns)

    def agree(self, a: Value, b: Value, demand: int) -> bool:
        return not any((x ^ y) & demand for x, y in zip(self.of(a), self.of(b)))

    def differences(self, a: Value, b: Value, demand: int) -> Iterator[Mapping[Value, int]]:
        for at, (x, y) in enumerate(zip(self.of(a), self.of(b))):
            if (x ^ y) & demand:
                yield {unknown: self.of(unknown)[at] for unknown in self._drawn}

    def add(self, point: Mapping[Value, int]) -> None:
        """An unknown that it lacks is 0 there."""
        self._counterexamples.append(point)
        self._columns.clear()

    def _column(self, value: Value) -> list[int]:
        columns, low, high = [self._columns[a] for a in value.arguments], value.low, value.high
        match value.operation:
            case "number":
                return [low] * (self._count + len(self._counterexamples))
            case "wrap":
                return [wrapped(each, low, high) for each in columns[0]]
            case "unknown":
                if value not in self._drawn:
                    self._drawn[value] = self._draw(value)
                drawn = [*self._drawn[value], *(p.get(value, 0) for p in self._counterexamples)]
                return [low + (each - low) % (high - low + 1) for each in drawn]
        return list(map(FUNCTIONS[value.operation], *columns))

    def _draw(self, unknown: Value) -> list[int]:
        times, bits = self._times, unknown.bits
        own, shared, shaped = Random(unknown.serial), Random(-1), bitvec(bits).sample
        assert shaped

        def special(random: Random) -> int:
            is_near = self._near and random.random() < 0.4
            return random.choice(self._near) if is_near else int(shaped(random))

        return [
            0,
            *(own.getrandbits(bits) for _ in range(times * _RANDOM)),
            *own.choices(range(-times, times + 2), k=times * _SMALL),
            *(special(shared) + own.choice((0, 0, 0, 1)) for _ in range(times * _ALIKE)),
            *(special(own) for _ in range(times * _SHAPED)),
        ]
