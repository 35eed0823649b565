"""A synthesis problem, as a file or a user states it."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeGuard

from attrs import evolve, field, frozen

from probe_core.problem.grammar import Grammar
from probe_core.problem.sorts import UNDEFINED, Expression, Sort, Value
from probe_core.problem.terms import (
    AnyConstant,
    Apply,
    Call,
    Literal,
    Operator,
    Term,
    Variable,
    fold,
    inline,
    substitute,
    subterms,
)

Bodies = Mapping[str, Term]
"""A candidate answer: a body for each function, by name."""


def size_of(bodies: Bodies) -> int:
    return sum(body.size for body in bodies.values())


def _no_value(*arguments: Value) -> Value:
    return UNDEFINED


class Plugins(Protocol):
    """What gives a problem's names their meaning. `domains/registry.py` explains each member."""

    active: list[Any]
    failures: dict[str, str]
    declared: list[Any]

    @property
    def domains(self) -> list[Any]: ...
    def warn_of_failures(self, reported: Container[str] = ()) -> None: ...
    def hooks(self, sorts: Iterable[Sort]) -> Any: ...
    def each(self, hook: str, sorts: Iterable[Sort] = ()) -> dict[str, Any]: ...
    def owner(self, sort: Sort) -> str | None: ...
    def in_play(self, sorts: Sequence[Sort]) -> set[str]: ...
    def load(self, name: str | None = None) -> None: ...
    def sort(self, expression: Expression) -> Sort | None: ...
    def sort_of(self, annotation: Any) -> Sort | None: ...
    def literal(self, expression: Expression) -> Literal | None: ...
    def literal_of(self, value: Value, sort: Sort) -> Literal | None: ...
    def is_operator(self, name: str) -> bool: ...
    def operator_names(self) -> list[str]: ...
    def operator(
        self,
        name: str,
        sorts: Sequence[Sort],
        indices: Sequence[int] = (),
        version: int = 2,
        sort: Sort | None = None,
    ) -> Operator | None: ...
    def declare(self, command: Expression, aliases: Mapping[str, Any]) -> bool: ...
    def retract(self, kept: int) -> None: ...
    def form(self, name: str) -> Any: ...
    def converted(self, term: Term) -> Term | None: ...
    def apply(self, name: str, *arguments: Term) -> Term: ...
    def conjunction(self, terms: Iterable[Term]) -> Term: ...


@frozen
class Function:
    """A function to synthesize. With no grammar, any term of the problem's logic is allowed."""

    name: str
    parameters: tuple[Variable, ...]
    sort: Sort
    grammar: Grammar | None = None
    has_default_grammar: bool = field(default=False, kw_only=True)
    """Its grammar was filled in for a strategy. An answer need only keep to the logic."""
    header: str | None = field(default=None, kw_only=True, eq=False)
    """Its parameters and sort as the file wrote them, where a `define-sort` names one."""
    omitted: str = field(default="", kw_only=True, eq=False)
    """What its grammar leaves out of the language that the user gave."""
    unused: str = field(default="", kw_only=True, eq=False)
    """The parts of that language that no program can have, to be told if there is no answer."""
    may_recurse: bool = field(default=False, kw_only=True)
    """Its body may call it: where its grammar does, or anywhere if it has none."""
    components: tuple[Operator, ...] = field(default=(), kw_only=True, eq=False)
    """The problem's own definitions that its default grammar has, and that an answer keeps."""

    @property
    def operator(self) -> Operator:
        """What stands for it in a grammar, and in its own body. There it has no value as yet."""
        operator = Operator(self.name, tuple(p.sort for p in self.parameters), self.sort)
        return evolve(operator, function=_no_value, work=1) if self.may_recurse else operator

    @property
    def has_recursive_grammar(self) -> bool:
        return bool(self.grammar and self.operator in self.grammar.operators())

    def is_call(self, term: Term) -> bool:
        """Whether a part of a body applies its `operator`."""
        if not isinstance(term, Apply) or term.operator.domain or term.operator.definition:
            return False
        return term.operator.name == self.name

    def is_called_in(self, body: Term) -> bool:
        return any(map(self.is_call, subterms(body)))

    def call(self, inputs: Sequence[Value]) -> Call:
        arguments = (Literal(value, p.sort) for value, p in zip(inputs, self.parameters))
        return Call(self.name, tuple(arguments), self.sort)


