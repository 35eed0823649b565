"""Probe's own strategies, as a plugin: each with its share of the work, and when it starts."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from probe_core.domains.hooks import hookimpl
from probe_core.domains.strategy import SEARCHES, Strategy

if TYPE_CHECKING:
    from probe_core.search.context import SearchContext


@hookimpl
def probe_strategies() -> list[Strategy]:
    """In the order of their turns. A larger share speeds its own tasks and slows all others."""
    return [
        Strategy("fitting", _at("fitting:numerically"), _share_of_fitting, searches=SEARCHES),
        Strategy("hints", _at("guided:from_hints"), searches=["guided"]),
        Strategy("guided", _at("guided:just_in_time"), searches=["guided"]),
        Strategy("height", _at("enumeration:by_height"), searches=["height"]),
        Strategy("repair", _at("repair:of_hints"), _share_of_repair),
        Strategy("enumeration", _at("enumeration:on_shared_bank")),
        Strategy("reference", _at("reference:first_answers")),
        Strategy("goals", _at("top_down:from_outputs"), 2),
        # Its share slows the bank, and so the search for a smaller answer, which gets more time.
        Strategy("predicates", _at("top_down:through_predicates"), 8, patience=3),
        Strategy("rewriting", _at("reference:into_grammar"), 2),
        Strategy("translation", _at("translation:by_templates")),
        Strategy("chain", _at("chain:link_by_link"), 2),
        Strategy("lambdas", _at("lambdas:by_inverses"), 4),
        # These two import a library, RapidFuzz and Z3, which takes longer than most answers do.
        Strategy("near-misses", _at("near_misses:by_distance"), 1.5, start=0.07),
        Strategy("constants", _at("constants:fitted"), 0.5, start=0.2, searches=SEARCHES),
        Strategy("cases", _at("decision_trees:decision_trees"), 2),
        Strategy("learning", _at("guided:on_learned_bank"), _share_of_learning),
        Strategy("size", _at("enumeration:by_size"), _share_of_size, searches=["size", "auto"]),
    ]


def _at(place: str) -> Callable[[Any], Iterable[Any]]:
    """A strategy is imported only when it gets its first turn."""
    return lambda context: resolve_name(f"probe_core.search.strategies.{place}")(context)


def _share_of_fitting(context: SearchContext) -> float:
    """Over plain functions little else finds a free constant. Plugins have inverses and Z3."""
    problem = context.problem
    return 0 if not problem.has_fitted_constants else 64 if problem.functions[0].sort.form else 1


def _share_of_repair(context: SearchContext) -> float:
    """A hint with one wrong node is common and soon mended. Larger changes are neither."""
    return 0 if not context.options.hints else 16 if context.seconds < 1 else 1


def _share_of_learning(context: SearchContext) -> float:
    return 2 if context.options.hints or context.has_macros else 0.8


def _share_of_size(context: SearchContext) -> float:
    """In `auto` it gets most of the work where the other strategies have little to offer."""
    cegis, rules = context.cegis, context.cegis.rules[0]
    if context.options.search != "auto":
        return 1
    # Inverses that have led to an answer by chance would only lead to more of them.
    if rules.is_plain and (cegis.is_too_long or not rules.has_inverses):
        return 12
    # Such a problem is likely to be infeasible, which only running out of programs can show.
    if context.reference and not cegis.answer and rules.is_finite:
        return 8
    return 1 if len(cegis.working.sample) > 2 else 0  # or else the shared bank is as quick
