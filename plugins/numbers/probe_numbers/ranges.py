"""A label for each range of a number, and which numbers the examples settle a label for.

A scale has the labels in order, with the bounds between them: "low < 50 <= medium < 80 <= high".
"""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from random import Random
from typing import Any, NamedTuple

from probe_numbers.sort import Numeric, domain, sample, spelled

_UNSEEN = 0.05
"""The chance, at most, that the examples lack a label which is as common as the others."""


class Scale(NamedTuple):
    labels: Sequence[str]
    bounds: Sequence[Fraction]
    """Each is the least number of the next label."""

    def __str__(self) -> str:
        rest = (f" < {spelled(b)} <= {label}" for b, label in zip(self.bounds, self.labels[1:]))
        return self.labels[0] + "".join(rest)

    def place(self, number: Fraction) -> int:
        return bisect_right(self.bounds, number)


@lru_cache
def scale_of(text: str) -> Scale:
    parts = re.split(r" < (-?\d{1,99}(?:\.\d{1,99})?) <= ", text)
    bounds = [Fraction(bound) for bound in parts[1::2]]
    if not bounds or bounds != sorted(bounds):
        raise ValueError('a scale has rising bounds, as in "low < 5 <= fair < 8 <= high"')
    return Scale(parts[::2], bounds)


def _sample(random: Random) -> tuple[Fraction, str]:
    return sample(random), random.choice(("loss < 0 <= gain", "S < 2.5 <= M < 40 <= L"))


@domain.operator("number.label", default="never", sample=_sample)
def label(number: Numeric, scale: str) -> str:
    """That of the range which the number is in."""
    own = scale_of(scale)
    return own.labels[own.place(number)]


def label_test(examples: Sequence[Sequence[Any]]) -> Callable[..., bool]:
    """A number is settled between two examples of one range, since its bounds are only guesses.

    Beyond all the examples there may be a range that none of them shows: `A` above `B` and `C`.
    So the ends are open only if there are many examples, and only as far again as those reach.
    """
    scale = scale_of(examples[0][2])
    numbers = sorted({number for _, number, _ in examples})
    if list(scale.bounds) == [0]:  # the label goes by the sign
        return lambda _, number, __: number != 0 or 0 in numbers
    shown: dict[int, list[Fraction]] = defaultdict(list)
    for number in numbers:
        shown[scale.place(number)].append(number)
    spans = {place: [own[0], own[-1]] for place, own in shown.items()}
    if (len(spans) / (len(spans) + 1)) ** len(numbers) <= _UNSEEN:
        reach = numbers[-1] - numbers[0]
        least = numbers[0] - reach
        spans[min(spans)][0] = max(least, Fraction(0)) if numbers[0] >= 0 else least
        spans[max(spans)][1] += reach

    def is_settled(_: str, number: Fraction, __: str) -> bool:
        span = spans.get(scale.place(number))
        return span is not None and span[0] <= number <= span[1]

    return is_settled
