"""A library's patterns as macros: further productions of a grammar that derives them."""

from ast import literal_eval
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from probe_core.domains.literals import expression_of
from probe_core.evaluator.meter import NODE, Meter
from probe_core.problem.grammar import AnyLambda, Macro
from probe_core.problem.lambdas import abstract
from probe_core.problem.patterns import Pattern, head_of
from probe_core.problem.problem import Plugins
from probe_core.problem.sorts import Sort
from probe_core.problem.terms import (
    Apply,
    Definition,
    Hole,
    Literal,
    Operator,
    Term,
    Variable,
    is_lambda,
    opened,
    subterms,
)
from probe_core.search.rules import Rules

_MOST_MACROS, _MOST_DERIVATIONS = 4, 32
"""For one pattern and one nonterminal. Generic operators can be read at many sorts."""


def macros_for(
    rules: Rules, library: Sequence[Pattern], plugins: Plugins, meter: Meter
) -> Iterator[Macro]:
    """For each nonterminal, those that make only programs that it derives."""
    deriver = _Deriver(rules, rules, {}, plugins, meter)
    for number, pattern in enumerate(library):
        for name, sort in rules.sorts.items():
            derivations = deriver.derive(pattern, Hole(name, sort))
            for variant, (body, holes, _) in enumerate(derivations[:_MOST_MACROS]):
                label, sorts = f"|macro {number}.{variant} {name}", tuple(v.sort for v in holes)
                operator = Operator(label, sorts, sort, definition=Definition(tuple(holes), body))
                yield Macro(name, Apply(operator, tuple(holes.values())))


class _Derivation(NamedTuple):
    term: Term
    holes: Mapping[Variable, Term]
    """What may stand for each of its variables: a nonterminal, or another part of a production."""
    changes: int
    """Its nodes that have another sort than they had where the pattern was learned."""

    @property
    def fixed(self) -> int:
        """Its holes that are not left to a nonterminal."""
        return sum(not isinstance(shape, Hole) for shape in self.holes.values())


