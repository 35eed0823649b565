"""Dealing strategies to lanes, so that the busiest lane has as little to do as can be."""

from collections.abc import Mapping
from typing import NamedTuple

from probe_core.domains.strategy import WHOLE, Part

_OVERLAP = 0.15
"""So much of a divided strategy's work is repeated by each of its parts."""

_LEAD = 1.5
"""A lane with little to do uses its core all the same, but its clock runs up to so much faster
than the slowest. It is then seldom waited for, even if its work takes longer than is counted."""


class Load(NamedTuple):
    """What a strategy asks of a lane."""

    work: float
    """In a round whose turns are 1 long."""
    reads_bank: bool = False
    is_divisible: bool = False


class Hand(NamedTuple):
    """What one lane is dealt."""

    parts: Mapping[str, Part]
    """By the strategy's name."""
    pace: float
    """The work that one core would have done, for each unit that this lane does."""


def portion(part: Part) -> float:
    """Of its strategy's work."""
    return _OVERLAP + (1 - _OVERLAP) / part.of


def deal(loads: Mapping[str, Load], bank: float, lanes: int) -> list[Hand]:
    """`bank` is the work of filling the shared bank, which each lane with a reader repeats.

    The largest part that can be is divided again and again, and the most even deal is kept.
    """
    counts, deals = dict.fromkeys(loads, 1), []
    for _ in range(2 * lanes):
        deals.append(_packed(loads, counts, bank, lanes))
        divisible = [name for name in loads if loads[name].is_divisible and counts[name] < lanes]
        if divisible:
            counts[max(divisible, key=lambda name: loads[name].work / counts[name])] += 1
    best = min(deals, key=lambda deal: sorted((lane.work for lane in deal), reverse=True))
    whole = bank + sum(load.work for load in loads.values())
    busiest = max(lane.work for lane in best)
    return [
        Hand(lane.parts, whole / max(lane.work, busiest / _LEAD)) for lane in best if lane.parts
    ]


class _Lane:
    def __init__(self, bank: float) -> None:
        self.parts: dict[str, Part] = {}
        self.work, self.bank = 0.0, bank
        """What it has to do, and what a reader of the bank would add to that."""

    def work_with(self, load: Load, part: Part) -> float:
        return self.work + load.work * portion(part) + self.bank * load.reads_bank

    def take(self, name: str, load: Load, part: Part) -> None:
        self.parts[name], self.work = part, self.work_with(load, part)
        self.bank *= not load.reads_bank


def _packed(
    loads: Mapping[str, Load], counts: Mapping[str, int], bank: float, count: int
) -> list[_Lane]:
    """The largest part first, each to the lane that then has the least.

    An idle strategy goes where there is a bank, since a lane with nothing else to do would end.
    """
    lanes = [_Lane(bank) for _ in range(count)]
    for name in sorted(loads, key=lambda name: -loads[name].work / counts[name]):
        load = loads[name]
        if not load.work:
            min(lanes, key=lambda lane: lane.bank).take(name, Load(0, reads_bank=True), WHOLE)
            continue
        lightest = sorted(lanes, key=lambda lane: lane.work_with(load, Part(0, counts[name])))
        for number, lane in enumerate(lightest[: counts[name]]):
            lane.take(name, load, Part(number, counts[name]))
    return lanes
