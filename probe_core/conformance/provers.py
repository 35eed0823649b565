"""The law of a prover: what it proves is true, and what it refutes is false where it says."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from random import Random

from probe_core.conformance.values import Case, NoValues, Values, shown
from probe_core.domains.registry import Registry
from probe_core.errors import OutOfTime, deadline
from probe_core.plugin import BOOL
from probe_core.problem.sorts import Sort
from probe_core.problem.terms import (
    Apply,
    Literal,
    Operator,
    Term,
    Variable,
    evaluate,
    fold,
    substitute,
    subterms,
)
from probe_core.verify.prover import Prover, counterexample

_SECONDS = 1
"""For each claim. After that, `tick` stops the prover, and that counts as "don't know"."""


def faults(
    prove: Callable[..., object],
    sorts: Sequence[Sort],
    operators: Sequence[Operator],
    plugins: Registry,
    values: Values,
    cases: int,
) -> Iterator[str]:
    """The fault on the smallest claim, at the first sort that has one."""
    for sort in sorts:
        default = plugins.hooks([sort]).probe_default_operators(
            sorts=[sort, BOOL], tables=False, logic=None, sort_of=plugins.sort_of
        )
        known = dict.fromkeys(chain(operators, *default))
        closed = [o for o in known if {*o.arguments, o.sort} <= {sort, BOOL} and o.arguments]
        variables = [Variable(name, sort) for name in "xyz"]
        with suppress(NoValues):
            points = values.cases((sort,) * len(variables))
            claims = dict(islice(_claims(variables, points, closed, plugins), cases))
            for claim in sorted(claims, key=lambda claim: claim.size):
                if fault := _fault(prove, claim, variables, [claims[claim], *points], plugins):
                    yield f"prover, on {claim}: {fault}"
                    return


def _fault(
    prove: Callable[..., object],
    claim: Term,
    variables: Sequence[Variable],
    points: Sequence[Case],
    plugins: Registry,
) -> str | None:
    tick = deadline(_SECONDS)
    ask_z3 = Prover(plugins, tick).for_plugins([])
    try:
        if (
            verdict := prove(claim=claim, tick=tick, ask_z3=ask_z3, apply=plugins.apply)
        ) is not True:
            if verdict is not None:
                counterexample(verdict, claim, variables, plugins)
            return None
    except OutOfTime:
        return None
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    for point in points:
        if evaluate(claim, {v.name: value for v, value in zip(variables, point)}) is not True:
            at = (f"{v} = {shown(v.sort, value)}" for v, value in zip(variables, point))
            return f"it proves this, which does not hold where {', '.join(at)}"
    return None


def _claims(
    variables: Sequence[Variable],
    points: Sequence[Case],
    operators: Sequence[Operator],
    plugins: Registry,
) -> Iterator[tuple[Term, Case]]:
    """True, false and nearly true ones, each with a point at which it may well fail."""
    random, own = Random(0), variables[0].sort

    def term(sort: Sort, depth: int) -> Term:
        if depth and (fitting := [operator for operator in operators if operator.sort == sort]):
            operator = random.choice(fitting)
            return Apply(
                operator, tuple(term(s, random.randrange(depth)) for s in operator.arguments)
            )
        if sort != own:
            return plugins.apply("=", term(own, 0), term(own, 0))
        return random.choice([*variables, Literal(random.choice(points)[0], own)])

    def mirrored(node: Term, arguments: list[Term]) -> Term:
        swaps = isinstance(node, Apply) and node.operator.facts.commutative
        return node.with_arguments(arguments[::-1] if swaps else arguments)

    while True:
        left, point = term(own, random.randint(1, 3)), random.choice(points)
        same, part = fold(left, mirrored), random.choice(list(subterms(left)))
        here = plugins.conjunction(
            plugins.apply("=", v, Literal(value, own)) for v, value in zip(variables, point)
        )
        near = substitute(left, {part: term(part.sort, 1)})
        for right in (same, near, plugins.apply("ite", here, term(own, 1), same)):
            yield plugins.apply("=", left, right), point
        yield random.choice([plugins.apply("not", here), term(BOOL, 2)]), point
