"""What names mean: the file's own declarations first, and then the plugins'."""

from collections.abc import Callable, Mapping, Sequence
from itertools import chain, count, islice
from typing import Any, NamedTuple, TypeVar

from attrs import evolve

from probe_core.domains.aliases import MOST_PARTS, TOO_LARGE, Alias, unaliased, words
from probe_core.domains.hooks import UnknownSort
from probe_core.domains.literals import expression_of, spelled
from probe_core.problem.problem import Function, Plugins
from probe_core.problem.sorts import Expression, Sort
from probe_core.problem.terms import (
    QUANTIFIER,
    Apply,
    Call,
    Literal,
    Operator,
    Term,
    Variable,
    operator_name,
    subterms,
)
from probe_core.text.sygus import advice, limits
from probe_core.text.sygus.nodes import Atom, Fault, Group, Node, excerpt, plain, walk

T = TypeVar("T")


class Macro(NamedTuple):
    """A definition that is copied to where it is used, since it mentions a declared variable."""

    parameters: tuple[Variable, ...]
    body: Term


class Identifier(NamedTuple):
    """An operator as it is written: `name`, `(_ name index...)` or `(as name sort)`."""

    name: str
    """With indices that are no numerals, all of it: `(_ is nil)`."""
    indices: tuple[int, ...] = ()
    sort: Sort | None = None


class Unfolded(NamedTuple):
    """A recursive definition that calls a function to synthesize. Each use is unfolded."""

    parameters: tuple[Variable, ...]
    unfold: Callable[..., Term]


Meaning = Variable | Operator | Function | Macro | Unfolded

_OLD_CONNECTIVES = {"iff": "=", "implies": "=>"}


def truncate(parts: Sequence[list[Any] | dict[Any, Any]], lengths: Sequence[int]) -> None:
    """Takes from each what was added after it had that length."""
    for part, length in zip(parts, lengths):
        while len(part) > length:
            part.popitem() if isinstance(part, dict) else part.pop()


