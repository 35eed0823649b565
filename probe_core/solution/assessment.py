"""How far an answer can be trusted: proved or only tested, with what slips and what doubts."""

from collections.abc import Sequence
from contextlib import suppress

from attrs import evolve

from probe_core.evaluator.meter import SECOND
from probe_core.problem.grammar import Grammar
from probe_core.problem.problem import Bodies, Problem
from probe_core.problem.terms import RELATION, Term, operator_name
from probe_core.search.closest import miss
from probe_core.search.events import Observer
from probe_core.solution.next_example import most_disputed, new_inputs
from probe_core.solution.result import Result
from probe_core.spec.clauses import Example, Inputs
from probe_core.spec.doubts import signs_of_memorising
from probe_core.spec.specification import Specification
from probe_core.verify.interpreter import Interpreter, run
from probe_core.verify.testing import Tests

_LEAST_FOR_RIVALS = SECOND / 200
_LARGEST_WITH_RIVALS = 60


def assess(
    result: Result,
    specification: Specification,
    grammar: Grammar,
    work: float = 0,
    observer: Observer | None = None,
    others: Sequence[Bodies] = (),
) -> Result:
    """The `work` goes to finding programs that fit as well. Some may be among the `others`."""
    if specification.clauses:
        return evolve(result, proved=True)
    problem, examples = specification.problem, specification.examples
    result = evolve(result, tested=len(examples))
    if problem.may_miss:  # each constraint is then an example
        bodies = {f.name: (f.parameters, result.bodies[f.name]) for f in problem.functions}
        verdicts = Interpreter(bodies, lambda: None).values(problem.constraints, {})
        slips = [each for each, verdict in zip(examples, verdicts) if verdict is not True]
        missed = tuple(miss(problem.functions, result.bodies, each) for each in slips)
        result, examples = evolve(result, missed=missed), [e for e in examples if e not in slips]
    plain = [e for e in examples if not e.clause or operator_name(e.clause.formula, RELATION)]
    if len(problem.functions) > 1 or not plain:
        return result
    return _doubted(result, specification, plain, grammar, work, observer, others)


def with_tests(result: Result, tests: Tests) -> Result:
    return evolve(result, tested=tests.inputs, tested_size=tests.size)


def _doubted(
    result: Result,
    specification: Specification,
    examples: Sequence[Example],
    grammar: Grammar,
    work: float,
    observer: Observer | None,
    others: Sequence[Bodies],
) -> Result:
    problem, function = specification.problem, specification.problem.functions[0]
    body, given = result.bodies[function.name], [example.inputs[0] for example in examples]
    outputs = [example.output.value for example in examples if example.output]
    if len(outputs) < len(given):
        outputs = list(run(body, function.parameters, given))
    pairs, fitted = list(zip(given, outputs)), len(problem.fitted_in(body))
    cost = problem.cost_of(result.bodies)
    found = signs_of_memorising(function, grammar, body, pairs, fitted, cost=cost)
    doubts = found.doubts([f"{function.call(given[at])!s:.100}" for at in found.singled_out])
    if not doubts and cost is None:
        return result
    if not (inputs := new_inputs(function, problem.plugins, given, found.singled_out)):
        # Examples that leave out no input are a proof.
        is_proof = all(parameter.sort.sample for parameter in function.parameters)
        return result if is_proof else evolve(result, doubts=doubts)
    if cost is None:
        programs = _with_rivals(problem, body, inputs, work, observer)
        chosen = most_disputed(programs, function.parameters, inputs)
    else:
        from probe_core.solution.near_answers import disputed, near_answers

        if not (near := near_answers(problem, body, others, cost)) and not doubts:
            return result
        chosen, has_rival = disputed(problem, body, near, given, inputs)
        if has_rival:
            doubts += ("another program that is about as simple fits the examples too",)
    next_example = {p.name: p.sort.unpack(value) for p, value in zip(function.parameters, chosen)}
    return evolve(result, doubts=doubts, next_example=next_example) if doubts else result


def _with_rivals(
    problem: Problem, body: Term, inputs: Sequence[Inputs], work: float, observer: Observer | None
) -> list[Term]:
    if work > _LEAST_FOR_RIVALS and body.size < _LARGEST_WITH_RIVALS:
        from probe_core.search.rivals import rivals

        with suppress(KeyboardInterrupt, MemoryError):
            return rivals(problem, body, inputs, observer, work)
    return [body]
