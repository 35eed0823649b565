"""Counterexample-guided quantifier instantiation, for single-invocation specifications.

If each function is always called on the same arguments, the problem is ∀x ∃y φ(x, y). An *instance*
is a term over x for each y. Instances are added until they cover all x; guards then choose one.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from math import inf
from random import Random
from typing import Any, NamedTuple

from probe_core.builtin.deduction.formulas import (
    atoms,
    calls_in,
    conditional,
    junction_parts,
    negation,
    simplified,
)
from probe_core.builtin.deduction.guards import Branch, Guards
from probe_core.builtin.deduction.linear import Linear, common_part, is_numeric, linear
from probe_core.builtin.deduction.projection import generalised
from probe_core.builtin.deduction.writing import written
from probe_core.plugin import (
    BOOL,
    WAIT,
    Apply,
    Call,
    Context,
    NoAnswer,
    Plugins,
    ProbeError,
    Problem,
    Term,
    Undecided,
    Variable,
    Z3Session,
    inline,
    is_operator,
    substitute,
    subterms,
    variables_in,
)

_MOST_INSTANCES = 100
_SECONDS_A_QUESTION = 0.2, 2
"""That instances cover all inputs can be far harder to prove than the answer that they make. So at
first a question that takes long is answered by a guess."""
_SECONDS_A_STEP = 0.5
_ROUNDS_FOR_PROOF = 8
"""It waits so long before it tries again, as its answer may only be slow to prove."""


class SingleInvocation(NamedTuple):
    formula: Term
    inputs: Sequence[Variable]
    calls: Mapping[Variable, Call]
    """By the variable that stands for its output."""
    renamings: Sequence[Mapping[Term, Term]]
    """From the problem's variables to the inputs, for each constraint."""


def single_invocation(problem: Problem) -> SingleInvocation | None:
    """Constraints may name the arguments differently, or fix some to constants."""
    plugins, parts, renamings = problem.plugins, [], []
    assumed = [inline(plugins.conjunction(problem.assumptions))] if problem.assumptions else []
    conjuncts = (junction_parts("and", inline(each), plugins) for each in problem.constraints)
    constraints = list(chain(*conjuncts))
    calls = calls_in(*constraints, *assumed)
    nodes = subterms(*constraints, *assumed)
    if not calls or any(isinstance(n, Apply) and n.operator.is_specifying for n in nodes):
        return None
    is_uniform = len({call.function for call in calls}) == len(calls)
    inputs = [Variable(f"|x{i}", argument.sort) for i, argument in enumerate(calls[0].arguments)]
    for constraint in constraints:
        own = calls[0] if is_uniform else next(iter(calls_in(constraint)), calls[0])
        if [argument.sort for argument in own.arguments] != [each.sort for each in inputs]:
            return None
        renaming: dict[Term, Term] = {}
        conditions = assumed[:]
        for argument, each in zip(own.arguments, inputs):
            if not isinstance(argument, Variable) or renaming.setdefault(argument, each) != each:
                conditions.append(plugins.apply("=", each, argument))
        if conditions:
            constraint = plugins.apply("=>", plugins.conjunction(conditions), constraint)
        parts.append(substitute(constraint, {**renaming, own: own.with_arguments(inputs)}))
        renamings.append(renaming)
    formula = plugins.conjunction(parts)
    outputs = {Variable(f"|y{i}", call.sort): call for i, call in enumerate(calls_in(formula))}
    if (
        len({call.function for call in outputs.values()}) < len(outputs)
        or any(set(call.arguments) != set(inputs) for call in outputs.values())
        or not set(variables_in(formula)) <= set(inputs)
    ):
        return None
    formula = substitute(formula, {call: output for output, call in outputs.items()})
    return SingleInvocation(formula, inputs, outputs, renamings)


