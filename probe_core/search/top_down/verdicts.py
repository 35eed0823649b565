"""Which banked programs satisfy which predicates."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from bitarray import bitarray
from bitarray.util import ones

from probe_core.evaluator.meter import PLAIN
from probe_core.problem.sorts import UNDEFINED, Value
from probe_core.search.bank import Bank
from probe_core.search.top_down.predicates import Predicate
from probe_core.search.top_down.witnesses import attempt


class Test(NamedTuple):
    """A predicate on a program's value in one example."""

    column: int
    predicate: Predicate

    def __call__(self, values: Sequence[Value]) -> bool:
        value = values[self.column]
        return value is not UNDEFINED and bool(attempt(self.predicate, value))


class Verdicts:
    """Equal tests have one number, and no test is run twice on a program."""

    def __init__(self, bank: Bank) -> None:
        self.bank, self.evaluator = bank, bank.table.evaluator
        self.tests: list[Test] = []
        self._numbers: dict[Hashable, int] = {}
        self._values: dict[str, list[list[Value]]] = defaultdict(list)
        self._known: dict[tuple[str, int], tuple[bitarray, bitarray]] = {}

    def number(self, test: Test) -> int:
        try:
            number = self._numbers.setdefault(test, len(self.tests))
        except TypeError:  # it cannot be hashed
            number = len(self.tests)
        if number == len(self.tests):
            self.tests.append(test)
        return number

    def passing(self, name: str, numbers: Sequence[int], places: range) -> Iterator[int]:
        """Those that pass all the tests. The places of later calls must not end earlier."""
        values, left = self._decoded(name, places.stop), ones(places.stop)
        left[: places.start] = 0
        known = [self._of(name, number, places.stop) for number in numbers]
        for unrefuted, _ in known:
            left &= unrefuted
        self.evaluator.meter.spend(PLAIN + len(numbers) * (PLAIN // 2 + len(left) // 256))
        for number, (unrefuted, untested) in zip(numbers, known):
            due = left & untested
            for place in due.search(1):
                self.evaluator.meter.spend(PLAIN)
                left[place] = unrefuted[place] = self.tests[number](values[place])
            untested ^= due
        return left.search(1)

    def _of(self, name: str, number: int, count: int) -> tuple[bitarray, bitarray]:
        """Of so many programs, those that have not failed the test, and those not yet given it."""
        if (known := self._known.get((name, number))) is None:
            known = self._known[name, number] = bitarray(), bitarray()
        for bits in known if len(known[0]) < count else ():
            bits += ones(count - len(bits))
        return known

    def _decoded(self, name: str, count: int) -> Sequence[Sequence[Value]]:
        values, sort = self._values[name], self.bank.rules.sorts[name]
        for place in range(len(values), count):
            self.evaluator.meter.spend(2 * PLAIN)
            values.append(self.evaluator.decode(sort, self.bank.programs[name].store.rows[place]))
        return values
