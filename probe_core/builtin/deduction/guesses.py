"""Lemmas that are guessed from reachable states, and kept if they are inductive."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, islice, pairwise

from probe_core.builtin.deduction.formulas import atoms, junction, negation
from probe_core.builtin.deduction.horn import HornSystem, Lemma, Lemmas
from probe_core.builtin.deduction.hulls import linear_hull, polynomial_hull, value_of
from probe_core.builtin.deduction.linear import (
    Comparison,
    Linear,
    Number,
    arithmetic_name,
    comparison,
    is_numeric,
)
from probe_core.builtin.deduction.states import State, States, nearest, on_runs, state_at
from probe_core.plugin import Hole, Literal, Plugins, Term, evaluate, subterms, variables_in

_MOST_COUNTERS = 24
_TESTS, _PHASE_TESTS = 20, 5
_PAIRED = 8
"""Up to so many variables, their sums and differences get bounds too."""


def is_too_wide(system: HornSystem) -> bool:
    return max(map(len, system.counters.values()), default=0) > _MOST_COUNTERS


def guessed(system: HornSystem) -> Lemmas:
    """Linear equations, congruences and bounds."""
    if is_too_wide(system):
        return []
    states = nearest(system)
    lemmas = _widened(system, states, [], lambda _, own: linear_hull(own, system.plugins))
    starts = subterms(*(clause.condition for clause in system.clauses if not clause.premises))
    literals = (n.value for n in starts if isinstance(n, Literal) and is_numeric(n.sort))
    constants = sorted({0, *(sign * value for value in literals for sign in (1, -1))})
    for name, own in states.items():
        bounds = [*_bounds(own, constants), *_loop_bounds(system, name, own)]
        lemmas += [Lemma(name, bound.term(system.plugins)) for bound in bounds]
    return system.inductive(list(dict.fromkeys(lemmas)))


def polynomial(system: HornSystem, known: Lemmas) -> Lemmas:
    """With equations of products, if a grammar has those; and the atoms of the postconditions."""
    grammars = (function.grammar for function in system.problem.functions if function.grammar)
    nodes = subterms(*(each.pattern for grammar in grammars for each in grammar.productions))
    if not any(arithmetic_name(n) == "*" and {*map(type, n.arguments)} == {Hole} for n in nodes):
        return known
    plugins = system.plugins
    hull = _widened(system, on_runs(system), known, lambda _, own: polynomial_hull(own, plugins))
    if system.is_safe(known := [*known, *hull]):
        return known
    wanted = (Lemma(name, atom) for name, each in system.postconditions() for atom in atoms(each))
    return system.inductive([*known, *wanted])


def by_phase(system: HornSystem, known: Lemmas) -> Lemmas:
    """With lemmas that are each for the states on which a loop's own tests go one way."""
    tests = {name: _phase_tests(system, name) for name in system.parameters}
    if not any(tests.values()):
        return known

    def hull(name: str, states: Sequence[State]) -> Iterator[Term]:
        return _by_tests(tests[name], states, system.plugins)

    return known + _widened(system, nearest(system), known, hull)


def _by_tests(tests: Sequence[Term], states: Sequence[State], plugins: Plugins) -> Iterator[Term]:
    if not (tests and states):
        yield from linear_hull(states, plugins)
        return
    test, sides = tests[0], defaultdict[bool, list[State]](list)
    variables = variables_in(test)
    for state in states:
        values = {variable.name: state[variable] for variable in variables}
        sides[evaluate(test, values) is True].append(state)
    for holds, excuse in ((True, negation(test, plugins)), (False, test)):
        for each in _by_tests(tests[1:], sides[holds], plugins):
            yield junction("or", [excuse, each], plugins)


def _phase_tests(system: HornSystem, name: str) -> list[Term]:
    """Those of its loops that speak only of its counters."""
    tests = (
        system.about(call, atom)
        for premises, condition, head in system.clauses
        for call in premises
        if head and call.function == name
        for atom in atoms(condition)
    )
    own = (t for t in tests if t and system.counters[name].issuperset(variables_in(t)))
    return list(dict.fromkeys(own))[:_PHASE_TESTS]


def _widened(
    system: HornSystem,
    states: States,
    known: Lemmas,
    hull: Callable[[str, Sequence[State]], Iterable[Term]],
) -> Lemmas:
    """Karr's analysis: a state that escapes the hull of the others joins them.

    So it takes a loop of any length in a few steps.
    """
    states = {name: own[:] for name, own in states.items()}
    while True:
        lemmas = [Lemma(name, each) for name, own in states.items() for each in hull(name, own)]
        if not (head := system.escaping([*known, *lemmas], lemmas)):
            return lemmas
        states[head.function].append(state_at(system, head))


def _bounds(states: Sequence[State], constants: Sequence[Number]) -> Iterator[Comparison]:
    """The extremes so far; and the next constants beyond, as the states are only a sample."""
    varying = [v for v in (states[0] if states else ()) if len({s[v] for s in states}) > 1]
    forms = [Linear({variable: 1}) for variable in varying]
    for one, other in combinations(forms[:] if len(forms) <= _PAIRED else [], 2):
        forms += [one + other, one - other]
    for form in [*forms, *(-each for each in forms)]:
        highest = max(value_of(form, state) for state in states)
        beyond = [constant for constant in constants if constant > highest]
        limits = [highest, *beyond[:1], *beyond[1:][-1:]]
        yield from (Comparison.reduced(form - limit) for limit in limits)


def _loop_bounds(system: HornSystem, name: str, states: Sequence[State]) -> Iterator[Comparison]:
    """A loop's test, overstepped by as much as one iteration has been seen to move it."""
    for clause in (clause for clause in system.clauses if clause.head and states):
        for call in (call for call in clause.premises if call.function == name):
            tests = filter(None, (system.about(call, atom) for atom in atoms(clause.condition)))
            for test in islice(filter(None, map(comparison, tests)), _TESTS):
                if states[0].keys() >= (form := test.form).coefficients.keys():
                    values = sorted(value_of(form, state) for state in states)
                    step = min((b - a for a, b in pairwise(values) if a < b), default=1)
                    for side, _, is_strict in (test, test.opposite):
                        yield from (Comparison(side - e, False, is_strict) for e in {0, 1, step})
