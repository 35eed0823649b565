"""Some states that Horn clauses can reach, for lemmas to be guessed from."""

from random import Random

from probe_core.builtin.deduction.formulas import negation
from probe_core.builtin.deduction.horn import HornClause, HornSystem
from probe_core.builtin.deduction.linear import Number
from probe_core.plugin import Call, Literal, Term

State = dict[Term, Number]
"""The values of a predicate's counters."""
States = dict[str, list[State]]

_STATES = 12
"""For each clause."""
_RUNS, _STEPS, _LARGEST_INPUT = 10, 9, 12


def state_at(system: HornSystem, call: Call) -> State:
    """In the session's model."""
    pairs = zip(system.parameters[call.function], call.arguments)
    own = {p: argument for p, argument in pairs if p in system.counters[call.function]}
    return dict(zip(own, system.session.values(own.values())))


def nearest(system: HornSystem) -> States:
    """The first few that Z3 comes upon."""
    states: States = {name: [] for name in system.parameters}

    def among(call: Call) -> Term:
        return _among(system, call, states[call.function])

    steps = sorted(system.clauses, key=lambda clause: len(clause.premises))
    left = {clause: _STATES // (1 if clause.premises else 4) for clause in steps}
    before = None
    while before != left:  # a clause may have had to wait for a later one
        before = dict(left)
        for clause in steps:
            premises, condition, head = clause
            while (
                head
                and left[clause]
                and system.session.is_satisfiable(
                    [condition, *map(among, premises), negation(among(head), system.plugins)]
                )
            ):
                states[head.function].append(state_at(system, head))
                left[clause] -= 1
    return states


def on_runs(system: HornSystem) -> States:
    """Those of a few runs from random inputs. Z3's own choices are too alike for a polynomial."""
    states: States = {name: [] for name in system.parameters}
    random, clauses = Random(0), [clause for clause in system.clauses if clause.head]
    for _ in range(_RUNS):
        at: tuple[str, State] | None = None
        for _ in range(_STEPS * len(states)):
            steps = (
                _step(system, each, at, random) for each in random.sample(clauses, len(clauses))
            )
            if not (at := next(filter(None, steps), None)):
                break
            states[at[0]].append(at[1])
    return states


def _step(
    system: HornSystem, clause: HornClause, at: tuple[str, State] | None, random: Random
) -> tuple[str, State] | None:
    (premises, condition, head), session = clause, system.session
    if not head or [call.function for call in premises] != ([at[0]] if at else []):
        return None
    given = [condition, *(_among(system, call, [at[1]]) for call in premises if at)]
    if not session.is_satisfiable(given):
        return None
    state = state_at(system, head)
    for counter in [] if at else state:
        wish = _among(system, head, [{counter: random.randint(1, _LARGEST_INPUT)}])
        if session.is_satisfiable([*given, wish]):
            given, state = [*given, wish], state_at(system, head)
    return head.function, state


def _among(system: HornSystem, call: Call, states: list[State]) -> Term:
    literals = ({p: Literal(p.sort.type(v), p.sort) for p, v in s.items()} for s in states)
    return system.among(call, literals)
