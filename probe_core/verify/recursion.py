"""Recursive definitions as operators, which Z3 can be told of.

As in SMT-LIB, Z3 takes a definition for an axiom. One that never ends may be a false one, from
which anything follows. So nothing is put to Z3 that has been seen to run into the bound on calls.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from random import Random
from typing import Any

from attrs import evolve

from probe_core.lazy import z3
from probe_core.problem.problem import Problem
from probe_core.problem.recursion import Recursion, TooManyCalls
from probe_core.problem.sorts import UNDEFINED, Value
from probe_core.problem.terms import (
    Apply,
    Definition,
    Operator,
    Term,
    evaluate,
    fold,
    inline,
    subterms,
    variables_in,
)
from probe_core.verify.smt import smt_sort, totalised, translate, unknown

_WORK = 40_000
"""That of a usual call: about ten recursive ones."""
_SAMPLES = 16


def recursive_operators(definitions: Mapping[Operator, Definition]) -> list[Operator]:
    """Where its plain function has no value, each is `unspecified`: it may yet have one."""
    recursion = _Translated(definitions)
    nodes = list(subterms(*(each.body for each in definitions.values())))
    applied = {node.operator for node in nodes if isinstance(node, Apply)}.difference(definitions)
    is_translated = all(node.sort.smt for node in nodes) and all(
        each.smt and (each.unspecified or not each.smt_defined) for each in applied
    )
    return [
        evolve(
            operator,
            function=partial(recursion.value, operator),
            smt=partial(recursion.smt, operator) if is_translated else None,
            recursion=recursion,
            unspecified=True,
            work=_WORK,
        )
        for operator in definitions
    ]


def bounds_reached(problem: Problem, productions: Iterable[Term]) -> list[str]:
    """What each of its recursions that has given up says of that."""
    terms = map(inline, (*problem.constraints, *problem.assumptions, *productions))
    return [each.gave_up for each in _recursions_in(*terms) if each.gave_up]


def _recursions_in(*terms: Term) -> list[Recursion]:
    """For terms with no defined operator."""
    found = (node.operator.recursion for node in subterms(*terms) if isinstance(node, Apply))
    return list(dict.fromkeys(filter(None, found)))


def reaches_bound(claim: Term, at: Mapping[str, Value] | None = None) -> bool:
    """Whether it has no value for that reason: at those values, or else at some random ones."""
    if not _recursions_in(claim):
        return False
    random, variables = Random(0), variables_in(claim)
    samples = (
        {v.name: v.sort.sample(random) if v.sort.sample else UNDEFINED for v in variables}
        for _ in range(_SAMPLES if variables else 1)
    )
    return any(_reaches_bound(claim, values) for values in (samples if at is None else [at]))


def _reaches_bound(claim: Term, values: Mapping[str, Value]) -> bool:
    """Of each node, its value and whether it lacks one because of the bound."""

    def step(node: Term, below: list[tuple[Value, bool]]) -> tuple[Value, bool]:
        if not isinstance(node, Apply):
            return evaluate(node, values), False
        arguments, operator = [value for value, _ in below], node.operator
        if operator.recursion and all(value is not UNDEFINED for value in arguments):
            try:
                return operator.recursion.value(operator, *arguments), False
            except TooManyCalls:
                return UNDEFINED, True
        value = operator(*arguments)
        return value, value is UNDEFINED and any(is_cause for _, is_cause in below)

    return fold(claim, step)[1]


class _Translated(Recursion):
    def smt(self, operator: Operator, *arguments: Any) -> Any:
        return self._functions[operator](*arguments)

    @cached_property
    def _functions(self) -> dict[Operator, Any]:
        """Z3 keeps them by name for good, and another problem may use the same names."""
        functions = {}
        for operator in self.definitions:
            sorts = (smt_sort(each).declare() for each in (*operator.arguments, operator.sort))
            functions[operator] = z3.RecFunction(str(z3.FreshBool("recursive")), *sorts)

        def linked(node: Term, arguments: Sequence[Term]) -> Term:
            if isinstance(node, Apply) and node.operator in functions:
                return Apply(evolve(node.operator, smt=functions[node.operator]), tuple(arguments))
            return node.with_arguments(arguments)

        for operator, own in self.definitions.items():
            constants = [unknown(f"a{i}", each.sort) for i, each in enumerate(own.parameters)]
            done = dict[Term, Any](zip(own.parameters, ((each, None) for each in constants)))
            ((body, _),) = translate([totalised(fold(own.body, linked))], done)
            z3.RecAddDefinition(functions[operator], constants, body)
        return functions
