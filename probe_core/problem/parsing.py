"""Which nonterminals derive a term, with no look at the productions that could not."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Generic, Protocol, TypeVar

from probe_core.problem.terms import (
    AnyConstant,
    Apply,
    Hole,
    Literal,
    Term,
    is_constructed,
    is_lambda,
    subterms,
)


class Matching(Protocol):
    """What parsing needs of a `Production`."""

    @property
    def nonterminal(self) -> str: ...
    @property
    def pattern(self) -> Term: ...
    @property
    def children(self) -> tuple[str, ...]: ...
    @property
    def head(self) -> object: ...
    def match(self, term: Term) -> list[Term] | None: ...


P = TypeVar("P", bound=Matching)
T = TypeVar("T")


class TopDown:
    """Tries a part only on the nonterminals of its place, though many more may derive it."""

    def __init__(self, groups: Mapping[str, Sequence[Matching]], operands: Container[str]) -> None:
        self._groups, self._operands = groups, operands
        self._by_head: dict[str, dict[object, list[Matching]]] = {}

    def derives(self, start: str, term: Term) -> bool:
        pending, seen = [(start, term)], {(start, id(term))}
        clauses = []
        for name, part in pending:
            for production in self._candidates(name, part):
                if (parts := production.match(part)) is None:
                    continue
                premises = list(zip(production.children, map(id, parts)))
                clauses.append(((name, id(part)), premises))
                for child, below in zip(production.children, parts):
                    if (child, id(below)) not in seen:
                        seen.add((child, id(below)))
                        pending.append((child, below))
        return (start, id(term)) in consequences(clauses)

    def _candidates(self, name: str, term: Term) -> list[Matching]:
        if name not in self._by_head:
            self._by_head[name] = self._gathered(name)
        return [p for head in (Hole, *_heads(term)) for p in self._by_head[name].get(head, ())]

    def _gathered(self, name: str) -> dict[object, list[Matching]]:
        """With the productions of the nonterminals that only chain productions lead to."""
        by_head, pending, seen = defaultdict(list), [name], {name}
        for each in pending:
            for production in self._groups[each]:
                if production.head is not Hole or production.children[0] in self._operands:
                    by_head[production.head].append(production)
                elif (linked := production.children[0]) not in seen:
                    seen.add(linked)
                    pending.append(linked)
        return by_head


class BottomUp(Generic[P]):
    """A tree automaton: all the nonterminals of a term follow from those of its parts."""

    def __init__(self, productions: Sequence[P]) -> None:
        self._productions = productions
        self._steps: dict[Term, Mapping[str, P]] = {}
        self._closures: dict[tuple[P, ...], Mapping[str, P]] = {}
        self._index: dict[object, dict[tuple[int, ...], dict[str, list[int]]]] = {}
        """Positions of productions: by head, the path to the first hole, and its nonterminal."""
        for position, production in enumerate(productions):
            by_path = self._index.setdefault(production.head, {})
            by_child = by_path.setdefault(_path_to_hole(production.pattern) or (), {})
            by_child.setdefault(next(iter(production.children), ""), []).append(position)

    def parse(self, terms: Sequence[Term]) -> dict[Term, Mapping[str, P]]:
        for term in subterms(*terms):
            if isinstance(term, Literal) and term.written:
                self.parse([term.written])
            direct = tuple(p for p in self._candidates(term) if self._applies(p, term))
            if direct not in self._closures:
                self._closures[direct] = self._with_chains(direct)
            found, earlier = self._closures[direct], self._steps.get(term)
            # Equal literals may be written differently.
            self._steps[term] = {**earlier, **found} if earlier and earlier is not found else found
        return self._steps

    def _candidates(self, term: Term) -> Iterator[P]:
        for head in _heads(term):
            positions: list[int] = []
            for path, by_child in self._index.get(head, {}).items():
                names = self._steps.get(_part_at(term, path), {}) if path else by_child
                for name in by_child.keys() & names.keys():
                    positions += by_child[name]
            yield from (self._productions[at] for at in sorted(positions))

    def _applies(self, production: P, term: Term) -> bool:
        parts = production.match(term)
        return parts is not None and all(
            child in self._steps[part] for child, part in zip(production.children, parts)
        )

    def _with_chains(self, direct: Sequence[P]) -> dict[str, P]:
        chains = self._index.get(Hole, {}).get((), {})
        found: dict[str, P] = {}
        for production in direct:
            found.setdefault(production.nonterminal, production)
        fresh = dict(found)
        while fresh:
            positions = sorted(at for name in fresh for at in chains.get(name, ()))
            leading = (self._productions[at] for at in positions)
            fresh = {p.nonterminal: p for p in leading if p.nonterminal not in found}
            found |= fresh
        return found


def consequences(clauses: Sequence[tuple[T, Sequence[T]]]) -> set[T]:
    """What follows from Horn clauses, each a conclusion and its premises, in linear time."""
    unmet = [len(premises) for _, premises in clauses]
    waiting = defaultdict(list)
    for position, (_, premises) in enumerate(clauses):
        for premise in premises:
            waiting[premise].append(position)
    known = [conclusion for conclusion, premises in clauses if not premises]
    for fact in known:
        for position in waiting.pop(fact, ()):
            unmet[position] -= 1
            if not unmet[position]:
                known.append(clauses[position][0])
    return set(known)


def _heads(term: Term) -> list[object]:
    """Those of the productions that could match the term, chain productions aside."""
    if isinstance(term, Apply) and is_constructed(term):
        return [term.operator, AnyConstant(term.sort)]
    if isinstance(term, Apply):
        return [term.operator, term.sort] if is_lambda(term) else [term.operator]
    if isinstance(term, Literal):
        return [term, AnyConstant(term.sort), *(_heads(term.written) if term.written else ())]
    return [term]


def _path_to_hole(pattern: Term) -> tuple[int, ...] | None:
    """The positions of the arguments that lead to its first hole, if it has one."""
    for position, argument in enumerate(pattern.arguments):
        if (rest := _path_to_hole(argument)) is not None:
            return (position, *rest)
    return () if isinstance(pattern, Hole) else None


def _part_at(term: Term, path: Sequence[int]) -> Term:
    """As far down the path as the term goes."""
    for position in path:
        if isinstance(term, Literal) and term.written:
            term = term.written
        if position < len(term.arguments):
            term = term.arguments[position]
    return term
