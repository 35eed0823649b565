"""The terms that may fill a hole: banked ones, and constructors that every goal there has."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from functools import cached_property
from itertools import chain, product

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

    def round(self, cost: int) -> Iterator[Entry | None]:
        """The banked terms of that cost, and constructors whose fields need no costlier ones.

        None is a pause.
        """
        yield from self._banked(cost)
        for total in range(cost, 2 * cost + 1):
            yield from self._constructions(total, lambda c: max(*c, (sum(c) + 1) // 2) == cost)

    def _banked(self, cost: int) -> Iterator[Entry | None]:
        for entry in self._bank.level(self._nonterminal, cost):
            yield None if entry and self._wanted and entry.is_construction else entry

    def _constructions(
        self, total: int, is_due: Callable[[Sequence[int]], bool]
    ) -> Iterator[Entry | None]:
        """Those whose fields cost so much in all."""
        for step, fields in self._constructors:
            for costs in filter(is_due, partitions(total, len(fields), 1)):
                self._bank.machine.steps += 3
                choices: dict[int, list[Entry]] = {}
                for at in sorted(range(len(fields)), key=costs.__getitem__):
                    choices[at] = yield from fields[at]._fitting_level(costs[at])
                    if not choices[at]:
                        break
                for parts in product(*(choices.get(at, ()) for at in range(len(fields)))):
                    yield self._bank.applied(step, parts, total + 1)
                yield None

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
            for entry in chain(self._constructions(cost - 1, any), self._banked(cost)):
                if entry and self._may_meet([Goal(entry.expression, *own) for own in self._wanted]):
                    found.append(entry)
                yield None
            self._fitting[cost] = found
        return self._fitting[cost]
