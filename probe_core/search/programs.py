"""Every program of a grammar by its text alone, for where programs cannot be run yet."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count

from probe_core.problem.grammar import AnyLambda, Grammar, Production
from probe_core.problem.parsing import consequences
from probe_core.problem.terms import AnyConstant, Term


def programs_of(grammar: Grammar) -> Iterator[Term | None]:
    """The smallest first, with no free constant or lambda. None is a step on the way."""
    listed = tuple(p for p in grammar.productions if not _is_open(p.pattern))
    groups, order = (
        Grammar(grammar.start, grammar.sorts, listed).trimmed().by_nonterminal(),
        count(),
    )
    pending: list[tuple[int, int, tuple[Production, ...], tuple[str, ...]]]
    pending = [(1, next(order), (), (grammar.start,))]
    while pending:
        size, _, steps, holes = heappop(pending)
        yield None if holes else _built(steps)
        for step in groups[holes[0]] if holes else ():
            # The newest of equals goes first, so a cycle of chain productions must have a cost.
            grown = size + max(step.pattern.size - 1, step.is_chain)
            heappush(pending, (grown, -next(order), (*steps, step), (*step.children, *holes[1:])))


def is_finite(grammar: Grammar) -> bool:
    """Whether `programs_of` gives all of its programs, and ends."""
    groups = (grammar := grammar.trimmed()).by_nonterminal()
    needs = [(name, [child for p in own for child in p.children]) for name, own in groups.items()]
    return grammar.start in consequences(needs) and not any(map(_is_open, grammar.parts()))


def _is_open(pattern: Term) -> bool:
    return isinstance(pattern, AnyConstant | AnyLambda)


def _built(steps: tuple[Production, ...]) -> Term:
    """From the productions of its leftmost derivation."""
    terms: list[Term] = []
    for step in reversed(steps):
        terms.append(step.build([terms.pop() for _ in step.children]))
    return terms[0]
