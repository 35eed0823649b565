"""Dealing strategies to lanes, so that the busiest lane has as little to do as can be."""

from collections.abc import Mapping
from typing import NamedTuple

from probe_core.domains.strategy import Part

_OVERLAP = 0.15
"""So much of a divided strategy's work is repeated by each of its parts."""

_LEAD = 1.5
"""A lane with little to do uses its core all the same, but its clock runs up to so much faster
than is usual. It is then seldom waited for, even if its work takes longer than is counted."""

_SQUEEZE = 2
"""A lane that has more to do than most does not hold them all back: it may skip half its work."""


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
    bank: float
    """How fast its copy of the shared bank grows, against 1 on one core."""
    pace: float
    """The work that one core would have done, for each unit that this lane does."""


def portion(part: Part) -> float:
    """Of its strategy's work."""
    return _OVERLAP + (1 - _OVERLAP) / part.of


def deal(loads: Mapping[str, Load], bank: float, lanes: int) -> list[Hand]:
    """`bank` is the work of filling the shared bank.

    The largest part that can be is divided again and again, and the most even deal is kept.
    """
    counts, deals = dict.fromkeys(loads, 1), []
    for _ in range(2 * lanes):
        deals.append(_packed(loads, counts, bank, lanes))
        divisible = [n for n, e in loads.items() if e.is_divisible and e.work and counts[n] < lanes]
        if divisible:
            counts[max(divisible, key=lambda name: loads[name].work / counts[name])] += 1
    best = min(deals, key=lambda deal: sorted((lane.work for lane in deal), reverse=True))
    whole = bank + sum(load.work for load in loads.values())
    busy = sorted(lane.work for lane in best if lane.work)

    def pace(work: float) -> float:
        usual = busy[len(busy) // 2]
        return whole / max(min(work, usual), work / _SQUEEZE, usual / _LEAD)

    return [Hand(lane.parts, lane.bank, pace(lane.work)) for lane in best if lane.work]


class _Lane(NamedTuple):
    parts: Mapping[str, Part]
    bank: float
    work: float


def _packed(
    loads: Mapping[str, Load], counts: Mapping[str, int], bank: float, count: int
) -> list[_Lane]:
    """The largest part first, each to the lane that then has the least.

    The busiest reader of the bank needs all of it, and the others need less in proportion. Idle
    strategies go where all of it is, since a lane with nothing to do would end.
    """
    busiest = max((load.work for load in loads.values() if load.reads_bank), default=0)

    def given(lane: _Lane, name: str, number: int) -> _Lane:
        load, part = loads[name], Part(number, counts[name])
        need = load.reads_bank * load.work / (busiest or 1) if load.work else 1
        more = load.work * portion(part) + bank * max(0, need - lane.bank)
        return _Lane({**lane.parts, name: part}, max(need, lane.bank), lane.work + more)

    lanes = [_Lane({}, 0, 0)] * count
    for name in sorted(loads, key=lambda name: -loads[name].work / counts[name]):
        lanes.sort(key=lambda lane: given(lane, name, 0).work if loads[name].work else -lane.bank)
        for number in range(counts[name]):
            lanes[number] = given(lanes[number], name, number)
    return lanes
