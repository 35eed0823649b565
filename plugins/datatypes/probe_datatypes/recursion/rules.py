"""A grammar as the search needs it: one operator to a production, and its `ite`s as cases."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from probe_core.plugin import (
    BOOL,
    AnyConstant,
    Apply,
    Function,
    Grammar,
    Hole,
    Literal,
    Production,
    Term,
    fold,
    is_operator,
    subterms,
)
from probe_datatypes.operators import built, selected_by, tested_by, tester
from probe_datatypes.sorts import Constructor, Datatype


class Arm(NamedTuple):
    """One link of a chain of `ite`s that tells constructors apart."""

    constructors: Sequence[Constructor]
    nonterminal: str
    """Of the term for those constructors."""
    conditional: Term | None = None
    """The `ite`, with its condition. The last arm has none."""
    place: int = 1
    """Of that term among its arguments. The other arms go in the other branch."""


class Rules:
    """`constants` stand for `(Constant S)`."""

    def __init__(
        self, function: Function, apply: Callable[..., Term], constants: Sequence[Literal]
    ) -> None:
        assert function.grammar
        self._apply, self.start = apply, function.grammar.start
        self.sorts = dict(function.grammar.sorts)
        productions, whole = list(function.grammar.productions), Hole(self.start, function.sort)
        self.is_uniform = len(set(self.sorts.values())) == len(self.sorts) and any(
            is_operator(p.pattern, "ite") and p.pattern.arguments[1:] == (whole, whole)
            for p in productions
        )
        """Whether any term of the right sort may stand anywhere, and cases may nest at will."""
        if function.has_default_grammar:
            parts = (
                Hole(p.sort.name, p.sort) if p.sort.name in self.sorts else p
                for p in function.parameters
            )
            productions.append(Production(self.start, Apply(function.operator, tuple(parts))))
        self._patterns: dict[str, list[Term]] = {}
        for production in productions:
            self._add(production.nonterminal, production.pattern)
        self._has_ite = any(
            is_operator(n, "ite") for n in subterms(*(p.pattern for p in productions))
        )
        for name, own in () if self._has_ite else list(self._patterns.items()):
            for conditional in filter(None, list(map(self._as_conditional, own))):
                self._add(name, conditional)
        flat = Grammar.of(self.start, self.sorts, self._patterns).productions
        grammars = {name: Grammar(name, self.sorts, flat) for name in self.sorts}
        self.derives = cache(lambda name, term: grammars[name].derives(term))
        self.constants: dict[str, list[Term]] = {}
        self.applications: dict[str, list[Apply]] = {}
        self.conditionals: dict[str, list[Term]] = {}
        for name, sort in self.sorts.items():
            own = self._unchained(name)
            leaves = (p for p in own if isinstance(p, Literal | Apply) and not p.arguments)
            free = (each for each in constants if each.sort == sort and AnyConstant(sort) in own)
            self.constants[name] = [*leaves, *free]
            self.conditionals[name] = [p for p in own if is_operator(p, "ite")]
            self.applications[name] = [
                p for p in own if isinstance(p, Apply) and self._is_banked(p)
            ]

    def respelled(self, term: Term) -> Term:
        """A grammar with no `ite` has cases all the same: `(or p q)` is `(ite p true q)`."""

        def connective(node: Term, arguments: list[Term]) -> Term:
            if not is_operator(node, "ite"):
                return node.with_arguments(arguments)
            test, then, otherwise = arguments
            is_or = then == Literal(True, BOOL)
            return self._apply("or", test, otherwise) if is_or else self._apply("and", test, then)

        return term if self._has_ite else fold(term, connective)

    def matches(self, nonterminal: str, subject: Term) -> Iterator[list[Arm]]:
        """The ways to take the subject apart there."""
        assert isinstance(subject.sort, Datatype)
        every = list(subject.sort.constructors.values())
        for first in self.conditionals[nonterminal]:
            arms, left, options = list[Arm](), every, [first]
            while len(left) > 1 and (arm := next(self._arms(options, subject, left), None)):
                assert arm.conditional
                arms.append(arm)
                left = [each for each in left if each not in arm.constructors]
                rest = name_of(arm.conditional.arguments[3 - arm.place])
                options = self.conditionals[rest]
            if arms:
                yield [*arms, Arm(left, rest)]

    def _arms(
        self, conditionals: Sequence[Term], subject: Term, left: Sequence[Constructor]
    ) -> Iterator[Arm]:
        for conditional in conditionals:
            condition, *branches = conditional.arguments
            for constructor in left:
                for test, place in self._tests(subject, constructor):
                    if self.derives(name_of(condition), test):
                        tested = conditional.with_arguments([test, *branches])
                        yield Arm([constructor], name_of(branches[place - 1]), tested, place)

    def _tests(self, subject: Term, constructor: Constructor) -> Iterator[tuple[Term, int]]:
        """Each spelling, with the branch that the constructor takes."""
        tests: list[Term] = [Apply(tester(constructor), (subject,))]
        yield tests[0], 1
        if not constructor.sorts:
            value = built(constructor, ())
            tests += [self._apply("=", subject, value), self._apply("=", value, subject)]
        yield from ((test, 1) for test in tests[1:])
        yield from ((self._apply("not", test), 2) for test in tests)

    def _as_conditional(self, pattern: Term) -> Term | None:
        if len(pattern.arguments) == 2 and is_operator(pattern, "or"):
            return self._apply(
                "ite", pattern.arguments[0], Literal(True, BOOL), pattern.arguments[1]
            )
        if len(pattern.arguments) == 2 and is_operator(pattern, "and"):
            return self._apply("ite", *pattern.arguments, Literal(False, BOOL))
        return None

    def _add(self, name: str, pattern: Term) -> None:
        """Each part of a nested pattern gets a nonterminal of its own."""
        holes = []
        for part in pattern.arguments:
            own = part.nonterminal if isinstance(part, Hole) else f"|{part.sort} {part}"
            if not isinstance(part, Hole) and own not in self.sorts:
                self.sorts[own] = part.sort
                self._add(own, part)
            holes.append(Hole(own, part.sort))
        self._patterns.setdefault(name, []).append(pattern.with_arguments(holes))

    def _unchained(self, name: str) -> list[Term]:
        reached, found = [name], list[Term]()
        for each in reached:
            own = self._patterns.get(each, [])
            found += [pattern for pattern in own if not isinstance(pattern, Hole)]
            reached += [n for n in map(name_of, own) if n and n not in reached]
        return list(dict.fromkeys(found))

    def _is_banked(self, pattern: Apply) -> bool:
        """A field is a variable of the case that has it. Cases stand in for `ite`s and testers."""
        if not pattern.arguments:
            return False
        if selected := selected_by(pattern):
            return selected[0].datatype.record is not None
        if is_operator(pattern, "ite") and not self._has_ite:
            return False
        is_case = is_operator(pattern, "ite") or tested_by(pattern)
        return not (is_case and self.is_uniform)


def name_of(hole: Term) -> str:
    return hole.nonterminal if isinstance(hole, Hole) else ""
