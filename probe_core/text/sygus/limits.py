"""How much the reader accepts, so that no later stage recurses too deep or blows up."""

from probe_core.problem.terms import Apply, Operator, Term, subterms

NESTING = 50_000
ATOM_LENGTH = 100_000
"""Characters in a numeral or a symbol. Strings may be longer."""
INDEX = 65_536
"""The largest index of a sort or an operator, such as a bit width."""
SHALLOW = 16
"""A deeper application of an operator is not shown to the plugins as a possible literal."""
DECLARATIONS = 500
"""Commands that plugins read."""
QUANTIFIER_NESTING = 100
LAMBDA_NESTING = 32
PRODUCTION_NESTING = 100
PRODUCTION_SIZE = 10_000
READINGS = 256
"""Of a production, whose names lambdas bind at several sorts."""
DEFINITION_DEPTH = 100
DISTINCT_ARGUMENTS = 200
EXPANDED_SIZE = 10_000_000
"""Nodes in a term, once every `define-fun` is written out. What is shared counts once."""
COPIED_NODES = 500_000
"""Nodes copied, in one file, out of definitions that mention a declared variable."""


class Expansions:
    """Measures what definitions come to when they are written out, without writing them out."""

    def __init__(self) -> None:
        self.sizes: dict[Operator, int] = {}
        self.depths: dict[Operator, int] = {}
        """The longest chain of definitions that use one another."""
        self.in_macros = 0
        """The nodes of all the definitions that terms share, and do not apply."""

    def define(self, operator: Operator) -> int:
        """Takes note of a `define-fun`, and gives the depth of the definitions under it."""
        assert operator.definition is not None
        nodes = list(subterms(operator.definition.body))
        below = (self.depths.get(node.operator, 0) for node in nodes if isinstance(node, Apply))
        self.sizes[operator] = sum(map(self.size, nodes))
        self.depths[operator] = 1 + max(below, default=0)
        return self.depths[operator]

    def size(self, node: Term) -> int:
        """The nodes that it adds to those of its arguments."""
        return self.sizes.get(node.operator, 1) if isinstance(node, Apply) else 1
