"""Sums of bitwise functions with constant masks, written again with as few masks as will do.

To a normal form, two masks are unrelated atoms. But such a sum treats each bit by itself: it is
given by a coefficient for each conjunction of its atoms at each bit, and at bit i that matters only
modulo 2^(width - i). Bits with the same coefficients form a *lane*, and share a mask.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial, reduce
from itertools import islice, product
from typing import NamedTuple, TypeAlias

from probe_bitvec.algebra.sums import linear_sum
from probe_bitvec.algebra.terms import apply, name_of
from probe_bitvec.sorts import ones, to_signed, width_of
from probe_core.plugin import Apply, Literal, Term, fold, subterms

_BITWISE = ("bvand", "bvor", "bvxor", "bvnot")
_SUMS = ("bvadd", "bvsub", "bvneg")
_MOST_ATOMS, _LARGEST_FUNCTION = 4, 100
"""Of one summand."""
_WIDEST, _MOST_VARIED = 128, 3

_Conjunction: TypeAlias = tuple[Term, ...]


class _Lane(NamedTuple):
    mask: int
    coefficients: dict[_Conjunction, int]


class _Masked(NamedTuple):
    """`factor * ((conjunction & mask) ^ flipped)`, less its value where the conjunction is 0."""

    factor: int
    conjunction: _Conjunction
    mask: int
    flipped: int


def with_fewer_masks(root: Term) -> Term:
    nodes = list(subterms(root))
    operands = (each for node in nodes if name_of(node) in _BITWISE for each in node.arguments)
    if width_of(root.sort) > _WIDEST or not any(isinstance(each, Literal) for each in operands):
        return root
    inner = {each for node in nodes if name_of(node) in _SUMS for each in node.arguments}

    def rewritten(node: Term, arguments: list[Term]) -> Term:
        term = node.with_arguments(arguments)
        if name_of(node) not in _SUMS or node in inner:
            return term
        return min(term, _Sum(term).shortest(), key=lambda each: each.size)

    return fold(root, rewritten)


class _Sum:
    def __init__(self, term: Term) -> None:
        self._term, self._sort, self._ones = term, term.sort, ones(width_of(term.sort))
        self._constant, self._others = 0, list[tuple[int, Term]]()
        self._functions: list[tuple[int, _Conjunction, list[int]]] = []
        """Each has a factor, its atoms, and its word for each choice of 0 or all ones for them."""
        self._masks: set[int] = set()
        order: dict[Term, int] = {}
        for factor, summand in _summands(term):
            nodes = list(islice(_bitwise_nodes(summand), _LARGEST_FUNCTION))
            leaves = [each for each in nodes if name_of(each) not in _BITWISE]
            atoms = {each for each in leaves if not isinstance(each, Literal)}
            if len(atoms) > _MOST_ATOMS or len(nodes) == _LARGEST_FUNCTION:
                self._others.append((factor, summand))
                continue
            for leaf in leaves:
                order.setdefault(leaf, len(order))
            own = tuple(sorted(atoms, key=order.__getitem__))
            words = [self._word(summand, own, row) for row in range(1 << len(own))]
            self._constant += factor * words[0]
            self._functions.append((factor, own, words))
            self._masks |= {each.value for each in leaves if atoms and isinstance(each, Literal)}

    def shortest(self) -> Term:
        if len(self._masks) < 2:
            return self._term
        lanes = self._lanes()
        conjunctions = dict.fromkeys(each for lane in lanes for each in lane.coefficients)
        ways = [
            self._spellings(masked)
            for conjunction in conjunctions
            for masked in self._decomposed(conjunction, lanes)
        ]
        ways = ways if len(ways) <= _MOST_VARIED else [own[:1] for own in ways]
        totals = (
            linear_sum(
                self._sort,
                [*(way[:2] for way in choice), *self._others],
                self._constant - sum(way[2] for way in choice),
            )
            for choice in product(*ways)
        )
        return min(totals, key=lambda term: term.size)

    def _word(self, function: Term, atoms: _Conjunction, row: int) -> int:
        if function in atoms:
            return self._ones * (row >> atoms.index(function) & 1)
        if isinstance(function, Apply):
            return int(function.operator(*(self._word(a, atoms, row) for a in function.arguments)))
        assert isinstance(function, Literal)
        return int(function.value)

    def _lanes(self) -> list[_Lane]:
        """A high bit may fit several. It joins that of the bits which the masks treat alike."""
        lanes: list[_Lane] = []
        alike: dict[tuple[int, ...], int] = {}
        for bit in range(width_of(self._sort)):
            if (key := tuple(mask >> bit & 1 for mask in self._masks)) not in alike:
                own = self._coefficients(bit)
                fits = (at for at, lane in enumerate(lanes) if self._agree(lane[1], own, bit))
                alike[key] = next(fits, len(lanes))
                lanes += [_Lane(0, own)] * (alike[key] == len(lanes))
            lane = lanes[alike[key]]
            lanes[alike[key]] = lane._replace(mask=lane.mask | 1 << bit)
        return lanes

    def _coefficients(self, bit: int) -> dict[_Conjunction, int]:
        totals: dict[_Conjunction, int] = defaultdict(int)
        for factor, atoms, words in self._functions:
            values = [word >> bit & 1 for word in words]
            for step, row in product([1 << i for i in range(len(atoms))], range(len(values))):
                values[row] -= values[row ^ step] if row & step else 0
            for row, value in enumerate(values[1:], 1):
                totals[tuple(a for i, a in enumerate(atoms) if row >> i & 1)] += factor * value
        mask = self._ones >> bit
        return {each: to_signed(mask, c & mask) for each, c in totals.items() if c & mask}

    def _agree(self, a: dict[_Conjunction, int], b: dict[_Conjunction, int], bit: int) -> bool:
        return not any(a.get(each, 0) - b.get(each, 0) << bit & self._ones for each in {*a, *b})

    def _decomposed(self, conjunction: _Conjunction, lanes: list[_Lane]) -> list[_Masked]:
        """With one or two factors, if each coefficient is a sum of them with signs."""
        wanted = [(lane.mask, lane.coefficients.get(conjunction, 0)) for lane in lanes]
        distinct = list(dict.fromkeys(c for _, c in wanted if c))

        def with_factors(*factors: int) -> list[_Masked] | None:
            found = [_Masked(factor, conjunction, 0, 0) for factor in factors]
            for mask, c in wanted:
                for signs in product((0, 1, -1), repeat=len(factors)):
                    rest = c - sum(sign * factor for sign, factor in zip(signs, factors))
                    if not rest * (mask & -mask) & self._ones:
                        break
                else:
                    return None
                found = [
                    m._replace(
                        mask=m.mask | mask * abs(sign), flipped=m.flipped | mask * (sign < 0)
                    )
                    for m, sign in zip(found, signs)
                ]
            return [each for each in found if each.mask]

        few = distinct if len(distinct) <= 8 else distinct[:1]
        pairs = [(a, b + sign * a) for a in few for b in few if a != b for sign in (-1, 1, 0)]
        options = (with_factors(*factors) for factors in [*zip(few), *pairs])
        each_alone = [_Masked(c, conjunction, mask, 0) for mask, c in wanted if c]
        return min(
            [*filter(None, options), each_alone],
            key=lambda own: sum(2 + (m.mask != self._ones) + bool(m.flipped) for m in own),
        )

    def _spellings(self, masked: _Masked) -> list[tuple[int, Term, int]]:
        """Factors and terms, each with what it adds to the constant: one may cancel that."""
        factor, conjunction, mask, flipped = masked
        whole = reduce(partial(apply, "bvand"), conjunction)

        def under(name: str, term: Term, constant: int, neutral: int) -> Term:
            return term if constant == neutral else apply(name, term, Literal(constant, self._sort))

        ways, rest = [], self._ones ^ mask
        for sign, flips in ((1, flipped), (-1, flipped ^ mask)):
            for inner, offset in (
                (under("bvand", whole, mask, self._ones), flips),
                (under("bvor", whole, rest, 0), flips | rest),
            ):
                ways.append(
                    (sign * factor, under("bvxor", inner, flips, 0), sign * factor * offset)
                )
        return sorted(ways, key=lambda way: way[1].size)


def _summands(root: Term) -> Iterator[tuple[int, Term]]:
    pending = [(1, root)]
    while pending:
        factor, term = pending.pop()
        match name_of(term), term.arguments:
            case "bvadd" | "bvsub" as name, [a, b]:
                pending += [(factor if name == "bvadd" else -factor, b), (factor, a)]
            case "bvneg", [a]:
                pending.append((-factor, a))
            case ("bvmul", [Literal(value=c), a]) | ("bvmul", [a, Literal(value=c)]):
                pending.append((factor * c, a))
            case "bvshl", [a, Literal(value=count)]:
                pending.append((factor << count, a))
            case _:
                yield factor, term


def _bitwise_nodes(function: Term) -> Iterator[Term]:
    """And the operands at which they end."""
    pending = [function]
    while pending:
        yield (term := pending.pop())
        pending += reversed(term.arguments) if name_of(term) in _BITWISE else ()
