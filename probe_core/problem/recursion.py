"""Recursive definitions, evaluated lazily and under a bound on their calls.

Calls wait on a stack of our own, so they may nest deeper than Python's can.
"""

from collections.abc import Generator, Hashable, Iterator, Mapping, Sequence
from sys import getsizeof, maxsize
from typing import Any, NamedTuple

from probe_core.problem.sorts import UNDEFINED, Sort, Value
from probe_core.problem.terms import (
    Apply,
    Definition,
    Literal,
    Operator,
    Term,
    folded,
    operator_name,
    subterms,
)

_LEAST_CALLS, _CALLS_A_UNIT, _MOST_CALLS = 2_000, 10, 100_000
"""Larger arguments get more calls. A search makes many that never end, on small ones."""
_WITH_OTHERS = 5
"""So many times the bound holds with the calls of other definitions, whose arguments may grow."""
_LEAST_BYTES = 1 << 15
"""A value that is squared in each call would fill the memory long before the bound."""
_REMEMBERED = 1 << 18

_SETTLING = {"and": (False, False), "or": (True, True), "=>": (False, True)}
"""The value of the first argument that makes the second needless, and the result then."""

_MISSING: Any = object()

_Call = tuple[Operator, Sequence[Value]]


class TooManyCalls(Exception):
    """The bound was reached. That says nothing of the value, which may well exist."""


class _Outer(TooManyCalls):
    """The bound was that of a call further out."""


class _Step(NamedTuple):
    node: Term
    operands: Sequence[int]
    connective: str | None
    is_recursive: bool


