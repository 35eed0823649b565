"""The inverses that lead from a rule's result to its children, and the order to apply them in.

A `define-fun` or a nested production has no inverses of its own. But if a child occurs once in
its body, the inverses of the operators above that child can be applied one after the other.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from probe_core.problem.extras import Inverse
from probe_core.problem.terms import Apply, Operator, Term, subterms
from probe_core.search.rules import Rule

_LONGEST = 12

Inverses = Callable[[Operator], Sequence[Inverse]]


class Step(NamedTuple):
    """An application, and which of its arguments leads on."""

    node: Apply
    position: int


def path_to(rule: Rule, child: int) -> list[Step] | None:
    return path_in(rule.body, rule.production.slots[child])


def path_in(node: Term, slot: Term) -> list[Step] | None:
    """None unless the slot occurs exactly once, below some operator."""
    path = list[Step]()
    while node != slot:
        leading = [i for i, each in enumerate(node.arguments) if slot in subterms(each)]
        if len(leading) != 1 or not isinstance(node, Apply) or len(path) == _LONGEST:
            return None
        path.append(Step(node, leading[0]))
        node = node.arguments[leading[0]]
    return path or None


def sides(step: Step) -> list[Step]:
    """The step, and the same with the arguments swapped if the operator allows that."""
    node = step.node
    if not (node.operator.facts.commutative and len(node.arguments) == 2):
        return [step]
    return [step, Step(Apply(node.operator, node.arguments[::-1]), 1 - step.position)]


class Stage(NamedTuple):
    """The inverses that lead to one child, if any do, and the other children that they need."""

    child: int
    route: tuple[tuple[Step, Inverse], ...] = ()
    needs: frozenset[int] = frozenset()

    @property
    def is_exact(self) -> bool:
        """Whether what it asks of the child is enough to give the result."""
        return all(len(inverse.given) == len(s.node.arguments) - 1 for s, inverse in self.route)


def plans(rule: Rule, inverses: Inverses) -> Iterator[list[Stage]]:
    """One for each child that can come last. Before it, the best informed stage goes first."""
    children = range(len(rule.children))
    stages = [stage for child in children for stage in _stages(rule, child, inverses)]
    for child in reversed(children):
        if last := next((s for s in stages if s.child == child and s.is_exact), None):
            plan: list[Stage] = []
            left = [other for other in children if other != child]
            while left:
                ready = (
                    s for s in stages if s.child in left and s.needs.isdisjoint([*left, child])
                )
                plan.append(max(ready, key=lambda s: len(s.needs), default=Stage(left[0])))
                left.remove(plan[-1].child)
            yield [*plan, last]
            if rule.facts.commutative:
                return


def _stages(rule: Rule, child: int, inverses: Inverses) -> Iterator[Stage]:
    if not (path := path_to(rule, child)):
        return
    choices = [
        [(s, i) for s in sides(step) for i in inverses(s.node.operator) if i.position == s.position]
        for step in path
    ]
    for route in islice(product(*choices), 16):
        given = (step.node.arguments[i] for step, inverse in route for i in inverse.given)
        parts = set(subterms(*given))
        needs = (i for i, slot in enumerate(rule.production.slots) if slot in parts)
        yield Stage(child, route, frozenset(needs))
