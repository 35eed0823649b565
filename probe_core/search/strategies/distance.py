"""Long answers, found by a distance to the outputs: the user's, or else one by their structure."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from math import inf

from probe_core.problem.sorts import Value
from probe_core.search.context import SearchContext, Steps
from probe_core.search.guidance import structure
from probe_core.search.guidance.best_first import Chains
from probe_core.search.guidance.moves import Moves
from probe_core.search.guidance.programs import Calls, Program, Values
from probe_core.search.guidance.turns import in_turns
from probe_core.spec.clauses import Example

_LARGER, _BEAMS = 0.5, 0.25
"""Shares of the work, against 1 for the greedy search. After an answer, the beams get it all."""


def best_first(context: SearchContext) -> Steps:
    """Begins again after each counterexample."""
    working, sample = context.cegis.working, None
    while sample is not working.sample:
        sample = working.sample
        distances = [_distance(context, example) for example in sample.examples]
        moves = Moves(Calls(context.library_rules[0], sample, context.budget))
        for program in _search(context, Chains(moves, partial(_total, distances))):
            yield program.term() if program else None
            if context.budget.memory.is_short:  # it makes way for the shared bank
                return
            if sample is not working.sample:
                break


def _distance(context: SearchContext, example: Example) -> Callable[[Value], float]:
    wanted, sort = example.wanted, context.problem.functions[0].sort
    assert wanted
    if declared := context.cegis.aids.distance:
        with suppress(ArithmeticError, ValueError):  # it may be partial; any other fault is told
            float(declared(wanted.value, wanted.value) if wanted.sort == sort else 0)
        return lambda value: declared(value, wanted.value)
    by_structure = structure.distance_to(wanted.sort.unpack(wanted.value))
    return lambda value: by_structure(sort.unpack(value))


def _total(distances: Sequence[Callable[[Value], float]], values: Values) -> float:
    """Where a distance raises or is NaN, the program is far."""
    try:
        total = float(sum([distance(value) for distance, value in zip(distances, values)]))
    except Exception:
        return inf
    return total if total == total else inf


def _search(context: SearchContext, chains: Chains) -> Iterator[Program | None]:
    """The greedy search has all the work for as long as it comes nearer."""
    aids = context.cegis.aids

    def if_stuck(search: Iterator[Program | None]) -> Iterator[Program | None]:
        while True:
            yield None if chains.is_nearing else next(search, None)

    others = {if_stuck(chains.larger_moves()): _LARGER, if_stuck(chains.beams(None)): _BEAMS}
    for best in in_turns(chains.greedy(), others, context.budget):
        aids.is_nearing = chains.is_nearing and not best
        yield best
        if best:
            yield from chains.beams(best)
            return
