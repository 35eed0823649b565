"""The plugins in use, and the questions that the rest of the core puts to them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from itertools import combinations, pairwise
from typing import Any

import pluggy
from attrs import evolve

from probe_core.domains import admission, hooks
from probe_core.domains.admission import PluginFault
from probe_core.domains.domain import Domain
from probe_core.domains.hooks import Request
from probe_core.domains.importing import from_entry_point
from probe_core.domains.installed import Installed
from probe_core.domains.literals import spelled
from probe_core.problem.operators import Definition, Operator
from probe_core.problem.sorts import Expression, Sort
from probe_core.problem.terms import Apply, Literal, Term, Variable


class Registry:
    """A set of domains behind one pluggy hook relay.

    An installed plugin waits, unimported, for a question that the active ones cannot answer. The
    plugins that announce a sort in the question are tried first, and only then all the others.
    """

    def __init__(
        self,
        domains: Iterable[Domain],
        chosen: Iterable[Domain] = (),
        waiting: Iterable[Installed] = (),
    ) -> None:
        self.active: list[Domain] = []
        """The domains that have been needed so far."""
        self.failures: dict[str, str] = {}
        """The plugins left out so far, by name, each with the cause. `domains` tries them all."""
        self._waiting = list(waiting)
        self._given = list(domains)
        self._manager = pluggy.PluginManager("probe")
        self._manager.add_hookspecs(hooks)
        self._operators: dict[Request, Operator | None] = {}
        self._checked: list[Domain] = []
        self._names: set[str] = set()
        self._admit(self._given)
        self.chosen = [domain for domain in chosen if domain in self.active]
        """Those that the user asked for by name: they join every default grammar."""

    @property
    def domains(self) -> list[Domain]:
        """Every working domain, in a fixed order. This imports them all."""
        self._wake(self._waiting)
        return list(self.active)

    @property
    def hook(self) -> Any:
        """The hooks of the plugins that a call's arguments concern."""
        return _Relay(self)

    def domains_for(self, sorts: Iterable[Sort]) -> list[Domain]:
        """The active domains, once those that serve these sorts are among them."""
        sorts = list(sorts)
        for sort in sorts:
            self._first(partial(self._owner, sort), [sort.name])
        # A plugin may specialise in another's sorts, as circuits do in Bool.
        self._wake([p for p in self._waiting if sorts and all(p.serves(s.name) for s in sorts)])
        return list(self.active)

    def sort(self, expression: Expression) -> Sort | None:
        ask = partial(self._manager.hook.probe_sort, expression=expression)
        found: Sort | None = self._first(ask, [spelled(expression)])
        return found

    def sort_of(self, annotation: Any) -> Sort | None:
        if annotation is str:  # text is a String, whichever other sorts are made of it
            return self.sort("String")
        ask = partial(self._manager.hook.probe_sort_of, annotation=annotation)
        found: Sort | None = self._first(ask)
        return found

    def literal(self, expression: Expression) -> Literal | None:
        ask = partial(self._manager.hook.probe_literal, expression=expression)
        head = expression[0] if isinstance(expression, tuple) and expression else ""
        applied = isinstance(head, tuple) or head in self._names  # no reason to wake anyone
        found: Literal | None = ask() if applied else self._first(ask)
        return found

    def operator_names(self) -> list[str]:
        declarations = (d for domain in self.domains for d in domain.declarations)
        return list(dict.fromkeys(name for d in declarations for name in d.names))

    def operator(
        self, name: str, sorts: Sequence[Sort], indices: Sequence[int] = (), version: int = 2
    ) -> Operator | None:
        request = Request(name, tuple(indices), tuple(sorts), version, self.sort_of)
        if request not in self._operators:
            self._operators[request] = self._first(
                lambda: self._manager.hook.probe_operator(request=request) or self._nary(request),
                [sort.name for sort in sorts],
            )
        return self._operators[request]

    def apply(self, name: str, *arguments: Term) -> Term:
        operator = self.operator(name, [argument.sort for argument in arguments])
        if operator is None:
            sorts = " ".join(str(argument.sort) for argument in arguments)
            raise LookupError(f"no operator {name} takes ({sorts})")
        return Apply(operator, arguments)

    def _owner(self, sort: Sort) -> Domain | None:
        return next((domain for domain in self.active if domain.owns(sort)), None)

    def conjunction(self, terms: Iterable[Term]) -> Term:
        """Of one or more terms."""
        return reduce(lambda a, b: self.apply("and", a, b), terms)

    def _first(self, ask: Callable[[], Any], sorts: Sequence[str] = ()) -> Any:
        """The active plugins' answer, or that of those for the sorts, or else that of all."""
        while (found := ask()) is None and self._waiting:
            likely = [plugin for plugin in self._waiting if any(map(plugin.serves, sorts))]
            self._wake(likely or self._waiting)
        return found

    def _wake(self, plugins: Sequence[Installed]) -> None:
        self._waiting = [plugin for plugin in self._waiting if plugin not in plugins]
        domains = []
        for plugin in plugins:
            try:
                domains.append(from_entry_point(plugin.target))
            except PluginFault as fault:
                self.failures[plugin.name] = str(fault)
        self._admit(domains)

    def _admit(self, domains: Iterable[Domain]) -> None:
        """Sorts go in before operators are checked, since these may use each other's sorts."""
        entered = []
        for domain in domains:
            if domain not in self.active and self._passes(domain, self._enter):
                entered.append(domain)
        for domain in entered:
            if not self._passes(domain, self._check_operators):
                self.active.remove(domain)
                self._manager.unregister(domain)

    def _enter(self, domain: Domain) -> None:
        admission.check_interface(domain)
        admission.check_names(domain, self.active)
        self._manager.register(domain, domain.name)
        self.active.append(domain)
        self.active.sort(key=lambda each: "" if each in self._given else each.name)

    def _check_operators(self, domain: Domain) -> None:
        admission.check_annotations(domain, self.sort_of)
        admission.check_operators(domain, self._checked, self.sort_of)
        self._checked.append(domain)
        self._names.update(name for d in domain.declarations for name in d.names)

    def _passes(self, domain: Domain, check: Callable[[Domain], None]) -> bool:
        try:
            check(domain)
        except PluginFault as fault:
            self.failures[domain.name] = str(fault)
            return False
        return True

    def _nary(self, request: Request) -> Operator | None:
        """Defines `(+ a b c)` and its like by the binary operator."""
        name = request.name
        declarations = (d for domain in self.active for d in domain.declarations)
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
                body = self.conjunction(links)
        except (LookupError, TypeError):
            return None
        assert isinstance(first, Apply)
        if len(xs) == 1 and not first.operator.facts.associative:
            return None
        defined = Operator(name, request.sorts, body.sort, definition=Definition(xs, body))
        return evolve(defined, domain=first.operator.domain, declared_as=first.operator.declared_as)


class _Relay:
    """Calls a hook, after waking the plugins for its `sorts` or `grammar`, or else all."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry

    def __getattr__(self, name: str) -> Callable[..., Any]:
        registry = self._registry
        hook = getattr(registry._manager.hook, name)

        def call(**arguments: Any) -> Any:
            if "grammar" in arguments:
                registry.domains_for(arguments["grammar"].sorts.values())
            elif "sorts" in arguments:
                registry.domains_for(arguments["sorts"])
            else:
                registry._wake(registry._waiting)
            return hook(**arguments)

        return call
