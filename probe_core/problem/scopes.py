"""Grammars whose lambdas bind names that the nonterminals of their bodies use.

In `S -> (map (lambda ((e Int)) N) S)` and `N -> e | 2`, what N derives depends on its place: `e` is
there only within the lambda. So each set of bound variables has a grammar of its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from attrs import evolve, field, frozen

from probe_core.problem.grammar import AnyLambda, Grammar, Production
from probe_core.problem.terms import Apply, Term, Variable, subterms


@frozen(repr=False, slots=False)
class WrittenLambda(AnyLambda):
    """Any lambda whose body the nonterminal `body` derives."""

    body: str
    bound: frozenset[Variable] = frozenset()
    """The parameters of the lambdas around it, but for those that are hidden."""
    scopes: Scopes | None = field(default=None, eq=False)
    """None until the whole grammar has been read."""

    @property
    def outer(self) -> Grammar:
        assert self.scopes
        return self.scopes.written

    @cached_property
    def grammar(self) -> Grammar:
        assert self.scopes
        own = {parameter.name for parameter in self.parameters}
        bound = {*self.parameters, *(each for each in self.bound if each.name not in own)}
        return evolve(self.scopes.grammar(frozenset(bound)), start=self.body).trimmed()


class Scopes:
    """`written` has all the productions, wherever their variables are in scope."""

    def __init__(self, written: Grammar, parameters: Sequence[Variable]) -> None:
        self.written, self._parameters = written, parameters
        self._grammars: dict[frozenset[Variable], Grammar] = {}

    def grammar(self, bound: frozenset[Variable] = frozenset()) -> Grammar:
        """The productions that can be used within lambdas that bind these variables."""
        if bound not in self._grammars:
            names = {each.name for each in bound}
            visible = {*bound, *(each for each in self._parameters if each.name not in names)}
            productions = (
                self._placed(production, bound)
                for production in self.written.productions
                if all(_is_visible(node, visible, names) for node in subterms(production.pattern))
            )
            self._grammars[bound] = evolve(self.written, productions=tuple(productions))
        return self._grammars[bound]

    def _placed(self, production: Production, bound: frozenset[Variable]) -> Production:
        if not isinstance(pattern := production.pattern, WrittenLambda):
            return production
        return Production(production.nonterminal, evolve(pattern, bound=bound, scopes=self))


def _is_visible(node: Term, variables: set[Variable], hidden: set[str]) -> bool:
    """A parameter also hides a defined constant of its name."""
    if isinstance(node, Apply) and node.operator.definition and not node.arguments:
        return node.operator.name not in hidden
    return not isinstance(node, Variable) or node in variables
