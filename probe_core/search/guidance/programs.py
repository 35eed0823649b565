"""Programs with their plain values on a few examples."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from itertools import pairwise

from attrs import define

from probe_core.evaluator.meter import PLAIN
from probe_core.evaluator.plain import work_of
from probe_core.problem.grammar import AnyLambda
from probe_core.problem.lambdas import Closures
from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import Apply, Definition, Term, evaluate, subterms
from probe_core.search.budget import Budget
from probe_core.search.rules import Rule, Rules
from probe_core.spec.clauses import Example
from probe_core.spec.sample import Sample

Values = tuple[Value, ...]
"""One for each example."""


@define(eq=False)
class Program:
    values: Values
    rule: Rule
    parts: tuple[Program, ...]

    def nodes(self) -> Iterator[Program]:
        """Each part once, before those that use it. A chain may be longer than calls can nest."""
        done, pending = set[int](), [self]
        while pending:
            if missing := [part for part in pending[-1].parts if id(part) not in done]:
                pending += missing
            elif id(node := pending.pop()) not in done:
                done.add(id(node))
                yield node

    def term(self) -> Term:
        terms: dict[int, Term] = {}
        for node in self.nodes():
            terms[id(node)] = node.rule.production.build([terms[id(part)] for part in node.parts])
        return terms[id(self)]


def size_of(program: Program, known: Program | None = None, known_size: int = 0) -> int:
    """As a tree. The size of one part may be known."""
    size, pending = 0, [program]
    while pending:
        part = pending.pop()
        size += known_size if part is known else part.rule.production.size
        pending += () if part is known else part.parts
    return size


class Calls:
    """A grammar's rules as Python functions, one for each example. Lambdas are left out.

    The examples must all say what output is wanted.
    """

    def __init__(self, rules: Rules, sample: Sample, budget: Budget) -> None:
        self.rules, self.examples, self.budget = rules, sample.examples, budget
        self.parameters, self.cap = sample.functions[0].parameters, sample.evaluator.cap
        self.plain = sample.evaluator.plain
        usable = [rule for rule in rules if not isinstance(rule.body, AnyLambda)]
        self.functions = {rule: self._functions(rule) for rule in usable if rule.children}
        self.work = {rule: len(self.examples) * _work_of(rule) for rule in self.functions}
        """Of applying the rule on all the examples."""
        self.leaves = list(self._leaves([rule for rule in usable if not rule.children]))
        self.keys = {name: _key(sort) for name, sort in rules.sorts.items()}
        """For each nonterminal, what makes its values fit for a set."""

    def values(self, rule: Rule, *arguments: Values) -> Values | None:
        """None if it is undefined on some example."""
        try:
            return tuple([f(*own) for f, *own in zip(self.functions[rule], *arguments)])
        except Exception:
            return None

    def apply(self, rule: Rule, *parts: Program) -> Program | None:
        values = self.values(rule, *[part.values for part in parts])
        return Program(values, rule, parts) if values else None

    def fit(self, values: Values) -> bool:
        """Whether these outputs satisfy the examples."""
        self.budget.work += 4 * PLAIN
        return all(map(Example.accepts, self.examples, values))

    def commutes(self, rule: Rule, arguments: Sequence[Values]) -> bool:
        """Whether the order of two of these never matters, though their choice does."""

        def result(one: Values, other: Values) -> Hashable:
            values = self.values(rule, one, other)
            return values and self.keys[rule.nonterminal](values)

        results = [(result(a, b), result(b, a)) for a, b in pairwise(arguments)]
        return len(set(results)) > 2 and all(one == other for one, other in results)

    def _functions(self, rule: Rule) -> list[Callable[..., Value]]:
        body, slots = rule.body, rule.production.slots
        is_call = isinstance(body, Apply) and body.arguments == slots and body.operator.strict
        if isinstance(body, Apply) and is_call and (function := body.operator.function):
            given = body.operator.parameters
            return [partial(function, *given) if given else function] * len(self.examples)
        closures = Closures(Definition((*slots, *self.parameters), body), self.cap.largest)
        return [closures(*example.inputs[0]) for example in self.examples]

    def _leaves(self, rules: Sequence[Rule]) -> Iterator[Program]:
        names = [parameter.name for parameter in self.parameters]
        inputs = [dict(zip(names, example.inputs[0])) for example in self.examples]
        for rule in rules:
            values = tuple(evaluate(rule.body, own) for own in inputs)
            if not any(value is UNDEFINED for value in values):
                yield Program(values, rule, ())


def _work_of(rule: Rule) -> int:
    return sum(work_of(node.operator) for node in subterms(rule.body) if isinstance(node, Apply))


def _key(sort: Sort) -> Callable[[Values], Hashable]:
    return (lambda values: tuple(map(sort.key_of, values))) if sort.key else tuple