class _Deriver:
    """For the rules of a function, or of a lambda's body. Holes are filled by the `outer` ones."""

    def __init__(
        self, rules: Rules, outer: Rules, bound: Mapping[str, Term], plugins: Plugins, meter: Meter
    ) -> None:
        self._rules, self._outer, self._bound = rules, outer, bound
        self._plugins, self._meter = plugins, meter
        self._by_head: dict[str, dict[object, list[Term]]] = {}
        self._known: dict[tuple[Pattern, Term], list[_Derivation]] = {}

    def derive(self, pattern: Pattern, shape: Term) -> list[_Derivation]:
        """From a `shape`, which is a part of a production. Those with the fewest changes first."""
        if (pattern, shape) not in self._known:
            self._meter.spend(NODE)
            found: list[_Derivation] = []
            for each in self._expansions(shape, pattern):
                found += self._derivations(pattern, each)
            self._known[pattern, shape] = self._best(found)
        return self._known[pattern, shape]

    def _derivations(self, pattern: Pattern, shape: Term) -> Iterator[_Derivation]:
        changes = int(pattern.sort != shape.sort.name)
        if pattern.kind == "hole":
            if self._can_fill(shape):
                variable = Variable(f"|{pattern.name}", shape.sort)
                yield _Derivation(variable, {variable: shape}, changes)
        elif pattern.kind == "variable":
            if self._bound.get(pattern.name) == shape:
                yield _Derivation(shape, {}, changes)
        elif head_of(shape) != (pattern.kind, pattern.name):
            return
        elif pattern.kind == "lambda":
            yield from self._lambdas(pattern, shape)
        elif len(pattern.parts) == len(shape.arguments):
            found = [_Derivation(shape, {}, changes)]
            for position, pair in enumerate(zip(pattern.parts, shape.arguments)):
                found = self._best(self._with_argument(found, position, self.derive(*pair)))
            yield from found

    def _expansions(self, shape: Term, pattern: Pattern) -> list[Term]:
        """For a nonterminal, its productions that may begin as the pattern does."""
        if not isinstance(shape, Hole) or (pattern.kind == "hole" and self._can_fill(shape)):
            return [shape]
        name = self._rules.alias(shape.nonterminal)
        if pattern.kind == "hole":  # no bank has programs that only lambdas use: leaves must do
            return [rule.production.pattern for rule in self._rules.of[name] if not rule.children]
        if name not in self._by_head:
            self._by_head[name] = defaultdict(list)
            for each in (rule.production.pattern for rule in self._rules.of[name]):
                self._by_head[name][head_of(each)].append(each)
        head = pattern.kind, "" if pattern.kind == "variable" else pattern.name
        if pattern.kind == "literal" and name in self._rules.open:
            return self._by_head[name][head] or _read(pattern.name, shape.sort, self._plugins)
        return self._by_head[name][head]

    def _best(self, derivations: Iterable[_Derivation]) -> list[_Derivation]:
        """Without those that make only programs that an earlier one makes."""
        kept: list[_Derivation] = []
        for each in sorted(derivations, key=lambda each: (each.changes, each.fixed)):
            if len(kept) < _MOST_DERIVATIONS and not any(self._includes(k, each) for k in kept):
                kept.append(each)
        return kept

    def _includes(self, wide: _Derivation, narrow: _Derivation) -> bool:
        return wide.term == narrow.term and all(
            self._common(shape, wide.holes[variable]) == [shape]
            for variable, shape in narrow.holes.items()
        )

    def _with_argument(
        self, wholes: Sequence[_Derivation], position: int, parts: Sequence[_Derivation]
    ) -> Iterator[_Derivation]:
        for whole in wholes:
            for part in parts:
                arguments = list(whole.term.arguments)
                arguments[position] = part.term
                term = whole.term.with_arguments(arguments)
                for holes in self._merged(whole.holes, part.holes):
                    yield _Derivation(term, holes, whole.changes + part.changes)

    def _merged(
        self, one: Mapping[Variable, Term], other: Mapping[Variable, Term]
    ) -> list[Mapping[Variable, Term]]:
        """A hole that occurs twice takes only what both of its places allow."""
        merged = [{**one, **other}]
        if len({variable.name for variable in merged[0]}) < len(merged[0]):
            return []  # it would have two sorts
        for variable in (each for each in one if each in other):
            common = self._common(one[variable], other[variable])
            merged = [{**holes, variable: shape} for holes in merged for shape in common]
        return [*merged]

    def _common(self, one: Term, other: Term) -> list[Term]:
        """The narrower of two shapes; or, if neither is, some leaves that both derive."""
        if one == other:
            return [one]
        ours, theirs = self._forms(one), self._forms(other)
        shared = [form for form in ours if form in theirs]
        if len(shared) in (len(ours), len(theirs)):
            return [one if len(shared) == len(ours) else other]
        leaves = [body for body, children in shared if not children and self._can_fill(body)]
        return leaves[:_MOST_MACROS]

    def _forms(self, shape: Term) -> dict[tuple[Term, tuple[str, ...]], None]:
        """The body and the children of each production that it stands for, as an ordered set."""
        if not isinstance(shape, Hole):
            return {(shape, ()): None}
        rules = self._outer.of[self._outer.alias(shape.nonterminal)]
        return dict.fromkeys((rule.production.body, rule.children) for rule in rules)

    def _can_fill(self, shape: Term) -> bool:
        """Whether the outer rules can: they know nothing of a lambda's own variables."""
        outer = self._outer
        for node in subterms(shape):
            if isinstance(node, AnyLambda) or node in self._bound.values():
                return False
            if isinstance(node, Hole) and not outer.has(node.nonterminal):
                return False
        return True

    def _lambdas(self, pattern: Pattern, shape: Term) -> Iterator[_Derivation]:
        *names, part = pattern.parts
        sorts = shape.sort.signature[:-1]
        if len(names) != len(sorts):
            return
        rules, parameters = self._rules, [Variable(f"|{n.name}", s) for n, s in zip(names, sorts)]
        if isinstance(shape, AnyLambda):
            rules, parameters = rules.of_bodies(shape), list(shape.parameters)
            body: Term = Hole(rules.start, rules.sorts[rules.start])
        elif is_lambda(shape):
            body = opened(shape, parameters)[1]
        else:
            return
        bound = {**self._bound, **{name.name: each for name, each in zip(names, parameters)}}
        inner = _Deriver(rules, self._outer, bound, self._plugins, self._meter)
        for each in inner.derive(part, body):
            yield each._replace(term=abstract(shape.sort, parameters, each.term))


def _read(text: str, sort: Sort, plugins: Plugins) -> list[Term]:
    """The literal of this sort that is written so, if there is one."""
    with suppress(Exception):  # a plugin may raise anything on a text that is not its own
        if sort.form:
            return [Literal(sort.pack(literal_eval(text)), sort)]
        if (literal := plugins.literal(expression_of(text))) and literal.sort == sort:
            return [literal]
    return []
