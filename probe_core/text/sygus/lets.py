"""`let` in a production, which version 1 allows.

`(let ((z Start)) (+ z z))` adds a term to itself, which `(+ Start Start)` does not say. Such a let
becomes a defined operator, and is printed as a let again.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Mapping

from attrs import evolve, frozen

from probe_core.problem.grammar import Grammar, Production
from probe_core.problem.terms import (
    LET,
    AnyConstant,
    Apply,
    Definition,
    Hole,
    Operator,
    Term,
    Variable,
    fold,
    substitute,
    subterms,
)
from probe_core.text.sygus.nodes import Group, walk


def bound_names(rules: Group) -> set[str]:
    lets = (n for n in walk(rules) if isinstance(n, Group) and n.head == "let" and len(n) > 1)
    bindings = (binding for let in lets for binding in let[1])
    return {b[0].name for b in bindings if isinstance(b, Group) and b and b[0].name}


def pattern(values: Mapping[Term, Term], body: Term, taken: Container[str]) -> Term:
    """The pattern of a let: just its body written out, unless that would repeat a choice."""
    uses = Counter(_leaves(body))
    repeated = (value for name, value in values.items() if uses[name] > 1)
    if not any(isinstance(node, Hole | AnyConstant) for node in subterms(*repeated)):
        return substitute(body, values)
    choices: dict[Term, Term] = {}

    def closed(term: Term) -> Term:
        if not isinstance(term, Hole | AnyConstant):
            return term.with_arguments([closed(argument) for argument in term.arguments])
        choices[name := Variable(fresh(f"t{len(choices)}", taken), term.sort)] = term
        return name

    body = closed(body)
    names = tuple(sorted({n for n in subterms(body) if isinstance(n, Variable)}, key=str))
    sorts, definition = tuple(name.sort for name in names), Definition(names, body)
    operator = Operator(LET, sorts, body.sort, definition=definition, declared_as=f"{LET} {body}")
    return Apply(operator, tuple(choices.get(name) or values.get(name, name) for name in names))


def written_out(term: Term) -> Term:
    def expand(node: Term, arguments: list[Term]) -> Term:
        if isinstance(node, Apply) and node.operator.name == LET and node.operator.definition:
            let = node.operator.definition
            return substitute(written_out(let.body), dict(zip(let.parameters, arguments)))
        return node.with_arguments(arguments)

    return fold(term, expand)


def restored(answer: Term, grammar: Grammar) -> Term:
    """An answer whose lets are written out, with the grammar's own lets back in their places."""
    if all(written_out(p.pattern) is p.pattern for p in grammar.productions):
        return answer
    flat = evolve(grammar, productions=tuple(map(_WrittenOut.of, grammar.productions)))
    derived: dict[tuple[str, Term], Term] = {}
    for term, steps in flat.parse(answer).items():  # arguments first, and chains after their ends
        for nonterminal, step in steps.items():
            assert isinstance(step, _WrittenOut)
            parts = dict(zip(step.origins, zip(step.children, step.match(term) or ())))
            children = [derived[parts[position]] for position in range(len(parts))]
            derived[nonterminal, term] = step.original.build(children) if children else term
    return derived.get((grammar.start, answer), answer)


@frozen(repr=False)
class _WrittenOut(Production):
    """A production without its lets. Holes that come from one binding take equal terms."""

    original: Production
    origins: tuple[int, ...]
    """For each hole, its position in the original."""

    @classmethod
    def of(cls, original: Production) -> _WrittenOut:
        slots = original.slots
        origins = [slots.index(x) for x in _leaves(written_out(original.body)) if x in slots]
        return cls(original.nonterminal, written_out(original.pattern), original, tuple(origins))

    def match(self, term: Term) -> list[Term] | None:
        parts = super().match(term)
        alike = len(set(zip(self.origins, parts or ()))) == len(set(self.origins))
        return parts if alike else None


def fresh(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _leaves(term: Term) -> list[Term]:
    return [leaf for a in term.arguments for leaf in _leaves(a)] if term.arguments else [term]
