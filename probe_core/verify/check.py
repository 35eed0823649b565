"""The last check of every answer. It uses the plain functions, and no kernel or bank."""

from collections.abc import Callable, Sequence
from typing import Literal

from attrs import evolve, field, frozen

from probe_core.problem import terms
from probe_core.problem.callees import linked
from probe_core.problem.grammar import AnyLambda, Production
from probe_core.problem.problem import Bodies, Function, Plugins, Problem
from probe_core.problem.quantifiers import has_quantifier
from probe_core.problem.sorts import UNDEFINED, Value
from probe_core.problem.terms import (
    Apply,
    Call,
    Hole,
    Term,
    Variable,
    inline,
    is_lambda,
    may_be_undefined,
    may_be_unspecified,
    substitute,
    subterms,
    variables_in,
)
from probe_core.verify.interpreter import Interpreter
from probe_core.verify.prover import Prover, SatResult
from probe_core.verify.self_calls import as_call, terminates, tied, untied
from probe_core.verify.testing import Tests, is_testable, tested

_FOR_RECURSION = 400_000
"""Z3's effort on each question about a recursive answer. It would unfold that for ever."""


@frozen
class Verdict:
    """What became of an answer. `unknown` means that there is no proof and no counterexample."""

    kind: Literal["right", "wrong", "off-grammar", "unknown"]
    function: str | None = field(default=None, kw_only=True)
    """If off-grammar: the function whose body is. If unknown: one that may not terminate."""
    subterm: Term | None = field(default=None, kw_only=True)
    """If off-grammar: the smallest part of that body that leaves the grammar, or the logic."""
    constraint: Term | None = field(default=None, kw_only=True)
    """If wrong: a constraint that it breaks."""
    counterexample: dict[str, Value] = field(factory=dict, kw_only=True)
    """If wrong: the values of the variables there. An example has none."""
    vacuous: bool = field(default=False, kw_only=True)
    """If right: no input meets the assumptions, so the constraints say nothing."""
    tested: int = field(default=0, kw_only=True)
    """If unknown, and it is recursive: the inputs that it has passed."""
    tested_size: int | None = field(default=None, kw_only=True)
    """Those have every shape of up to so many constructors."""


def check(
    problem: Problem,
    bodies: Bodies,
    tick: Callable[[], None] = lambda: None,
    *,
    proved: bool = False,
    effort: int | None = None,
) -> Verdict:
    """Judges an answer. `tick` may raise to stop it, and `effort` limits each question to Z3.

    `proved` says that the `Claim` of the constraints with variables has just been proved.
    """
    bodies = linked(problem, with_self_calls(problem, bodies))
    for function in problem.functions:
        body = untied(function, bodies[function.name])
        if (stray := _outside_grammar(problem, function, body)) is not None:
            return Verdict("off-grammar", function=function.name, subterm=stray)
    constraints = _Constraints(problem, bodies, tick, effort)
    for function in problem.functions:
        # Z3 would take its definition for an axiom, which may be a false one.
        if not terminates(function, bodies[function.name], problem.plugins):
            return constraints.failed_example() or Verdict("unknown", function=function.name)
    return constraints.check(proved)


def with_self_calls(problem: Problem, bodies: Bodies) -> Bodies:
    return {function.name: tied(function, bodies[function.name]) for function in problem.functions}


def refute_recursive(
    claim: "Claim", bodies: Bodies, prover: Prover
) -> tuple[SatResult, Tests | None]:
    """By tests, then by induction, and then by Z3 alone. The tests come too, if nothing decides."""
    bodies = {f.name: as_call(f, bodies[f.name]) for f in claim.functions}
    statement = claim.about(bodies)
    tests = claim.tested(bodies, prover.plugins, prover.tick)
    if tests and tests.failed:
        return SatResult("sat", tests.failed), None
    if (induction := prover.by_induction(statement, _FOR_RECURSION)).kind == "unsat":
        return induction, None
    answer = prover.refute_by_standard(statement, given=claim.given, effort=_FOR_RECURSION)
    answer = evolve(answer, effort=answer.effort + induction.effort)
    return answer, tests if answer.kind == "unknown" else None


class Claim:
    """That the assumptions imply some constraints, for whichever bodies."""

    def __init__(self, problem: Problem, constraints: Sequence[Term]) -> None:
        plugins, true = problem.plugins, problem.plugins.literal("true")
        assert true is not None
        written = [*problem.assumptions, *constraints]
        variables = dict.fromkeys(node for node in subterms(*written) if isinstance(node, Variable))
        statement = plugins.conjunction(map(inline, constraints or [true]))
        if problem.assumptions:
            assumed = plugins.conjunction(map(inline, problem.assumptions))
            statement = plugins.apply("=>", assumed, statement)
        self._statement, self.functions = statement, problem.functions
        self._parameters = {function.name: function.parameters for function in problem.functions}
        self.calling = list(_containing(Call, statement).values())
        """The parts that depend on the bodies, from the leaves up."""
        self.given = [*_given(self._statement), *variables]
        """With the variables, so that a counterexample has even those that the bodies ignore."""

    def about(self, bodies: Bodies) -> Term:
        """With the bodies in place of the calls, and no defined operator left."""
        bodies = {name: inline(body) for name, body in bodies.items()}
        done: dict[int, Term] = {}
        for node in self.calling:
            arguments = [done.get(id(argument), argument) for argument in node.arguments]
            if isinstance(node, Call):
                bound = dict[Term, Term](zip(self._parameters[node.function], arguments))
                done[id(node)] = substitute(bodies[node.function], bound)
            else:
                done[id(node)] = node.with_arguments(arguments)
        return done.get(id(self._statement), self._statement)

    def tested(self, bodies: Bodies, plugins: Plugins, tick: Callable[[], None]) -> Tests | None:
        unknown = {f.name: terms.Literal(UNDEFINED, f.sort) for f in self.functions}
        return tested(
            self.about(bodies), self.about(unknown), variables_in(*self.given), plugins, tick
        )


