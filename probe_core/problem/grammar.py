"""Grammars, and which terms they derive."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from attrs import field, frozen

from probe_core.problem.parsing import BottomUp, TopDown, consequences
from probe_core.problem.sorts import Sort
from probe_core.problem.terms import (
    AnyConstant,
    Apply,
    Hole,
    Literal,
    Operator,
    Term,
    Variable,
    constructed,
    fold,
    is_constant,
    is_lambda,
    opened,
    substitute,
    subterms,
    variables_in,
)

_NESTING = 2
"""A lambda may contain another, but that one no third."""


@frozen(repr=False, slots=False)
class AnyLambda(Term):
    """In a production, any lambda whose body has a certain grammar."""

    sort: Sort
    parameters: tuple[Variable, ...]

    @property
    def outer(self) -> Grammar:
        """It has every operator and leaf that a body may have, at any depth."""
        raise NotImplementedError

    @cached_property
    def grammar(self) -> Grammar:
        """Of the bodies."""
        raise NotImplementedError

    def hides(self, variable: Variable) -> bool:
        return any(variable.name == own.name for own in self.parameters)

    def derives(self, term: Term) -> bool:
        if not is_lambda(term) or term.sort != self.sort:
            return False
        if term not in self._derived:  # or nested lambdas could take exponential time
            uses_hidden = any(map(self.hides, variables_in(term)))
            body = opened(term, self.parameters)[1]
            self._derived[term] = not uses_hidden and self.grammar.derives(body)
        return self._derived[term]

    @cached_property
    def _derived(self) -> dict[Term, bool]:
        return {}


@frozen(repr=False, slots=False)
class _TypedLambda(AnyLambda):
    """Its body may be any term that the grammar around it derives, given its parameters."""

    depth: int
    around: Grammar = field(eq=False)
    """Before its lambdas were added, and before it was trimmed."""

    @property
    def outer(self) -> Grammar:
        return self.around

    @cached_property
    def grammar(self) -> Grammar:
        outer, signature = self.outer, self.sort.signature
        productions = (*(Production(p.sort.name, p) for p in self.parameters), *outer.productions)
        sorts = {**outer.sorts, **{sort.name: sort for sort in signature}}
        return (
            Grammar(signature[-1].name, sorts, productions).with_lambdas(self.depth + 1).trimmed()
        )


@frozen(repr=False, cache_hash=True)
class Production:
    """`nonterminal -> pattern`, where the pattern is a term with holes."""

    nonterminal: str
    pattern: Term
    children: tuple[str, ...] = field(init=False, eq=False)
    """The nonterminals of the holes, from left to right."""
    slots: tuple[Variable, ...] = field(init=False, eq=False)
    body: Term = field(init=False, eq=False)
    """The pattern with a slot of its own in each hole."""

    def __attrs_post_init__(self) -> None:
        holes: list[Hole] = []
        slots: list[Variable] = []

        def number(term: Term) -> Term:
            if not isinstance(term, Hole):
                return term.with_arguments([number(argument) for argument in term.arguments])
            holes.append(term)
            slots.append(Variable(f"|{len(slots)}", term.sort))  # no symbol can hold a bar
            return slots[-1]

        # A whole program may serve as a leaf, and nest deeper than `number` can go.
        is_leaf = not any(isinstance(node, Hole) for node in subterms(self.pattern))
        object.__setattr__(self, "body", self.pattern if is_leaf else number(self.pattern))
        object.__setattr__(self, "slots", tuple(slots))
        object.__setattr__(self, "children", tuple(hole.nonterminal for hole in holes))

    @property
    def head(self) -> object:
        """What it is looked up by. That of every chain production is the class `Hole`."""
        if self.is_chain:
            return Hole
        if isinstance(self.pattern, AnyLambda):
            return self.pattern.sort
        return self.pattern.operator if isinstance(self.pattern, Apply) else self.pattern

    @property
    def is_chain(self) -> bool:
        return isinstance(self.pattern, Hole)

    @property
    def is_constant(self) -> bool:
        """Whether it is `(Constant S)`."""
        return isinstance(self.pattern, AnyConstant)

    @property
    def size(self) -> int:
        """The nodes that it adds to those of its children."""
        return self.pattern.size - len(self.children)

    def build(self, children: Sequence[Term]) -> Term:
        if isinstance(self.body, Apply) and self.body.arguments == self.slots:
            return Apply(self.body.operator, tuple(children))
        return substitute(self.body, dict(zip(self.slots, children)))

    def match(self, term: Term) -> list[Term] | None:
        """The sub-terms in the holes, if the term has the pattern's shape."""
        filled = []
        pending = [(self.pattern, term)]
        while pending:
            pattern, term = pending.pop()
            if isinstance(pattern, Apply) and isinstance(term, Literal) and term.written:
                term = term.written
            if isinstance(pattern, Hole):
                filled.append(term)
            elif isinstance(pattern, AnyConstant):
                if term.sort != pattern.sort or not is_constant(term):
                    return None
            elif isinstance(pattern, AnyLambda):
                if not pattern.derives(term):
                    return None
            elif isinstance(pattern, Apply) and isinstance(term, Apply):
                if pattern.operator != term.operator:
                    return None
                pending += reversed(list(zip(pattern.arguments, term.arguments)))
            elif pattern != term:
                return None
        return filled

    def __repr__(self) -> str:
        return f"{self.nonterminal} -> {self.pattern}"


