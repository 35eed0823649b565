"""What a user's hints say of a function: terms that may be parts of it, and words."""

from collections import Counter
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

from attrs import evolve

from probe_core.problem.grammar import Grammar, Production
from probe_core.problem.problem import Bodies, Problem
from probe_core.problem.terms import (
    AnyConstant,
    Apply,
    Hole,
    Literal,
    Operator,
    Term,
    inline,
    subterms,
)

_COMPONENTS, _PROGRAMS = 100, 64


class Hints(NamedTuple):
    terms: tuple[Term, ...] = ()
    """The largest that could be read, each as often as it was given."""
    words: Mapping[str, int] = {}
    """How often each word occurs outside those."""

    def counts(self, grammar: Grammar) -> dict[Production, int]:
        """How often each production is mentioned: as often as the rarest node of its pattern."""
        terms = list(map(grammar.respelled, self.terms))
        nodes = terms + [part for node in subterms(*terms) for part in node.arguments]
        heads = Counter(map(_head, nodes))
        heads.update(AnyConstant(node.sort) for node in nodes if isinstance(node, Literal))

        def mentions(node: Term) -> int:
            return heads[_head(node)] + sum(self.words.get(word, 0) for word in _names(node))

        return {
            each: min(mentions(n) for n in subterms(each.pattern) if not isinstance(n, Hole))
            for each in grammar.productions
            if not each.is_chain
        }

    def widened(self, default: Grammar, problem: Problem) -> Grammar:
        """A default grammar, with the operators of the terms that it has the sorts for."""
        sorts, added = set(default.sorts.values()), []
        for node in subterms(*map(inline, self.terms)):
            if not (isinstance(node, Apply) and node.operator.smt):
                continue
            if sorts.issuperset((node.sort, *node.operator.arguments)):
                holes = [Hole(each.sort.name, each.sort) for each in node.arguments]
                pattern = node.with_arguments(holes)
                if problem.outside_logic(pattern):  # as a product is, unless it keeps its literal
                    pairs = zip(node.arguments, holes)
                    kept = [each if isinstance(each, Literal) else hole for each, hole in pairs]
                    pattern = node.with_arguments(kept)
                added.append(Production(node.sort.name, pattern))
        return evolve(default, productions=tuple(dict.fromkeys((*default.productions, *added))))

    def components(self, grammar: Grammar) -> list[Term]:
        """Its sub-terms that the grammar derives, those that are given most often first."""
        terms = list(map(grammar.respelled, self.terms))
        steps, leaves = grammar.parse(*terms), {each.pattern for each in grammar.productions}
        parts = Counter(part for term in terms for part in dict.fromkeys(subterms(term)))
        usable = (part for part in parts if steps[part] and part not in leaves)
        return sorted(usable, key=lambda part: (-parts[part], part.size))[:_COMPONENTS]


def programs(problem: Problem, hints: Mapping[str, Hints]) -> list[Bodies]:
    """The hints that have a body for every function, whether or not the grammar derives it."""
    bodies = [
        [
            function.grammar.respelled(term) if function.grammar else term
            for term in (hints[function.name].terms if function.name in hints else ())
            if term.sort == function.sort
        ]
        for function in problem.functions
    ]
    names = [function.name for function in problem.functions]
    return [dict(zip(names, each)) for each in islice(dict.fromkeys(zip(*bodies)), _PROGRAMS)]


def operators_in(*terms: Term) -> list[Operator]:
    nodes = subterms(*map(inline, terms))
    return list(dict.fromkeys(node.operator for node in nodes if isinstance(node, Apply)))


def _head(node: Term) -> object:
    return node.operator if isinstance(node, Apply) else node


def _names(node: Term) -> set[str]:
    """Prose says `replace` for `str.replace`."""
    if not isinstance(node, Apply):
        return {str(node)}
    operator = node.operator
    return {operator.name, operator.declared_as, operator.name.rpartition(".")[2]}
