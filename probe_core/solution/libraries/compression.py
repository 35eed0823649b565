"""The patterns that compress some programs most, as in Stitch (Bowers et al., POPL 2023).

A pattern grows from the top down, and keeps the places where it still matches. What it could save
there at best is a bound, which prunes the search. The best one becomes a single node wherever it
matches, and the search begins again.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from attrs import define

from probe_core.problem.terms import Apply, Term, Variable, is_lambda, substitute, subterms
from probe_core.solution.libraries.library import LARGEST_ENTRY, MOST_HOLES

_LEAST_UTILITY = 2
"""A pattern that saves one node in all is no idiom."""

_MOST_STEPS = 50_000
"""Matches that are extended in the search for one pattern. Then the best so far will do."""

Head = Callable[[Sequence[Term]], Term]
"""Makes a term from its arguments: an operator, a literal or an earlier pattern."""


@define(eq=False)
class _Node:
    """A sub-program, which all that have it share. It changes as patterns are found."""

    head: Head | None
    """None for a variable, which only a hole can match."""
    parts: tuple[_Node, ...]
    term: Term
    """As it is written without patterns."""
    own: int = 1
    """Its size less that of its parts. A lambda has the nodes that use its parameters."""
    size: int = 1
    uses: int = 0
    """The programs that have it."""


class _Match(NamedTuple):
    root: _Node
    left: tuple[_Node, ...]
    """The parts of which the pattern says nothing yet."""
    arguments: tuple[_Node, ...]
    """What each hole stands for."""
    most: int
    """The nodes saved here, if the pattern goes on to have all that is left."""


class _Step(NamedTuple):
    """A node of a pattern: a head with so many parts, or else the hole of this number."""

    head: Head | None
    number: int


class _Growing(NamedTuple):
    bound: int
    steps: tuple[_Step, ...]
    """In prefix order."""
    matches: list[_Match]


class Corpus:
    """Programs that are rewritten with each pattern that is found in them."""

    def __init__(self, programs: Sequence[Term]) -> None:
        self._nodes: dict[Term, _Node] = {}
        heads: dict[object, Head] = {}
        for term in subterms(*programs):
            if term not in self._nodes:
                key = term.operator if isinstance(term, Apply) else term
                head = heads.setdefault(key, term.with_arguments)
                parts = tuple(self._nodes[argument] for argument in term.arguments)
                own = max(1, term.size - sum(argument.size for argument in term.arguments))
                self._nodes[term] = _Node(
                    None if type(term) is Variable else head, parts, term, own
                )
        self._roots = Counter(self._nodes[program] for program in programs)

    def size(self, program: Term) -> int:
        """Of a program or a part of one, in which each pattern so far counts as one node."""
        return sum(node.own for node in _below(self._nodes[program]))

    def patterns(self) -> Iterator[tuple[Term, int]]:
        """Each as a term whose variables are its holes, with the number of its uses."""
        nodes = self._counted()
        while best := _best(nodes):
            term, matched = self._rewrite(best), {match.root for match in best.matches}
            nodes = self._counted()  # of matches that overlap, only the outermost are left
            yield term, sum(node.uses for node in nodes if node in matched)

    def _counted(self) -> list[_Node]:
        """The nodes that are still in use, with their sizes and uses brought up to date."""
        uses = Counter[_Node]()
        for root, count in self._roots.items():
            for node in _below(root):
                uses[node] += count
        for node, count in uses.items():
            node.uses, node.size = count, node.own + sum(part.size for part in node.parts)
        return list(uses)

    def _rewrite(self, pattern: _Growing) -> Term:
        """The pattern joins the programs, since a later one may be a part of it."""
        sorts = (argument.term.sort for argument in pattern.matches[0].arguments)
        holes = [Variable(f"|hole {number}", sort) for number, sort in enumerate(sorts)]
        body = _built(pattern.steps, [_Node(None, (), hole) for hole in holes])
        self._roots[body] = 1
        term = body.term

        def head(arguments: Sequence[Term]) -> Term:
            return substitute(term, dict(zip(holes, arguments)))

        for root, _, arguments, _ in pattern.matches:
            root.head, root.parts, root.own = head, arguments, 1
        return term


def _below(root: _Node) -> dict[_Node, None]:
    """It and its parts, each once and after its own parts."""
    done: dict[_Node, None] = {}
    pending = [root]
    while pending:
        if missing := [part for part in pending[-1].parts if part not in done]:
            pending += missing
        else:
            done[pending.pop()] = None
    return done


def _built(steps: Sequence[_Step], holes: Sequence[_Node]) -> _Node:
    stack: list[_Node] = []
    made: dict[object, _Node] = {}
    for head, number in reversed(steps):
        if head is None:
            stack.append(holes[number])
        else:
            parts = tuple(stack.pop() for _ in range(number))
            node = _Node(head, parts, head([part.term for part in parts]))
            stack.append(made.setdefault((head, parts), node))
    return stack[0]


def _best(nodes: Sequence[_Node]) -> _Growing | None:
    """By branch and bound, depth first."""
    roots = (node for node in nodes if node.parts and not is_lambda(node.term))
    whole = _Growing(0, (), [_Match(node, (node,), (), node.size - 1) for node in roots])
    best, least, steps = None, _LEAST_UTILITY, 0
    pending = _extensions(whole)
    while pending and steps < _MOST_STEPS:
        pattern = pending.pop()
        if pattern.bound < least or len(pattern.steps) > LARGEST_ENTRY:
            continue
        if pattern.matches[0].left:
            steps += len(pattern.matches)
            pending += _extensions(pattern)
        elif _is_specific(pattern):
            best, least = pattern, pattern.bound + 1
    return best


def _is_specific(pattern: _Growing) -> bool:
    """Whether it saves a node for each hole. One such as `(+ ?1 (* ?2 ?3))` recurs by chance."""
    return min(each.most for each in pattern.matches) >= len(pattern.matches[0].arguments)


def _extensions(pattern: _Growing) -> list[_Growing]:
    """Each way to say what the next part is, the most promising last."""
    groups = defaultdict[_Step, list[_Match]](list)
    for root, (part, *rest), arguments, most in pattern.matches:
        if part.head:
            match = _Match(root, (*part.parts, *rest), arguments, most)
            groups[_Step(part.head, len(part.parts))].append(match)
        if part in arguments:
            groups[_Step(None, arguments.index(part))].append(
                _Match(root, (*rest,), arguments, most)
            )
        if pattern.steps and len(arguments) < MOST_HOLES:
            match = _Match(root, (*rest,), (*arguments, part), most - part.size)
            groups[_Step(None, len(arguments))].append(match)
    found = [_Growing(_utility(own), (*pattern.steps, step), own) for step, own in groups.items()]
    return sorted(found, key=lambda each: each.bound)


def _utility(matches: Sequence[_Match]) -> int:
    """The nodes that are saved. One use saves none, since it pays for stating the pattern."""
    return sum(each.root.uses * each.most for each in matches) - max(each.most for each in matches)
