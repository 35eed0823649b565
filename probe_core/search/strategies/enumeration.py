"""Enumeration by size, begun again after each counterexample. It makes the search complete."""

from contextlib import suppress

from probe_core.domains.strategy import WAIT
from probe_core.search.context import Bidirectional, SearchContext, Steps
from probe_core.search.enumeration import BankFull, Enumeration
from probe_core.search.pcfg import node_count
from probe_core.spec.verifier import WorkingSet


def plain(context: SearchContext) -> Steps:
    """The paper's baselines, by size and by height."""
    costs = [None if context.options.search == "height" else node_count] * len(context.fits)
    while True:
        yield from Enumeration(context.cegis, costs).steps()


def shared(context: SearchContext) -> Steps:
    """Builds the bank that the other strategies use."""
    while True:
        enumeration = Bidirectional(context.cegis, [node_count] * len(context.fits), context.fits)
        context.share(enumeration)
        yield from _ruling_out(context, enumeration)


def on_few_examples(context: SearchContext) -> Steps:
    """A second bank, on as few examples as will do.

    The shared one needs many to work back from. On a few, far more programs are observationally
    equivalent, so this one gets further: it finds answers that no inverse leads to.
    """
    cegis = context.cegis
    while len(cegis.working.sample) <= 2:
        yield WAIT
    working = WorkingSet(cegis.verifier, cegis.working.sample.examples[: cegis.evaluator.lanes])
    costs = [node_count] * len(context.fits)
    with suppress(BankFull):
        while True:
            for step in _ruling_out(context, Enumeration(cegis, costs, working=working)):
                yield step
                if context.budget.memory.is_short:
                    return


def _ruling_out(context: SearchContext, enumeration: Enumeration) -> Steps:
    for step in enumeration.steps():
        context.ruled_out = max(context.ruled_out, enumeration.level)
        yield step
