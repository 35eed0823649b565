"""Top-down search: from the outputs, through the plugins' inverses, to the shared bank."""

from probe_core.domains.strategy import WAIT
from probe_core.search.context import Bidirectional, SearchContext, Steps


def from_outputs(context: SearchContext) -> Steps:
    def search(shared: Bidirectional) -> Steps:
        while True:
            yield shared.work_back(context.size, context.allowance, context.part) or WAIT

    if context.cegis.aids.is_unaided and context.options.inverses:
        for operator in context.cegis.rules[0].grammar.operators():
            context.cegis.aids.guess_inverses(operator)
    return context.on_shared_bank(search)


def through_predicates(context: SearchContext) -> Steps:
    operators = context.cegis.rules[0].grammar.operators()
    if context.options.inverses and any(each.predicate_inverses for each in operators):
        from probe_core.search.strategies.predicates import Sketches  # few problems need it

        yield from context.on_shared_bank(lambda shared: Sketches(context, shared).steps())
