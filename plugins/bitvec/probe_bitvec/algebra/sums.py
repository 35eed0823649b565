"""A short term for a normal form: its coefficients read off, over few bitwise functions."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import reduce
from itertools import product
from typing import NamedTuple

from probe_bitvec.algebra.functions import Functions, recipes
from probe_bitvec.algebra.polynomials import atoms_in, truth_table
from probe_bitvec.algebra.terms import apply
from probe_bitvec.algebra.vanishing import Polynomial
from probe_bitvec.sorts import ones, to_signed, width_of
from probe_core.plugin import Literal, Sort, Term

MOST_INPUTS = 5
"""A sum over more atoms that are tied together is left as a sum of conjunctions."""
_MOST_VALUES = 8
"""Three functions give so many. With more, a search for a few would be in vain."""
_TRIED, _BEAM = 400, 6
_MOST_FLIPPED = 5


class Summand(NamedTuple):
    coefficient: int
    term: Term
    opposite: Term | None = None
    """Its complement, since `c * t` is also `-c * ~t - c`."""


class Sums:
    def __init__(self, sort: Sort, atom: Callable[[int], tuple[Term, Term]]) -> None:
        """`atom` gives a term for an atom, and one for its complement."""
        self.sort, self.mask, self._atom = sort, ones(width_of(sort)), atom
        self._functions: dict[tuple[tuple[Term, Term], ...], Functions] = {}
        self._decomposed: dict[Hashable, list[Summand]] = {}

    def term(self, form: Polynomial, *, is_thorough: bool) -> Term:
        """Products are grouped by their commonest factor."""
        summands: list[Summand] = []
        while factors := Counter(
            f for m, _ in sorted(form) if len(m) > 1 for f in dict.fromkeys(m)
        ):
            ((factor, _),) = factors.most_common(1)
            multiples = frozenset((m, c) for m, c in form if factor in m)
            rest = frozenset(
                ((*m[: m.index(factor)], *m[m.index(factor) + 1 :]), c) for m, c in multiples
            )
            scale = next(iter(rest))[1] if len(rest) == 1 else 1
            rest = frozenset((m, 1) for m, _ in rest) if len(rest) == 1 else rest
            cofactor = self.term(rest, is_thorough=is_thorough)
            summands.append(Summand(scale, apply("bvmul", self._conjunction(factor), cofactor)))
            form -= multiples
        for group in _groups({monomial[0]: c for monomial, c in sorted(form) if monomial}):
            key = (frozenset(group.items()), is_thorough, *map(self._atom, atoms_in(group)))
            if key not in self._decomposed:
                ways = self._decompositions(group, is_thorough)
                self._decomposed[key] = min(ways, key=self._size)
            summands += self._decomposed[key]
        return self._total(summands, sum(c for monomial, c in form if not monomial))

    def bitwise(self, form: Polynomial) -> Iterator[Term]:
        """For a form that is a bitwise function."""
        if 0 < len(atoms := atoms_in(m[0] for m, _ in form if m)) <= MOST_INPUTS:
            yield self._over(atoms).term(_table(truth_table(self.mask, form, atoms), 1))

    def _decompositions(self, group: dict[int, int], is_thorough: bool) -> Iterator[list[Summand]]:
        if len(atoms := atoms_in(group)) > MOST_INPUTS:
            yield [Summand(c, self._conjunction(conjunction)) for conjunction, c in group.items()]
            return
        functions = self._over(atoms)

        def summands(multiples: Sequence[tuple[int, int]]) -> list[Summand]:
            return [
                Summand(c, functions.term(t), functions.term(functions.full ^ t))
                for c, t in multiples
            ]

        def table(linear: Sequence[tuple[int, int]]) -> list[int]:
            return truth_table(self.mask, [((each,), c) for each, c in linear], atoms)

        yield summands([(c, _table(table([(each, 1)]), 1)) for each, c in group.items()])
        yield from map(summands, self._few(table(list(group.items())), _BEAM * is_thorough))

    def _few(self, values: list[int], beam: int) -> Iterator[list[tuple[int, int]]]:
        """A function for each value; or first one that leaves fewer values to account for."""
        if len(distinct := sorted(set(values))) > _MOST_VALUES:
            return
        yield [(value, _table(values, value)) for value in distinct if value]
        count = len(values).bit_length() - 1
        if not beam or len(distinct) < 2 or count == MOST_INPUTS:
            return
        rows = [_table(values, value) for value in distinct]
        steps = {(a - b) & self.mask for a in distinct for b in distinct if a != b}
        options = []
        for table, recipe in list(recipes(count).items())[:_TRIED]:
            table ^= ones(len(values)) * (table & 1)
            inside = [value for value, own in zip(distinct, rows) if own & table]
            outside = {value for value, own in zip(distinct, rows) if own & ~table}
            for step in sorted(steps) if max(len(inside), len(outside)) < len(distinct) else ():
                left = len(outside.union([(value - step) & self.mask for value in inside]))
                options += [(left, recipe.size, table, step)] * (left < len(distinct))
        for *_, table, step in sorted(set(options))[:beam]:
            rest = [(v - step * (table >> row & 1)) & self.mask for row, v in enumerate(values)]
            yield from ([(step, table), *others] for others in self._few(rest, (beam + 1) // 3))

    def _total(self, summands: Sequence[Summand], constant: int) -> Term:
        """With whichever of them complemented makes it shortest."""
        ways = [
            [(c, term, 0), *([(-c, other, -c)] if other else [])] for c, term, other in summands
        ]
        if len(ways) > _MOST_FLIPPED:
            ways = [[min(own, key=lambda way: way[1].size)] for own in ways]
        sums = (
            linear_sum(
                self.sort, [way[:2] for way in choice], constant + sum(way[2] for way in choice)
            )
            for choice in product(*ways)
        )
        return min(sums, key=lambda term: term.size)

    def _size(self, summands: Sequence[Summand]) -> int:
        """About what they add to a sum."""
        sizes = (min(s.term.size, (s.opposite or s.term).size) + 1 for s in summands)
        return sum(sizes) + 2 * len({min(s[0], -s[0] & self.mask) for s in summands} - {1})

    def _conjunction(self, conjunction: int) -> Term:
        terms = (self._atom(atom)[0] for atom in atoms_in([conjunction]))
        return reduce(lambda a, b: apply("bvand", a, b), terms)

    def _over(self, atoms: Sequence[int]) -> Functions:
        if (inputs := tuple(map(self._atom, atoms))) not in self._functions:
            self._functions[inputs] = Functions(inputs)
        return self._functions[inputs]


def linear_sum(sort: Sort, multiples: Sequence[tuple[int, Term]], constant: int) -> Term:
    """Terms with the same factor, but for its sign, are multiplied together."""
    mask = ones(width_of(sort))
    by_factor: dict[int, list[tuple[bool, Term]]] = {}
    for coefficient, term in multiples:
        signed = to_signed(mask, coefficient & mask)
        by_factor.setdefault(abs(signed), []).append((signed < 0, term))
    parts = by_factor.pop(1, [])
    for factor, terms in by_factor.items():
        is_negative = all(sign for sign, _ in terms)
        inner = signed_sum([(sign != is_negative, term) for sign, term in terms])
        is_first = is_negative and all(sign for sign, _ in parts)
        literal = Literal((-factor if is_first else factor) & mask, sort)
        parts.append((is_negative and not is_first, apply("bvmul", literal, inner)))
    signed = to_signed(mask, constant & mask)
    if signed or not parts:
        is_subtracted = signed < 0 and not all(sign for sign, _ in parts)
        parts.append(
            (
                is_subtracted,
                Literal((-signed if is_subtracted else signed) & mask, sort),
            )
        )
    return signed_sum(parts)


def signed_sum(parts: Sequence[tuple[bool, Term]]) -> Term:
    """Each term comes with whether it is subtracted."""
    (is_negative, total), *others = sorted(parts, key=lambda part: part[0])
    total = apply("bvneg", total) if is_negative else total
    for is_subtracted, term in others:
        total = apply("bvsub" if is_subtracted else "bvadd", total, term)
    return total


def _groups(linear: dict[int, int]) -> list[dict[int, int]]:
    """Its parts that have no atom in common."""
    groups: dict[int, dict[int, int]] = {}
    for conjunction, coefficient in linear.items():
        atoms, group = conjunction, dict[int, int]()
        for other in [other for other in groups if other & conjunction]:
            atoms, group = atoms | other, group | groups.pop(other)
        groups[atoms] = group | {conjunction: coefficient}
    return list(groups.values())


def _table(values: Sequence[int], value: int) -> int:
    return sum(1 << row for row, own in enumerate(values) if own == value)
