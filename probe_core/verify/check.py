"""The last check of every answer. It shares nothing with the search."""

import time
from collections.abc import Callable, Sequence
from typing import Literal

from attrs import evolve, field, frozen

from probe_core.problem import terms
from probe_core.problem.grammar import Production
from probe_core.problem.problem import Bodies, Function, Problem
from probe_core.problem.sorts import UNDEFINED, Value
from probe_core.problem.terms import (
    Apply,
    Call,
    Hole,
    Term,
    Variable,
    inline,
    may_be_undefined,
    subterms,
)
from probe_core.verify.interpreter import Interpreter
from probe_core.verify.prover import Prover


@frozen
class Verdict:
    """What became of an answer. `unknown` means that there is no proof and no counterexample."""

    kind: Literal["right", "wrong", "off-grammar", "unknown"]
    function: str | None = field(default=None, kw_only=True)
    """If off-grammar: the function whose body is."""
    subterm: Term | None = field(default=None, kw_only=True)
    """If off-grammar: the smallest part of that body that leaves the grammar."""
    constraint: Term | None = field(default=None, kw_only=True)
    """If wrong: a constraint that it breaks."""
    counterexample: dict[str, Value] = field(factory=dict, kw_only=True)
    """If wrong: the values of the variables there. An example has none."""


class _OutOfTime(BaseException):
    """It must pass through code that catches a plugin's exceptions."""


def check(
    problem: Problem,
    bodies: Bodies,
    timeout: float | None = None,
    tick: Callable[[], None] | None = None,
    *,
    proved: bool = False,
) -> Verdict:
    """Judges an answer. After `timeout` seconds it is `unknown`; `tick` may raise to stop it.

    `proved` says that `claim(problem, bodies)` has just been found to have no counterexample.
    """
    deadline = None if timeout is None else time.monotonic() + timeout

    def watch() -> None:
        if tick:
            tick()
        if deadline is not None and time.monotonic() > deadline:
            raise _OutOfTime

    for function in problem.functions:
        if (stray := _outside_grammar(function, bodies[function.name])) is not None:
            return Verdict("off-grammar", function=function.name, subterm=stray)
    try:
        return _check_constraints(problem, bodies, watch, proved)
    except _OutOfTime:
        return Verdict("unknown")


def claim(
    problem: Problem, bodies: Bodies, constraints: Sequence[Term] | None = None
) -> tuple[Term, list[Term]]:
    """That the assumptions imply these constraints, and what is `given` for it.

    By default they are the constraints with variables.
    """
    wanted = _by_variables(problem.constraints)[1] if constraints is None else constraints
    return _claim(problem, bodies, wanted)


def _check_constraints(
    problem: Problem, bodies: Bodies, tick: Callable[[], None], proved: bool
) -> Verdict:
    functions = {f.name: (f.parameters, bodies[f.name]) for f in problem.functions}
    interpreter = Interpreter(functions, tick)
    ground, quantified = _by_variables(problem.constraints)
    doubtful = []
    for constraint, value in zip(ground, interpreter.values(ground, {})):
        if value is UNDEFINED or not value:
            # It may yet hold: if the assumptions never do, or if its own terms are undefined.
            excused = problem.assumptions or (
                value is UNDEFINED and UNDEFINED in interpreter.values(_given(constraint), {})
            )
            if not excused:
                return Verdict("wrong", constraint=constraint)
            doubtful.append(constraint)

    for constraints in filter(None, (doubtful, [] if proved else quantified)):
        statement, given = _claim(problem, bodies, constraints)
        answer = Prover(problem.plugins, tick).refute(statement, given=given)
        if answer.kind == "sat":
            return _refuted(interpreter, constraints, answer.model)
        if answer.kind == "unknown":
            return Verdict("unknown")
    return Verdict("right")


def _refuted(
    interpreter: Interpreter, constraints: Sequence[Term], model: dict[str, Value]
) -> Verdict:
    """Has the plain functions confirm a counterexample, and name the constraint."""
    values = interpreter.values(constraints, model)
    for broken in (False, UNDEFINED):
        for constraint, value in zip(constraints, values):
            if value == broken:
                return Verdict("wrong", constraint=constraint, counterexample=model)
    return Verdict("unknown")


def _claim(problem: Problem, bodies: Bodies, wanted: Sequence[Term]) -> tuple[Term, list[Term]]:
    plugins = problem.plugins

    def conjunction(parts: Sequence[Term]) -> Term:
        true = plugins.literal("true")
        assert true is not None
        return plugins.conjunction(parts) if parts else true

    statement = conjunction(wanted)
    if problem.assumptions:
        statement = plugins.apply("=>", conjunction(problem.assumptions), statement)
    # The variables are given so that a counterexample has even those that the bodies ignore.
    variables = dict.fromkeys(node for node in subterms(statement) if isinstance(node, Variable))
    return problem.instantiate(statement, bodies), [*_given(statement), *variables]


def _given(specification: Term) -> list[Term]:
    """Its largest parts that call no function to synthesize, if they may be undefined."""
    root = inline(specification)
    calling: set[int] = set()
    parts: list[Term] = []
    for node in subterms(root):
        if isinstance(node, Call) or any(id(a) in calling for a in node.arguments):
            calling.add(id(node))
            parts += [a for a in node.arguments if id(a) not in calling]
    return [part for part in dict.fromkeys(parts if calling else [root]) if may_be_undefined(part)]


def _by_variables(constraints: Sequence[Term]) -> tuple[list[Term], list[Term]]:
    """The constraints without variables, and those with."""
    varying: set[int] = set()
    for node in subterms(*constraints):
        if isinstance(node, Variable) or not varying.isdisjoint(map(id, node.arguments)):
            varying.add(id(node))
    return (
        [c for c in constraints if id(c) not in varying],
        [c for c in constraints if id(c) in varying],
    )


def _outside_grammar(function: Function, body: Term) -> Term | None:
    for node in subterms(body):
        if not isinstance(node, Apply | terms.Literal) and node not in function.parameters:
            return node
    if body.sort != function.sort:
        return body
    if function.grammar is None or function.grammar.derives(body):
        return None
    # A part of a nested production may belong to no nonterminal, and is not at fault for that.
    productions = function.grammar.productions
    parts = subterms(*(part for p in productions for part in p.pattern.arguments))
    fragments = [Production("|", part) for part in parts if not isinstance(part, Hole)]
    known = evolve(function.grammar, productions=(*productions, *fragments)).parse(body)
    return min((n for n in subterms(body) if not known[n]), key=lambda n: n.size, default=body)
