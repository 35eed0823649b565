"""What names mean: the file's own declarations first, and then the plugins'."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from attrs import evolve

from probe_core.problem.problem import Function, Plugins
from probe_core.problem.sorts import Expression, Sort
from probe_core.problem.terms import Apply, Call, Literal, Operator, Term, Variable, subterms
from probe_core.text.sygus import advice, limits
from probe_core.text.sygus.nodes import Atom, Fault, Group, Node, excerpt, plain, walk

T = TypeVar("T")


class Macro(NamedTuple):
    """A definition that is copied to where it is used, since it mentions a declared variable."""

    parameters: tuple[Variable, ...]
    body: Term


Meaning = Variable | Operator | Function | Macro

_OLD_CONNECTIVES = {"iff": "=", "implies": "=>"}


class Scope:
    def __init__(self, plugins: Plugins, version: int = 2) -> None:
        self.plugins = plugins
        truth = plugins.sort("Bool")
        assert truth
        self.bool = truth
        self.version = version
        self.symbols: dict[str, Meaning] = {}
        self.announced: set[str] = set()
        """Every name that the file declares, so far or later."""
        self.expansions = limits.Expansions()
        self.specification_only: set[str] = set()
        """Definitions that reach a declared variable or a function to synthesize."""
        self.copied_nodes = 0
        self.aliases: dict[str, tuple[list[str], Expression]] = {}
        self._literals: dict[Expression, Literal | None] = {}
        self._operators: dict[object, Operator | None] = {}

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
        self.aliases[self.new_name(name, self.aliases)] = names, self._unaliased(body, names)

    def define_operators(self, definitions: Sequence[Operator]) -> None:
        """A problem's definitions, but for those that call a function to synthesize."""
        for operator in definitions:
            assert operator.definition is not None
            if any(
                isinstance(node, Call)
                or (isinstance(node, Apply) and node.operator.name in self.specification_only)
                for node in subterms(operator.definition.body)
            ):
                self.specification_only.add(operator.name)
            else:
                self.symbols[operator.name] = operator
                self.expansions.define(operator)

    def sort(self, node: Node) -> Sort:
        expression = self._unaliased(node)
        if sort := _ask(node, self.plugins.sort, expression):
            return sort
        name = next((word for word in _words(expression) if word != "_"), "")
        known = [*self.aliases]
        for domain in self.plugins.domains:
            known += [*domain.families, *(sort.name for sort in domain.sorts)]
        raise Fault(node, advice.unknown("sort", excerpt(node), name, known, self.plugins))

    def literal(self, node: Node) -> Literal | None:
        expression = node.name if node.name in ("true", "false") else plain(node)
        if isinstance(node, Group):
            if node.head == "_":
                self.indices(node)
            elif node.head == "as" and len(node) == 3:
                expression = ("as", plain(node[1]), self._unaliased(node[2]))
        if expression not in self._literals:
            found = self._literals[expression] = _ask(node, self.plugins.literal, expression)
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
        self, node: Node, name: str, sorts: tuple[Sort, ...], indices: tuple[int, ...] = ()
    ) -> Operator | None:
        key = (name, indices, *(sort.name for sort in sorts))
        if key not in self._operators:
            if name == "distinct" and len(sorts) > (most := limits.DISTINCT_ARGUMENTS):
                raise Fault(node, f"distinct has more than the limit of {most} arguments")
            found = _ask(node, self.plugins.operator, name, sorts, indices, self.version)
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

        def expand(part: Node) -> Expression:
            name = (part[0] if isinstance(part, Group) and part else part).name
            if name not in self.aliases or name in parameters:
                expanded = (
                    tuple(map(expand, part)) if isinstance(part, Group) else name or str(part)
                )
            else:
                names, body = self.aliases[name]
                arguments = [expand(a) for a in part[1:]] if isinstance(part, Group) else []
                if len(arguments) != len(names):
                    raise Fault(part, f"the sort {name} takes {len(names)} argument(s)")
                expanded = _replaced(body, dict(zip(names, arguments)))
            if len(_words(expanded)) > limits.SORT_SIZE:
                raise too_large
            return expanded

        too_large = Fault(node, f"this sort has more than the limit of {limits.SORT_SIZE} parts")
        if isinstance(node, Group) and node.depth > limits.SORT_SIZE:
            raise too_large
        _check_indices(node, [_bounded(str(part)) for part in walk(node) if _is_numeral(part)])
        return expand(node)


def _ask(node: Node, question: Callable[..., T], *arguments: Any) -> T:
    """A plugin raises ValueError for what is its own but malformed."""
    try:
        return question(*arguments)
    except ValueError as error:
        raise Fault(node, f"{excerpt(node)}: {error}") from None


def _is_numeral(node: Node) -> bool:
    return isinstance(node, Atom) and node.isascii() and node.isdigit()


def _bounded(numeral: str) -> int:
    return int(numeral) if len(numeral) < 20 else limits.INDEX + 1


def _check_indices(node: Node, indices: Sequence[int]) -> None:
    if indices and max(indices) > limits.INDEX:
        raise Fault(node, f"{excerpt(node)}: widths and indices have a limit of {limits.INDEX:,}")


def _words(expression: Expression) -> list[str]:
    """Its atoms, with a `_` for each parenthesis."""
    if isinstance(expression, str):
        return [expression]
    return ["_", *(word for part in expression for word in _words(part))]


def _replaced(expression: Expression, by: Mapping[str, Expression]) -> Expression:
    if isinstance(expression, str):
        return by.get(expression, expression)
    return tuple(_replaced(part, by) for part in expression)
