"""Skeletons up to observational equivalence, as far as some choices of constants can tell."""

from collections import Counter, defaultdict
from collections.abc import Generator, Hashable, Iterator
from itertools import cycle, islice

from probe_core.evaluator.meter import CALL
from probe_core.problem.sorts import Sort, Value
from probe_core.problem.terms import Term
from probe_core.search.fitting.running import is_int
from probe_core.search.fitting.squares import replaced
from probe_core.search.fitting.targets import Targets
from probe_core.search.rules import Rules
from probe_core.search.skeletons import Skeletons, unknowns

_INTS = (2, 1, 3, 0, 5, -1, 7, 4, 12, -3, 2)
_FLOATS = (1.37, -0.61, 0.23, 2.9, -4.3, 0.071, 0.83, -0.13, 17.1, 1.9, 230.3)
_COLUMNS = 16

_DELAY = 2
"""A skeleton that seems to be the same as another counts as so many nodes larger."""


class DistinctSkeletons(Skeletons):
    """Skeletons are compared with all unknowns alike, and then with each in turn changed.

    So `(add ? x)` and `(add x ?)` are one, and the order of the unknowns does not matter.
    """

    def __init__(self, rules: Rules, targets: Targets) -> None:
        super().__init__(rules, has_lambdas=True)
        self._targets = targets
        self._levels: dict[tuple[str, int], dict[Term, None]] = defaultdict(dict)
        self._seen: set[Hashable] = set()
        self._examples = list(islice(cycle(range(len(targets.examples))), _COLUMNS))
        given = targets.inputs[:: 1 + len(targets.inputs) // (_COLUMNS - len(_INTS))]
        self._ints = list(islice(cycle([*_INTS, *map(int, given)]), _COLUMNS))
        self._floats = list(islice(cycle([*_FLOATS, *(1.01 * float(n) for n in given)]), _COLUMNS))

    def of(self, name: str, size: int) -> Iterator[Term]:
        return iter(self._levels[name, size])

    def grow(self, size: int) -> Generator[None, None, list[Term]]:
        """Returns the programs of this size, for the caller to `admit` in its own order."""
        start, made = self.rules.start, list[Term]()
        for name in (each for each in self.rules.of if each != start and size > 1):
            for part in self.make(name, size - 1):
                self._add(name, size - 1, part)
                yield None
        for skeleton in self.make(start, size):
            self._targets.meter.spend(6 * CALL)
            made.append(skeleton)
            yield None
        return [*made, *self._levels[start, size]]

    def admit(self, skeleton: Term, size: int) -> bool:
        """Whether it counts as a new program of this size."""
        level = self._levels[self.rules.start, size]
        if skeleton not in level:
            self._add(self.rules.start, size, skeleton)
        return skeleton in level

    def postpone(self, skeleton: Term, size: int) -> None:
        """For a program of the last size that was made."""
        del self._levels[self.rules.start, size][skeleton]
        self._levels[self.rules.start, size + _DELAY][skeleton] = None

    def _add(self, name: str, size: int, skeleton: Term) -> None:
        self._targets.meter.spend(CALL * (4 + skeleton.size))
        if not skeleton.sort.signature:
            first, *changed = rows = self._rows(skeleton)
            if (key := (name, hash(first), *sorted(map(hash, changed)))) in self._seen:
                # A test for equality, say, is false at nearly all constants, whatever it compares.
                commonest = max(Counter(value for row in rows for value in row).values())
                is_telling = first not in changed and commonest < 0.8 * _COLUMNS * len(rows)
                if is_telling or (not changed and skeleton.arguments):
                    return
                size += _DELAY
            self._seen.add(key)
        self._levels[name, size][skeleton] = None

    def _rows(self, skeleton: Term) -> list[tuple[Hashable, ...]]:
        pools = [self._ints if is_int(each.sort) else self._floats for each in unknowns(skeleton)]
        alike = [tuple(pool[column] for pool in pools) for column in range(_COLUMNS)]
        tried = alike + [
            replaced(constants, at, pool[column - 4])
            for at, pool in enumerate(pools)
            for column, constants in enumerate(alike)
        ]
        values = self._targets.values(skeleton, tried, self._examples * (1 + len(pools)))
        keys = [self._key(skeleton.sort, value) for value in values]
        return [tuple(keys[at : at + _COLUMNS]) for at in range(0, len(keys), _COLUMNS)]

    def _key(self, sort: Sort, value: Value) -> Hashable:
        """The order of multiplying changes a float's last bits, which only exact outputs heed."""
        if type(value) is float and not self._targets.is_exact:
            return f"{value:.9e}"
        return sort.key_of(value)