def by_instantiation(context: Context, *, is_arithmetic: bool) -> Iterator[object]:
    """Other sorts get instances from their equations alone, and a reference is left to others."""
    if not (question := single_invocation(context.problem)):
        return
    sorts = {node.sort for node in subterms(question.formula)} - {BOOL}
    if is_arithmetic != (bool(sorts) and all(map(is_numeric, sorts))):
        return
    parts = junction_parts("and", question.formula, context.problem.plugins)
    equations = (part for part in parts if is_operator(part, "="))
    is_defined = any(side in question.calls for each in equations for side in each.arguments)
    if is_defined and not (is_arithmetic and context.options.reference):
        return
    for seconds in _SECONDS_A_QUESTION:
        session = Z3Session(context.problem.plugins, context.spend, seconds)
        with suppress(Undecided, ProbeError):  # the latter, if a sort has no Z3 translation
            yield from _attempt(context.problem, question, session)
        if context.size < inf or not session.was_undecided:
            return
        yield from [WAIT] * _ROUNDS_FOR_PROOF


def _attempt(
    problem: Problem, question: SingleInvocation, session: Z3Session
) -> Iterator[Mapping[str, Term] | NoAnswer | None]:
    plugins, (formula, inputs, calls, _) = problem.plugins, question
    variables, pause = [*inputs, *calls], _SECONDS_A_STEP
    instances: list[dict[Term, Term]] = []
    suits: list[Term] = []
    uncovered: list[Term] = []
    with suppress(Undecided):
        while session.is_satisfiable([formula, *uncovered]):
            model = dict(zip(variables, session.values(variables)))
            instance = dict[Term, Term](zip(calls, generalised(formula, [*calls], model, plugins)))
            if instance in instances or len(instances) == _MOST_INSTANCES:
                return
            instances.append(instance)
            suits.append(simplified(substitute(formula, instance), plugins))
            uncovered.append(negation(suits[-1], plugins))
            if session.seconds > pause:
                pause = session.seconds + _SECONDS_A_STEP
                yield None
        if session.is_satisfiable(uncovered):
            values = dict[Term, Any](zip(inputs, session.values(inputs)))
            yield NoAnswer("", _points(problem, question, values))
            return
    if instances:
        tests = [atom for atom in atoms(formula) if calls.keys().isdisjoint(subterms(atom))]
        tree = Guards(session, plugins, inputs, suits, tests).tree([], list(range(len(suits))))
        bodies = {}
        for output, call in calls.items():
            (function,) = (each for each in problem.functions if each.name == call.function)
            names = dict[Term, Term](zip(call.arguments, function.parameters))
            terms = _conditionals(tree, [instance[output] for instance in instances], plugins)
            forms = filter(None, (written(substitute(t, names), function, plugins) for t in terms))
            if body := min(forms, key=lambda form: form.size, default=None):
                bodies[function.name] = body
        if len(bodies) == len(problem.functions):
            yield bodies


def _conditionals(tree: Branch | int, leaves: Sequence[Term], plugins: Plugins) -> Iterator[Term]:
    """The tree as a term; and for numbers, again with what all its leaves add taken outside."""

    def term(tree: Branch | int, leaf: Callable[[int], Term]) -> Term:
        if isinstance(tree, int):
            return leaf(tree)
        return conditional(tree.test, term(tree.yes, leaf), term(tree.no, leaf), plugins)

    def forms(tree: Branch | int) -> list[Linear]:
        return [linear(leaves[tree])] if isinstance(tree, int) else forms(tree.yes) + forms(tree.no)

    yield term(tree, leaves.__getitem__)
    if is_numeric(leaves[0].sort) and (shared := common_part(forms(tree))):
        rest = term(tree, lambda at: (linear(leaves[at]) - shared).term(plugins))
        yield plugins.apply("+", shared.term(plugins), rest)


def _points(
    problem: Problem, question: SingleInvocation, inputs: Mapping[Term, Any]
) -> list[dict[str, Any]]:
    """The same inputs, under each constraint's names for them."""
    random = Random(0)
    others = {v.name: v.sort.sample(random) for v in problem.variables if v.sort.sample}
    points = [
        others | {v.name: inputs[own[v]] for v in problem.variables if v in own}
        for own in question.renamings
    ]
    return [point for at, point in enumerate(points) if point not in points[:at]]