@frozen
class Problem:
    """Find functions such that the assumptions imply the constraints, whatever the variables.

    An example is a constraint `(= (f inputs...) output)` over literals.
    """

    functions: tuple[Function, ...]
    constraints: tuple[Term, ...]
    variables: tuple[Variable, ...] = ()
    assumptions: tuple[Term, ...] = ()
    definitions: tuple[Operator, ...] = field(default=(), kw_only=True)
    """The problem's own `define-fun`s, which an answer may mention."""
    aliases: Mapping[str, Any] = field(factory=dict, kw_only=True, eq=False)
    """Likewise its `define-sort`s."""
    version: int = field(default=2, kw_only=True)
    """The version of SyGuS whose spellings apply."""
    logic: str | None = field(default=None, kw_only=True, eq=False)
    """As `set-logic` names it. Only functions without a grammar heed it."""
    may_miss: int = field(default=0, kw_only=True)
    """So many of the constraints, which are then all examples, may be slips."""
    constants: tuple[Term, ...] = field(default=(), kw_only=True)
    """For default grammars, beside those that the examples suggest. With an `AnyConstant`, the
    other literals of its sort are fitted numerically."""
    distance: Callable[[Value, Value], float] | None = field(default=None, kw_only=True, eq=False)
    """From an output to the wanted one, in place of the one that their sort may declare."""
    has_quantifiers: bool = field(default=False, kw_only=True, eq=False)
    """Whether its constraints or assumptions may have any."""
    is_subproblem: bool = field(default=False, kw_only=True)
    """A program has posed it, and not the user, who thus never chose to let the grammar's free
    constants list the outputs. The answer is not weighed for doubts."""
    plugins: Plugins = field(kw_only=True, eq=False, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        from probe_core.problem.pickling import reduced

        return reduced(self, self)

    @property
    def has_fitted_constants(self) -> bool:
        return AnyConstant in map(type, self.constants)

    def is_fitted(self, term: Term) -> TypeGuard[Literal]:
        is_free = isinstance(term, Literal) and AnyConstant(term.sort) in self.constants
        return is_free and term not in self.constants

    def fitted_in(self, term: Term) -> list[Literal]:
        """From left to right, and each as often as it occurs."""
        pending, found = [term] if self.has_fitted_constants else [], []
        while pending:
            pending += reversed((node := pending.pop()).arguments)
            found += [node] if self.is_fitted(node) else []
        return found

    def subproblem(
        self, function: Function, examples: Iterable[tuple[Sequence[Value], Value]]
    ) -> "Problem":
        """That of fitting the function to `(inputs, output)` pairs, with the same plugins."""
        plugins, sort = self.plugins, function.sort
        equations = (plugins.apply("=", function.call(xs), Literal(y, sort)) for xs, y in examples)
        return Problem((function,), tuple(equations), is_subproblem=True, plugins=plugins)

    def cost_of(self, bodies: Bodies) -> float | None:
        """None unless a plugin ranks its answers by something else than their size."""
        function, *others = self.functions
        ask = self.plugins.hooks(()).probe_cost
        return None if others else ask(function=function, body=bodies[function.name])

    def outside_logic(self, term: Term) -> Term | None:
        """A part of it, with every definition written out, that the logic does not allow."""
        if self.logic is None:
            return None
        sorts = [variable.sort for variable in self.variables]
        for function in self.functions:
            sorts += [function.sort, *(parameter.sort for parameter in function.parameters)]
        ask = self.plugins.hooks(()).probe_outside_logic
        found: Term | None = ask(
            term=inline(term), logic=self.logic, in_play=self.plugins.in_play(sorts)
        )
        return found

    def instantiate(self, term: Term, bodies: Bodies) -> Term:
        """The term with the bodies in place of their calls, and no defined operator left."""
        parameters = {function.name: function.parameters for function in self.functions}

        def replace(node: Term, arguments: list[Term]) -> Term:
            if not isinstance(node, Call) or node.function not in bodies:
                return node.with_arguments(arguments)
            bound: dict[Term, Term] = dict(zip(parameters[node.function], arguments))
            return substitute(bodies[node.function], bound)

        return inline(fold(inline(term), replace))
