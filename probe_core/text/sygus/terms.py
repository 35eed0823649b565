"""From S-expressions to well-sorted terms."""

from collections.abc import Generator, Mapping, Sequence
from itertools import pairwise
from typing import TypeAlias

from attrs import evolve

from probe_core.problem.lambdas import abstract
from probe_core.problem.problem import Function
from probe_core.problem.sorts import Sort, function_sort
from probe_core.problem.terms import Apply, Call, Literal, Operator, Term, Variable, fold, subterms
from probe_core.text.sygus import advice, limits
from probe_core.text.sygus.nodes import Atom, Fault, Group, Node, excerpt
from probe_core.text.sygus.scope import Macro, Meaning, Scope

Steps: TypeAlias = Generator[Group, Term, Term]
"""The reading of one list. It yields a list inside it to get its term, in place of recursion."""

_BINDERS = frozenset({"forall", "exists", "match"})


class TermReader:
    """Reads terms in which the `bound` names stand for the given terms."""

    def __init__(self, scope: Scope, bound: Mapping[str, Term] | None = None) -> None:
        self.scope = scope
        self.bound = dict(bound or {})
        self.specification_only = False
        """Whether it has met a declared variable or a function to synthesize."""
        self.open = False
        """Whether it has met a declared variable."""
        self.size = 0
        """The nodes that it has made, with the definitions that they apply written out."""
        self._closed = not self.bound
        self._made: dict[int, Term] = {}
        self._applied: dict[tuple[int, ...], Term] = {}
        self._has_macros = False

    def read(self, node: Node, sort: Sort, role: str) -> Term:
        """The term, which as the `role` must have the sort."""
        term = self.atom(node) if isinstance(node, Atom) else self._run(node)
        if term.sort != sort:
            raise Fault(node, f"{excerpt(node)} has sort {term.sort}, but {role} must be {sort}")
        return term

    def _run(self, group: Group) -> Term:
        stack = [self.group(group)]
        term: Term | None = None
        while stack:
            try:
                inner = next(stack[-1]) if term is None else stack[-1].send(term)
            except StopIteration as finished:
                stack.pop()
                term = finished.value
                self._measure(group, finished.value)
            else:
                stack.append(self.group(inner))
                term = None
        assert term is not None
        return term

    def atom(self, atom: Atom) -> Term:
        name = atom.name
        if name in self.bound:
            return self.bound[name]
        if name in self.scope.symbols:
            return self._measure(atom, self.use(atom, self.scope.symbols[name], []))
        if literal := self.scope.literal(atom):
            return literal
        if name is None:
            raise Fault(
                atom, advice.unknown("literal", excerpt(atom), atom, (), self.scope.plugins)
            )
        return self._apply(atom, name, (), [])

    def group(self, group: Group) -> Steps:
        head = group.head
        if not group:
            raise Fault(group, "expected a term, not ()")
        if head == "let":
            return (yield from self.let(group))
        if head == "!":
            return (yield from self._annotated(group))
        if head == "lambda" and head not in self.scope.symbols:
            if group.depth > (most := limits.LAMBDA_NESTING) and _lambda_nesting(group) > most:
                raise Fault(group, f"lambdas nest deeper here than the limit of {most}")
            return (yield from self._lambda(group))
        if head in _BINDERS and head not in self.scope.symbols:
            raise Fault(group, str(advice.refusal(head)))
        if literal := self._compound_literal(group):
            return self.spelled(literal, group)
        if head == "as" and len(group) == 3:
            return (yield from self._cast(group))
        if head == "_":
            return self._apply(group, *self._identifier(group), [])
        name, indices = self._identifier(group[0])
        meaning = None if indices else self.scope.symbols.get(name)
        if meaning is None and not self.scope.is_operator(name):
            raise self._unknown(group[0], name, "operator")  # before any fault in its arguments
        arguments = []
        for node in group[1:]:
            arguments.append(self.atom(node) if isinstance(node, Atom) else (yield node))
        if meaning is None or (isinstance(meaning, Variable) and arguments):
            return self._apply(group[0], name, indices, arguments)
        return self.use(group, meaning, arguments)

    def let(self, group: Group) -> Steps:
        """Binds in parallel. Each use of a name shares the one term."""
        return (yield from self.within((yield from self.bindings(group)), group[-1]))

    def bindings(self, let: Group) -> Generator[Group, Term, dict[str, Term]]:
        if len(let) != 3 or not isinstance(let[1], Group):
            raise Fault(let, "expected (let ((name term)...) term)")
        bindings: dict[str, Term] = {}
        for binding in let[1]:
            if not isinstance(binding, Group) or len(binding) not in (2, 3):
                raise Fault(binding, f"expected (name term), not {excerpt(binding)}")
            name = self.scope.new_name(binding[0], bindings)
            term = bindings[name] = yield from self._term(binding[-1])
            if len(binding) == 3 and term.sort != (sort := self.scope.sort(binding[1])):
                raise Fault(binding, f"{name} is declared {sort}, but its term is {term.sort}")
        return bindings

    def within(self, bindings: Mapping[str, Term], body: Node) -> Steps:
        hidden = {name: self.bound[name] for name in bindings if name in self.bound}
        self.bound.update(bindings)
        term = yield from self._term(body)
        for name in bindings:
            del self.bound[name]
        self.bound |= hidden
        return term

    def use(self, node: Node, meaning: Meaning, arguments: Sequence[Term]) -> Term:
        """Applies something that the file has declared."""
        if isinstance(meaning, Variable):
            self.open = self.specification_only = True
            return meaning
        if isinstance(meaning, Operator):
            expected = meaning.arguments
        else:
            expected = tuple([parameter.sort for parameter in meaning.parameters])
        if (given := tuple([argument.sort for argument in arguments])) != expected:
            name = excerpt(node[0] if isinstance(node, Group) else node)
            raise Fault(node, f"{name} takes {_listed(expected)}, but is given {_listed(given)}")
        if isinstance(meaning, Function):
            self.specification_only = True
            return Call(meaning.name, tuple(arguments), meaning.sort)
        if isinstance(meaning, Macro):
            self.open = self.specification_only = self._has_macros = True
        else:
            self.specification_only |= meaning.name in self.scope.specification_only
        # The same definition on the same arguments is one node, as if a `let` had named it.
        if (key := (id(meaning), *map(id, arguments))) not in self._applied:
            self._made |= {id(argument): argument for argument in arguments}
            self._applied[key] = (
                self._copy(node, meaning, arguments)
                if isinstance(meaning, Macro)
                else Apply(meaning, tuple(arguments))
            )
        return self._applied[key]

    def spelled(self, literal: Literal, group: Group) -> Term:
        """A literal such as `(- 1)`, with the application that it can also be read as."""
        if group.head in ("_", "as") or not self.scope.is_operator(group.head):
            return literal
        try:
            parts = [self.atom(n) if isinstance(n, Atom) else self._run(n) for n in group[1:]]
            return evolve(literal, written=self._apply(group, str(group.head), (), parts))
        except Fault:
            return literal

    def _term(self, node: Node) -> Steps:
        return self.atom(node) if isinstance(node, Atom) else (yield node)

    def _lambda(self, group: Group) -> Steps:
        written = lambda_parameters(self.scope, group)
        # Names of their own, since a `let` may bring in a variable that they would hide.
        parameters = [Variable(f"|{group.depth} {each.name}", each.sort) for each in written]
        names = [each.name for each in written]
        body = yield from self.within(dict(zip(names, parameters)), group[2])
        sort = function_sort(*(each.sort for each in parameters), body.sort)
        term = abstract(sort, parameters, body, names)
        skeleton = subterms(term.operator.abstraction.body)  # type: ignore[union-attr]
        if any(isinstance(node, Call) for node in skeleton):
            raise Fault(group, "a lambda cannot pass its parameter to a function to synthesize")
        return term

    def _annotated(self, group: Group) -> Steps:
        if len(group) < 3:
            raise Fault(group, "expected (! term :attribute...)")
        for node in group[2:]:
            if isinstance(node, Atom) and node[0] == ":" and (refused := advice.refusal(node)):
                raise Fault(node, refused)
        term = yield from self._term(group[1])
        for keyword, value in pairwise(group[2:]):
            if keyword == ":named" and self._closed:
                self.scope.symbols[self.scope.new_name(value, self.scope.symbols)] = Macro((), term)
        return term

    def _cast(self, group: Group) -> Steps:
        sort = self.scope.sort(group[2])
        term = yield from self._term(group[1])
        if term.sort != sort:
            raise Fault(group, f"{excerpt(group[1])} has sort {term.sort}, not {sort}")
        return term

    def _compound_literal(self, group: Group) -> Literal | None:
        if group.depth > limits.LITERAL_NESTING:
            return None
        if group.head not in ("_", "as"):
            bound, symbols, parts = self.bound, self.scope.symbols, list(group)
            for part in parts:
                if isinstance(part, Group):
                    parts += part
                elif part.name in bound or part.name in symbols:
                    return None
        return self.scope.literal(group)

    def _identifier(self, node: Node) -> tuple[str, tuple[int, ...]]:
        if (name := node.name) is not None:
            return name, ()
        if isinstance(node, Group) and node.head == "_":
            indices = self.scope.indices(node)
            name = node[1].name or ""
            if name and len(indices) == len(node) - 2:
                return name, indices
            raise Fault(node, advice.refusal(name) or f"{excerpt(node)}: indices must be numerals")
        if isinstance(node, Group) and node.head == "as" and len(node) == 3:
            self.scope.sort(node[2])  # as in (as const (Array ...)), it is the sort that we lack
        raise Fault(node, f"expected an operator, not {excerpt(node)}")

    def _apply(self, node: Node, name: str, indices: tuple[int, ...], parts: list[Term]) -> Term:
        """Applies a plugin's operator."""
        sorts = tuple([part.sort for part in parts])
        if operator := self.scope.operator(node, name, sorts, indices):
            return Apply(operator, tuple(parts))
        if name in self.scope.symbols or not self.scope.is_operator(name):
            raise self._unknown(node, name, "operator" if parts else "symbol")
        raise Fault(node, f"{excerpt(node)} cannot be applied to {_listed(sorts)}")

    def _unknown(self, node: Node, name: str, kind: str) -> Fault:
        scope, shown = self.scope, excerpt(node)
        if name in self.bound or name in scope.symbols:
            return Fault(node, f"{shown} is not a function")
        if name in scope.announced:
            why = "; recursive definitions are not supported" if kind == "operator" else ""
            return Fault(node, f"{shown} is used before it is declared{why}")
        others = scope.plugins.operator_names() if kind == "operator" else ["true", "false"]
        known = [*scope.symbols, *self.bound, *others]
        return Fault(node, advice.unknown(kind, shown, name, known, scope.plugins))

    def _copy(self, node: Node, macro: Macro, arguments: Sequence[Term]) -> Term:
        # By identity: a parameter may have the name of a declared variable that the body reaches.
        given = dict(zip(map(id, macro.parameters), arguments))

        def copy(part: Term, below: list[Term]) -> Term:
            self.scope.copied_nodes += 1
            return given.get(id(part)) or self._measure(node, part.with_arguments(below))

        term = fold(macro.body, copy) if given else macro.body
        self._made[id(term)] = term
        if self.scope.copied_nodes > (most := limits.COPIED_NODES):
            raise Fault(node, f"definitions expand past the limit of {most:,} nodes")
        return term

    def _measure(self, node: Node, term: Term) -> Term:
        expansions = self.scope.expansions
        if id(term) not in self._made:
            self._made[id(term)] = term  # which also keeps its id taken
            self.size += expansions.size(term)
        if self.size + self._has_macros * expansions.in_macros > (most := limits.EXPANDED_SIZE):
            raise Fault(node, f"define-fun expands this past the limit of {most:,} nodes")
        return term


def lambda_parameters(scope: Scope, group: Group) -> tuple[Variable, ...]:
    listed = group[1] if len(group) == 3 and isinstance(group[1], Group) else ()
    if not listed or not all(isinstance(pair, Group) and len(pair) == 2 for pair in listed):
        raise Fault(group, "expected (lambda ((name sort)...) term)")
    return scope.parameters(group[1])


def _lambda_nesting(group: Group) -> int:
    pending = [(group, 1)]
    for outer, depth in pending:
        pending += [(n, depth + (n.head == "lambda")) for n in outer if isinstance(n, Group)]
    return max(depth for _, depth in pending)


def _listed(sorts: Sequence[Sort]) -> str:
    shown = " ".join(map(str, sorts[:8])) + " ..." * (len(sorts) > 8)
    return f"({shown})" if sorts else "no arguments"
