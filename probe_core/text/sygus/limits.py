"""How much the reader accepts, so that no later stage recurses too deep or blows up."""

from __future__ import annotations

from collections import defaultdict

from attrs import frozen

from probe_core.problem.operators import Operator
from probe_core.problem.terms import Apply, Term, Variable, subterms

FILE_BYTES = 32 * 2**20
NESTING = 50_000
ATOM_LENGTH = 100_000
"""Characters in a numeral or a symbol. Strings may be longer."""
INDEX = 65_536
"""The largest index of a sort or an operator, such as a bit width."""
SORT_SIZE = 100
LITERAL_NESTING = 16
PRODUCTION_NESTING = 100
DEFINITION_DEPTH = 100
DISTINCT_ARGUMENTS = 200
EXPANDED_SIZE = 10_000_000
"""Nodes in a term, once every `let` and `define-fun` is written out."""
COPIED_NODES = 500_000
"""Nodes copied, in one file, out of definitions that mention a declared variable."""


@frozen
class Expansion:
    """What a body comes to when it is written out, measured without writing it out."""

    size: int
    copies: tuple[int, ...]
    """How often each argument appears. One that does not is still evaluated, so it counts once."""
    depth: int
    """The longest chain of definitions that use one another."""

    @classmethod
    def of(
        cls, body: Term, parameters: tuple[Variable, ...], known: dict[Operator, Expansion]
    ) -> Expansion:
        counts: dict[int, int] = defaultdict(int, {id(body): 1})
        size = depth = 0
        for node in reversed(list(subterms(body))):
            inner = known.get(node.operator) if isinstance(node, Apply) else None
            inner = inner or cls(1, (1,) * len(node.arguments), 0)
            count = min(counts[id(node)], EXPANDED_SIZE + 1)
            size += count * inner.size
            depth = max(depth, inner.depth)
            for argument, copies in zip(node.arguments, inner.copies):
                counts[id(argument)] += count * copies
        return cls(size, tuple(max(1, counts[id(p)]) for p in parameters), depth + 1)