class _Constraints:
    """A problem's constraints, with an answer's bodies for its functions."""

    def __init__(
        self, problem: Problem, bodies: Bodies, tick: Callable[[], None], effort: int | None
    ) -> None:
        self._problem, self._bodies, self._effort = problem, bodies, effort
        functions = {f.name: (f.parameters, bodies[f.name]) for f in problem.functions}
        self._interpreter = Interpreter(functions, tick)
        self._prover = Prover(problem.plugins, tick)

    def check(self, proved: bool) -> Verdict:
        varying = _containing(Variable, *self._problem.constraints)
        if self._problem.has_quantifiers:
            varying |= {id(c): c for c in self._problem.constraints if has_quantifier(inline(c))}
        ground = [each for each in self._problem.constraints if id(each) not in varying]
        quantified = [each for each in self._problem.constraints if id(each) in varying]
        doubtful, spare = [], self._problem.may_miss
        for constraint, value in zip(ground, self._interpreter.values(ground, {})):
            if (value is UNDEFINED or not value) and (spare := spare - 1) < 0:
                if not self._may_yet_hold(constraint, value):
                    return Verdict("wrong", constraint=constraint)
                doubtful.append(constraint)
        for constraints in filter(None, (doubtful, [] if proved else quantified)):
            if (verdict := self._prove(constraints)).kind != "right":
                return verdict
        return Verdict("right")

    def failed_example(self) -> Verdict | None:
        """By evaluation alone."""
        if self._problem.assumptions:
            return None
        ground = [each for each in self._problem.constraints if not variables_in(inline(each))]
        for constraint, value in zip(ground, self._interpreter.values(ground, {})):
            if value is False:
                return Verdict("wrong", constraint=constraint)
        return None

    def _may_yet_hold(self, constraint: Term, value: Value) -> bool:
        """If the assumptions never do, or if the answer is not to blame for an undefined value."""
        if self._problem.assumptions:
            return True
        if value is not UNDEFINED:
            return False
        if may_be_unspecified(*map(inline, (constraint, *self._bodies.values()))):
            return True
        given = self._interpreter.values(_given(inline(constraint)), {})
        return any(value is UNDEFINED for value in given)

    def _prove(self, constraints: Sequence[Term]) -> Verdict:
        """The plain functions confirm a counterexample, and name the constraint."""
        claim = Claim(self._problem, constraints)
        statement = claim.about(self._bodies)
        if variables_in(statement) and is_testable(self._problem, self._bodies):
            answer, tests = refute_recursive(claim, self._bodies, self._prover)
            if tests:
                return Verdict("unknown", tested=tests.inputs, tested_size=tests.size)
        else:
            answer = self._prover.refute_by_standard(
                statement, given=claim.given, effort=self._effort
            )
        if answer.kind != "sat":
            return Verdict("right" if answer.kind == "unsat" else "unknown")
        values = list(zip(constraints, self._interpreter.values(constraints, answer.model)))
        false = [constraint for constraint, value in values if value is not UNDEFINED and not value]
        undefined = [constraint for constraint, value in values if value is UNDEFINED]
        if not false and len(undefined) > 1 and may_be_unspecified(statement):
            # Some of them may hold whatever the unspecified value is.
            alone = (self._prove([constraint]) for constraint in undefined)
            return next((each for each in alone if each.kind == "wrong"), Verdict("unknown"))
        if broken := false or undefined:
            return Verdict("wrong", constraint=broken[0], counterexample=answer.model)
        return Verdict("unknown")


def _containing(kind: type[Term], *roots: Term) -> dict[int, Term]:
    """The parts that have a node of this kind, by `id`, from the leaves up."""
    found: dict[int, Term] = {}
    for node in subterms(*roots):
        if isinstance(node, kind) or not found.keys().isdisjoint(map(id, node.arguments)):
            found[id(node)] = node
    return found


def _given(root: Term) -> list[Term]:
    """Its largest parts that call no function to synthesize, if they may be undefined."""
    if not may_be_undefined(root):
        return []
    calling = _containing(Call, root)
    parts = [a for node in calling.values() for a in node.arguments if id(a) not in calling]
    return [part for part in dict.fromkeys(parts if calling else [root]) if may_be_undefined(part)]


def _outside_grammar(problem: Problem, function: Function, body: Term) -> Term | None:
    for node in subterms(body):
        if not isinstance(node, Apply | terms.Literal) and node not in function.parameters:
            return node
        if function.is_call(node) and not function.may_recurse:
            return node
    if body.sort != function.sort:
        return body
    if function.grammar is None:
        return problem.outside_logic(body)
    if function.grammar.derives(body):
        return None
    # A part of a nested production may belong to no nonterminal, and is not at fault for that.
    productions = function.grammar.productions
    parts = subterms(*(part for p in productions for part in p.pattern.arguments))
    fragments = [Production("|", part) for part in parts if not isinstance(part, Hole)]
    known = evolve(function.grammar, productions=(*productions, *fragments)).parse(body)
    # What a lambda has captured is derived, if at all, by the grammar of its body.
    sorts = {p.pattern.sort for p in productions if isinstance(p.pattern, AnyLambda)}
    lambdas = [node for node in subterms(body) if node.sort in sorts and is_lambda(node)]
    captured = set(subterms(*(part for node in lambdas for part in node.arguments)))
    strays = (node for node in subterms(body) if not known[node] and node not in captured)
    return min(strays, key=lambda node: node.size, default=body)
