"""Proofs that no program of the grammar fits, from one example on which programs can do little."""

from probe_core.domains.defaults import suggested
from probe_core.problem.terms import Literal
from probe_core.search.cegis import GaveUp
from probe_core.search.context import SearchContext, Steps
from probe_core.search.enumeration import BankFull, Enumeration
from probe_core.search.pcfg import node_count
from probe_core.spec.clauses import Example, Infeasible
from probe_core.spec.specification import Specification
from probe_core.spec.verifier import WorkingSet

_AT_ZERO = 0.02
"""In seconds of work. Programs that run out there at all do so at once."""
_ADVICE = "a grammar with more constants or operators"


def by_one_example(context: SearchContext) -> Steps:
    problem = context.problem
    if not (context.cegis.incompleteness or problem.may_miss or problem.is_subproblem):
        _ask_plugins(context)
        yield from _at_zero(context)


def _ask_plugins(context: SearchContext) -> None:
    function, examples = context.problem.functions[0], context.examples
    hooks = context.problem.plugins.hooks([function.sort])
    if examples and (found := hooks.probe_unreachable(function=function, examples=examples)):
        (inputs, output), cause = examples[found[0]], found[1]
        example = f"{Literal(output, function.sort)!s:.200} for {function.call(inputs)!s:.400}"
        raise Infeasible(f"no program of the grammar gives {example}, since {cause}", _ADVICE)


def _at_zero(context: SearchContext) -> Steps:
    """Where each input has its simplest value, sums of the parameters are all 0, and never 1."""
    cegis, (place, examples) = context.cegis, _zero(context.cegis.specification)
    if not examples or any(rules.open for rules in cegis.rules):
        return
    working = WorkingSet(cegis.verifier, examples)
    steps = Enumeration(cegis, [node_count] * len(cegis.rules), working=working).steps()
    try:
        while context.seconds < _AT_ZERO and not next(steps):
            yield None
    except (GaveUp, BankFull):
        return
    except Infeasible:
        raise Infeasible(f"every program of the grammar is wrong {place}", _ADVICE) from None


def _zero(specification: Specification) -> tuple[str, list[Example]]:
    """That place in words, and what the constraints say there."""
    function, variables = specification.problem.functions[0], specification.variables
    names = variables or function.parameters
    point = {v.name: constant for v in names for constant in suggested(v.sort, ())[:1]}
    if not point or len(point) < len(names):
        return "", []
    values = {name: constant.value for name, constant in point.items()}
    place = f"where {', '.join(f'{v} = {point[v.name]}' for v in names[:8])}"
    if variables:
        return place, specification.at(values, None)
    zero, given = function.call([*values.values()]), (e for e in specification.examples if e.output)
    return place, [each for each in given if function.call(each.inputs[0]) == zero][:1]
