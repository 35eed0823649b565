"""Skeletons: programs with an unknown, an `AnyConstant`, in the place of each free constant."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol

from probe_core.problem.grammar import AnyLambda
from probe_core.problem.lambdas import abstract
from probe_core.problem.terms import AnyConstant, Apply, Term, Variable, subterms
from probe_core.search.rules import Rules

LARGEST = 40

_WRITTEN_OUT = 400
"""The most nodes of one with a library's entries, whose sizes may multiply as they nest."""


class Skeletons:
    """A grammar's programs by size, with no part that is constant but for a lone unknown."""

    def __init__(self, rules: Rules, *, has_lambdas: bool = False) -> None:
        self.rules, self._has_lambdas = rules, has_lambdas
        self._made: dict[tuple[str, int], list[Term]] = {}
        self._bodies: dict[AnyLambda, Skeletons] = {}
        patterns = (rule.production.pattern for rule in rules)
        self._has_variables = any(isinstance(n, Variable | AnyLambda) for n in subterms(*patterns))

    def of(self, name: str, size: int) -> Iterator[Term]:
        if (name, size) in self._made:
            yield from self._made[name, size]
            return
        made = []
        for term in self.make(name, size):
            made.append(term)
            yield term
        self._made[name, size] = made

    def make(self, name: str, size: int) -> Iterator[Term]:
        """From the smaller ones that `of` gives."""
        is_open = name in self.rules.open
        if self.rules.sorts[name].signature and not self._has_lambdas:
            return
        if is_open and size == 1:
            yield AnyConstant(self.rules.sorts[name])
        for rule in self.rules.of[name] if self._has_variables or not is_open else ():
            if isinstance(rule.body, AnyLambda):
                yield from self._lambdas(rule.body, size)
                continue
            for parts in combined([(self, c) for c in rule.children], size - rule.production.size):
                term = rule.production.build(parts)
                if term.size > _WRITTEN_OUT:
                    continue
                is_mirrored = rule.facts.commutative and parts[0].size > parts[1].size
                if not is_mirrored and (not is_open or Variable in map(type, subterms(term))):
                    yield term

    def _lambdas(self, pattern: AnyLambda, size: int) -> Iterator[Term]:
        """A lambda captures the unknowns of its body, so they are among its arguments."""
        if pattern not in self._bodies:
            self._bodies[pattern] = Skeletons(self.rules.of_bodies(pattern), has_lambdas=True)
        bodies = self._bodies[pattern]
        for body in bodies.of(bodies.rules.start, size):
            yield abstract(pattern.sort, pattern.parameters, _unshared(body))


class _Maker(Protocol):
    def of(self, name: str, size: int) -> Iterator[Term]: ...


def combined(places: Sequence[tuple[_Maker, str]], size: int) -> Iterator[tuple[Term, ...]]:
    """A term for each place, with sizes that add up."""
    if not places:
        yield from [()] * (size == 0)
        return
    (maker, name), *rest = places
    for own in range(1, size - len(rest) + 1) if rest else range(max(1, size), size + 1):
        for first in maker.of(name, own):
            yield from ((first, *others) for others in combined(rest, size - own))


def unknowns(skeleton: Term) -> list[AnyConstant]:
    """From left to right."""
    if isinstance(skeleton, AnyConstant):
        return [skeleton]
    return [each for argument in skeleton.arguments for each in unknowns(argument)]


def filled(skeleton: Term, terms: Iterable[Term]) -> Term:
    """With the terms for its unknowns, from left to right."""
    terms = iter(terms)
    if isinstance(skeleton, AnyConstant):
        return next(terms)
    return skeleton.with_arguments([filled(argument, terms) for argument in skeleton.arguments])


def _unshared(term: Term) -> Term:
    """A part that it has twice would be captured once, and both would get the same constants."""
    if not isinstance(term, Apply):
        return term
    return Apply(term.operator, tuple(map(_unshared, term.arguments)))
