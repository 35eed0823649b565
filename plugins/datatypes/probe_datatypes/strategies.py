"""Searches that follow the shape of a datatype."""

from collections.abc import Iterator, Sequence
from typing import Any

from attrs import evolve

from probe_core.plugin import (
    Call,
    Context,
    Literal,
    Problem,
    Term,
    Variable,
    is_operator,
    subterms,
    variables_in,
)
from probe_datatypes.records import expanded, flattened, leaves, record_of
from probe_datatypes.sorts import Datatype
from probe_datatypes.splitting import Split

_MOST_FIELDS = 256
"""In all the parameters and results of a problem. Each result costs a search."""
_MOST_CONDITIONS = 4
"""So many are repeated around each part of a constraint."""


def constant(context: Context) -> Iterator[Term]:
    """The one output of all the examples, which may be too long to search for."""
    (function, *others), examples = context.problem.functions, context.examples
    is_borne_out = len(examples) > 1 or not function.parameters
    if others or not isinstance(function.sort, Datatype) or not is_borne_out:
        return
    if len(outputs := {output for _, output in examples}) == 1:
        yield Literal(outputs.pop(), function.sort)


def by_fields(context: Context) -> Iterator[Any]:
    """Solves the problem with its records taken apart, where deduction and kernels may apply."""
    problem = context.problem
    sorts = [s for f in problem.functions for s in (f.sort, *(p.sort for p in f.parameters))]
    is_nested = any(isinstance(s, Datatype) and s.is_recursive for s in sorts)
    if not any(map(record_of, sorts)) or (is_nested and problem.functions[0].may_recurse):
        return
    if sum(len(leaves(expanded(Variable("", sort)))) for sort in sorts) > _MOST_FIELDS:
        return
    splits = {function.name: Split(function) for function in problem.functions}
    parts = [part for split in splits.values() for part in split.parts]
    if any(part.grammar and not part.grammar.productions for part in parts):
        return

    def flat(terms: Sequence[Term]) -> tuple[Term, ...]:
        return tuple(flattened(t, problem.plugins, lambda f, at: splits[f].call(at)) for t in terms)

    constraints = [each for whole in flat(problem.constraints) for each in _conjuncts(whole)]
    assumptions, bodies = flat(problem.assumptions), dict[str, Term]()
    whole = evolve(
        problem, functions=(*parts,), constraints=(*constraints,), assumptions=assumptions
    )
    for unrelated in _unrelated(whole):
        if not (found := (yield from context.solve(unrelated))):
            return
        bodies.update(found)
    yield {name: split.body(bodies) for name, split in splits.items()}


def _conjuncts(formula: Term) -> Iterator[Term]:
    """Those below a condition too, as in `(=> p (and q r))`, if it has no call."""
    pending: list[tuple[Term, tuple[tuple[Term, int], ...]]] = [(formula, ())]
    calling, seen = _calling(formula), set()
    while pending:
        term, around = entry = pending.pop()
        if entry in seen:
            continue
        seen.add(entry)
        places = [at for at, argument in enumerate(term.arguments) if argument in calling]
        is_positive = is_operator(term, "or") or (is_operator(term, "=>") and places == [1])
        if is_operator(term, "and"):
            pending += [(argument, around) for argument in reversed(term.arguments)]
        elif is_positive and len(places) == 1 and len(around) < _MOST_CONDITIONS:
            pending.append((term.arguments[places[0]], (*around, (term, places[0]))))
        else:
            for outer, at in reversed(around):
                term = outer.with_arguments(
                    [*outer.arguments[:at], term, *outer.arguments[at + 1 :]]
                )
            yield term


def _calling(formula: Term) -> set[Term]:
    found: set[Term] = set()
    for node in subterms(formula):
        if isinstance(node, Call) or not found.isdisjoint(node.arguments):
            found.add(node)
    return found


def _unrelated(problem: Problem) -> Iterator[Problem]:
    """A problem for each group of functions that share no constraint with the others."""
    assumed = _called(*problem.assumptions)
    calls = {term: _called(term) | assumed for term in problem.constraints}
    groups = [{function.name} for function in problem.functions]
    for names in filter(None, calls.values()):
        joined = set[str]().union(*(group for group in groups if group & names))
        groups = [group for group in groups if not group & names] + [joined]
    for group in groups:
        constraints = tuple(term for term, names in calls.items() if names <= group)
        assumptions = problem.assumptions if assumed <= group else ()
        yield evolve(
            problem,
            functions=tuple(function for function in problem.functions if function.name in group),
            constraints=constraints,
            assumptions=assumptions,
            variables=tuple(variables_in(*constraints, *assumptions)),
        )


def _called(*terms: Term) -> set[str]:
    return {node.function for node in subterms(*terms) if isinstance(node, Call)}
