"""Terms evaluated by the plain functions, many examples at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import repeat
from operator import is_, itemgetter

from probe_core.problem.sorts import UNDEFINED, Value
from probe_core.problem.terms import (
    Apply,
    Call,
    Literal,
    Operator,
    Term,
    Variable,
    inline,
    new_subterms,
    subterms,
)

Column = list[Value]
"""The values of one term on several examples."""

_BATCH = 256


def run(
    body: Term, parameters: Sequence[Variable], rows: Sequence[Sequence[Value]]
) -> Iterator[Value]:
    """The body's value on each row of inputs, a batch at a time."""
    for start in range(0, len(rows), _BATCH):
        yield from trace([body], parameters, rows[start : start + _BATCH])[body]


def trace(
    terms: Sequence[Term], parameters: Sequence[Variable], rows: Sequence[Sequence[Value]]
) -> dict[Term, Column]:
    """The values of each part of the terms. What they share is computed once."""
    places = {parameter: at for at, parameter in enumerate(parameters)}
    found: dict[Term, Column] = {}
    for part in new_subterms(list(map(inline, terms)), found):
        if isinstance(part, Variable):
            found[part] = list(map(itemgetter(places[part]), rows))
        elif isinstance(part, Literal):
            found[part] = [part.value] * len(rows)
        elif isinstance(part, Apply):
            found[part] = _apply(part.operator, [found[a] for a in part.arguments], len(rows))
    return found | {term: found[inline(term)] for term in terms}


class Interpreter:
    """For the last check. Unlike `trace`, it trusts no sort's `key` to say which terms are the
    same, and writes out no definition, which `tick` could not interrupt.
    """

    def __init__(
        self, functions: Mapping[str, tuple[Sequence[Variable], Term]], tick: Callable[[], None]
    ) -> None:
        self._functions, self._tick = functions, tick
        self._steps: dict[int, list[Term]] = {}

    def values(self, terms: Sequence[Term], variables: Mapping[str, Value]) -> list[Value]:
        nodes = list(subterms(*terms))
        columns = self._examples(nodes)
        self._fill(nodes, {name: [value] for name, value in variables.items()}, 1, columns)
        return [columns[id(term)][0] for term in terms]

    def _examples(self, nodes: Sequence[Term]) -> dict[int, Column]:
        """The calls on literals, with one walk over a body for a whole batch of them."""
        calls = defaultdict(list)
        for node in nodes:
            if isinstance(node, Call) and all(isinstance(a, Literal) for a in node.arguments):
                calls[node.function].append(node)
        results = {}
        for name, each in calls.items():
            for start in range(0, len(each), _BATCH):
                batch = each[start : start + _BATCH]
                rows = ([a.value for a in c.arguments if isinstance(a, Literal)] for c in batch)
                column = self._call(*self._functions[name], [*map(list, zip(*rows))], len(batch))
                results.update({id(call): [value] for call, value in zip(batch, column)})
        return results

    def _call(
        self, parameters: Sequence[Variable], body: Term, arguments: Sequence[Column], count: int
    ) -> Column:
        if id(body) not in self._steps:
            self._steps[id(body)] = list(subterms(body))
        columns: dict[int, Column] = {}
        bound = {parameter.name: column for parameter, column in zip(parameters, arguments)}
        self._fill(self._steps[id(body)], bound, count, columns)
        return columns[id(body)]

    def _fill(
        self,
        nodes: Sequence[Term],
        variables: Mapping[str, Column],
        count: int,
        columns: dict[int, Column],
    ) -> None:
        for position, node in enumerate(nodes):
            if position % 64 == 0:
                self._tick()
            if id(node) in columns:
                continue
            arguments = [columns[id(argument)] for argument in node.arguments]
            if isinstance(node, Literal):
                column = [node.value] * count
            elif isinstance(node, Variable):
                column = variables[node.name]
            elif isinstance(node, Call):
                column = self._call(*self._functions[node.function], arguments, count)
            elif not isinstance(node, Apply):
                raise TypeError(f"{node} has no value")
            elif definition := node.operator.definition:
                column = self._call(definition.parameters, definition.body, arguments, count)
            else:
                column = _apply(node.operator, arguments, count)
            columns[id(node)] = column


def _apply(operator: Operator, arguments: Sequence[Sequence[Value]], count: int) -> Column:
    """Calls the plain function directly as long as nothing is undefined."""
    assert operator.function is not None
    if not arguments:
        return [operator()] * count
    if not any(any(map(is_, column, repeat(UNDEFINED))) for column in arguments):
        try:
            return list(map(operator.function, *map(repeat, operator.parameters), *arguments))
        except Exception:
            pass  # the operator itself knows what each failure means
    return list(map(operator, *arguments))
