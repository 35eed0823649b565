"""Functions that few constraints tie together: one is solved without those, and then the rest."""

from attrs import evolve

from probe_core.search.cegis import Candidate
from probe_core.search.context import SearchContext, Steps
from probe_core.spec.parts import called, with_facts_used

_SECONDS = 1
"""For each of the two problems. Apart they are far easier, or the attempt is in vain."""


def one_first(context: SearchContext) -> Steps:
    if len(context.problem.functions) < 2 or context.problem.assumptions:
        return
    problem = with_facts_used(context.cegis.problem)
    calls = {each: called(each) for each in problem.constraints}
    tying = [each for each in calls if len(calls[each]) > 1]
    for function in problem.functions if 2 * len(tying) < len(calls) else ():
        own = tuple(each for each in calls if calls[each] == {function.name})
        alone = evolve(problem, functions=(function,), constraints=own)
        if own and (first := (yield from context.solve(alone, seconds=_SECONDS))):
            others = tuple(each for each in problem.functions if each is not function)
            left = tuple(problem.instantiate(each, first) for each in calls if each not in own)
            rest = evolve(problem, functions=others, constraints=left)
            if found := (yield from context.solve(rest, seconds=_SECONDS)):
                yield Candidate({**first, **found}, None)
