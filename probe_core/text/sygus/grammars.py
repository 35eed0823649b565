"""The grammar of a `synth-fun`."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Any

from probe_core.problem.grammar import Grammar
from probe_core.problem.problem import Function, Plugins
from probe_core.problem.sorts import Sort
from probe_core.problem.terms import (
    LET,
    AnyConstant,
    Apply,
    Hole,
    Literal,
    Operator,
    Term,
    Variable,
    fold,
    subterms,
)
from probe_core.text.sygus import lets, limits
from probe_core.text.sygus.nodes import Atom, Fault, Group, Node, excerpt, walk
from probe_core.text.sygus.scope import Meaning, Scope
from probe_core.text.sygus.syntax import reading
from probe_core.text.sygus.terms import Steps, TermReader, lambda_parameters

if TYPE_CHECKING:
    from probe_core.text.sygus.lambdas import Lambdas

_ANY_PARAMETER = ("Variable", "InputVariable")
_NO_LOCALS = "local variables in grammars are not supported"


def read_grammar(
    text: str, parameters: Sequence[Variable], sort: Sort, plugins: Plugins
) -> Grammar:
    """Reads a grouped rule list, `((Start Int (x 1 (+ Start Start))))`, as a `synth-fun` has."""
    with reading(text, "<grammar>") as parts:
        if len(parts) not in (1, 2):
            raise Fault(0, "expected one list of rules, ((name sort (production...))...)")
        return read_rules(Scope(plugins), parts, parameters, sort)


def read_rules(
    scope: Scope, parts: Sequence[Node], parameters: Sequence[Variable], sort: Sort
) -> Grammar:
    """`parts` are the rules, after the declaration of their nonterminals in version 2."""
    listing = parts[-1]
    if not isinstance(listing, Group) or not listing:
        raise Fault(listing, f"expected a list of rules, not {excerpt(listing)}")
    sorts: dict[str, Sort] = {}
    written: dict[str, Group] = {}
    for rule in listing:
        if not (isinstance(rule, Group) and len(rule) == 3 and isinstance(rule[2], Group)):
            raise Fault(rule, f"expected (name sort (production...)), not {excerpt(rule)}")
        name = scope.new_name(rule[0], sorts)
        sorts[name], written[name] = scope.sort(rule[1]), rule[2]
    start = _start(scope, parts, sorts)
    if sorts[start] != sort:
        raise Fault(listing, f"the start symbol {start} is {sorts[start]}, the function {sort}")

    reader = _ProductionReader(scope, parameters, sorts, listing)
    read = {
        name: [(node, reader.patterns(node, name)) for node in nodes]
        for name, nodes in written.items()
    }
    for hole in reader.parameter_holes:
        sorts[hole.nonterminal] = hole.sort
        read[hole.nonterminal] = [(listing, reader.parameters_of(hole.sort))]
    if reader.lambdas:
        return reader.lambdas.grammar(start, read)
    rules = {name: [each for _, patterns in own for each in patterns] for name, own in read.items()}
    return Grammar.of(start, sorts, rules)


def _start(scope: Scope, parts: Sequence[Node], sorts: dict[str, Sort]) -> str:
    if len(parts) == 1:
        return "Start" if "Start" in sorts else next(iter(sorts))
    declared = {variable.name: variable.sort for variable in scope.parameters(parts[0])}
    for name in declared | sorts:
        if declared.get(name) != sorts.get(name):
            raise Fault(
                parts[0], f"nonterminal {name} must be declared and have rules, at one sort"
            )
    return next(iter(declared))


class _ProductionReader(TermReader):
    def __init__(
        self, scope: Scope, parameters: Sequence[Variable], sorts: dict[str, Sort], listing: Group
    ) -> None:
        holes = {name: Hole(name, sort) for name, sort in sorts.items()}
        super().__init__(scope, {**{p.name: p for p in parameters}, **holes})
        self.parameters = parameters
        self.sorts = sorts
        self.local_names = lets.bound_names(listing)
        self.parameter_holes: dict[Hole, None] = {}
        """A nonterminal for each `(Variable S)` inside a larger production."""
        self.lambdas: Lambdas | None = None
        self._meanings = self._of_lambda_names(listing)
        self._let: Group | None = None
        """The outermost that is being read."""
        if self._meanings:
            from probe_core.text.sygus import lambdas  # few grammars have any

            self.lambdas = lambdas.Lambdas(sorts, parameters)

    def _of_lambda_names(self, listing: Group) -> dict[str, list[Term | None]]:
        """What each name that a lambda binds may mean. None is what it means outside them all."""
        groups = (n for n in walk(listing) if isinstance(n, Group) and n.head == "lambda")
        meanings = defaultdict[str, dict[Term | None, None]](dict)
        for group in () if "lambda" in self.scope.symbols else groups:
            for variable in lambda_parameters(self.scope, group):
                meanings[variable.name][variable] = None
        for name, own in meanings.items():
            if name in self.sorts:
                own.clear()  # outside the lambda's own text, it is the nonterminal
            if name in self.bound or name in self.scope.symbols:
                own[self.bound.get(name)] = None
        return {name: list(own) for name, own in meanings.items()}

    def parameters_of(self, sort: Sort) -> list[Term]:
        return [parameter for parameter in self.parameters if parameter.sort == sort]

    def patterns(self, node: Node, nonterminal: str) -> list[Term]:
        sort = self.sorts[nonterminal]
        match node:
            case Group((head, of)) if head in _ANY_PARAMETER and self.scope.sort(of) == sort:
                return self.parameters_of(sort)
        role = f"a production of {nonterminal}"
        if not self._meanings:
            return [_within_limits(node, self.read(node, sort, role))]
        patterns, faults, outside = [], [], self.bound
        for choice in self._choices(node):
            self.bound, self._let = {**outside, **choice}, None
            try:
                patterns.append(_within_limits(node, self.read(node, sort, role)))
            except Fault as fault:
                faults.append(fault)
        self.bound = outside
        if not patterns:
            raise faults[0]
        return patterns

    def _choices(self, node: Node) -> Iterator[dict[str, Term]]:
        """Each way to give meanings to the lambdas' names in a production. Most have just one."""
        names = list(dict.fromkeys(str(n.name) for n in walk(node) if n.name in self._meanings))
        options = [self._meanings[name] for name in names]
        if prod(map(len, options)) > (most := limits.READINGS):
            cause = f"this production can be read in more than the limit of {most} ways"
            raise Fault(node, f"{cause}; give the lambdas' parameters names of their own")
        for choice in product(*options):
            yield {name: meaning for name, meaning in zip(names, choice) if meaning}

    def atom(self, atom: Atom) -> Term:
        name = atom.name
        if name in self.local_names and name not in self.bound and name not in self.scope.symbols:
            raise Fault(atom, f"{excerpt(atom)} is used outside its let; {_NO_LOCALS}")
        return super().atom(atom)

    def group(self, group: Group) -> Steps:
        if group.head == "LocalVariable":
            raise Fault(group, f"LocalVariable: {_NO_LOCALS}")
        if len(group) == 2 and group.head == "Constant":
            return AnyConstant(self.scope.sort(group[1]))
        if len(group) == 2 and group.head in _ANY_PARAMETER:
            sort = self.scope.sort(group[1])
            self.parameter_holes[hole := Hole(f"(Variable {sort})", sort)] = None
            return hole
        return (yield from super().group(group))

    def form(self, group: Group, read: Callable[..., Any]) -> Steps:
        raise Fault(group, f"a production cannot have {group.head}; put it in a define-fun")

    def let(self, group: Group) -> Steps:
        values = yield from self.bindings(group)
        variables = [*(parameter.name for parameter in self.parameters), *self._meanings]
        hidden = [name for name in variables if name in values]
        taken = {*self.local_names, *self.scope.symbols, *variables}
        names = {
            name: Variable(lets.fresh(f"{name}_", taken) if name in hidden else name, value.sort)
            for name, value in values.items()
        }
        outer, self._let = self._let, self._let or group
        body = _within_limits(group, (yield from self.within(names, group[2])))
        self._let = outer
        if hidden and any(isinstance(node, Hole) for node in subterms(body)):
            raise Fault(group, f"this let hides {hidden[0]} from a nonterminal; {_NO_LOCALS}")
        term = lets.pattern({names[name]: value for name, value in values.items()}, body, taken)
        if self.lambdas and isinstance(term, Apply) and term.operator.name == LET:
            self.lambdas.lets[term.operator] = group
        return term

    def _lambda(self, group: Group) -> Steps:
        assert self.lambdas
        parameters = lambda_parameters(self.scope, group)
        body = yield from self.within({each.name: each for each in parameters}, group[2])
        return self.lambdas.pattern(parameters, _within_limits(group, body), self._let)

    def use(self, node: Node, meaning: Meaning, arguments: Sequence[Term]) -> Term:
        name = excerpt(node[0] if isinstance(node, Group) else node)
        if isinstance(meaning, Variable):
            kind = "function" if meaning.sort.signature else "variable"
            raise Fault(node, f"{name} is a declared {kind}; a grammar may use only parameters")
        if isinstance(meaning, Function):
            is_own = meaning is next(reversed(self.scope.symbols.values()))
            if is_own and not meaning.may_recurse:
                cause = f"the grammar of {name} calls it, which needs"
                raise Fault(node, f"{cause} (set-feature :recursion true) before the synth-fun")
            if is_own and self._let:
                raise Fault(node, f"the grammar of {name} cannot call it in the body of a let")
            if self.lambdas:
                raise Fault(node, f"a grammar with lambdas cannot call the synth-fun {name}")
            meaning = meaning.operator
        if not isinstance(meaning, Operator) or meaning.name in self.scope.specification_only:
            raise Fault(
                node,
                f"a grammar cannot use {name}, "
                "which depends on a declared variable, a function to synthesize or a quantifier",
            )
        return super().use(node, meaning, arguments)

    def spelled(self, literal: Literal, group: Group) -> Term:
        """An answer must be spelled as its grammar is, so `(- 0)` may not become `0`."""
        term = super().spelled(literal, group)
        if isinstance(term, Literal) and term.written and str(term.written) != str(term):
            return term.written
        return term


def _within_limits(node: Node, pattern: Term) -> Term:
    whole = lets.written_out(pattern)
    depth: int = fold(whole, lambda _, below: 1 + max(below, default=-1))
    if depth > (most := limits.PRODUCTION_NESTING):
        raise Fault(node, f"this production nests deeper than the limit of {most}")
    if whole.size > (most := limits.PRODUCTION_SIZE):
        raise Fault(node, f"this production is larger than the limit of {most:,} nodes")
    return pattern
