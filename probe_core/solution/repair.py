"""What had to change in a hint to make it right."""

from collections.abc import Iterator, Sequence
from itertools import product

from attrs import frozen

from probe_core.problem.problem import Bodies, size_of
from probe_core.problem.terms import Term, subterms


@frozen
class Repair:
    hint: Bodies
    bodies: Bodies
    """A checked answer that is like the hint. The result's own may be smaller."""

    @property
    def changes(self) -> list[tuple[Term, Term]]:
        """Parts of the hint, from left to right, each with what took its place."""
        return [pair for f, body in self.bodies.items() for pair in _changes(self.hint[f], body)]

    @property
    def distance(self) -> int:
        """The nodes that went, or those that came if they are more."""
        return sum(max(_own(old, new), _own(new, old)) for old, new in self.changes)


def nearest(hints: Sequence[Bodies], answers: Sequence[Bodies]) -> Repair | None:
    """None unless some answer keeps most of some hint."""
    repairs = (Repair(*pair) for pair in product(hints, answers[::-1]))
    near = (each for each in repairs if 2 * each.distance < size_of(each.hint))
    return min(near, key=lambda each: each.distance, default=None)


def joined(one: Repair | None, other: Repair | None) -> Repair | None:
    """For two parts of a problem."""
    if one and other:
        return Repair({**one.hint, **other.hint}, {**one.bodies, **other.bodies})
    return one or other


def _changes(old: Term, new: Term) -> Iterator[tuple[Term, Term]]:
    pending = [(old, new)]
    while pending:
        old, new = pending.pop()
        if old == new:
            continue
        is_alike = len(old.arguments) == len(new.arguments) > 0
        is_alike = is_alike and old.with_arguments(new.arguments) == new
        if is_alike and set(old.arguments) != set(new.arguments):
            pending += reversed(list(zip(old.arguments, new.arguments)))
        else:
            yield old, new


def _own(term: Term, other: Term) -> int:
    """The nodes outside the parts that the other has too."""
    shared, pending = set(subterms(other)), [term]
    for node in pending:
        pending += () if node in shared else node.arguments
    return max(1, sum(node not in shared for node in pending))
