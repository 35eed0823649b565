"""Running a program down the columns, which spares a walk of the term for each row."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from probe_core.filling.sheet import Sheet
from probe_core.problem.sorts import UNDEFINED, Value
from probe_core.problem.terms import Apply, Literal, Operator, Term, Variable, fold

_BLOCK = 2048


def run(body: Term, parameters: Sequence[Variable], rows: Sequence[Sequence[Value]]) -> list[Value]:
    blocks = (rows[start : start + _BLOCK] for start in range(0, len(rows), _BLOCK))
    return [value for block in blocks for value in _run(body, parameters, block)]


def fits(body: Term, sheet: Sheet) -> bool:
    """Whether it gets every example right. It stops at the first block with a miss."""
    for start in range(0, len(sheet.examples), _BLOCK):
        block = sheet.examples[start : start + _BLOCK]
        values = _run(body, sheet.function.parameters, [example.inputs for example in block])
        if list(values) != [example.output for example in block]:
            return False
    return True


def _run(
    body: Term, parameters: Sequence[Variable], rows: Sequence[Sequence[Value]]
) -> Sequence[Value]:
    columns: dict[Term, Sequence[Value]] = dict(zip(parameters, zip(*rows)))

    def column(node: Term, arguments: list[Sequence[Value]]) -> Sequence[Value]:
        if isinstance(node, Apply) and arguments:
            return _apply(node.operator, arguments)
        if isinstance(node, Apply | Literal):
            return [node.value if isinstance(node, Literal) else node.operator()] * len(rows)
        return columns[node]

    return fold(body, column)


def _apply(operator: Operator, arguments: Sequence[Sequence[Value]]) -> list[Value]:
    if operator.function and not any(UNDEFINED in column for column in arguments):
        with suppress(Exception):  # some row is undefined, and the careful way finds which
            return list(map(partial(operator.function, *operator.parameters), *arguments))
    return list(map(operator, *arguments))
