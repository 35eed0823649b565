"""A table as a task: typed columns, the examples, and the rows that wait to be filled."""

import re
from collections import defaultdict
from collections.abc import Container, Hashable, Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from itertools import chain, islice, zip_longest
from typing import Any

from attrs import evolve, field, frozen

from probe_core.builtin.tables.hooks import Plausibility
from probe_core.builtin.tables.labels import total_column
from probe_core.builtin.tables.text import Table
from probe_core.builtin.tables.text.formulas import unguarded
from probe_core.plugin import (
    UNDEFINED,
    Function,
    Plugins,
    ProbeError,
    Sort,
    Term,
    Variable,
    excel_cell,
    read_literal,
    read_sort,
    run,
    trace,
    variables_in,
)

Inputs = tuple[Any, ...]
Values = Mapping[Term, Sequence[Any]]
"""For each part of some programs, its value in each of some rows."""

SAMPLED_ROWS = 100
_WIDE = 20

_PLAIN_NAMES = {"text": "String", "string": "String", "int": "Int", "bool": "Bool"}


@frozen
class ExampleRow:
    row: int
    inputs: Inputs
    output: Any


@frozen
class Sheet:
    function: Function
    columns: Sequence[int]
    """Where the parameters are."""
    target: int
    examples: Sequence[ExampleRow]
    """Each distinct one once."""
    open_rows: Mapping[int, Inputs]
    """A typed cell that is blank is UNDEFINED."""
    plausibility: Plausibility = field(factory=Plausibility)
    truths: Mapping[Any, str] = field(factory=dict)
    """How the examples spell true and false, if those are their values."""

    def run(self, body: Term, rows: Sequence[Inputs]) -> list[Any]:
        return list(run(body, *self._narrowed([body], rows)))

    def values(self, bodies: Sequence[Term], rows: Sequence[Inputs]) -> Values:
        return trace(bodies, *self._narrowed(bodies, rows))

    def _narrowed(
        self, bodies: Sequence[Term], rows: Sequence[Inputs]
    ) -> tuple[Sequence[Variable], Sequence[Inputs]]:
        """A table may have thousands of columns, and then only those that are read are kept."""
        if len(self.columns) < _WIDE:
            return self.function.parameters, rows
        read = variables_in(*bodies)
        places = [self._places[parameter] for parameter in read]
        return read, [tuple(row[at] for at in places) for row in rows]

    @cached_property
    def _places(self) -> dict[Term, int]:
        return {parameter: at for at, parameter in enumerate(self.function.parameters)}

    def misses(self, body: Term) -> Iterator[ExampleRow]:
        values = run(body, *self._narrowed([body], [example.inputs for example in self.examples]))
        return (example for example, value in zip(self.examples, values) if value != example.output)

    def without(self, rows: Container[int]) -> "Sheet":
        return evolve(self, examples=[each for each in self.examples if each.row not in rows])

    def shape(self, inputs: Inputs) -> Hashable:
        return self.plausibility.shape("\0".join(map(str, inputs)))

    @cached_property
    def sample(self) -> list[int]:
        """The unfilled rows that programs are compared on."""
        return self.varied(self.open_rows, SAMPLED_ROWS)

    @cached_property
    def total_columns(self) -> set[int | None]:
        """None, and the columns in which an example has a label such as `Total`."""
        return {None, *(total_column(example.inputs) for example in self.examples)}

    def varied(self, rows: Mapping[int, Inputs], count: int) -> list[int]:
        """A sample of the rows that has as many different shapes as it can, commonest first."""
        groups: dict[Hashable, list[int]] = defaultdict(list)
        for number, inputs in rows.items():
            groups[self.shape(inputs)].append(number)
        ordered = sorted(groups.values(), key=len, reverse=True)[:count]
        return list(islice(filter(None, chain.from_iterable(zip_longest(*ordered))), count))

    def text(self, value: Any) -> str:
        sort = self.function.sort
        if self.truths and value in self.truths:
            return self.truths[value]
        return "" if value is UNDEFINED else (sort.to_cell if sort.from_cell else sort.show)(value)


