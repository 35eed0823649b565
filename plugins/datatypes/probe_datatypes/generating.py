"""Making up values of a datatype: random ones, all of them, and constants."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

from probe_core.plugin import Sort
from probe_datatypes.sorts import Datatype
from probe_datatypes.values import Data

_BUDGETS = (1, 2, 3, 4, 6, 10, 16)
"""Choices among constructors, after which a sample is finished in the shortest way."""
_END: Any = object()


def sample(datatype: Datatype, random: Random) -> Data:
    def made(sort: Sort, budget: int) -> Any:
        if not isinstance(sort, Datatype):
            assert sort.sample
            return sort.sample(random)
        every = list(sort.constructors.values())
        smallest = [each for each in every if each.least == sort.least]
        # Mostly a constructor that goes on, or few lists would have three elements.
        larger = [each for each in every if any(isinstance(s, Datatype) for s in each.sorts)]
        is_growing = budget and larger and random.random() < 0.5
        is_free = budget or not larger
        chosen = random.choice(larger if is_growing else every if is_free else smallest)
        inner = sum(isinstance(each, Datatype) and not each.record for each in chosen.sorts)
        left = budget if sort.record else max(0, budget - 1) // max(1, inner)
        return chosen.make(*[made(each, left) for each in chosen.sorts])

    found: Data = made(datatype, random.choice(_BUDGETS))
    return found


def constants(datatype: Datatype, examples: object) -> list[Data]:
    return [each.make() for each in datatype.constructors.values() if not each.sorts]


def all_values(datatype: Datatype) -> Iterator[Data]:
    """Of a finite one."""
    for constructor in datatype.constructors.values():
        for fields in _product(constructor.sorts):
            yield constructor.make(*fields)


def _product(sorts: Sequence[Any]) -> Iterator[list[Any]]:
    """`itertools.product` would first list each sort's values, which may be 2**64."""
    streams = [iter(sort.values()) for sort in sorts]
    current = [next(stream) for stream in streams]
    while True:
        yield current
        for at in reversed(range(len(sorts))):
            if (value := next(streams[at], _END)) is not _END:
                current[at] = value
                break
            streams[at] = iter(sorts[at].values())
            current[at] = next(streams[at])
        else:
            return
