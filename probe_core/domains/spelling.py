"""An answer in its grammar's own spelling, where one meaning has several.

`1`, `1.0` and `(/ 2 2)` are the same Real, and an Int may become a Real by an operator that is not
written. Yet an answer must be the very text that its grammar derives.
"""

from collections.abc import Iterator

from attrs import evolve

from probe_core.domains.literals import expression_of
from probe_core.problem.grammar import AnyLambda, Grammar
from probe_core.problem.problem import Plugins
from probe_core.problem.terms import (
    AnyConstant,
    Apply,
    Hole,
    Literal,
    Operator,
    Term,
    is_constant,
    subterms,
)


def as_spelled(term: Term, grammar: Grammar, plugins: Plugins) -> Term:
    """A term of the grammar that differs from this one only in spelling; or else this one."""
    if not any(map(_has_spellings, grammar.parts())):
        return term
    return _Speller(grammar, plugins).parse(term).get(grammar.start, term)


def _has_spellings(part: Term) -> bool:
    if isinstance(part, Apply):
        return _is_unwritten(part)
    return isinstance(part, Literal) and part.spelling is not None


def _is_unwritten(term: Term) -> bool:
    return isinstance(term, Apply) and term.operator.spelling == "" and len(term.arguments) == 1


class _Speller:
    def __init__(self, grammar: Grammar, plugins: Plugins) -> None:
        self._plugins = plugins
        # Any constant comes first: its `1.0` is a Real in every logic, unlike a production's `1`.
        self._productions = sorted(grammar.productions, key=lambda each: not each.is_constant)
        self._chains = [p for p in grammar.productions if p.is_chain or _is_unwritten(p.pattern)]
        self._spelled: dict[int, dict[str, Term]] = {}
        """For each part, by `id`: how each nonterminal that derives it would spell it."""

    def parse(self, term: Term) -> dict[str, Term]:
        for node in subterms(term):
            if isinstance(node, Literal) and node.written:
                self.parse(node.written)
            found = self._spelled[id(node)] = {}
            productions = list(self._productions)
            while productions:
                known = len(found)
                for production in productions:
                    name = production.nonterminal
                    if spelled := self._fitted(production.pattern, node):
                        found[name] = min(found.get(name, spelled), spelled, key=lambda t: t.size)
                productions = self._chains if len(found) > known else []
        return self._spelled[id(term)]

    def _fitted(self, pattern: Term, node: Term) -> Term | None:
        return next(filter(None, self._fits(pattern, node)), None)

    def _fits(self, pattern: Term, node: Term) -> Iterator[Term | None]:
        match pattern, node:
            case Hole(), _:
                yield self._spelled[id(node)].get(pattern.nonterminal)
            case AnyConstant(), Literal() if node.sort == pattern.sort:
                yield evolve(node, spelling=None)
            case AnyConstant(), Literal() if node.spelling:
                other = self._plugins.literal(expression_of(node.spelling))
                yield other if other and other.sort == pattern.sort else None
            case AnyConstant(), _ if node.sort == pattern.sort and is_constant(node):
                yield node
            case AnyLambda(), _ if pattern.derives(node):
                yield node
            case Apply(), Apply() if _are_alike(pattern.operator, node.operator):
                parts = list(filter(None, map(self._fitted, pattern.arguments, node.arguments)))
                yield pattern.with_arguments(parts) if len(parts) == len(node.arguments) else None
            case Apply(), Literal(written=Term() as written):
                yield self._fitted(pattern, written)
            case Literal(), Literal() if pattern.sort != node.sort and str(pattern) == str(node):
                yield pattern
            case _ if pattern == node:
                yield pattern
        if _is_unwritten(pattern) and (inner := self._fitted(pattern.arguments[0], node)):
            yield pattern.with_arguments([inner])
        if _is_unwritten(node):
            yield self._fitted(pattern, node.arguments[0])


def _are_alike(one: Operator, other: Operator) -> bool:
    """The same, or written the same at other sorts."""
    looks = {(o.name, o.spelling, o.indices, len(o.arguments)) for o in (one, other)}
    return one == other or (len(looks) == 1 and bool(one.domain) and not one.abstraction)
