"""Loop invariants: by Spacer, with guessed lemmas where it diverges or its answer is long."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import count, pairwise
from math import inf
from typing import Any

from probe_core.builtin.deduction.formulas import junction, with_equations
from probe_core.builtin.deduction.guesses import guessed
from probe_core.builtin.deduction.horn import HornSystem, Lemmas, Step, horn_clauses
from probe_core.builtin.deduction.resolution import Resolution
from probe_core.builtin.deduction.spacer import Spacer
from probe_core.builtin.deduction.unrolling import Unrolling
from probe_core.builtin.deduction.writing import written
from probe_core.plugin import (
    UNDEFINED,
    Call,
    Context,
    Literal,
    NoAnswer,
    Term,
    Undecided,
    Z3Session,
    evaluate,
)

# In seconds of work.
_A_QUESTION, _MINIMISING, _GUESSING, _FILLING = 0.5, 1, 0.5, 20
_FIRST_TRY, _GROWTH = 1.5, 1.5
"""Spacer cannot be resumed, so each try starts again with more, and with other settings."""

_UNROLLING = 0.3
"""Its work after each of Spacer's tries, as a part of that."""

_SHORT = 7
"""Enumeration reaches about so many nodes while an answer is held back."""
_SHOWN = 4


def by_horn_clauses(context: Context) -> Iterator[object]:
    problem, plugins = context.problem, context.problem.plugins
    if not (clauses := horn_clauses(problem)):
        return
    session, resolution = (
        Z3Session(plugins, context.spend, _A_QUESTION),
        Resolution(clauses, plugins),
    )
    whole, system = (HornSystem(problem, each, session) for each in (clauses, resolution.clauses))
    guesses, unrolling = cache(lambda: _guesses(system)), cache(lambda: Unrolling(system))
    with suppress(Undecided):
        for attempt in count():
            seconds, is_guided = _FIRST_TRY * _GROWTH**attempt, attempt % 4 < 2
            spacer = Spacer(system, session, guesses() if attempt % 4 in (1, 2) else [])
            began = session.seconds
            if is_safe := spacer.is_safe(seconds, is_guided=is_guided):
                break
            is_hopeless = session.seconds < began + seconds / 2 and attempt > 0  # as with products
            steps = unrolling().derivation(_UNROLLING * seconds)
            if not steps and is_safe is False:
                proving = Spacer(system, Z3Session(plugins, context.spend, _A_QUESTION, True), [])
                if proving.is_safe(4 * seconds, is_guided=is_guided) is False:
                    steps = proving.derivation()
            if steps:
                yield _unsafe(whole, list(resolution.expanded(steps)))
            if attempt == 0 and system.is_safe(guesses()):
                yield from _answers(whole, system, guesses())
            yield None
            if is_hopeless or context.size < inf:
                return
        lemmas = spacer.lemmas() + system.postconditions()
        yield from _answers(whole, system, lemmas)
        if context.size > _SHORT and guesses():
            yield from _answers(whole, system, lemmas + guesses())


def _guesses(system: HornSystem) -> Lemmas:
    with system.session.limited(_GUESSING):
        return guessed(system)
    return []


def _answers(whole: HornSystem, system: HornSystem, lemmas: Lemmas) -> Iterator[Mapping[str, Term]]:
    """From lemmas that are safe and inductive for the system that resolution has left."""
    problem, bodies, lemmas = whole.problem, {}, _fewest(system, lemmas)
    if (rest := whole.given(system.parameters, lemmas)).clauses:
        if not (spacer := Spacer(rest, whole.session, [])).is_safe(_FILLING, is_guided=False):
            return
        lemmas = _fewest(whole, lemmas + spacer.lemmas())
    for function in problem.functions:
        parts = [lemma.formula for lemma in lemmas if lemma.predicate == function.name]
        formula = with_equations(junction("and", parts, problem.plugins), problem.plugins)
        if not (body := written(formula, function, problem.plugins)):
            return
        bodies[function.name] = body
    yield bodies


def _fewest(system: HornSystem, lemmas: Lemmas) -> Lemmas:
    """Only those that the grammar has, if they will do."""
    functions = {function.name: function for function in system.problem.functions}
    if not all(function.has_default_grammar for function in functions.values()):
        own = [e for e in lemmas if written(e.formula, functions[e.predicate], system.plugins)]
        lemmas = system.sufficient(own) or lemmas
    return system.minimised(lemmas, _MINIMISING)


def _unsafe(system: HornSystem, steps: Sequence[Step]) -> NoAnswer:
    variables = system.problem.variables
    one_of_each = {variable.sort: variable for variable in variables}
    system.session.is_satisfiable([])
    anything = dict(zip(one_of_each, system.session.values(one_of_each.values())))
    points = [{v.name: step.values.get(v, anything[v.sort]) for v in variables} for step in steps]
    states = [_state(s.clause.head, point) for s, point in zip(steps, points) if s.clause.head]
    reason = f"there is no invariant, for a constraint fails after {_shown(system, states)}"
    return NoAnswer(reason if states else "", points)


def _state(call: Call, point: Mapping[str, Any]) -> Call:
    values = [evaluate(argument, point) for argument in call.arguments]
    if any(value is UNDEFINED for value in values):
        raise Undecided
    return Call(
        call.function, tuple(Literal(v, a.sort) for v, a in zip(values, call.arguments)), call.sort
    )


def _shown(system: HornSystem, states: Sequence[Call]) -> str:
    """Each state after the first is shown by what has changed."""
    shown = []
    for before, state in pairwise([None, *states]):
        assert state
        values = list(zip(system.parameters[state.function], state.arguments))
        if before and before.function == state.function:
            values = [pair for pair, old in zip(values, before.arguments) if pair[1] != old]
        changes = ", ".join(f"{p} = {value}" for p, value in values) or "the same"
        name = str(state.with_arguments(()))
        if not state.arguments:
            shown.append(name)
        else:
            shown.append(f"{name}: {changes}" if len(system.parameters) > 1 else changes)
    if len(shown) > 2 * _SHOWN + 1:
        shown[_SHOWN:-_SHOWN] = [f"{len(shown) - 2 * _SHOWN:,} more states"]
    return "; then ".join(shown)
