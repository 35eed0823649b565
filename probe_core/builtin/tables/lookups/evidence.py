"""Whether examples show that values are a function of keys.

Any values are a function of keys that all differ. So the evidence is in the keys that come again:
their values must agree more often than they would by chance.
"""

from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from functools import cache
from itertools import accumulate
from math import comb, inf, prod

from probe_core.builtin.tables.lookups.parts import Texts

_BY_CHANCE = 1 / 3
"""The highest that we accept. It is that of one key which comes again among three examples."""


def is_function(keys: Sequence[str], values: Sequence[str]) -> bool:
    return len(set(zip(keys, values))) == len(set(keys))


def borne_out(tried: Collection[Texts], values: Texts, counts: Sequence[int]) -> set[Texts]:
    """Those of the keys that give the values, and better than any is likely to by chance.

    The table has each example as many times as `counts` says.
    """
    total, of_values = sum(counts), _tally(values, counts)

    @cache
    def agreement(size: int) -> float:
        """The chance that so many examples have one value, if the values are shuffled."""
        return sum(comb(n, size) for n in of_values) / comb(total, size)

    def chance(keys: Sequence[Hashable]) -> float:
        return prod(map(agreement, _tally(keys, counts)))

    if not (fitting := [keys for keys in tried if is_function(keys, values)]):
        return set()
    chances = sorted(map(chance, set(map(_partition, tried))))
    likely = (each for each, so_far in zip(chances, accumulate(chances)) if so_far > _BY_CHANCE)
    least_likely = next(likely, inf)
    return {keys for keys in fitting if chance(keys) < least_likely}


def _tally(texts: Sequence[Hashable], counts: Sequence[int]) -> list[int]:
    tally = Counter[Hashable]()
    for text, count in zip(texts, counts):
        tally[text] += count
    return sorted(tally.values())


def _partition(keys: Sequence[str]) -> tuple[int, ...]:
    """The same for keys that group the examples alike."""
    firsts: dict[str, int] = {}
    return tuple(firsts.setdefault(key, at) for at, key in enumerate(keys))
