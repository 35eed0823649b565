"""How much the reader accepts, so that no later stage recurses too deep or blows up."""

from collections import defaultdict
from typing import NamedTuple

from probe_core.problem.terms import Apply, Operator, Term, subterms

NESTING = 50_000
ATOM_LENGTH = 100_000
"""Characters in a numeral or a symbol. Strings may be longer."""
INDEX = 65_536
"""The largest index of a sort or an operator, such as a bit width."""
SORT_SIZE = 100
LITERAL_NESTING = 16
PRODUCTION_NESTING = 100
PRODUCTION_SIZE = 10_000
DEFINITION_DEPTH = 100
DISTINCT_ARGUMENTS = 200
EXPANDED_SIZE = 10_000_000
"""Nodes in a term, once every `let` and `define-fun` is written out."""
COPIED_NODES = 500_000
"""Nodes copied, in one file, out of definitions that mention a declared variable."""


class _Expansion(NamedTuple):
    size: int
    copies: tuple[int, ...]
    """How often each argument appears. One that does not is still evaluated, so it counts once."""
    depth: int
    """The longest chain of definitions that use one another."""


class Expansions:
    """Measures what terms come to when they are written out, without writing them out."""

    def __init__(self) -> None:
        self._definitions: dict[Operator, _Expansion] = {}
        self._grown: dict[int, tuple[int, Term]] = {}
        """The sizes that differ from the term's own, by id. Holding the term keeps its id taken."""

    def define(self, operator: Operator) -> int:
        """Takes note of a `define-fun`, and gives the depth of the definitions under it."""
        assert operator.definition is not None
        body = operator.definition.body
        counts: dict[int, int] = defaultdict(int, {id(body): 1})
        size = depth = 0
        for node in reversed(list(subterms(body))):
            inner, count = self._of(node), min(counts[id(node)], EXPANDED_SIZE + 1)
            size += count * inner.size
            depth = max(depth, inner.depth)
            for argument, copies in zip(node.arguments, inner.copies):
                counts[id(argument)] += count * copies
        uses = tuple(max(1, counts[id(p)]) for p in operator.definition.parameters)
        self._definitions[operator] = _Expansion(size, uses, depth + 1)
        return depth + 1

    def measure(self, term: Term) -> int:
        """The size of a term whose arguments have been measured."""
        if not self._grown and not (isinstance(term, Apply) and term.operator in self._definitions):
            return term.size
        size, uses, _ = self._of(term)
        for argument, copies in zip(term.arguments, uses):
            size += copies * self._grown.get(id(argument), (argument.size,))[0]
        if size != term.size:
            self._grown[id(term)] = size, term
        return size

    def _of(self, term: Term) -> _Expansion:
        defined = self._definitions.get(term.operator) if isinstance(term, Apply) else None
        return defined or _Expansion(1, (1,) * len(term.arguments), 0)