class Recursion:
    """Definitions that call each other. Their bodies have no defined operator."""

    def __init__(self, definitions: Mapping[Operator, Definition]) -> None:
        self.definitions = definitions
        self.gave_up: str | None = None
        """Why some call has had no value, if it was for the bound."""
        self._steps = {operator: self._compiled(own) for operator, own in definitions.items()}
        self._known: dict[Hashable, Value] = {}
        self._given_up: set[Hashable] = set()
        nodes = subterms(*(each.body for each in definitions.values()))
        self._units = sum(_units(n.value, n.sort) for n in nodes if isinstance(n, Literal))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.definitions,)

    def value(
        self, operator: Operator, *arguments: Value, left: Iterator[int] | None = None
    ) -> Value:
        """Raises TooManyCalls. Within another recursion, each call takes one of those `left`."""
        key = self._key((operator, arguments))
        if (value := self._known.get(key, _MISSING)) is not _MISSING:
            return value
        if len(self._known) + len(self._given_up) > _REMEMBERED:
            self._known, self._given_up = {}, set()
        if key not in self._given_up:
            try:
                return self._run((operator, arguments), left)
            except TooManyCalls as error:
                if left and isinstance(error, _Outer):
                    raise
                self.gave_up = f"a call of {operator.name} {error}"
                self._given_up.add(key)
        raise TooManyCalls("makes a call that does not end within the bound")

    def _run(self, call: _Call, left: Iterator[int] | None) -> Value:
        most, largest = self._limits(call)
        left = left or iter(range(1, min(_WITH_OTHERS * most, maxsize)))
        known, value, calls = self._known, None, 0
        stack = {self._key(call): self._body(call, largest, left)}
        while stack:
            key = next(reversed(stack))
            try:
                call = stack[key].send(value)
            except StopIteration as finished:
                value = known[key] = finished.value
                stack.popitem()
                continue
            if (value := known.get(key := self._key(call), _MISSING)) is _MISSING:
                if key in stack:
                    raise TooManyCalls("never ends")
                if (calls := calls + 1) > most:
                    raise TooManyCalls(f"did not end within the bound of {most:,} calls")
                if not next(left, 0):
                    raise _Outer("makes too many calls of other definitions")
                stack[key], value = self._body(call, largest, left), None
        return value

    def _body(
        self, call: _Call, largest: int, left: Iterator[int]
    ) -> Generator[_Call, Value, Value]:
        """Yields each recursive call that it needs the value of."""
        steps, root, constants = self._steps[call[0]]
        values, pending = [*call[1], *constants], [root]
        while pending:
            if values[at := pending[-1]] is not _MISSING:
                pending.pop()
                continue
            node, operands, connective, is_recursive = steps[at]
            arguments = [values[each] for each in operands]
            if connective and type(truth := self._truth(arguments[0])) is bool:
                if connective == "ite":
                    operands = [operands[1 if truth else 2]]
                    values[at], arguments = values[operands[0]], [values[operands[0]]]
                elif truth is _SETTLING[connective][0]:
                    values[at] = self._leaf(Literal(_SETTLING[connective][1], node.sort))
            if values[at] is not _MISSING:
                continue
            for operand, argument in zip(operands, arguments):
                if argument is _MISSING:
                    pending.append(operand)
                    break
            else:
                if is_recursive and all(each is not UNDEFINED for each in arguments):
                    values[at] = yield node.operator, arguments  # type: ignore[attr-defined]
                else:
                    values[at] = (
                        UNDEFINED if is_recursive else self._apply(node, arguments, largest, left)
                    )
        return values[root]

    def _compiled(self, definition: Definition) -> tuple[list[_Step], int, list[Value]]:
        """A step for each parameter and node, the body's place, and the first values of nodes."""
        nodes = list(dict.fromkeys([*definition.parameters, *subterms(definition.body)]))
        places = {node: place for place, node in enumerate(nodes)}
        steps = []
        for node in nodes:
            name = operator_name(node, "bool")
            is_recursive = isinstance(node, Apply) and node.operator in self.definitions
            connective = name if name in ("ite", *_SETTLING) else None
            steps.append(_Step(node, [places[a] for a in node.arguments], connective, is_recursive))
        others = nodes[len(definition.parameters) :]
        constants = [self._leaf(n) if isinstance(n, Literal) else _MISSING for n in others]
        return steps, places[definition.body], constants

    def _limits(self, call: _Call) -> tuple[int, int]:
        """On the calls, and on the bytes of a value."""
        sized = list(zip(call[1], call[0].arguments))
        calls = _LEAST_CALLS + _CALLS_A_UNIT * (self._units + sum(_units(*each) for each in sized))
        return min(calls, _MOST_CALLS), _LEAST_BYTES + 8 * sum(_bytes(*each) for each in sized)

    def _key(self, call: _Call) -> Hashable:
        return call[0].name, *map(Sort.key_of, call[0].arguments, call[1])

    def _leaf(self, literal: Literal) -> Value:
        return literal.value

    def _truth(self, value: Value) -> Value:
        return value

    def _apply(self, node: Any, arguments: list[Value], largest: int, left: Iterator[int]) -> Value:
        operator = node.operator
        # If another recursion gives up, so must this one.
        if operator.recursion and all(each is not UNDEFINED for each in arguments):
            return operator.recursion.value(operator, *arguments, left=left)
        value = operator(*arguments)
        if (
            not operator.sort.parts
            and value is not UNDEFINED
            and _bytes(value, operator.sort) > largest
        ):
            raise TooManyCalls("makes a huge value")
        return value


class Unbounded(Recursion):
    """For definitions that are known to terminate."""

    def _limits(self, call: _Call) -> tuple[int, int]:
        return maxsize, maxsize


class Unfolding(Recursion):
    """The same on terms: what does not come to a literal stays as it is."""

    MOST_CALLS = 1_000

    def _limits(self, call: _Call) -> tuple[int, int]:
        return self.MOST_CALLS, _LEAST_BYTES

    def _key(self, call: _Call) -> Hashable:
        return call[0].name, *call[1]

    def _leaf(self, literal: Literal) -> Value:
        return literal

    def _truth(self, value: Value) -> Value:
        return value.value if isinstance(value, Literal) else None

    def _apply(self, node: Any, arguments: list[Value], largest: int, left: Iterator[int]) -> Value:
        if not isinstance(node, Apply):
            return node.with_arguments(arguments)
        term = folded(node.operator, arguments)
        if isinstance(term, Literal) and getsizeof(term.value) > largest:
            raise TooManyCalls
        return term


def _bytes(value: Value, sort: Sort) -> int:
    return (sort.size or getsizeof)(value)


def _units(value: Value, sort: Sort) -> int:
    """About how many calls it would take to count the value down, or to take it apart."""
    return abs(value) if type(value) is int else _bytes(value, sort) // (16 if sort.parts else 1)