def sheet_of(
    table: Table, target: str, inputs: Sequence[str], types: Mapping[str, str], plugins: Plugins
) -> Sheet:
    rows, goal, names = table.rows(), table.column(target), table.columns
    columns = list(dict.fromkeys(map(table.column, inputs))) or [
        i for i in range(len(names)) if i != goal and any(row[i].strip() for row in rows.values())
    ]
    if goal in columns:
        raise ProbeError(f"{names[goal]!r} cannot be both the target and an input", table.name)
    if not any(row[goal].strip() for row in rows.values()):
        raise ProbeError(f"{names[goal]!r} has no examples: fill in a few rows first", table.name)
    if not columns:
        raise ProbeError(f"there is no other column to compute {names[goal]!r} from", table.name)
    sort = cache(partial(_sort, plugins=plugins))  # a table may have thousands of columns
    typed = {table.column(name): sort(spelling) for name, spelling in types.items()}
    sorts = {i: typed.get(i) or sort("text") for i in (*columns, goal)}
    # A sort that has no notation for cells is written as its literals are.
    readers = {
        i: own.from_cell or partial(read_literal, sort=own, plugins=plugins)
        for i, own in sorts.items()
    }

    def value(number: int, column: int, text: str, needed: bool) -> Any:
        try:
            return readers[column](text)
        except ValueError as error:
            if not needed and not text.strip():
                return UNDEFINED
            cause = f"row {number}, column {names[column]!r}: {text!r:.60} is no {sorts[column]}"
            raise ProbeError(f"{cause}: {error}", table.name) from None

    examples, open_rows = [], {}
    for number, row in rows.items():
        if any(row[i].strip() for i in columns):
            given = bool(row[goal].strip())
            values = tuple([value(number, i, row[i], given) for i in columns])
            if given:
                output = value(number, goal, unguarded(row[goal]), True)
                examples.append(ExampleRow(number, values, output))
            else:
                open_rows[number] = values
    if not examples:
        raise ProbeError(f"the rows that have {names[goal]!r} have nothing else", table.name)
    symbols = _symbols(names)
    parameters = tuple(Variable(symbols[i], sorts[i]) for i in columns)
    function = Function(symbols[goal], parameters, sorts[goal])
    sheet = Sheet(function, columns, goal, _consistent(examples, function, table.name), open_rows)
    if function.sort.type is bool:
        sheet = evolve(sheet, truths={each.output: rows[each.row][goal] for each in examples})
    # Whatever their sorts, cells are written as text.
    hooks = plugins.hooks(filter(None, [*sorts.values(), plugins.sort_of(str)]))
    judge = hooks.probe_plausibility(cells=[sheet.text(e.output) for e in sheet.examples])
    return evolve(sheet, plausibility=judge) if judge else sheet


def _consistent(examples: Sequence[ExampleRow], function: Function, file: str) -> list[ExampleRow]:
    firsts: dict[Inputs, ExampleRow] = {}
    clashes = []
    for example in examples:
        key = tuple(p.sort.key_of(v) for p, v in zip(function.parameters, example.inputs))
        first = firsts.setdefault(key, example)
        if first.output != example.output:
            outputs = f"{first.output!r:.60} and {example.output!r:.60}"
            pair = f"row {first.row} and row {example.row}"
            clashes.append(f"{pair} have the same inputs, but give {outputs}")
    if clashes:
        more = [f"and {len(clashes) - 5:,} more"] if len(clashes) > 5 else []
        listed = "; ".join([*clashes[:5], *more])
        raise ProbeError(f"the examples contradict each other: {listed}", file)
    return list(firsts.values())


def _symbols(names: Sequence[str]) -> list[str]:
    """A name for each column that SyGuS can spell and no other has."""
    symbols: dict[str, None] = {}
    for column, name in enumerate(names):
        symbol = re.sub(r"[|\\]", "_", "".join(filter(str.isprintable, name)))
        while not symbol or symbol in symbols:
            symbol = f"{symbol or 'column'}_{excel_cell(column, 1)[:-1]}"
        symbols[symbol] = None
    return list(symbols)


def _sort(spelling: str, plugins: Plugins) -> Sort:
    try:
        return read_sort(_PLAIN_NAMES.get(spelling.lower(), spelling), plugins)
    except ValueError as error:
        raise ProbeError(f"column type {spelling!r}: {error}") from None
