"""Lambdas in productions, whose parameters other productions may use.

Each is first read as a nonterminal of its own. If no nonterminal of its body turns out to lead to
its parameters, it goes back into its production, which leaves the grammar a regular one.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from probe_core.problem.grammar import Grammar
from probe_core.problem.lambdas import abstract
from probe_core.problem.parsing import consequences
from probe_core.problem.scopes import Scopes, WrittenLambda
from probe_core.problem.sorts import Sort, function_sort
from probe_core.problem.symbols import symbol
from probe_core.problem.terms import (
    Apply,
    Hole,
    Operator,
    Term,
    Variable,
    fold,
    subterms,
    variables_in,
)
from probe_core.text.sygus import lets
from probe_core.text.sygus.nodes import Fault, Group, Node

Written = Mapping[str, Sequence[tuple[Node, Sequence[Term]]]]
"""Each nonterminal's productions, with the patterns that each can be read as."""

_Pair = tuple[str, Variable]
"""A nonterminal and a variable."""


class _Part(NamedTuple):
    """What a nonterminal may stand for: a lambda, or with no parameters, a pattern."""

    parameters: tuple[Variable, ...]
    body: Term


class Lambdas:
    """Those of one grammar. It adds the nonterminals that they need to the `sorts`."""

    def __init__(self, sorts: dict[str, Sort], parameters: Sequence[Variable]) -> None:
        self._sorts, self._parameters = sorts, parameters
        self._holes: dict[_Part, Hole] = {}
        """An inner lambda comes before those around it."""
        self._lambdas: dict[Term, _Part] = {}
        self._in_lets: dict[Hole, Group] = {}
        self.lets: dict[Operator, Group] = {}
        """Where each `let` that is kept as an operator is written."""

    def pattern(self, parameters: Sequence[Variable], body: Term, let: Group | None) -> Term:
        """What stands for a lambda. Within a `let`, whose names it may use, it stays in place."""
        if (part := _Part(tuple(parameters), body)) not in self._holes:
            listed = " ".join(f"({each} {each.sort})" for each in parameters)
            sort = function_sort(*(each.sort for each in parameters), body.sort)
            hole = self._nonterminal(f"(lambda ({listed}) {body})", sort)
            self._holes[part], self._lambdas[hole] = hole, part
        if let is None:
            return self._holes[part]
        self._in_lets[self._holes[part]] = let
        return abstract(self._holes[part].sort, parameters, body)

    def grammar(self, start: str, written: Written) -> Grammar:
        rules = {name: [t for _, own in read for t in own] for name, read in written.items()}
        binding = self._binding(rules)
        self._require_no_lets(rules, binding)
        self._require_scopes(written, self._in_scope(start, rules, binding))
        closed: dict[Term, Term] = {}
        for (parameters, body), hole in self._holes.items():
            if hole in binding:
                inner = self._nonterminal(f"(body {hole.nonterminal})", body.sort).nonterminal
                rules[inner] = [body]
                rules[hole.nonterminal] = [WrittenLambda(hole.sort, parameters, inner)]
            else:
                closed[hole] = abstract(hole.sort, parameters, _filled(body, closed))
                del self._sorts[hole.nonterminal]
        for name, patterns in list(rules.items()):
            rules[name] = [self._invertible(_filled(each, closed), rules) for each in patterns]
        return Scopes(Grammar.of(start, self._sorts, rules), self._parameters).grammar()

    def _nonterminal(self, text: str, sort: Sort) -> Hole:
        name = lets.fresh(text.replace("|", ""), self._sorts)
        self._sorts[name] = sort
        return Hole(name, sort)

    def _invertible(self, pattern: Term, rules: dict[str, list[Term]]) -> Term:
        """An inverse for a lambda needs its operator's other arguments to be nonterminals too."""
        if self._lambdas.keys().isdisjoint(pattern.arguments):
            return pattern
        arguments = list(pattern.arguments)
        for at, part in enumerate(arguments):
            if not isinstance(part, Hole):
                arguments[at] = hole = self._nonterminal(f"(only {part})", part.sort)
                rules[hole.nonterminal] = [part]
        return pattern.with_arguments(arguments)

    def _parts(self, rules: Mapping[str, Sequence[Term]]) -> Iterator[tuple[str, _Part]]:
        yield from ((name, _Part((), each)) for name, own in rules.items() for each in own)
        yield from ((hole.nonterminal, part) for part, hole in self._holes.items())

    def _binding(self, rules: Mapping[str, Sequence[Term]]) -> list[Hole]:
        """The lambdas whose bodies have a nonterminal that leads to one of their parameters."""
        variables = {each for part in self._holes for each in part.parameters}
        clauses: list[tuple[_Pair, list[_Pair]]] = []
        for name, (parameters, body) in self._parts(rules):
            free, children = variables.difference(parameters), _children(body)
            clauses += [((name, each), []) for each in free.intersection(variables_in(body))]
            clauses += [((name, each), [(child, each)]) for each in free for child in children]
        uses = consequences(clauses)
        return [
            hole
            for (parameters, body), hole in self._holes.items()
            if any((child, each) in uses for child in _children(body) for each in parameters)
        ]

    def _in_scope(
        self, start: str, rules: Mapping[str, Sequence[Term]], binding: Collection[Hole]
    ) -> set[_Pair]:
        """Each nonterminal, with the variables that are in scope at some place of it."""
        variables = {*self._parameters, *(v for part in self._holes for v in part.parameters)}
        hiding = {hole.nonterminal for hole in binding}
        clauses: list[tuple[_Pair, list[_Pair]]] = [((start, p), []) for p in self._parameters]
        for name, (parameters, body) in self._parts(rules):
            hidden = {each.name for each in parameters if name in hiding}
            for child in _children(body):
                clauses += [((child, each), []) for each in parameters]
                clauses += [((child, v), [(name, v)]) for v in variables if v.name not in hidden]
        return consequences(clauses)

    def _require_scopes(self, written: Written, known: set[_Pair]) -> None:
        """A production that can be used nowhere is a slip."""
        visible = defaultdict(list)
        for name, variable in known:
            visible[name].append(variable)
        for name, productions in written.items():
            for node, patterns in productions:
                causes = [self._misuse(name, each, visible[name]) for each in patterns]
                if causes and all(causes):
                    raise Fault(node, causes[0])

    def _require_no_lets(
        self, rules: Mapping[str, Sequence[Term]], binding: Sequence[Hole]
    ) -> None:
        """One around a lambda would move a term into its scope, and one within is not read back."""
        for hole in filter(self._in_lets.__contains__, binding):
            cause = "this let is around a lambda whose parameter a nonterminal uses"
            raise Fault(self._in_lets[hole], f"{cause}; write it out")
        parts = list(self._parts(rules))
        links = [(child, [name]) for name, part in parts for child in _children(part.body)]
        inside = consequences([*((hole.nonterminal, []) for hole in binding), *links])
        for node in subterms(*(part.body for name, part in parts if name in inside)):
            if isinstance(node, Apply) and node.operator in self.lets:
                cause = "within a lambda, a let cannot repeat a nonterminal; use a define-fun"
                raise Fault(self.lets[node.operator], cause)

    def _misuse(self, nonterminal: str, pattern: Term, visible: Collection[Variable]) -> str:
        """Why the nonterminal can use the pattern nowhere, if that is so."""
        for variable in (each for each in self._free(pattern) if each not in visible):
            if any(each.name == variable.name for each in visible):
                return (
                    f"{variable} is used as {variable.sort}, but wherever {symbol(nonterminal)} "
                    "stands, it has another sort"
                )
            if variable not in self._parameters:
                return (
                    f"{variable} is used outside its lambda: no lambda that binds it leads to "
                    f"{symbol(nonterminal)}"
                )
        return ""

    def _free(self, pattern: Term) -> list[Variable]:
        free = variables_in(pattern)
        for parameters, body in filter(None, map(self._lambdas.get, subterms(pattern))):
            free += [each for each in self._free(body) if each not in parameters]
        return free


def _children(pattern: Term) -> list[str]:
    return [node.nonterminal for node in subterms(pattern) if isinstance(node, Hole)]


def _filled(pattern: Term, closed: Mapping[Term, Term]) -> Term:
    return fold(pattern, lambda node, below: closed.get(node) or node.with_arguments(below))
