"""Enumeration by size, begun again after each counterexample. It makes the search complete."""

from collections.abc import Sequence
from contextlib import suppress

from probe_core.domains.strategy import WAIT
from probe_core.problem.terms import Apply, subterms
from probe_core.search.context import Bidirectional, SearchContext, Steps
from probe_core.search.enumeration import BankFull, Enumeration
from probe_core.search.pcfg import node_count
from probe_core.spec.clauses import Example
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
    while len(context.cegis.working.sample) <= 2:
        yield WAIT
    if not _is_plain(context):
        yield from _on(
            context, context.cegis.working.sample.examples[: context.cegis.evaluator.lanes]
        )


def without_inverses(context: SearchContext) -> Steps:
    """The same where nothing leads back from the outputs, which leaves the others little to do."""
    if _is_plain(context):
        yield from _on(context, context.cegis.verifier.first_examples(1 + context.problem.may_miss))


def _is_plain(context: SearchContext) -> bool:
    """Whether the start symbol's operators are plain functions that cannot be inverted."""
    rules = context.cegis.rules[0]
    nodes = subterms(*(rule.body for rule in rules.of[rules.start]))
    operators = [n.operator for n in nodes if isinstance(n, Apply) and n.operator.domain != "bool"]
    has_inverses = any(o.inverses or o.inverse_kernels or o.splitter for o in operators)
    every = (n.operator for n in rules.grammar.parts() if isinstance(n, Apply))
    return not has_inverses and any(o.function and not o.kernel for o in every)


def _on(context: SearchContext, examples: Sequence[Example]) -> Steps:
    cegis = context.cegis
    working = WorkingSet(cegis.verifier, examples)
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
