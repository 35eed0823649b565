"""What had to change in a hint to make it right."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from probe_core.problem.problem import Bodies, size_of
from probe_core.problem.terms import Apply, Term, subterms


class Repair(NamedTuple):
    hint: Bodies
    bodies: Bodies
    """A checked answer that is like the hint. The result's own may be smaller."""

    @property
    def changes(self) -> list[tuple[Term, Term]]:
        """Parts of the hint, from left to right, each with what took its place."""
        return [pair for name in self.bodies for pair in self.changes_in(name)]

    def changes_in(self, function: str) -> list[tuple[Term, Term]]:
        return list(_changes(self.hint[function], self.bodies[function]))

    @property
    def distance(self) -> int:
        """The nodes that went, or those that came if they are more."""
        return sum(max(_own(old, new), _own(new, old)) for old, new in self.changes)


def nearest(hints: Sequence[Bodies], answers: Sequence[Bodies]) -> Repair | None:
    """None unless some answer and some hint are mostly alike."""
    repairs = (Repair(*pair) for pair in product(hints, answers[::-1]))
    near = (e for e in repairs if 3 * e.distance <= min(size_of(e.hint), size_of(e.bodies)) + 2)
    return min(near, key=lambda each: each.distance, default=None)


def joined(one: Repair | None, other: Repair | None) -> Repair | None:
    """For two parts of a problem."""
    if one and other:
        return Repair({**one.hint, **other.hint}, {**one.bodies, **other.bodies})
    return one or other


def _changes(old: Term, new: Term) -> Iterator[tuple[Term, Term]]:
    """A leaf comes with the part around it, since the same leaf is in many places."""
    pending = [(old, new)]
    while pending:
        old, new = pending.pop()
        orders = [new.arguments, new.arguments[::-1]][: 1 + _commutes(new)]
        pairs = min(([p for p in zip(old.arguments, o) if p[0] != p[1]] for o in orders), key=len)
        is_alike = len(old.arguments) == len(new.arguments) > 0
        is_alike = is_alike and old.with_arguments(new.arguments) == new
        is_reordered = len(pairs) > 0 and set(old.arguments) == set(new.arguments)
        if is_alike and not is_reordered and all(part.arguments for part, _ in pairs):
            pending += reversed(pairs)
        elif old != new:
            yield old, new


def _commutes(term: Term) -> bool:
    return isinstance(term, Apply) and term.operator.facts.commutative


def _own(term: Term, other: Term) -> int:
    """The nodes outside the parts that the other has too."""
    shared, pending = set(subterms(other)), [term]
    for node in pending:
        pending += () if node in shared else node.arguments
    return max(1, sum(node not in shared for node in pending))
