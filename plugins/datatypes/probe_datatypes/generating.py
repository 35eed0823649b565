"""Making up values of a datatype: random ones, all of them, all small ones, and constants."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import Any

from probe_core.plugin import Sort
from probe_datatypes.sorts import Datatype
from probe_datatypes.values import Data

_BUDGETS = (1, 2, 3, 4, 6, 8, 12)
"""Recursive constructors, after which a sample is finished in the shortest way."""
_RECENT = 3
_END: Any = object()


def sample(datatype: Datatype, random: Random) -> Any:
    return _sample(datatype, random, random.choice(_BUDGETS))


def _sample(sort: Sort, random: Random, budget: int) -> Any:
    if not isinstance(sort, Datatype):
        assert sort.sample
        return sort.sample(random)
    choices = list(sort.constructors.values())
    if not budget:
        choices = [each for each in choices if each.least == sort.least]
    elif random.random() < 0.5:  # or few lists would have three elements
        choices = [each for each in choices if each.recursive] or choices
    chosen = random.choice(choices)
    shared = max(0, budget - 1) // max(1, len(chosen.recursive))
    other = budget if sort.record else budget // 2
    budgets = (shared if at in chosen.recursive else other for at in range(len(chosen.sorts)))
    return chosen.make(*[_sample(field, random, own) for field, own in zip(chosen.sorts, budgets)])


def shapes(sorts: Sequence[Sort], size: int, random: Random) -> Iterator[tuple[Any, ...]]:
    """Values with so many constructors in all, once in each shape.

    The parts of other sorts are samples. Half of those repeat a recent one, or few would be equal.
    """
    drawn = defaultdict[Sort, list[Any]](list)

    def leaf(sort: Sort) -> Any:
        if not drawn[sort] or random.random() < 0.5:
            drawn[sort].append(_sample(sort, random, 0))
            return drawn[sort][-1]
        return random.choice(drawn[sort][-_RECENT:])

    return _shapes(sorts, size, leaf)


def _shapes(
    sorts: Sequence[Sort], size: int, leaf: Callable[[Sort], Any]
) -> Iterator[tuple[Any, ...]]:
    if not sorts:
        yield from [()] * (size == 0)
        return
    first, others = sorts[0], sorts[1:]
    if not isinstance(first, Datatype):
        yield from ((leaf(first), *rest) for rest in _shapes(others, size, leaf))
        return
    least = sum(int(sort.least) for sort in others if isinstance(sort, Datatype))
    for own in range(int(first.least), size - least + 1) if least else [size]:
        for each in (each for each in first.constructors.values() if each.least <= own):
            for fields in _shapes(each.sorts, own - 1, leaf):
                value = each.make(*fields)
                yield from ((value, *rest) for rest in _shapes(others, size - own, leaf))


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
