"""Enumeration of all programs, begun again after each counterexample."""

from contextlib import suppress

from probe_core.search.context import SearchContext, Steps
from probe_core.search.enumeration import BankFull, Enumeration
from probe_core.search.pcfg import node_count
from probe_core.spec.verifier import WorkingSet


def on_shared_bank(context: SearchContext) -> Steps:
    """By size, in the bank that the other strategies read."""
    while True:
        yield from _ruling_out(context, context.new_shared_bank())


def by_height(context: SearchContext) -> Steps:
    while True:
        yield from Enumeration(context.cegis, [None] * len(context.fits)).steps()


def by_size(context: SearchContext) -> Steps:
    """On as few examples as will do.

    The shared bank needs many to work back from. On a few, far more programs are observationally
    equivalent, so this bank gets further: in `auto` it finds answers that no inverse leads to.
    """
    cegis, costs = context.cegis, [node_count] * len(context.fits)
    while context.options.search != "auto":
        yield from Enumeration(cegis, costs).steps()
    count, first = cegis.evaluator.lanes + cegis.problem.may_miss, cegis.working.sample.examples
    if cegis.rules[0].is_plain and not cegis.specification.clauses:
        first = cegis.verifier.first_examples(count)  # as when it is alone, so as to be no slower
    working = WorkingSet(cegis.verifier, first[:count])
    with suppress(BankFull):
        while True:
            for step in _ruling_out(context, Enumeration(cegis, costs, working=working)):
                yield step
                if context.budget.memory.is_short:  # it makes way for the shared bank
                    return


def _ruling_out(context: SearchContext, enumeration: Enumeration) -> Steps:
    bank = enumeration.banks[0]
    bank.part = context.part
    for step in enumeration.steps():
        if not context.cegis.is_fitting:
            level = enumeration.level if bank.part.of == 1 else bank.start.complete
            context.cegis.ruled_out = max(context.cegis.ruled_out, min(level, enumeration.level))
        yield step
        bank.part = context.part
