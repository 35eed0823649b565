"""Loop invariants: by Spacer, with guessed lemmas where it diverges or its answer is long."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import count, pairwise
from math import inf

from probe_core.builtin.deduction.formulas import junction, with_equations
from probe_core.builtin.deduction.guesses import guessed
from probe_core.builtin.deduction.horn import HornSystem, Lemmas, horn_clauses
from probe_core.builtin.deduction.spacer import Spacer, Step
from probe_core.builtin.deduction.writing import written
from probe_core.plugin import Context, NoAnswer, Problem, Term, Undecided, Z3Session

# In seconds of work.
_A_QUESTION, _MINIMISING, _GUESSING = 0.5, 1, 0.5
_FIRST_TRY, _GROWTH = 1.5, 1.5
"""Spacer cannot be resumed, so each try starts again with more, and with other settings."""

_SHORT = 7
"""Enumeration reaches about so many nodes while an answer is held back."""
_SHOWN = 4


def by_horn_clauses(context: Context) -> Iterator[Mapping[str, Term] | NoAnswer | None]:
    problem, plugins = context.problem, context.problem.plugins
    if not (clauses := horn_clauses(problem)):
        return
    system = HornSystem(problem, clauses, Z3Session(plugins, context.spend, _A_QUESTION))
    guesses = cache(lambda: _guesses(system))
    with suppress(Undecided):
        for attempt in count():
            seconds, is_guided = _FIRST_TRY * _GROWTH**attempt, attempt % 4 < 2
            spacer = Spacer(system, system.session, guesses() if attempt % 4 in (1, 2) else [])
            until = system.session.seconds + seconds / 2
            if (is_safe := spacer.is_safe(seconds, is_guided=is_guided)) is not None:
                break
            is_hopeless = system.session.seconds < until and attempt > 0  # as with products
            yield None
            if attempt == 0 and system.is_safe(guesses()):
                yield from _answers(problem, system, guesses())
            if is_hopeless or context.size < inf:
                return
        if is_safe:
            lemmas = spacer.lemmas() + system.postconditions()
            yield from _answers(problem, system, lemmas)
            if context.size > _SHORT and guesses():
                yield from _answers(problem, system, lemmas + guesses())
            return
        spacer = Spacer(system, Z3Session(plugins, context.spend, _A_QUESTION, True), spacer.known)
        if spacer.is_safe(4 * seconds, is_guided=is_guided) is False:
            yield _unsafe(problem, spacer.trace(problem.variables))


def _guesses(system: HornSystem) -> Lemmas:
    with system.session.limited(_GUESSING):
        return guessed(system)
    return []


def _answers(problem: Problem, system: HornSystem, lemmas: Lemmas) -> Iterator[Mapping[str, Term]]:
    """From lemmas that are safe and inductive; from those that the grammar has, if they will do."""
    functions, bodies = {function.name: function for function in problem.functions}, {}
    if not all(function.has_default_grammar for function in problem.functions):
        own = [e for e in lemmas if written(e.formula, functions[e.predicate], problem.plugins)]
        lemmas = system.sufficient(own) or lemmas
    lemmas = system.minimised(lemmas, _MINIMISING)
    for function in problem.functions:
        parts = [lemma.formula for lemma in lemmas if lemma.predicate == function.name]
        formula = with_equations(junction("and", parts, problem.plugins), problem.plugins)
        if not (body := written(formula, function, problem.plugins)):
            return
        bodies[function.name] = body
    yield bodies


def _unsafe(problem: Problem, steps: Sequence[Step]) -> NoAnswer:
    """Each state after the first is shown by what has changed."""
    parameters = {function.name: function.parameters for function in problem.functions}
    states, shown = [step.state for step in steps if step.state], []
    for before, state in pairwise([None, *states]):
        assert state
        values = list(zip(parameters[state.function], state.arguments))
        if before and before.function == state.function:
            values = [pair for pair, old in zip(values, before.arguments) if pair[1] != old]
        name = f"{state.with_arguments(())}: " * (len(parameters) > 1)
        shown.append(name + (", ".join(f"{p} = {value}" for p, value in values) or "the same"))
    if len(shown) > 2 * _SHOWN + 1:
        shown[_SHOWN:-_SHOWN] = [f"{len(shown) - 2 * _SHOWN:,} more states"]
    reason = f"there is no invariant, for a constraint fails after {'; then '.join(shown)}"
    names = [variable.name for variable in problem.variables]
    return NoAnswer(reason if shown else "", [dict(zip(names, step.values)) for step in steps])
