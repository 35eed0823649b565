"""The terms that may fill a hole: banked ones, and constructors that every goal there has."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from functools import cached_property
from itertools import product

from probe_datatypes.recursion.bank import Bank, Entry, partitions
from probe_datatypes.recursion.machine import Inputs, Step
from probe_datatypes.recursion.programs import Goal
from probe_datatypes.recursion.rules import name_of


class Candidates:
    """For the `wanted` values on some inputs. `may_meet` says whether goals may yet be met."""

    def __init__(
        self,
        bank: Bank,
        nonterminal: str,
        wanted: Sequence[tuple[Inputs, int]],
        may_meet: Callable[[list[Goal]], bool],
    ) -> None:
        self._bank, self._nonterminal = bank, nonterminal
        self._wanted, self._may_meet = wanted, may_meet
        self._fitting: dict[int, list[Entry]] = {}

    def level(self, cost: int) -> Iterator[Entry | None]:
        """Those of that cost, with None for a pause."""
        for step, fields in self._constructors if cost > 1 else ():
            for costs in partitions(cost - 1, len(fields), 1):
                choices: dict[int, list[Entry]] = {}
                for at in sorted(range(len(fields)), key=costs.__getitem__):
                    choices[at] = yield from fields[at]._fitting_level(costs[at])
                    if not choices[at]:
                        break
                for parts in product(*(choices.get(at, ()) for at in range(len(fields)))):
                    yield self._bank.applied(step, parts, cost)
        for entry in self._bank.level(self._nonterminal, cost):
            yield None if entry and self._wanted and entry.is_construction else entry

    @cached_property
    def _constructors(self) -> list[tuple[Step, list[Candidates]]]:
        bank, found = self._bank, []
        shapes = [(inputs, bank.machine.values.shapes[value]) for inputs, value in self._wanted]
        codes = {shape[0] for _, shape in shapes}
        for pattern, step in bank.steps[self._nonterminal]:
            if step.code and codes == {step.code}:
                fields = [
                    Candidates(bank, name_of(hole), [(x, s[at]) for x, s in shapes], self._may_meet)
                    for at, hole in enumerate(pattern.arguments, 1)
                ]
                found.append((step, fields))
        return found

    def _fitting_level(self, cost: int) -> Generator[None, None, list[Entry]]:
        if cost not in self._fitting:
            found = []
            for entry in self.level(cost):
                if entry and self._may_meet([Goal(entry.expression, *own) for own in self._wanted]):
                    found.append(entry)
                yield None
            self._fitting[cost] = found
        return self._fitting[cost]
