"""Enumeration of all programs, begun again after each counterexample."""

from contextlib import suppress

from probe_core.domains.defaults import suggested
from probe_core.problem.terms import Literal
from probe_core.search.cegis import GaveUp
from probe_core.search.context import SearchContext, Steps
from probe_core.search.enumeration import BankFull, Enumeration
from probe_core.search.pcfg import node_count
from probe_core.spec.clauses import Infeasible
from probe_core.spec.verifier import WorkingSet

_AT_ZERO = 0.02
"""In seconds of work. Programs that run out there at all do so at once."""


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


def at_zero(context: SearchContext) -> Steps:
    """Looks for a proof that there is no answer, where each variable has its simplest value.

    Programs have the fewest values there: sums of the parameters are all 0, and never 1.
    """
    cegis, specification = context.cegis, context.cegis.specification
    variables = specification.variables
    simplest = {v.name: c.value for v in variables for c in suggested(v.sort, ())[:1]}
    is_provable = not cegis.incompleteness and not any(rules.open for rules in cegis.rules)
    if is_provable and simplest and len(simplest) == len(variables):
        working = WorkingSet(cegis.verifier, specification.at(simplest, None))
        steps = Enumeration(cegis, [node_count] * len(context.fits), working=working).steps()
        try:
            while len(working.sample) and context.seconds < _AT_ZERO and not next(steps):
                yield None
        except (GaveUp, BankFull):
            return
        except Infeasible as proof:
            point = ", ".join(f"{v} = {Literal(simplest[v.name], v.sort)}" for v in variables[:8])
            reason = f"every program of the grammar misses a constraint where {point}"
            raise Infeasible(reason, proof.advice) from None


def _ruling_out(context: SearchContext, enumeration: Enumeration) -> Steps:
    bank = enumeration.banks[0]
    bank.part = context.part
    for step in enumeration.steps():
        if not context.cegis.is_fitting:
            level = enumeration.level if bank.part.of == 1 else bank.start.complete
            context.cegis.ruled_out = max(context.cegis.ruled_out, min(level, enumeration.level))
        yield step
        bank.part = context.part
