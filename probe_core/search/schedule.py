"""Probe's own strategies, as a plugin: each with its share of the work, and when it starts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from probe_core.domains.hooks import hookimpl
from probe_core.domains.strategy import SEARCHES, Strategy
from probe_core.evaluator.meter import SECOND

if TYPE_CHECKING:
    from probe_core.search.context import SearchContext

# In seconds of work, for an unaided DSL.
_TRIVIAL = 0.002
"""In which `size` finds the shortest answers, and shows that they are."""
_EASY = 0.2
"""In which most others are found. Only then is it worth guessing inverses and filling a bank."""


@hookimpl
def probe_strategies() -> list[Strategy]:
    return list(_schedule())


@cache
def _schedule() -> Sequence[Strategy]:
    """In the order of their turns. A larger share speeds its own tasks and slows all others."""
    return [
        Strategy("fitting", _at("fitting:numerically"), _share_of_fitting, searches=SEARCHES),
        Strategy("distance", _at("distance:best_first"), _share_of_distance),
        Strategy("hints", _at("guided:from_hints"), searches=["guided"]),
        Strategy("guided", _at("guided:just_in_time"), searches=["guided"]),
        Strategy("height", _at("enumeration:by_height"), searches=["height"]),
        Strategy("repair", _at("repair:of_hints"), _share_of_repair),
        Strategy("enumeration", _at("enumeration:on_shared_bank"), _by_aid(1, 3)),
        Strategy("reference", _at("reference:first_answers")),
        Strategy("goals", _at("top_down:from_outputs"), _by_aid(2, 4), divisible=True),
        # Its share slows the bank, and so the search for a smaller answer, which gets more time.
        Strategy("predicates", _at("top_down:through_predicates"), 8, patience=3),
        Strategy("rewriting", _at("reference:into_grammar"), 2),
        Strategy("translation", _at("translation:by_templates")),
        Strategy("chain", _at("chain:link_by_link"), 2),
        Strategy("lambdas", _at("lambdas:by_inverses"), _by_aid(4, 16), divisible=True),
        # These two import a library, RapidFuzz and Z3, which takes longer than most answers do.
        Strategy("near-misses", _at("near_misses:by_distance"), 1.5, start=0.07),
        Strategy("constants", _at("constants:fitted"), 0.5, start=0.2, searches=SEARCHES),
        Strategy("graphs", _at("graphs:by_descent"), _if_unsolved, start=0.2, divisible=True),
        Strategy("iteration", _at("graphs:by_iteration"), _of_chains, start=0.2, divisible=True),
        Strategy("unrealizable", _at("unrealizable:by_one_example"), _if_unsolved, start=0.2),
        Strategy("separately", _at("separately:one_first"), _if_unsolved, start=0.2),
        Strategy("cases", _at("decision_trees:decision_trees"), 2),
        Strategy("learning", _at("guided:on_learned_bank"), _share_of_learning),
        Strategy(
            "summaries", _at("summaries:by_summaries"), _share_of_summaries,
            start=_TRIVIAL, divisible=True,
        ),
        Strategy(
            "size", _at("enumeration:by_size"), _share_of_size,
            searches=["size", "auto"], divisible=_is_size_divisible,
        ),
    ]  # fmt: skip


def _at(place: str) -> Callable[[Any], Iterable[Any]]:
    """A strategy is imported only when it gets its first turn."""
    return lambda context: resolve_name(f"probe_core.search.strategies.{place}")(context)


def _share_of_fitting(context: SearchContext) -> float:
    """Over plain functions little else finds a free constant. Plugins have inverses and Z3."""
    problem = context.problem
    return 0 if not problem.has_fitted_constants else 64 if problem.functions[0].sort.form else 1


def _if_unsolved(context: SearchContext) -> float:
    """For strategies that may find a first answer, or show that there is none, but better none."""
    return 0 if context.cegis.answer else 1


def _of_chains(context: SearchContext) -> float:
    """Most chains begin at a parameter, and those are soon tried."""
    return _if_unsolved(context) * (1 if context.seconds < 0.3 else 0.2)


def _share_of_repair(context: SearchContext) -> float:
    """A hint with one wrong node is common and soon mended. Larger changes are neither."""
    return 0 if not context.options.hints else 16 if context.seconds < 1 else 1


def _share_of_learning(context: SearchContext) -> float:
    if context.options.hints or context.has_macros:
        return 2
    return 0 if context.cegis.aids.is_unaided and _is_before(_EASY, context) else 0.8


def _is_before(seconds: float, context: SearchContext) -> bool:
    """Never for a strategy that runs alone, or for a sub-problem, which may have only a few."""
    is_whole = context.options.search == "auto" and not context.problem.is_subproblem
    return is_whole and context.budget.work < seconds * SECOND


def _by_aid(usual: float, unaided: float) -> Callable[[SearchContext], float]:
    """An unaided DSL gets the second share, once its task has proved not to be easy."""

    def share(context: SearchContext) -> float:
        if not context.cegis.aids.is_unaided:
            return usual
        return 0 if _is_before(_EASY, context) else unaided

    return share


def _share_of_distance(context: SearchContext) -> float:
    """A declared distance gets half of the work, and most of it while it leads somewhere."""
    aids = context.cegis.aids
    if aids.distance:
        return 160 if aids.is_nearing else 32
    is_due = aids.is_unaided and context.options.learning and not _is_before(_EASY, context)
    return 16 if is_due and aids.has_states else 0


def _share_of_summaries(context: SearchContext) -> float:
    """It has no lambdas, so where the grammar does, it leads only while the task may be easy."""
    if not _summaries_lead(context):
        return 4 if context.cegis.aids.is_unaided else 0
    if context.has_macros:  # it is then two searches
        return 64
    return 12 if context.cegis.rules[0].has_lambdas and not _is_before(_EASY, context) else 32


def _summaries_lead(context: SearchContext) -> bool:
    """Until there is an answer, if outputs have a shape or the user has said what is likely."""
    aids, is_told = context.cegis.aids, bool(context.options.weights or context.has_macros)
    return aids.is_unaided and not context.cegis.answer and (is_told or aids.has_items)


def _is_size_divisible(context: SearchContext) -> bool:
    """A bank divides only a start symbol that it will have to keep whole, for larger programs."""
    rules, *others = context.cegis.rules
    return not others and rules.is_recursive(rules.start)


def _share_of_size(context: SearchContext) -> float:
    """In `auto` it gets most of the work where the other strategies have little to offer."""
    cegis, rules = context.cegis, context.cegis.rules[0]
    if context.options.search != "auto":
        return 1
    if cegis.aids.is_unaided and _is_before(_TRIVIAL, context):
        return 2
    if cegis.aids.distance and cegis.answer:
        return 4
    if _summaries_lead(context):
        is_needed = rules.has_lambdas and not (context.has_macros or _is_before(_EASY, context))
        return 8 if is_needed else 4
    if cegis.aids.is_unaided:
        return 16
    # Inverses that have led to an answer by chance would only lead to more of them.
    if rules.is_plain and (cegis.is_too_long or not rules.has_inverses):
        return 12
    # Such a problem is likely to be infeasible, which only running out of programs can show.
    if context.reference and not cegis.answer and rules.is_finite:
        return 8
    return 1 if len(cegis.working.sample) > 2 else 0  # or else the shared bank is as quick
