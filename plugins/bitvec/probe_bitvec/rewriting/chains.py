"""Chains of one operator, such as `a + b - c`, and the subsets of their links that may combine.

Links that share no unknown cannot cancel. So each group is shortened by itself, which finds a
match in the middle of a long sum, in a time that grows only with the sum's length.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import combinations, islice
from typing import NamedTuple, TypeAlias

from attrs import frozen

from probe_bitvec.expressions.c_types import Integer
from probe_bitvec.expressions.syntax import BITWISE, CONDITIONAL, RING, Expression
from probe_bitvec.expressions.values import Value
from probe_bitvec.expressions.walks import computed
from probe_bitvec.rewriting.demands import ALL, keeps, with_carries
from probe_bitvec.rewriting.spelling import Speller, Unwritable

_MOST_UNKNOWNS = 64
"""In what is shortened as a whole."""
_MOST_PAIRS = 12

_NEUTRAL = {"+": 0, "*": 1, "&": -1, "|": 0, "^": 0}
"""The operand of each that changes nothing."""

Unknowns: TypeAlias = frozenset[Value] | None


class Link(NamedTuple):
    is_subtracted: bool
    expression: Expression


class UnknownsOf:
    """The names and the algebra's atoms in an expression, or None if there are too many."""

    def __init__(self) -> None:
        self._known: dict[Expression, Unknowns] = {}

    def __call__(self, root: Expression) -> Unknowns:
        return computed(root, self._operands, self._unknowns, self._known)

    def _operands(self, part: Expression) -> Sequence[Expression]:
        return () if part.kind == "opaque" or part.constant is not None else part.operands

    def _unknowns(self, part: Expression) -> Unknowns:
        is_atom = part.constant is None and part.kind not in (*RING, "cast")
        own = frozenset([part.value] * is_atom)
        below = [self._known[each] for each in self._operands(part)]
        union = own.union(*filter(None, below))
        return (own or None) if None in below or len(union) > _MOST_UNKNOWNS else union


@frozen
class Chain:
    symbol: str
    working: Integer
    demand: int
    """The bits that matter of each link and of each partial result."""
    links: list[Link]

    @staticmethod
    def of(root: Expression, demand: int) -> "Chain | None":
        """`demand` is within its type. Conditions form one only if their order cannot matter."""
        if not (symbol := _symbol(root)) or not root.working or not keeps(root, demand):
            return None
        demand = (
            ALL if symbol in CONDITIONAL else demand if symbol in BITWISE else with_carries(demand)
        )
        return Chain(symbol, root.working, demand, _links(symbol, root, demand))

    def narrowed(self) -> int:
        """The bits that matter of the links that are not constant, given those that are."""
        demand = self.demand
        for constant in (link.expression.constant for link in self.links):
            if constant is not None and self.symbol in ("&", "|"):
                demand &= constant if self.symbol == "&" else ~constant
            elif constant and self.symbol == "*":
                demand >>= (constant & -constant).bit_length() - 1
        return demand

    def joined(self, links: Sequence[Link], speller: Speller) -> Expression:
        def is_neutral(constant: int | None) -> bool:
            is_number = constant is not None and self.symbol in _NEUTRAL
            return is_number and not ((constant or 0) ^ _NEUTRAL[self.symbol]) & self.demand

        kept = [link for link in links if not is_neutral(link.expression.constant)] or links[:1]
        (is_negative, total), *others = kept
        if is_negative:
            total = speller.computed("-", self.working, [total], self.demand)
        for is_subtracted, expression in others:
            symbol = "-" if is_subtracted else self.symbol
            total = speller.computed(symbol, self.working, [total, expression], self.demand)
        return total

    def regrouped(
        self,
        speller: Speller,
        unknowns_of: UnknownsOf,
        shorten: Callable[[Expression, int], Expression],
    ) -> list[Link]:
        """Its links, with each subset that has a shorter form replaced by that."""
        kept = {at: [link] for at, link in enumerate(self.links)}
        free = set(kept)
        for subset in self._subsets(unknowns_of):
            if 1 < len(subset) < len(self.links) and free.issuperset(subset):
                with suppress(Unwritable):
                    part = self.joined([self.links[at] for at in subset], speller)
                    if (new := shorten(part, self.demand)).size < part.size:
                        kept |= {at: [] for at in subset}
                        kept[subset[0]] = _links(self.symbol, new, self.demand)
                        free -= set(subset)
        return [link for links in kept.values() for link in links]

    def _subsets(self, unknowns_of: UnknownsOf) -> Iterator[Sequence[int]]:
        """The groups and the constants; and then a few smaller or other ones that may combine."""
        parts = [link.expression for link in self.links]
        unknowns = [frozenset() if p.has_effects else unknowns_of(p) or frozenset() for p in parts]
        groups = _groups(unknowns)
        constants = [at for at, part in enumerate(parts) if part.constant is not None]
        yield from (*groups, constants)
        pairs = (pair for group in groups if len(group) > 2 for pair in combinations(group, 2))
        yield from islice(((a, b) for a, b in pairs if unknowns[a] & unknowns[b]), _MOST_PAIRS)
        if constants:
            with_constant = ([*group, constants[-1]] for group in groups if unknowns[group[0]])
            yield from islice(with_constant, _MOST_PAIRS)


def _symbol(expression: Expression) -> str | None:
    symbol = "+" if expression.kind == "-" else expression.kind
    return symbol if symbol in _NEUTRAL or (symbol in ("&&", "||") and expression.is_safe) else None


def _links(symbol: str, root: Expression, demand: int) -> list[Link]:
    links, pending = [], [Link(False, root)]
    while pending:
        is_subtracted, part = link = pending.pop()
        if _symbol(part) == symbol and keeps(part, demand):
            *first, last = part.operands
            pending.append(Link(is_subtracted != (part.kind == "-"), last))
            pending += [Link(is_subtracted, each) for each in first]
        else:
            links.append(link)
    return links


def _groups(unknowns: Sequence[frozenset[Value]]) -> list[list[int]]:
    """A link joins the groups that have one of its unknowns, unless that would make too many."""
    members: dict[int, list[int]] = {}
    covered: dict[int, frozenset[Value]] = {}
    group_of: dict[Value, int] = {}
    for position, own in enumerate(unknowns):
        related = {group_of[each] for each in own if each in group_of} & members.keys()
        union = own.union(*(covered[group] for group in related))
        if len(union) > _MOST_UNKNOWNS:
            related, union = set(), own
        largest = max(sorted(related), key=lambda group: len(members[group]), default=position)
        group = members.setdefault(largest, [])
        for other in related - {largest}:
            group += members.pop(other)
        group.append(position)
        covered[largest] = union
        group_of |= dict.fromkeys(union, largest)
    return sorted(map(sorted, members.values()))
