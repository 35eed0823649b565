"""Decision trees as terms."""

from collections.abc import Callable

from probe_core.plugin import Term, Tree, learn_tree
from probe_strings.slices.pools import Array, Pool
from probe_strings.slices.vocabulary import Vocabulary

_SHARING = 1.4
"""A tree may be so much over its bound, until what its branches share is written once."""


class Trees:
    def __init__(self, conditions: Pool, words: Vocabulary, spend: Callable[[float], None]) -> None:
        self._conditions, self._words, self._spend = conditions, words, spend

    def learn(self, leaves: Pool, examples: Array, bound: float, beam: int) -> Term | None:
        """`leaves` are in order of cost, and `examples` says which matter."""

        def term(tree: Tree) -> Term:
            if not tree.branches:
                return leaves.term(tree.choice)
            return self._choice(self._conditions.term(tree.choice), *map(term, tree.branches))

        tree = learn_tree(
            (leaves.values.T, leaves.costs),
            (self._conditions.values.T, self._conditions.costs + 1),
            examples,
            bound=_SHARING * bound,
            beam=beam,
            spend=self._spend,
        )
        return found if tree and (found := term(tree)).size < bound else None

    def _choice(self, condition: Term, yes: Term, no: Term) -> Term:
        """What two branches share is written once: `(+ (ite c a b) 1)`."""
        if yes.arguments and yes.with_arguments(no.arguments) == no:
            differing = [i for i, (a, b) in enumerate(zip(yes.arguments, no.arguments)) if a != b]
            if len(differing) == 1 and yes.arguments[at := differing[0]].sort == yes.sort:
                arguments = list(yes.arguments)
                arguments[at] = self._choice(condition, yes.arguments[at], no.arguments[at])
                return yes.with_arguments(arguments)
        return self._words.apply("ite", condition, yes, no)
