"""Whether examples show that values are a function of keys.

Any values are a function of keys that all differ. So the evidence is in the keys that come again:
their values must agree more often than they would by chance.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from math import comb, prod

_BY_CHANCE = 1 / 3
"""The highest that we accept. It is that of one key which comes again among three examples."""


def is_function(keys: Sequence[str], values: Sequence[str]) -> bool:
    return len(set(zip(keys, values))) == len(set(keys))


def is_borne_out(
    keys: Sequence[str],
    values: Sequence[str],
    tried: Iterable[Sequence[str]],
    counts: Sequence[int],
) -> bool:
    """Whether it is unlikely that any of the `tried` keys would do as well with shuffled values.

    The table has each example as many times as `counts` says.
    """
    total, of_values = sum(counts), _tally(values, counts)

    def chance(some: Sequence[Hashable]) -> float:
        sizes = (size for size in _tally(some, counts) if size > 1)
        return prod(sum(comb(n, size) for n in of_values) / comb(total, size) for size in sizes)

    if (own := chance(keys)) > _BY_CHANCE:
        return False
    chances = map(chance, set(map(_partition, tried)))
    return sum(each for each in chances if each <= own) <= _BY_CHANCE


def _tally(texts: Sequence[Hashable], counts: Sequence[int]) -> list[int]:
    tally = Counter[Hashable]()
    for text, count in zip(texts, counts):
        tally[text] += count
    return sorted(tally.values())


def _partition(keys: Sequence[str]) -> tuple[int, ...]:
    """The same for keys that group the examples alike."""
    firsts: dict[str, int] = {}
    return tuple(firsts.setdefault(key, at) for at, key in enumerate(keys))
