"""Enumeration of plain functions that is guided by summaries and by partial credit."""

from collections.abc import Iterator, Mapping

from probe_core.domains.strategy import WAIT
from probe_core.problem.terms import Term, subterms
from probe_core.search.cegis import Candidate
from probe_core.search.context import SearchContext, Steps
from probe_core.search.guidance.credit import PartialCredit
from probe_core.search.guidance.programs import Calls, Program
from probe_core.search.guidance.structure import count_items, extent
from probe_core.search.guidance.summaries import SummaryEnumeration, around
from probe_core.search.guidance.turns import in_turns
from probe_core.search.pcfg import costs_of, priced
from probe_core.search.rules import Rule
from probe_core.spec.sample import Sample
from probe_core.spec.verifier import WorkingSet

_NEAR = 0.5
"""The work that builds on the nearest program, against 1 for the rest. It may lead nowhere."""
_WITHOUT_LIBRARY = 0.7
"""Against 1 for the search with it."""
_FULL_CREDIT = 0.5
"""For the PCFG, that counts as satisfying this share of the examples."""


def by_summaries(context: SearchContext) -> Steps:
    """On as few examples as will do: first the longest output, which is least often met by luck."""
    cegis = context.cegis
    extents = list(map(extent, cegis.aids.outputs))
    first = cegis.aids.examples[extents.index(max(extents))]
    working, sample = WorkingSet(cegis.verifier, [first]), None
    while sample is not working.sample:
        sample = working.sample
        for program in _searches(context, sample):
            yield Candidate(program.term(), working) if program else None
            if program and context.verdict and context.verdict.kind == "right":
                yield WAIT  # the shares change, for `size` to rule out smaller programs
            if context.budget.memory.is_short:  # it makes way for the shared bank
                return
            if sample is not working.sample:
                break


def _searches(context: SearchContext, sample: Sample) -> Iterator[Program | None]:
    """Each entry of a library widens the search, so one without them runs beside it."""
    plain = _search(context, Calls(context.cegis.rules[0], sample, context.budget))
    if not context.has_macros:
        return plain
    wider = _search(context, Calls(context.library_rules[0], sample, context.budget))
    return in_turns(wider, {plain: _WITHOUT_LIBRARY}, context.budget)


def _search(context: SearchContext, calls: Calls) -> Iterator[Program | None]:
    price = priced(costs_of(context.start[0]))
    costs = {rule: price(rule.production) for rule in calls.rules}
    items = sum(map(count_items, context.cegis.aids.outputs))
    credit = PartialCredit(calls, items, is_given=context.options.learning)
    whole = _fitting(context, calls, SummaryEnumeration(calls, costs, _uses(calls), credit))
    near = _near(context, calls, costs, credit)
    yield from in_turns(whole, {near: _NEAR}, context.budget)


def _near(
    context: SearchContext, calls: Calls, costs: Mapping[Rule, int], credit: PartialCredit
) -> Iterator[Program | None]:
    """Until there is an answer, builds on the nearest program so far, and learns from it."""
    steps: Iterator[Program | None] = iter(())
    origin = None
    while credit.is_given and not context.cegis.answer:
        if credit.nearest and credit.nearest is not origin:
            origin = credit.nearest
            steps = _fitting(context, calls, around(origin, calls, costs, credit))
            bodies = {context.problem.functions[0].name: origin.term()}
            context.learn_from(bodies, credit.credit * _FULL_CREDIT)
        yield next(steps, None)
    credit.is_given = False


def _fitting(
    context: SearchContext, calls: Calls, enumeration: SummaryEnumeration
) -> Iterator[Program | None]:
    """One that begins in a lane is whole, since the other lanes may have begun others."""
    part = context.part
    for found in enumeration.steps():
        for program in found:
            if calls.fit(program.values):
                yield program
                enumeration.forget(program)  # a later one may be smaller
        yield None
        if context.part != part:
            enumeration.divide(part := context.part)


def _uses(calls: Calls) -> Mapping[Rule, int]:
    bits: dict[Term, int] = {parameter: 1 << i for i, parameter in enumerate(calls.parameters)}
    return {rule: sum(bits.get(node, 0) for node in {*subterms(rule.body)}) for rule in calls.rules}
