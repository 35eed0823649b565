"""Terms compiled to closures over numbered values. Each operator remembers its results."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import NamedTuple

from probe_core.plugin import (
    Apply,
    Call,
    Definition,
    Function,
    Literal,
    Operator,
    Term,
    fold,
    inline,
    is_operator,
)
from probe_datatypes.operators import constructed_by, selected_by, tested_by
from probe_datatypes.recursion.values import FALSE, NOTHING, TRUE, Values

Inputs = tuple[int, ...]
Run = Callable[[Inputs], int]

_DEEPEST, _MOST_RESUMED = 24, 1_000
"""Calls on Python's own stack, and how often a deeper recursion may start again from there."""
_LARGEST_COMPILED = 200
_PLAIN_CALL = 4
"""In steps, which take about a microsecond each."""

_SETTLING = {"and": (FALSE, FALSE), "or": (TRUE, TRUE), "=>": (FALSE, TRUE)}
"""The value of the first argument that makes the second needless, and the result then."""


class Table(dict[Inputs, int]):
    def __init__(self, compute: Run) -> None:
        self._compute = compute

    def __missing__(self, arguments: Inputs) -> int:
        value = self[arguments] = self._compute(arguments)
        return value


class Step(NamedTuple):
    """What an operator does."""

    node: Term
    """Any term that applies it."""
    table: Table
    bind: Callable[..., Run]
    """From the closures of its arguments to its own."""
    code: int = NOTHING
    """Of a constructor."""
    is_call: bool = False


class Expression:
    """A leaf, or a step over other expressions."""

    __slots__ = ("_term", "arguments", "run", "step")

    def __init__(
        self, run: Run, step: Step | None, arguments: Sequence[Expression], term: Term | None = None
    ) -> None:
        self.run, self.step, self.arguments, self._term = run, step, arguments, term

    @property
    def term(self) -> Term:
        if self._term is None:
            assert self.step
            self._term = self.step.node.with_arguments([each.term for each in self.arguments])
        return self._term


class _TooDeep(Exception):
    """Its arguments are those of `Machine.nested`."""


