"""Values to try for an unknown, where no derivative leads the way."""

from collections.abc import Iterator
from functools import cached_property
from itertools import count, pairwise, product
from random import Random
from typing import Any

from probe_core.search.fitting.targets import FAR, Constants, Targets

_INTS = 4096
"""Ints up to this are tried in turn. Larger ones must be in the examples, or be derived."""

_SMALL = sorted(range(-20, 101), key=lambda n: n if n >= 0 else -5 * n)
"""A sweep tries every pair of these."""

_FROM_EXAMPLES = 24
_PHASE, _PHASES = 2.5, 24
"""A constant that multiplies an input may be a frequency, which must be guessed to within so many
radians at the largest input. So many of them are tried at a time."""


class Guesses:
    def __init__(self, targets: Targets) -> None:
        self._random, self._inputs = Random(0), targets.inputs
        outputs = [n for each in targets.wanted for n in each if n == n and abs(n) < FAR]
        low, high = int(min(outputs, default=0)), int(max(outputs, default=0))
        self._bounds = [low, high, high + 1]
        self._numbers = list(dict.fromkeys([*self._inputs, *outputs]))
        self._scale = float(max(map(abs, self._inputs), default=0)) or 1.0
        self.largest = max(_INTS, 4 * int(max(map(abs, self._numbers), default=0)))
        """No int is larger: an operator may take time in proportion to it."""

    @cached_property
    def ints(self) -> list[int]:
        """The likeliest first: small ones, and those in the examples or next to them."""
        plain = [n for k in range(_INTS // 3) for n in (3 * k, 3 * k + 1, 3 * k + 2, -1 - k)]
        given = [int(n) for n in self._some(self._numbers, _FROM_EXAMPLES)]
        near = (n + step for n in given for step in (1, -1))
        return list(dict.fromkeys([*plain[:11], *self._bounds, *plain[:23], *given, *near, *plain]))

    def tuples(self, length: int) -> Iterator[Constants]:
        yield from _tuples(self.ints, length)

    @cached_property
    def small_pairs(self) -> list[Constants]:
        return list(_tuples(_SMALL, 2))

    def start(self) -> float:
        """A float of about the size of 1, of an input or of its reciprocal."""
        random = self._random
        size = random.choice([1, 1, self._scale, 1 / self._scale]) * random.uniform(0.1, 1.5)
        return size * random.choice([1, 1, -1])

    def instead_of(self, value: Any, turn: int) -> list[Any]:
        """Values near it and far from it. Each turn has others."""
        random = self._random
        if type(value) is int:
            steps = (sign << n for n in range(self.largest.bit_length()) for sign in (1, -1))
            given = map(int, self._some(self._numbers, 12))
            return [*self.ints[:40], *given, *(value + step for step in steps)]
        middles = [(float(a) + float(b)) / 2 for a, b in pairwise(self._inputs)]
        given_floats = [*self._some(middles, 12), *map(float, self._some(self._numbers, 4))]
        first = _PHASES * next(n for n in count() if not (turn >> n) & 1) + random.random()
        unit = _PHASE / self._scale
        phases = [(first + n) * step for n in range(_PHASES) for step in (unit, -unit)]
        far = [random.choice([1, -1]) * 10 ** random.uniform(-3, 3) for _ in range(8)]
        near = [value * (1 + sign * random.random() / 3**n) for n in range(4) for sign in (1, -1)]
        slow = [sign * unit / 2**n for n in range(1, 5) for sign in (1, -1)]
        return [*given_floats, *(-each for each in given_floats), *slow, *phases, *far, *near]

    def slips(self, examples: int, slips: int) -> list[int]:
        return self._random.sample(range(examples), min(slips, examples))

    def _some(self, numbers: list[Any], most: int) -> list[Any]:
        return numbers if len(numbers) <= most else self._random.sample(numbers, most)


def _tuples(ints: list[int], length: int) -> Iterator[Constants]:
    """All those of the first n ints, before any with the next."""
    for last, newest in enumerate(ints):
        for place in range(length):
            before = (ints[:last] for _ in range(place))
            after = (ints[: last + 1] for _ in range(place + 1, length))
            yield from product(*before, [newest], *after)
