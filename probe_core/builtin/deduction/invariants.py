"""Loop invariants: by Spacer, with guessed lemmas where it diverges or its answer is long."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count, pairwise

from probe_core.builtin.deduction.formulas import junction, with_equations
from probe_core.builtin.deduction.guesses import guessed
from probe_core.builtin.deduction.horn import HornClause, HornSystem, Lemmas
from probe_core.builtin.deduction.spacer import Spacer, Step
from probe_core.builtin.deduction.writing import written
from probe_core.domains.strategy import Context, NoAnswer
from probe_core.problem.problem import Bodies, Problem
from probe_core.verify.session import Session, Undecided

# In seconds of work.
_A_QUESTION, _MINIMISING = 1, 1
_FIRST_TRY, _GROWTH = 1.5, 1.5
"""Spacer cannot be resumed, so each try starts again with more."""

_SHORT = 12
"""An answer of up to so many nodes is within the reach of enumeration."""
_SHOWN = 4


def by_horn_clauses(
    context: Context, clauses: Sequence[HornClause]
) -> Iterator[Bodies | NoAnswer | None]:
    problem = context.problem
    system = HornSystem(problem, clauses, Session(problem.plugins, context.spend, _A_QUESTION))
    guesses: Lemmas | None = None
    for attempt in count():
        seconds, is_guided = _FIRST_TRY * _GROWTH**attempt, attempt % 2 == 0
        spacer = Spacer(system, system.session, guesses if guesses and attempt % 3 else [])
        try:
            is_safe = spacer.is_safe(seconds, is_guided=is_guided)
        except Undecided:
            yield None
            guesses = _guesses(system) if guesses is None else guesses
            if system.is_safe(guesses):
                yield from _answers(problem, system.minimised(guesses, _MINIMISING))
            if system.session.seconds < seconds / 2 or context.size <= _SHORT:
                return  # it gave up of itself, as it does on products of variables
            continue
        with suppress(Undecided):
            if not is_safe:
                proving = Session(problem.plugins, context.spend, _A_QUESTION, proofs=True)
                spacer = Spacer(system, proving, spacer.known)
                if not spacer.is_safe(4 * seconds, is_guided=is_guided):
                    yield _unsafe(problem, spacer.trace(problem.variables))
                return
            lemmas = system.minimised(spacer.lemmas() + system.postconditions(), _MINIMISING)
            yield from _answers(problem, lemmas)
            if context.size > _SHORT and guesses is None:
                yield from _answers(
                    problem, system.minimised(lemmas + _guesses(system), _MINIMISING)
                )
        return


def _guesses(system: HornSystem) -> Lemmas:
    with suppress(Undecided):
        return guessed(system)
    return []


def _answers(problem: Problem, lemmas: Lemmas) -> Iterator[Bodies]:
    bodies = {}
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
        name = f"{state.function}: " * (len(parameters) > 1)
        shown.append(name + ", ".join(f"{parameter} = {value}" for parameter, value in values))
    if len(shown) > 2 * _SHOWN + 1:
        shown[_SHOWN:-_SHOWN] = [f"{len(shown) - 2 * _SHOWN:,} more states"]
    reason = f"there is no invariant, for a constraint fails after {'; then '.join(shown)}"
    names = [variable.name for variable in problem.variables]
    return NoAnswer(reason if shown else "", [dict(zip(names, step.values)) for step in steps])
