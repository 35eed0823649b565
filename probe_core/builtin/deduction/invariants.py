"""Invariants: a Horn system's lemmas as an answer, or the way to its error as a proof of none."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from math import inf
from typing import Any, TypeVar

from probe_core.builtin.deduction.formulas import junction, with_equations
from probe_core.builtin.deduction.horn import HornSystem, Lemmas, Step, horn_clauses
from probe_core.builtin.deduction.locations import Locations, has_locations
from probe_core.builtin.deduction.safety import Safety, Unsafe, fewest
from probe_core.builtin.deduction.writing import written
from probe_core.plugin import (
    UNDEFINED,
    Call,
    Context,
    Literal,
    NoAnswer,
    Problem,
    Term,
    Undecided,
    Z3Session,
    evaluate,
)

T = TypeVar("T")

_A_QUESTION, _LOCATING = 0.5, 1.5
"""In seconds of work."""

_SHORT = 7
"""Enumeration reaches about so many nodes while an answer is held back."""
_SHOWN = 4


def by_horn_clauses(context: Context) -> Iterator[Mapping[str, Term] | NoAnswer | None]:
    problem = context.problem
    if not (clauses := horn_clauses(problem)):
        return
    system = HornSystem(problem, clauses, Z3Session(problem.plugins, context.spend, _A_QUESTION))
    safety = Safety(system)
    for outcome in _in_turn(safety.tries(), _by_locations(system)):
        if isinstance(outcome, Unsafe):
            with suppress(Undecided):
                yield _unsafe(system, outcome.steps)
            return
        yield None if outcome is None else _bodies(problem, outcome)
        if outcome is not None or context.size < inf:
            break
    if context.size > _SHORT and (lemmas := safety.shorter()) is not None:
        yield _bodies(problem, lemmas)


def _in_turn(*searches: Iterator[T]) -> Iterator[T]:
    pending = deque(searches)
    while pending:
        for outcome in islice(search := pending.popleft(), 1):
            pending.append(search)
            yield outcome


def _by_locations(system: HornSystem) -> Iterator[Lemmas | None]:
    """Errors are left to the search on the system itself."""
    locations = None
    with system.session.limited(_LOCATING):
        locations = Locations(system) if has_locations(system) else None
    for outcome in Safety(locations.system).tries() if locations else ():
        if locations and isinstance(outcome, list):
            yield fewest(system, locations.joined(outcome))
        yield None


def _bodies(problem: Problem, lemmas: Lemmas) -> Mapping[str, Term] | None:
    bodies = {}
    for function in problem.functions:
        parts = [lemma.formula for lemma in lemmas if lemma.predicate == function.name]
        formula = with_equations(junction("and", parts, problem.plugins), problem.plugins)
        if not (body := written(formula, function, problem.plugins)):
            return None
        bodies[function.name] = body
    return bodies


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
