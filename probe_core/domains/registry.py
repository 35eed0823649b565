"""The plugins in use, and the questions that the rest of the core puts to them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations, pairwise
from typing import Any

import pluggy
from attrs import evolve

from probe_core.domains import hooks
from probe_core.domains.domain import Domain
from probe_core.domains.hooks import Request
from probe_core.problem.operators import Definition, Operator
from probe_core.problem.sorts import Expression, Sort
from probe_core.problem.terms import Apply, Literal, Term, Variable


class Registry:
    """A set of domains behind one pluggy hook relay."""

    def __init__(self, domains: Iterable[Domain], chosen: Iterable[Domain] = ()) -> None:
        self.domains = list(domains)
        self.chosen = list(chosen)
        """Those that the user asked for by name: they join every default grammar."""
        manager = pluggy.PluginManager("probe")
        manager.add_hookspecs(hooks)
        for domain in reversed(self.domains):  # pluggy asks the last one first
            manager.register(domain, domain.name)
        self.hook = manager.hook
        self._operators: dict[Request, Operator | None] = {}

    def sort(self, expression: Expression) -> Sort | None:
        found: Sort | None = self.hook.probe_sort(expression=expression)
        return found

    def sort_of(self, annotation: Any) -> Sort | None:
        found: Sort | None = self.hook.probe_sort_of(annotation=annotation)
        return found

    def literal(self, expression: Expression) -> Literal | None:
        found: Literal | None = self.hook.probe_literal(expression=expression)
        return found

    def operator_names(self) -> list[str]:
        declarations = (d for domain in self.domains for d in domain.declarations)
        return list(dict.fromkeys(name for d in declarations for name in d.names))

    def operator(
        self, name: str, sorts: Sequence[Sort], indices: Sequence[int] = (), version: int = 2
    ) -> Operator | None:
        request = Request(name, tuple(indices), tuple(sorts), version, self.sort_of)
        if request not in self._operators:
            self._operators[request] = self.hook.probe_operator(request=request) or self._nary(
                request
            )
        return self._operators[request]

    def apply(self, name: str, *arguments: Term) -> Term:
        operator = self.operator(name, [argument.sort for argument in arguments])
        if operator is None:
            sorts = " ".join(str(argument.sort) for argument in arguments)
            raise LookupError(f"no operator {name} takes ({sorts})")
        return Apply(operator, arguments)

    def _nary(self, request: Request) -> Operator | None:
        """Defines `(+ a b c)` and its like by the binary operator."""
        name = request.name
        declarations = (d for domain in self.domains for d in domain.declarations)
        style = next((d.nary for d in declarations if name in d.names and d.nary), None)
        if style is None or request.indices or len(request.sorts) in (0, 2):
            return None
        xs = tuple(Variable(f"x{i}", sort) for i, sort in enumerate(request.sorts))
        terms: list[Term] = list(xs)
        try:
            first = self.apply(name, *(terms * 2)[:2])
            if style == "left":
                body = reduce(lambda a, b: self.apply(name, a, b), terms)
            elif style == "right":
                body = reduce(lambda b, a: self.apply(name, a, b), reversed(terms))
            else:
                pairs = pairwise(terms) if style == "chain" else combinations(terms, 2)
                links = [self.apply(name, a, b) for a, b in pairs]
                body = reduce(lambda a, b: self.apply("and", a, b), links)
        except (LookupError, TypeError):
            return None
        assert isinstance(first, Apply)
        if len(xs) == 1 and not first.operator.facts.associative:
            return None
        defined = Operator(name, request.sorts, body.sort, definition=Definition(xs, body))
        return evolve(defined, domain=first.operator.domain, declared_as=first.operator.declared_as)
