"""Probe's own strategies, which join the portfolio as any plugin's do."""

from probe_core.domains.hooks import hookimpl
from probe_core.domains.strategy import Strategy
from probe_core.search import schedule


@hookimpl
def probe_strategies() -> list[Strategy]:
    """In the order of their turns."""
    from probe_core.search.strategies import (
        chain,
        constants,
        enumeration,
        guided,
        lambdas,
        near_misses,
        reference,
        repair,
        top_down,
        translation,
    )
    from probe_core.search.strategies.decision_trees import decision_trees

    every_search = tuple(schedule.FIRST_EXAMPLES)
    return [
        Strategy("hints", guided.from_hints, searches=["guided"]),
        Strategy("guided", guided.just_in_time, searches=["guided"]),
        Strategy("size", enumeration.plain, searches=["size"]),
        Strategy("height", enumeration.plain, searches=["height"]),
        Strategy("repair", repair.of_slips, schedule.SLIPS_SHARE),
        Strategy("enumeration", enumeration.for_plain_functions, schedule.PLAIN_SHARE),
        Strategy("enumeration", enumeration.shared),
        Strategy("reference", reference.first_answers),
        Strategy("goals", top_down.from_outputs, schedule.TOP_DOWN_SHARE),
        Strategy("reference", reference.partly_replaced, schedule.TOP_DOWN_SHARE),
        Strategy("repair", repair.rewritten),
        Strategy("repair", repair.of_parts),
        Strategy("reference", translation.by_templates),
        Strategy("chain", chain.link_by_link, schedule.CHAIN_SHARE),
        Strategy("lambdas", lambdas.by_inverses, schedule.LAMBDAS_SHARE),
        Strategy("learning", near_misses.by_distance, schedule.NEAR_MISSES_SHARE),
        Strategy("cases", decision_trees, schedule.TREES_SHARE),
        Strategy("hints", guided.with_hints, schedule.HINTS_SHARE),
        Strategy("reference", guided.with_components, schedule.LEARNED_SHARE),
        Strategy("learning", guided.without_components, schedule.LEARNED_SHARE),
        Strategy("enumeration", enumeration.on_few_examples, schedule.FEW_EXAMPLES_SHARE),
        Strategy("enumeration", enumeration.for_finite_grammars, schedule.FINITE_SHARE),
        Strategy("constants", constants.fitted, schedule.CONSTANTS_SHARE, searches=every_search),
    ]
