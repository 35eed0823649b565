"""From S-expressions to well-sorted terms."""

from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from itertools import islice, pairwise, product
from typing import Any, TypeAlias, cast

from attrs import evolve

from probe_core.domains.literals import spelled
from probe_core.problem.lambdas import abstract
from probe_core.problem.problem import Function
from probe_core.problem.quantifiers import bound_variable, quantified
from probe_core.problem.sorts import Sort, function_sort
from probe_core.problem.symbols import symbol
from probe_core.problem.terms import (
    Apply,
    Call,
    Literal,
    Operator,
    Term,
    Variable,
    fold,
    folded,
    is_constant,
    subterms,
)
from probe_core.text.sygus import advice, limits
from probe_core.text.sygus.nodes import Atom, Fault, Group, Node, excerpt
from probe_core.text.sygus.scope import Identifier, Macro, Meaning, Scope, Unfolded

Steps: TypeAlias = Generator[Group, Term, Term]
"""The reading of one list. It yields a list inside it to get its term, in place of recursion."""


class TermReader:
    """Reads terms in which the `bound` names stand for the given terms.

    In a specification, constructors of literals become literals. A program keeps them as they are,
    for a grammar to derive.
    """

    def __init__(
        self, scope: Scope, bound: Mapping[str, Term] | None = None, *, is_specifying: bool = False
    ) -> None:
        self.scope = scope
        self.bound = dict(bound or {})
        self.specification_only = False
        """Whether it has met a declared variable, a function to synthesize or a quantifier."""
        self.open = False
        """Whether it has met a declared variable."""
        self.size = 0
        """The nodes that it has made, with the definitions that they apply written out."""
        self._closed = not self.bound
        self._made: dict[int, Term] = {}
        self._applied: dict[tuple[int, ...], Term] = {}
        self._has_macros = False
        self._is_specifying, self._quantifiers = is_specifying, 0

    def read(self, node: Node, sort: Sort, role: str) -> Term:
        """The term, which as the `role` must have the sort."""
        term = self._as(sort, self.term(node))
        if term.sort != sort:
            raise Fault(node, f"{excerpt(node)} has sort {term.sort}, but {role} must be {sort}")
        return term

    def term(self, node: Node) -> Term:
        return self.atom(node) if isinstance(node, Atom) else self._run(node)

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
        return self._apply(atom, Identifier(name), [])

    def group(self, group: Group) -> Steps:
        head, scope = group.head, self.scope
        if not group:
            raise Fault(group, "expected a term, not ()")
        if head == "let":
            return (yield from self.let(group))
        if head == "!":
            return (yield from self._annotated(group))
        if head == "lambda" and head not in scope.symbols:
            if group.depth > (most := limits.LAMBDA_NESTING) and _lambda_nesting(group) > most:
                raise Fault(group, f"lambdas nest deeper here than the limit of {most}")
            return (yield from self._lambda(group))
        if head in ("forall", "exists") and head not in scope.symbols:
            return (yield from self.quantified(group))
        if head and head not in scope.symbols and (read := scope.form(head)):
            return (yield from self.form(group, read))
        if literal := self._compound_literal(group):
            return self.spelled(literal, group)
        if head == "as" and len(group) == 3:
            return (yield from self._cast(group))
        if head == "_":
            return self._apply(group, self._identifier(group), [])
        return (yield from self._application(group))

    def _application(self, group: Group) -> Steps:
        identifier, scope = self._identifier(group[0]), self.scope
        name = identifier.name
        meaning = None if identifier.indices else scope.symbols.get(name)
        function = self.bound.get(name, meaning)
        if isinstance(function, Term) and function.sort.signature and isinstance(group[0], Atom):
            identifier, meaning, nodes = Identifier("@"), None, group[:]
        elif meaning is None and not scope.is_operator(name):
            if read := scope.plugins.form(name):  # of a plugin that does not announce it
                return (yield from self.form(group, read))
            raise self._unknown(group[0], name, "operator")  # before any fault in its arguments
        else:
            nodes = group[1:]
        arguments = []
        for node in nodes:
            arguments.append(self.atom(node) if isinstance(node, Atom) else (yield node))
        if meaning is None or (isinstance(meaning, Variable) and arguments):
            return self._apply(group[0], identifier, arguments)
        return self.use(group, meaning, arguments)

    def form(self, group: Group, read: Callable[..., Any]) -> Steps:
        """A form of term that a plugin reads. It yields the parts that are terms, for us to."""

        def apply(name: str, *arguments: Term) -> Term:
            return self._apply(group, Identifier(name), list(arguments))

        steps, term = read(group, apply), None
        try:
            while True:
                part, bindings = steps.send(term)
                term = yield from self.within(bindings, part)
        except StopIteration as finished:
            return cast(Term, finished.value)
        except ValueError as error:
            raise Fault(group, f"{excerpt(group)}: {error}") from None

    def quantified(self, group: Group) -> Steps:
        if len(group) != 3 or not (written := self.scope.parameters(group[1])):
            raise Fault(group, f"expected ({group.head} ((name sort)...) term)")
        if not self._is_specifying:
            raise Fault(group, f"{group.head}: a program cannot have a quantifier")
        if self._quantifiers >= (most := limits.QUANTIFIER_NESTING):
            raise Fault(group, f"quantifiers nest deeper here than the limit of {most}")
        self.specification_only = self.scope.has_quantifiers = True
        variables = {each.name: bound_variable(each, next(self.scope.serials)) for each in written}
        self._quantifiers += 1
        body = yield from self.within(variables, group[2])
        self._quantifiers -= 1
        if body.sort != self.scope.bool:
            raise Fault(group[2], f"{excerpt(group[2])} has sort {body.sort}, not Bool")
        return quantified(str(group.head), list(variables.values()), body)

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
        given = tuple([argument.sort for argument in arguments])
        if given != expected and len(given) == len(expected):
            arguments = list(map(self._as, expected, arguments))
        if given != expected and tuple([argument.sort for argument in arguments]) != expected:
            name = excerpt(node[0] if isinstance(node, Group) else node)
            raise Fault(node, f"{name} takes {_listed(expected)}, but is given {_listed(given)}")
        if isinstance(meaning, Function):
            self.specification_only = True
            return Call(meaning.name, tuple(arguments), meaning.sort)
        if isinstance(meaning, Unfolded):
            self.open = self.specification_only = True
            return self._measure(node, meaning.unfold(node, arguments))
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
            parts = list(map(self.term, group[1:]))
            written = self._apply(group, Identifier(str(group.head)), parts)
            if is_constant(written):  # its value may have other spellings
                return literal if self._is_specifying else written
            return evolve(literal, written=written)
        except Fault:
            return literal

    def _term(self, node: Node) -> Steps:
        return self.atom(node) if isinstance(node, Atom) else (yield node)

    def _lambda(self, group: Group) -> Steps:
        written = lambda_parameters(self.scope, group)
        self.scope.has_lambdas |= self._is_specifying
        # Names of their own, since a `let` may bring in a variable that they would hide.
        parameters = [Variable(f"|{group.depth} {each.name}", each.sort) for each in written]
        names = [each.name for each in written]
        body = yield from self.within(dict(zip(names, parameters)), group[2])
        sort = function_sort(*(each.sort for each in parameters), body.sort)
        term = abstract(sort, parameters, body, names)
        for node in subterms(term.operator.abstraction.body):  # type: ignore[union-attr]
            if isinstance(node, Call):
                raise Fault(group, "a lambda cannot pass its parameter to a function to synthesize")
            if isinstance(node, Apply) and _is_being_defined(node.operator):
                raise Fault(group, "a lambda cannot pass its parameter to a recursive call")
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
        sort, name = self.scope.sort(group[2]), group[1].name
        if name and self._is_free(name) and self.scope.is_operator(name):
            return self._apply(group, Identifier(name, (), sort), [])
        term = self._as(sort, (yield from self._term(group[1])))
        if term.sort != sort:
            raise Fault(group, f"{excerpt(group[1])} has sort {term.sort}, not {sort}")
        return term

    def _as(self, sort: Sort, term: Term) -> Term:
        """What it stands for at that sort, if it can; or else itself."""
        other = None if term.sort == sort else self.scope.plugins.converted(term)
        return other if other and other.sort == sort else term

    def _is_free(self, name: str | None) -> bool:
        return name not in self.bound and name not in self.scope.symbols

    def _compound_literal(self, group: Group) -> Literal | None:
        """Of a deep term, at most one part is looked at: the others apply some operator."""
        if group.head not in ("_", "as"):
            is_applied = group.head is None or not self._is_free(group[0].name)
            if is_applied or (group.depth > limits.SHALLOW and self.scope.is_operator(group.head)):
                return None
            bound, symbols, parts = self.bound, self.scope.symbols, list(group)
            for part in parts:
                if isinstance(part, Group):
                    parts += part
                elif part.name in bound or part.name in symbols:
                    return None
        elif group.depth > limits.SHALLOW:
            return None
        return self.scope.literal(group)

    def _identifier(self, node: Node) -> Identifier:
        if (name := node.name) is not None:
            return Identifier(name)
        if isinstance(node, Group) and node.head == "_":
            indices, name = self.scope.indices(node), node[1].name or ""
            if name and len(indices) == len(node) - 2:
                return Identifier(name, indices)
            if name and not advice.refusal(name) and all(part.name for part in node):
                return Identifier(f"(_ {' '.join(symbol(str(part.name)) for part in node[1:])})")
            raise Fault(node, advice.refusal(name) or f"{excerpt(node)}: indices must be numerals")
        if isinstance(node, Group) and node.head == "as" and len(node) == 3 and node.depth < 200:
            return self._identifier(node[1])._replace(sort=self.scope.sort(node[2]))
        raise Fault(node, f"expected an operator, not {excerpt(node)}")

    def _apply(self, node: Node, identifier: Identifier, parts: list[Term]) -> Term:
        """Applies a plugin's operator."""
        for arguments in self._readings(parts):
            sorts = tuple([each.sort for each in arguments])
            operator = self.scope.operator(node, identifier, sorts)
            if operator and identifier.sort in (None, operator.sort):
                if operator.stated_sort and identifier.sort and not self._is_specifying:
                    operator = evolve(operator, spelling=spelled(node))  # with its `define-sort`s
                is_literal = self._is_specifying and operator.constructor
                return folded(operator, arguments) if is_literal else Apply(operator, arguments)
        name = identifier.name
        if name in self.scope.symbols or not self.scope.is_operator(name):
            raise self._unknown(node, name, "operator" if parts else "symbol")
        given = _listed([part.sort for part in parts])
        if name == "@" and parts and (signature := parts[0].sort.signature):
            given = _listed([part.sort for part in parts[1:]])
            raise Fault(node, f"{excerpt(node)} takes {_listed(signature[:-1])}, not {given}")
        raise Fault(node, f"{excerpt(node)} cannot be applied to {given}")

    def _readings(self, parts: list[Term]) -> Iterator[tuple[Term, ...]]:
        """As they are, then with all converted that can be, and then with only some."""
        yield tuple(parts)
        converted = list(map(self.scope.plugins.converted, parts))
        choices = [[other, part] if other else [part] for part, other in zip(parts, converted)]
        yield from islice(product(*choices), limits.READINGS if any(converted) else 0)

    def _unknown(self, node: Node, name: str, kind: str) -> Fault:
        scope, shown = self.scope, excerpt(node)
        if name in self.bound or name in scope.symbols:
            return Fault(node, f"{shown} is not a function")
        if name in scope.announced:
            why = "; a recursive definition takes define-fun-rec" if kind == "operator" else ""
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


def _is_being_defined(operator: Operator) -> bool:
    return not (
        operator.domain or operator.definition or operator.recursion or operator.abstraction
    )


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
