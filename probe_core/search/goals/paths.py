"""The way down from a rule's result to one of its children.

A `define-fun` or a nested production has no inverses of its own. But if a child occurs once in
its body, the inverses of the operators above that child can be applied one after the other.
"""

from __future__ import annotations

from typing import NamedTuple

from probe_core.problem.terms import Apply, Term, fold
from probe_core.search.rules import Rule

_LONGEST = 12


class Step(NamedTuple):
    """An application, and which of its arguments leads on."""

    node: Apply
    position: int


def path_to(rule: Rule, child: int) -> list[Step] | None:
    """None unless the child occurs exactly once, below some operator."""
    slot, path = rule.production.slots[child], list[Step]()
    node = rule.body
    while node != slot:
        leading = [
            i for i, argument in enumerate(node.arguments) if slot in slots_in(argument, rule)
        ]
        if len(leading) != 1 or not isinstance(node, Apply) or len(path) == _LONGEST:
            return None
        path.append(Step(node, leading[0]))
        node = node.arguments[leading[0]]
    return path or None


def slots_in(term: Term, rule: Rule) -> frozenset[Term]:
    slots = rule.production.slots
    return fold(term, lambda node, below: frozenset({node} if node in slots else ()).union(*below))


def sides(step: Step) -> list[Step]:
    """The step, and the same with the arguments swapped if the operator allows that."""
    node = step.node
    if not (node.operator.facts.commutative and len(node.arguments) == 2):
        return [step]
    return [step, Step(Apply(node.operator, node.arguments[::-1]), 1 - step.position)]
