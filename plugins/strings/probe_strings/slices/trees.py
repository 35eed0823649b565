"""The cheapest decision tree that a beam finds, for leaves and conditions as sets of examples."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from probe_core.plugin import Apply, Term
from probe_strings.slices.pools import Array, Pool, counts, firsts, packed
from probe_strings.slices.vocabulary import Vocabulary

_LEAVES_TRIED = 12
_SHARING = 1.4
"""A tree may be so much over its bound, until what its branches share is written once."""

_LONE = 4
"""The charge for a branch that serves one example, and so may have just memorised it."""


class _Options(NamedTuple):
    """Those of a pool that differ on the examples at one node."""

    sets: Array
    costs: Array
    places: Array

    def within(self, examples: Array) -> "_Options":
        sets = self.sets & examples
        kept = firsts(sets)
        return _Options(sets.take(kept, axis=1), self.costs[kept], self.places[kept])


class _Tree(NamedTuple):
    cost: int
    place: int
    branches: tuple["_Tree", ...] = ()


class _Node(NamedTuple):
    leaf: _Tree | None
    splits: list[int]
    """Positions among `conditions`, the most promising first."""
    leaves: _Options
    conditions: _Options


class Trees:
    def __init__(self, conditions: Pool, words: Vocabulary, spend: Callable[[int], None]) -> None:
        """`spend` is told how many values have been worked on."""
        self._conditions, self._words, self._spend = conditions, words, spend

    def learn(self, leaves: Pool, examples: Array, bound: float, beam: int) -> Term | None:
        """`leaves` are in order of cost, and `examples` says which matter."""
        nodes: dict[bytes, _Node] = {}

        def grow(todo: Array, above: _Node, bound: float, beam: int) -> _Tree | None:
            if (key := todo.tobytes()) not in nodes:
                nodes[key] = self._node(todo, above)
            node = nodes[key]
            best = node.leaf if node.leaf and node.leaf.cost < bound else None
            for rank, split in enumerate(node.splits[:beam]):
                cost = 1 + int(node.conditions.costs[split])
                left, holds = (
                    (best.cost if best else bound) - cost,
                    node.conditions.sets[:, [split]],
                )
                narrower = max(1, (beam + 1) // 2 - rank // 2)
                yes = left > 2 and grow(holds, node, left - 1, narrower)
                if yes and (no := grow(todo & ~holds, node, left - yes.cost, narrower)):
                    place = int(node.conditions.places[split])
                    best = _Tree(cost + yes.cost + no.cost, place, (yes, no))
            return best

        def term(tree: _Tree) -> Term:
            if not tree.branches:
                return leaves.term(tree.place)
            return self._choice(self._conditions.term(tree.place), *map(term, tree.branches))

        todo = packed(examples[:, None])
        if (todo & ~np.bitwise_or.reduce(leaves.values, axis=1, keepdims=True)).any():
            return None
        pools = (_Options(p.values, p.costs, np.arange(p.size)) for p in (leaves, self._conditions))
        tree = grow(todo, _Node(None, [], *pools), _SHARING * bound, beam)
        return found if tree and (found := term(tree)).size < bound else None

    def _choice(self, condition: Term, yes: Term, no: Term) -> Term:
        """What two branches share is written once: `(+ (ite c a b) 1)`."""
        if yes.arguments and yes.with_arguments(no.arguments) == no:
            differing = [i for i, (a, b) in enumerate(zip(yes.arguments, no.arguments)) if a != b]
            if len(differing) == 1 and yes.arguments[at := differing[0]].sort == yes.sort:
                arguments = list(yes.arguments)
                arguments[at] = self._choice(condition, yes.arguments[at], no.arguments[at])
                return yes.with_arguments(arguments)
        for whole, part, is_yes in ((yes, no, True), (no, yes, False)):
            is_moved = isinstance(whole, Apply) and whole.operator.declared_as in ("+", "-")
            if is_moved and whole.arguments[0] == part and part.size > 1:
                amounts = [whole.arguments[1], self._words.numbers[0]][:: 1 if is_yes else -1]
                return whole.with_arguments([part, self._choice(condition, *amounts)])
        return self._words.apply("ite", condition, yes, no)

    def _node(self, todo: Array, above: _Node) -> _Node:
        total, leaves = int(counts(todo)[0]), above.leaves
        self._spend(20_000 + 8 * leaves.sets.size)
        whole, leaf = np.flatnonzero(counts(leaves.sets & todo) == total)[:1], None
        if len(whole):
            cost = int(leaves.costs[whole[0]])
            leaf = _Tree(cost + _LONE * (total == 1), int(leaves.places[whole[0]]))
            if cost < 12 or total < 4:
                return _Node(leaf, [], leaves, above.conditions)
        self._spend(300_000 + 60 * (leaves.sets.size + above.conditions.sets.size))
        leaves, conditions = leaves.within(todo), above.conditions.within(todo)
        return _Node(leaf, self._splits(todo, leaves, conditions), leaves, conditions)

    def _splits(self, todo: Array, leaves: _Options, conditions: _Options) -> list[int]:
        """By what one side costs for each example, if one leaf serves it; and the cheapest."""
        total, count = int(counts(todo)[0]), len(conditions.costs)
        sides = np.hstack([conditions.sets, conditions.sets ^ todo])
        sizes, served = counts(sides), np.full(2 * count, np.inf, np.float32)
        for leaf in reversed(_widest(leaves)):
            self._spend(3 * sides.size)
            served[~(sides & ~leaves.sets[:, [leaf]]).any(axis=0)] = leaves.costs[leaf]
        is_split = (sizes > 0) & (sizes < total)
        costs = np.where(
            is_split, served + np.tile(conditions.costs, 2) + _LONE * (sizes == 1), np.inf
        )
        both = costs[:count] + served[count:]
        rankings = [_best(both, 1), _best(costs / np.maximum(sizes, 1), 8)]
        rankings.append(_best((costs + 30) / np.maximum(sizes, 1) ** 2.0, 4))
        balance = np.minimum(sizes[:count], sizes[count:])
        rankings.append(
            _best(np.where(balance > 0, conditions.costs + total / (balance + 1), np.inf), 4)
        )
        in_turn = (own[rank] % count for rank in range(8) for own in rankings if rank < len(own))
        return list(dict.fromkeys(in_turn))


def _widest(leaves: _Options) -> list[int]:
    """In order of cost: those that serve the most for it, also of what the others leave over."""
    sizes = counts(leaves.sets)
    chosen = {*_best(-sizes, _LEAVES_TRIED // 4), *_best(leaves.costs / (sizes + 0.01), 2)}
    chosen |= {*_best((leaves.costs + 8) / (sizes + 0.01), _LEAVES_TRIED // 2)}
    left = leaves.sets
    while len(chosen) < 2 * _LEAVES_TRIED and (gains := counts(left)).any():
        chosen.add(best := int((gains / np.sqrt(leaves.costs + 8)).argmax()))
        left = left & ~left[:, [best]]
    return sorted(chosen)


def _best(scores: Array, count: int) -> list[int]:
    """The least, and of equals the first."""
    limit = np.partition(scores, min(count, len(scores)) - 1)[:count].max()
    near = np.flatnonzero((scores <= limit) & (scores < np.inf))
    return near[np.argsort(scores[near], kind="stable")[:count]].tolist()  # type: ignore[no-any-return]
