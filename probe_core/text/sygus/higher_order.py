"""Lambdas in a specification that are given to anything but an operator that takes one.

Z3 is not told of lambdas, and two cannot be compared. So each must end up applied.
"""

from collections.abc import Sequence

from probe_core.problem.terms import (
    Apply,
    Term,
    fold,
    inline,
    is_lambda,
    opened,
    substitute,
    subterms,
)
from probe_core.text.sygus.nodes import Fault, Node


def beta_reduced(term: Term, place: Node) -> Term:
    """With each applied lambda written out. Refuses one that is used in another way."""
    if not any(map(_misuses, subterms(inlined := inline(term)))):
        return term
    for node in filter(_misuses, subterms(reduced := fold(inlined, _reduce))):
        taker = node.operator.name if isinstance(node, Apply) else "a function to synthesize"
        raise Fault(place, f"{taker} cannot be given a lambda")
    return reduced


def _reduce(node: Term, arguments: Sequence[Term]) -> Term:
    if isinstance(node, Apply) and node.operator.name == "@" and is_lambda(arguments[0]):
        parameters, body = opened(arguments[0])
        return fold(substitute(inline(body), dict(zip(parameters, arguments[1:]))), _reduce)
    return node.with_arguments(arguments)


def _misuses(node: Term) -> bool:
    if is_lambda(node) or not any(map(is_lambda, node.arguments)):
        return False
    if not isinstance(node, Apply):
        return True
    own = node.operator
    return own.name == "@" or own.domain == "bool" or own.constructor or bool(own.recursion)
