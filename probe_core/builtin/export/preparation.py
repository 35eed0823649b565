"""Bringing a term's order of evaluation close to that of ordinary languages.

In Probe an undefined value matters only if the result depends on it. In exported code it raises at
once, so it must not be computed sooner than it is needed.
"""

from collections.abc import Callable, Container, Mapping, Sequence

from probe_core.plugin import (
    Apply,
    Definition,
    Literal,
    Operator,
    Term,
    Variable,
    fold,
    is_lambda,
    opened,
    substitute,
)

LAMBDA = "|lambda"


class Preparation:
    """Equal sub-terms of the prepared terms are one object.

    `restate(body, parameters)` may first rewrite the body of each function.
    """

    def __init__(
        self, keep_functions: bool, restate: Callable[[Term, Sequence[Variable]], Term] | None
    ) -> None:
        self.functions: dict[Operator, Term] = {}
        """The bodies of the `define-fun`s that are still called, callees first."""
        self.recursive: dict[Operator, Definition] = {}
        """The definitions of those that are recursive."""
        self.partial: set[Term] = set()
        """The terms that may be undefined."""
        self.bound: set[Term] = set()
        """The parameters of lambdas, and the terms that use them."""
        self._keep_functions, self._restate = keep_functions, restate
        self._failing: set[Term] = set()
        """Those that are partial for another reason than a recursive call or a statement."""
        self._shared: dict[Term, Term] = {}

    def prepare(self, term: Term) -> Term:
        return fold(term, self._step)

    def body(self, term: Term, parameters: Sequence[Variable]) -> Term:
        return self.prepare(self._restate(term, parameters) if self._restate else term)

    def _step(self, node: Term, arguments: Sequence[Term]) -> Term:
        if is_lambda(node):
            return self._lambda(node.with_arguments(arguments))
        if isinstance(node, Literal) and node.sort.term:
            return self.prepare(node.sort.term(node.value))
        risky = [argument in self.partial for argument in arguments]
        partial = any(risky)
        fails = not self._failing.isdisjoint(arguments) if self._restate else partial
        if isinstance(node, Apply):
            operator, definition = node.operator, node.operator.definition
            if operator.recursion or operator in self.recursive:
                self._define(operator.recursion.definitions if operator.recursion else {})
                partial = True  # so that it is called only where it is needed
            elif definition is None:
                partial |= may_be_partial(operator)
                fails |= may_be_partial(operator) and operator.domain is not None
                if not operator.strict and operator.facts.commutative and risky == [True, False]:
                    arguments = arguments[::-1]
            elif fails or operator.domain or not arguments or not self._keep_functions:
                bound: dict[Term, Term] = dict(zip(definition.parameters, arguments))
                return self.prepare(substitute(definition.body, bound))
            else:
                if operator not in self.functions:
                    self.functions[operator] = self.body(definition.body, definition.parameters)
                partial |= self.functions[operator] in self.partial
                fails = self.functions[operator] in self._failing
        node = node.with_arguments(arguments)
        node = self._shared.setdefault(node, node)
        if partial:
            self.partial.add(node)
        if fails:
            self._failing.add(node)
        if not self.bound.isdisjoint(arguments):
            self.bound.add(node)
        return node

    def _define(self, definitions: Mapping[Operator, Definition]) -> None:
        if self.recursive.keys().isdisjoint(definitions):
            self.recursive |= definitions
            for operator, own in definitions.items():
                self.functions[operator] = self.body(own.body, own.parameters)

    def definition(self, operator: Operator) -> Definition | None:
        return operator.definition or self.recursive.get(operator)

    def _lambda(self, node: Term) -> Term:
        """As an application of `LAMBDA` to its parameters and its body."""
        parameters, body = opened(node)
        self.bound.update(parameters)
        parts = tuple(map(self.prepare, (*parameters, body)))
        sorts = tuple(part.sort for part in parts)
        written = Apply(Operator(LAMBDA, sorts, node.sort), parts)
        self.bound.add(written)
        return self._shared.setdefault(written, written)


def may_be_partial(operator: Operator) -> bool:
    """Only its Z3 translation tells that it is total."""
    return operator.smt is None or operator.smt_defined is not None


def around(term: Term, *others: Term) -> Term:
    """A node above the term, for code that no operator stands for."""
    sorts = tuple(each.sort for each in (term, *others))
    return Apply(Operator("|around", sorts, term.sort), (term, *others))


def is_conditional(term: Term) -> bool:
    return isinstance(term, Apply) and term.operator.declared_as == "ite" and is_lazy(term)


def is_lazy(term: Term) -> bool:
    return isinstance(term, Apply) and not term.operator.strict


def always_needed(root: Term, without_first: Container[Term] = ()) -> set[Term]:
    """The sub-terms without which it has no value. Some terms can do `without_first` argument."""
    found, pending = {root}, [root]
    while pending:
        term = pending.pop()
        needed = term.arguments[1:] if term in without_first else term.arguments
        if term.sort.signature or is_lazy(term):
            needed = term.arguments[:1] if is_conditional(term) else ()
        fresh = set(needed) - found
        found |= fresh
        pending += fresh
    return found
