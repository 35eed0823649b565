"""The closest program by constraints, where counting examples would tell nothing.

All the constraints on one call make a single example. So a program for a function with no
parameters is right on that example or wrong, however many of the constraints it satisfies.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice

from probe_core.errors import OutOfTime, deadline
from probe_core.problem.problem import Bodies, Problem
from probe_core.problem.sorts import UNDEFINED, Value
from probe_core.problem.terms import Term
from probe_core.search.bank import Bank
from probe_core.search.cegis import Cegis
from probe_core.search.events import Partial
from probe_core.search.pcfg import node_count
from probe_core.spec.clauses import conjuncts
from probe_core.spec.specification import Specification
from probe_core.verify.interpreter import Interpreter

_PROGRAMS, _ASSIGNMENTS = 500, 16
_SECONDS = 0.1
"""The search has used up its time, so this has a little of its own."""


def closest_by_constraints(cegis: Cegis) -> Partial | None:
    """None if the examples tell as much as the constraints would."""
    tick = deadline(_SECONDS)
    programs = chain(reversed([*cegis.closest]), _smallest(cegis, tick))
    if not (best := _best(cegis.specification, islice(programs, _PROGRAMS), tick)):
        return None
    on_examples = cegis.closest.on(cegis.verifier.known, [best.bodies])
    return best._replace(misses=on_examples.misses) if on_examples else best


def recounted(problem: Problem, closest: Partial) -> Partial:
    """For a program with no parameters that was taken from a search before it had ended."""
    is_constant = all(f.name in closest.bodies and not f.parameters for f in problem.functions)
    if closest.unproved or not is_constant:
        return closest
    return _best(Specification(problem), [closest.bodies], deadline(_SECONDS)) or closest


def _best(
    specification: Specification, programs: Iterable[Bodies], tick: Callable[[], None]
) -> Partial | None:
    constraints = list(conjuncts(specification.problem.constraints))
    if not _is_coarse(specification, len(constraints)):
        return None
    assignments, found = _assignments(specification), list[Partial]()
    with suppress(OutOfTime, MemoryError, RecursionError):
        for bodies in programs:
            if missed := _missed(specification.problem, bodies, constraints, assignments, tick):
                satisfied = len(constraints) - len(missed)
                found.append(Partial(bodies, satisfied, len(constraints), (), tuple(missed)))
    return max(found, key=lambda each: each.satisfied, default=None)


def _is_coarse(specification: Specification, constraints: int) -> bool:
    examples = specification.examples
    if not specification.formulas:
        return False
    if not any(function.parameters for function in specification.problem.functions):
        return True
    is_merged = constraints > len(examples) and any(example.clause for example in examples)
    return is_merged and not specification.clauses


def _assignments(specification: Specification) -> list[Mapping[str, Value]]:
    """Values of the variables, from the latest examples."""
    unknown = {variable.name: UNDEFINED for variable in specification.variables}
    latest = specification.examples[-_ASSIGNMENTS:] if unknown else []
    pairs = (zip(each.clause.variables, each.values) for each in latest if each.clause)
    return [unknown, *(unknown | {v.name: value for v, value in own} for own in pairs)]


def _smallest(cegis: Cegis, tick: Callable[[], None]) -> Iterator[Bodies]:
    """The search had no reason to note any of them, as they all miss the same example."""
    (function, *others), table = cegis.problem.functions, cegis.working.sample.tables[0]
    bank = Bank(table, cegis.rules[0], node_count, cegis.budget, lazy=False)
    while not (others or bank.exhausted):
        for block in filter(None, bank.next_level()):
            yield from ({function.name: bank.origins.term(serial)} for serial in block.serials)
        tick()


def _missed(
    problem: Problem,
    bodies: Bodies,
    constraints: Sequence[Term],
    assignments: Sequence[Mapping[str, Value]],
    tick: Callable[[], None],
) -> list[Term]:
    """Where a variable has no value, a constraint may have none, and yet hold."""
    functions = {f.name: (f.parameters, bodies[f.name]) for f in problem.functions}
    interpreter, missed = Interpreter(functions, tick), set[int]()
    for assignment in assignments:
        if all(each is True for each in interpreter.values(problem.assumptions, assignment)):
            failing = (False,) if assignment else (False, UNDEFINED)
            verdicts = interpreter.values(constraints, assignment)
            missed.update(at for at, verdict in enumerate(verdicts) if verdict in failing)
    return [constraints[at] for at in sorted(missed)]