class Macro(Production):
    """Short for several productions: it applies a defined operator, and so costs one node."""

    def build(self, children: Sequence[Term]) -> Term:
        """Written out in the grammar's own operators, so that no program ever has a macro."""
        term = super().build(children)
        assert isinstance(term, Apply)
        definition = term.operator.definition
        assert definition
        return substitute(definition.body, dict(zip(definition.parameters, term.arguments)))


@frozen
class Grammar:
    """A regular tree grammar."""

    start: str
    sorts: Mapping[str, Sort]
    productions: tuple[Production, ...]

    @classmethod
    def of(
        cls, start: str, sorts: Mapping[str, Sort], rules: Mapping[str, Sequence[Term]]
    ) -> Grammar:
        """Drops duplicates, and gives a nested `(Constant S)` a nonterminal of its own."""
        sorts = dict(sorts)
        constants: dict[Term, Term] = {}
        productions = []
        for name, patterns in rules.items():
            for pattern in patterns:
                for node in subterms(*pattern.arguments):
                    if isinstance(node, AnyConstant) and node not in constants:
                        own = f"(Constant {node.sort})"
                        sorts[own], constants[node] = node.sort, Hole(own, node.sort)
                        productions.append(Production(own, node))
                flat = (
                    substitute(pattern, constants) if constants and pattern.arguments else pattern
                )
                productions.append(Production(name, flat))
        return cls(start, sorts, tuple(dict.fromkeys(productions)))

    def by_nonterminal(self) -> dict[str, list[Production]]:
        groups: dict[str, list[Production]] = {name: [] for name in self.sorts}
        for production in self.productions:
            groups[production.nonterminal].append(production)
        return groups

    def with_lambdas(self, depth: int = 0) -> Grammar:
        """Each nonterminal must have the name of its sort. Those of functions get their lambdas."""
        sorts = [sort for sort in self.sorts.values() if sort.signature and depth < _NESTING]
        given = {p.nonterminal for p in self.productions}
        possible = (
            s for s in sorts if s.signature[-1].name in given or s.signature[-1] in s.signature[:-1]
        )
        productions = list(self.productions)
        for sort in possible:
            own = (Variable(f"|{depth}.{i}", each) for i, each in enumerate(sort.signature[:-1]))
            productions.append(Production(sort.name, _TypedLambda(sort, tuple(own), depth, self)))
        return Grammar(self.start, self.sorts, tuple(productions))

    def operators(self) -> list[Operator]:
        """Those of its `parts`."""
        return [node.operator for node in self.parts() if isinstance(node, Apply)]

    def parts(self) -> Iterator[Term]:
        """The nodes of its patterns, and of those that the bodies of its lambdas may have."""
        return iter(self._parts)

    @cached_property
    def _parts(self) -> list[Term]:
        patterns = [production.pattern for production in self.productions]
        outer = next((each.outer for each in patterns if isinstance(each, AnyLambda)), None)
        patterns += [each.pattern for each in outer.productions] if outer else []
        return list(subterms(*patterns))

    def operands(self) -> set[str]:
        """The start symbol, and the nonterminals that stand below some operator."""
        return {self.start, *(c for p in self.productions if not p.is_chain for c in p.children)}

    def reachable(self) -> list[str]:
        """The nonterminals that the start symbol leads to, the nearest first."""
        groups, reached, seen = self.by_nonterminal(), [self.start], {self.start}
        for name in reached:
            for child in (child for production in groups[name] for child in production.children):
                if child not in seen:
                    seen.add(child)
                    reached.append(child)
        return reached

    def trimmed(self) -> Grammar:
        """The same language without the parts that no program can use."""
        fertile = consequences([(p.nonterminal, p.children) for p in self.productions])
        usable = tuple(p for p in self.productions if fertile.issuperset(p.children))
        reached = set(Grammar(self.start, self.sorts, usable).reachable())
        sorts = {name: sort for name, sort in self.sorts.items() if name in reached}
        return Grammar(self.start, sorts, tuple(p for p in usable if p.nonterminal in reached))

    def respelled(self, term: Term) -> Term:
        """With its names for operators, and with the bodies of the defined ones that it lacks."""
        own = {operator: operator for operator in self.operators()}
        bodies: dict[object, Term] = {}

        def respell(node: Term, arguments: list[Term]) -> Term:
            if not isinstance(node, Apply):
                return node.with_arguments(arguments)
            if (operator := node.operator) in own or not operator.definition:
                return Apply(own.get(operator, operator), tuple(arguments))
            if operator not in bodies:
                bodies[operator] = fold(constructed(operator.definition.body), respell)
            return substitute(
                bodies[operator], dict(zip(operator.definition.parameters, arguments))
            )

        return fold(constructed(term), respell)

    def parse(self, *terms: Term) -> dict[Term, Mapping[str, Production]]:
        """For every sub-term, the nonterminals that derive it, each with its first step."""
        return BottomUp(self.productions).parse(terms)

    def derives(self, term: Term) -> bool:
        return TopDown(self.by_nonterminal(), self.operands()).derives(self.start, term)

    def productions_in(self, term: Term) -> set[Production]:
        """The productions of one derivation of the term; none if it has no derivation."""
        steps = self.parse(term)
        used = set()
        pending = [(self.start, term)]
        seen = set(pending)
        for name, part in pending:
            if production := steps[part].get(name):
                used.add(production)
                below = [
                    pair
                    for pair in zip(production.children, production.match(part) or ())
                    if pair not in seen
                ]
                seen.update(below)
                pending += below
        return used