class Machine:
    def __init__(self, function: Function) -> None:
        self.function, self.values = function, Values()
        self.call: Run = lambda _: NOTHING
        """The function that is being synthesized, as far as it is known."""
        self.steps = 0
        """The work so far."""
        self._known: dict[Operator | str, Step] = {}
        self._definitions: dict[Operator, Definition] = {}
        self._depth = 0

    def compiled(self, term: Term, variables: Sequence[Term]) -> Expression:
        """Its inputs are the values of the variables."""

        def combine(node: Term, arguments: list[Expression]) -> Expression:
            if isinstance(node, Literal):
                number = self.values.number(node.value, node.sort)
                return Expression(lambda _: number, None, (), node)
            if not isinstance(node, Apply | Call):
                return Expression(itemgetter(variables.index(node)), None, (), node)
            step = self.step(node)
            return Expression(step.bind(*(each.run for each in arguments)), step, arguments, node)

        return fold(term, combine)

    def step(self, node: Apply | Call) -> Step:
        key = node.function if isinstance(node, Call) else node.operator
        if key not in self._known:
            self._known[key] = self._step(node)
        return self._known[key]

    def nested(self, remembering: Run, arguments: Inputs) -> int:
        """Makes a call that may recurse. One that is too deep is made first, from the top."""
        self.steps += 2
        if self._depth >= _DEEPEST:
            raise _TooDeep(remembering, arguments)
        pending, depth = [(remembering, arguments)], self._depth
        self._depth += 1
        try:
            while len(pending) < _MOST_RESUMED:
                try:
                    value = pending[-1][0](pending[-1][1])
                except _TooDeep as deep:
                    if depth:
                        raise
                    pending.append((deep.args[0], deep.args[1]))
                    continue
                if len(pending) == 1:
                    return value
                pending.pop()
            return NOTHING
        finally:
            self._depth = depth

    def close(self) -> None:
        """Frees the tables and the values, which are in reference cycles."""
        for step in self._known.values():
            step.table.clear()
        self.values.shapes.clear()
        vars(self.values).clear()
        vars(self).clear()

    def _step(self, node: Apply | Call) -> Step:
        if isinstance(node, Call) or self.function.is_call(node):
            return Step(node, Table(lambda _: NOTHING), self._calling, is_call=True)
        if bind := self._lazy(node) or self._accessor(node):
            return Step(node, Table(bind(*map(itemgetter, range(len(node.arguments))))), bind)
        code = self.values.code(own) if (own := constructed_by(node)) else NOTHING
        table = self._of_constructor(code) if code else self._of_operator(node.operator)
        return Step(node, table, lambda *runs: _looking_up(table, runs), code)

    def _calling(self, *runs: Run) -> Run:
        return lambda inputs: self.call(tuple([run(inputs) for run in runs]))

    def _lazy(self, node: Apply) -> Callable[..., Run] | None:
        def conditional(test: Run, then: Run, otherwise: Run) -> Run:
            return lambda xs: then(xs) if (t := test(xs)) == TRUE else t and otherwise(xs)

        def connective(first: Run, second: Run) -> Run:
            settling, result = _SETTLING[name]
            return lambda xs: result if (t := first(xs)) == settling else t and second(xs)

        if not is_operator(node, name := node.operator.declared_as) or node.operator.definition:
            return None
        return conditional if name == "ite" else connective if name in _SETTLING else None

    def _accessor(self, node: Apply) -> Callable[..., Run] | None:
        shapes = self.values.shapes
        if tested := tested_by(node):
            code = self.values.code(tested)
            return lambda run: lambda xs: (v := run(xs)) and FALSE + (shapes[v][0] == code)
        if selected := selected_by(node):
            code, at = self.values.code(selected[0]), selected[1] + 1
            return lambda run: lambda xs: s[at] if (s := shapes[run(xs)])[0] == code else NOTHING
        return None

    def _of_constructor(self, code: int) -> Table:
        def make(fields: Inputs) -> int:
            self.steps += 2
            return self.values.make((code, *fields))

        return Table(make)

    def _of_operator(self, operator: Operator) -> Table:
        values = self.values

        def plainly(arguments: Inputs) -> int:
            if NOTHING in arguments:
                return NOTHING
            result = values.number(operator(*map(values.plain, arguments)), operator.sort)
            sizes = sum(values.sizes[each] for each in (*arguments, result))
            self.steps += _PLAIN_CALL + 2 * sizes + operator.work // 1_000
            return result

        if operator.recursion and _are_small(group := operator.recursion.definitions):
            self._definitions |= group
        if definition := self._definitions.get(operator):
            return self._of_definition(definition)
        if (definition := operator.definition) and _are_small({operator: definition}):
            return self._of_definition(definition)
        if is_operator(Apply(operator, ()), "="):
            return Table(lambda xs: NOTHING if NOTHING in xs else FALSE + (xs[0] == xs[1]))
        return Table(plainly)

    def _of_definition(self, definition: Definition) -> Table:
        body: list[Run] = []  # it may call this very table

        def remembering(arguments: Inputs) -> int:
            if not body:
                body.append(self.compiled(inline(definition.body), definition.parameters).run)
            self.steps += 3
            value = table[arguments] = body[0](arguments)
            return value

        table = Table(lambda xs: NOTHING if NOTHING in xs else self.nested(remembering, xs))
        return table


def _are_small(definitions: Mapping[Operator, Definition]) -> bool:
    return all(inline(each.body).size <= _LARGEST_COMPILED for each in definitions.values())


def _looking_up(table: Table, runs: Sequence[Run]) -> Run:
    """Python calls a closure of a fixed arity twice as fast."""
    if len(runs) == 1:
        (only,) = runs
        return lambda inputs: table[only(inputs),]
    if len(runs) == 2:
        first, second = runs
        return lambda inputs: table[first(inputs), second(inputs)]
    return lambda inputs: table[tuple([run(inputs) for run in runs])]
