"""Enumeration by size, begun again after each counterexample. It makes the search complete."""

from contextlib import suppress

from probe_core.domains.strategy import WAIT
from probe_core.problem.terms import Apply, subterms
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
    while len(context.cegis.working.sample) <= 2:
        yield WAIT
    yield from _second_bank(context)


def for_plain_functions(context: SearchContext) -> Steps:
    """More work for that bank, if it is slow and the other strategies have little to offer.

    That is so when no plugin's inverse leads back from the outputs, or when inverses have led to
    a doubtful answer: they would go on to find others that fit by chance.
    """
    rules = context.cegis.rules[0]
    if not rules.is_plain:
        return
    nodes = subterms(*(rule.body for rule in rules.of[rules.start]))
    roots = (
        n.operator
        for n in nodes
        if isinstance(n, Apply) and n.operator.domain not in ("bool", "int")
    )
    has_inverses = any(each.inverses or each.inverse_kernels or each.splitter for each in roots)
    while True:
        is_due = context.cegis.is_too_long or not has_inverses
        yield next(_second_bank(context), WAIT) if is_due else WAIT


def for_finite_grammars(context: SearchContext) -> Steps:
    """More work for that bank too, if a reference could not be brought into a finite grammar.

    The problem is then likely to be infeasible, which only running out of programs can show.
    """
    if context.reference and context.cegis.rules[0].is_finite:
        yield from (WAIT, WAIT)
        while not context.cegis.answer:
            yield next(_second_bank(context), WAIT)


def _second_bank(context: SearchContext) -> Steps:
    cegis = context.cegis

    def steps() -> Steps:
        count = cegis.evaluator.lanes + cegis.problem.may_miss
        first = cegis.working.sample.examples
        if cegis.rules[0].is_plain and not cegis.specification.clauses:
            first = cegis.verifier.first_examples(count)  # those of `size`, so as to be no slower
        working = WorkingSet(cegis.verifier, first[:count])
        costs = [node_count] * len(context.fits)
        with suppress(BankFull):
            while True:
                for step in _ruling_out(context, Enumeration(cegis, costs, working=working)):
                    yield step
                    if context.budget.memory.is_short:
                        return

    context.second = context.second or steps()
    return context.second


def _ruling_out(context: SearchContext, enumeration: Enumeration) -> Steps:
    for step in enumeration.steps():
        context.ruled_out = max(context.ruled_out, enumeration.level)
        yield step