class Scope:
    def __init__(self, plugins: Plugins, version: int = 2) -> None:
        self.plugins = plugins
        truth = plugins.sort("Bool")
        assert truth
        self.bool = truth
        self.version = version
        self.symbols: dict[str, Meaning] = {}
        self.announced: set[str] = set()
        """Every name that is declared, so far or, in a file, before the next check."""
        self.expansions = limits.Expansions()
        self.specification_only: set[str] = set()
        """Definitions that reach a declared variable or a function to synthesize."""
        self.copied_nodes = 0
        self.has_quantifiers, self.serials = False, count()
        self.has_lambdas = False
        """Whether a specification has ever had one."""
        self.aliases: dict[str, Alias] = {}
        self._literals: dict[Expression, Literal | None] = {}
        self._operators: dict[object, Operator | None] = {}
        self._forms: dict[str, Any] = {}

    def mark(self) -> Callable[[], None]:
        """A function that takes back all that is declared from here on."""
        expansions, serial = self.expansions, next(self.serials)
        parts: Sequence[dict[Any, Any]]
        parts = self.symbols, self.aliases, expansions.sizes, expansions.depths
        lengths, kept = [len(part) for part in parts], len(self.plugins.declared)
        before = self.copied_nodes, self.has_quantifiers, expansions.in_macros
        self.serials = count(serial)

        def restore() -> None:
            added = len(self.symbols) - lengths[0]
            self.specification_only.difference_update(islice(reversed(self.symbols), added))
            truncate(parts, lengths)
            self.copied_nodes, self.has_quantifiers, expansions.in_macros = before
            self.serials = count(serial)
            self.plugins.retract(kept)
            self.forget()

        return restore

    def new_name(self, node: Node, taken: Mapping[str, object], suffix: str = "") -> str:
        name = node.name
        if name is None or name in ("true", "false"):
            raise Fault(node, f"expected a name, not {excerpt(node)}")
        if name + suffix in taken:
            raise Fault(node, f"{excerpt(node)}{suffix} is declared twice")
        return name + suffix

    def parameters(self, node: Node) -> tuple[Variable, ...]:
        if not isinstance(node, Group):
            raise Fault(node, f"expected a list such as ((x Int) (y Int)), not {excerpt(node)}")
        found: dict[str, Variable] = {}
        for pair in node:
            if not isinstance(pair, Group) or len(pair) != 2:
                raise Fault(pair, f"expected (name sort), not {excerpt(pair)}")
            name = self.new_name(pair[0], found)
            found[name] = Variable(name, self.sort(pair[1]))
        return tuple(found.values())

    def define_sort(self, name: Node, parameters: Sequence[Node], body: Node) -> None:
        names = [self.new_name(parameter, {}) for parameter in parameters]
        if not names:
            self.sort(body)
        own = (each.plugin.domain.sort_names for each in self.plugins.declared)
        taken = dict.fromkeys(chain(self.aliases, *own))
        self.aliases[self.new_name(name, taken)] = Alias(names, self._unaliased(body, names))

    def define_operators(self, definitions: Sequence[Operator]) -> None:
        """A problem's definitions, but for those that call a function to synthesize."""
        for operator in definitions:
            if operator.definition is None:  # it is recursive
                self.symbols[operator.name] = operator
            elif any(
                isinstance(node, Call)
                or operator_name(node, QUANTIFIER)
                or (isinstance(node, Apply) and node.operator.name in self.specification_only)
                for node in subterms(operator.definition.body)
            ):
                self.specification_only.add(operator.name)
            else:
                self.symbols[operator.name] = operator
                self.expansions.define(operator)

    def declare(self, command: Group) -> bool:
        """Whether the command is some plugin's."""
        if command.depth > 2 * MOST_PARTS:
            return False
        if len(self.plugins.declared) >= (most := limits.DECLARATIONS):
            raise Fault(command, f"there are more than the limit of {most} such declarations")
        self.forget()
        return self._ask(command, self.plugins.declare, plain(command), self.aliases)

    def forget(self) -> None:
        """For when the plugins' declarations change."""
        self._literals, self._operators, self._forms = {}, {}, {}

    def sort(self, node: Node) -> Sort:
        expression = self._unaliased(node)
        if sort := self._ask(node, self.plugins.sort, expression):
            return sort
        raise self._unknown_sort(node, expression)

    def function_sort(self, arguments: Group, result: Node) -> Sort:
        """With no arguments, that of the result."""
        *given, sort = map(self.sort, (*arguments, result))
        expression = ("->", *(expression_of(each.name) for each in (*given, sort)))
        return (given and self._ask(arguments, self.plugins.sort, expression)) or sort

    def form(self, name: str) -> Any:
        if name not in self._forms:
            self._forms[name] = self.plugins.form(name)
        return self._forms[name]

    def literal(self, node: Node) -> Literal | None:
        expression = node.name if node.name in ("true", "false") else plain(node)
        if isinstance(node, Group):
            if node.head == "_":
                self.indices(node)
            elif node.head == "as" and len(node) == 3:
                self.sort(node[2])
                expression = ("as", plain(node[1]), self._unaliased(node[2]))
            if node.depth > limits.SHALLOW:  # it is seldom repeated, and slow to hash
                return self._ask(node, self.plugins.literal, expression)
        if expression not in self._literals:
            found = self._literals[expression] = self._ask(node, self.plugins.literal, expression)
            if found:
                _check_indices(node, found.sort.indices)
        return self._literals[expression]

    def indices(self, identifier: Group) -> tuple[int, ...]:
        """The numerals of `(_ name index...)`."""
        if len(identifier) < 3:
            raise Fault(identifier, f"expected (_ name index...), not {excerpt(identifier)}")
        numerals = [str(i) for i in identifier[2:] if _is_numeral(i)]
        _check_indices(identifier, [_bounded(numeral) for numeral in numerals])
        return tuple(map(int, numerals))

    def operator(
        self, node: Node, identifier: Identifier, sorts: tuple[Sort, ...]
    ) -> Operator | None:
        name, indices, result = identifier
        key = (identifier, *(sort.name for sort in sorts))
        if key not in self._operators:
            if name == "distinct" and len(sorts) > (most := limits.DISTINCT_ARGUMENTS):
                raise Fault(node, f"distinct has more than the limit of {most} arguments")
            found = self._ask(
                node, self.plugins.operator, name, sorts, indices, self.version, result
            )
            if not found and name in _OLD_CONNECTIVES and sorts == (self.bool, self.bool):
                modern = self.plugins.operator(_OLD_CONNECTIVES[name], sorts, indices)
                found = modern and evolve(modern, name=name)
            if found:
                _check_indices(node, found.sort.indices)
            self._operators[key] = found
        return self._operators[key]

    def is_operator(self, name: str | None) -> bool:
        return name in _OLD_CONNECTIVES or (name is not None and self.plugins.is_operator(name))

    def _unaliased(self, node: Node, parameters: Sequence[str] = ()) -> Expression:
        """A sort's expression, with what `define-sort` has named written out."""
        if isinstance(node, Group) and node.depth > MOST_PARTS:
            raise Fault(node, TOO_LARGE)
        _check_indices(node, [_bounded(str(part)) for part in walk(node) if _is_numeral(part)])
        try:
            return unaliased(plain(node), self.aliases, parameters)
        except ValueError as error:
            raise Fault(node, str(error)) from None

    def _ask(self, node: Node, question: Callable[..., T], *arguments: Any) -> T:
        """A plugin raises ValueError for what is its own but malformed."""
        try:
            return question(*arguments)
        except UnknownSort as unknown:
            sort = unknown.args[0]
            place = next((part for part in walk(node) if part == sort), node)
            raise self._unknown_sort(place, sort) from None
        except ValueError as error:
            raise Fault(node, f"{excerpt(node)}: {error}") from None
        except RecursionError:
            raise Fault(node, f"{excerpt(node)} nests too deep for its plugin") from None

    def _unknown_sort(self, node: Node, expression: Expression) -> Fault:
        name = next((word for word in words(expression) if word != "_"), "")
        known = [*self.aliases, *(n for domain in self.plugins.domains for n in domain.sort_names)]
        shown = excerpt(node) if node == expression else f"{spelled(expression):.60}"
        return Fault(node, advice.unknown("sort", shown, name, known, self.plugins))


def _is_numeral(node: Node) -> bool:
    return isinstance(node, Atom) and node.isascii() and node.isdigit()


def _bounded(numeral: str) -> int:
    return int(numeral) if len(numeral) < 20 else limits.INDEX + 1


def _check_indices(node: Node, indices: Sequence[int]) -> None:
    if indices and max(indices) > limits.INDEX:
        raise Fault(node, f"{excerpt(node)}: widths and indices have a limit of {limits.INDEX:,}")
