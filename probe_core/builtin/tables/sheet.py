"""A table as a task: typed columns, the examples, and the rows that wait to be filled."""

import re
from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from itertools import chain, islice, zip_longest

from attrs import evolve, field, frozen

from probe_core.builtin.tables.hooks import Plausibility, Value
from probe_core.builtin.tables.text.formulas import unguarded
from probe_core.builtin.tables.text.table import Table
from probe_core.plugin import (
    UNDEFINED,
    Function,
    Plugins,
    ProbeError,
    Problem,
    Sort,
    Term,
    Variable,
    excel_cell,
    read_literal,
    read_sort,
    trace,
    variables_in,
)

Inputs = tuple[Value, ...]
Values = Mapping[Term, Sequence[Value]]
"""For each part of some programs, its value in each of some rows."""

SAMPLED_ROWS = 100
BATCH = 256
"""So many rows are computed at a time."""
_WIDE = 20
"""With so many columns, it pays to pick out those that a program reads before it is run."""

_PLAIN_NAMES = {"text": "String", "string": "String", "int": "Int", "bool": "Bool"}


@frozen
class Sheet:
    """Rows are known by their numbers."""

    problem: Problem
    """The column as a function to find. Each search adds a grammar and some of the examples."""
    columns: Sequence[int]
    """Where the parameters are."""
    target: int
    examples: Mapping[int, tuple[Inputs, Value]]
    """Each distinct one once."""
    open_rows: Mapping[int, Inputs]
    """A typed cell that is blank is UNDEFINED."""
    plausibility: Plausibility = field(factory=Plausibility)
    truths: Mapping[Value, str] = field(factory=dict)
    """How the examples spell true and false, if those are their values."""

    @property
    def function(self) -> Function:
        return self.problem.functions[0]

    @cached_property
    def inputs(self) -> list[Inputs]:
        """Of the examples."""
        return [inputs for inputs, _ in self.examples.values()]

    @cached_property
    def outputs(self) -> list[Value]:
        return [output for _, output in self.examples.values()]

    def only(self, rows: Iterable[int]) -> "Sheet":
        """With just these examples, in this order."""
        return evolve(self, examples={row: self.examples[row] for row in rows})

    def without(self, rows: Container[int]) -> "Sheet":
        return self.only(row for row in self.examples if row not in rows)

    def all_but_one(self) -> Iterator["Sheet"]:
        """Without each example in turn, if there are enough for one to stand out."""
        return (self.without([row]) for row in self.examples if len(self.examples) > 3)

    def values(self, bodies: Sequence[Term], rows: Sequence[Inputs]) -> Values:
        if len(self.columns) < _WIDE:
            return trace(bodies, self.function.parameters, rows)
        read = variables_in(*bodies)
        places = [self._places[parameter] for parameter in read]
        return trace(bodies, read, [[row[at] for at in places] for row in rows])

    @cached_property
    def _places(self) -> dict[Term, int]:
        return {parameter: at for at, parameter in enumerate(self.function.parameters)}

    def _each_value(self, body: Term, rows: Sequence[Inputs]) -> Iterator[Value]:
        for start in range(0, len(rows), BATCH):
            yield from self.values([body], rows[start : start + BATCH])[body]

    def run(self, body: Term, rows: Sequence[Inputs] | None = None) -> list[Value]:
        """On these rows, or else on the examples."""
        return list(self._each_value(body, self.inputs if rows is None else rows))

    def cells(self, body: Term, rows: Sequence[Inputs]) -> list[str]:
        return list(map(self.text, self._each_value(body, rows)))

    def misses(self, body: Term) -> Iterator[int]:
        rows = zip(self.examples, self._each_value(body, self.inputs), self.outputs)
        return (row for row, value, output in rows if not body.sort.is_equal(value, output))

    def key(self, inputs: Inputs) -> Hashable:
        """The same for equal inputs, whose values may not be hashable themselves."""
        return tuple(p.sort.key_of(v) for p, v in zip(self.function.parameters, inputs))

    def shape(self, inputs: Inputs) -> Hashable:
        return self.plausibility.shape("\0".join(map(str, inputs)))

    @cached_property
    def output_shapes(self) -> set[Hashable]:
        return {self.plausibility.shape(self.text(output)) for output in self.outputs}

    @cached_property
    def sample(self) -> list[int]:
        """The unfilled rows that programs are compared on."""
        return self.varied(self.open_rows.items(), SAMPLED_ROWS)

    def varied(self, rows: Iterable[tuple[int, Inputs]], count: int) -> list[int]:
        """A sample of the rows that has as many different shapes as it can, commonest first."""
        groups: dict[Hashable, list[int]] = defaultdict(list)
        for number, inputs in rows:
            groups[self.shape(inputs)].append(number)
        ordered = sorted(groups.values(), key=len, reverse=True)[:count]
        return list(islice(filter(None, chain.from_iterable(zip_longest(*ordered))), count))

    def text(self, value: Value) -> str:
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

    def value(number: int, column: int, text: str, needed: bool) -> Value:
        try:
            return readers[column](text)
        except ValueError as error:
            if not needed and not text.strip():
                return UNDEFINED
            cause = f"row {number}, column {names[column]!r}: {text!r:.60} is no {sorts[column]}"
            raise ProbeError(f"{cause}: {error}", table.name) from None

    examples, open_rows = {}, {}
    for number, row in rows.items():
        if any(row[i].strip() for i in columns):
            given = bool(row[goal].strip())
            values = tuple([value(number, i, row[i], given) for i in columns])
            if given:
                examples[number] = values, value(number, goal, unguarded(row[goal]), True)
            else:
                open_rows[number] = values
    if not examples:
        raise ProbeError(f"the rows that have {names[goal]!r} have nothing else", table.name)
    symbols = _symbols(names)
    parameters = tuple(Variable(symbols[i], sorts[i]) for i in columns)
    problem = Problem((Function(symbols[goal], parameters, sorts[goal]),), (), plugins=plugins)
    sheet = _distinct(Sheet(problem, columns, goal, examples, open_rows), table.name)
    if sorts[goal].type is bool:
        truths = {output: rows[number][goal] for number, (_, output) in examples.items()}
        sheet = evolve(sheet, truths=truths)
    # Whatever their sorts, cells are written as text.
    hooks = plugins.hooks(filter(None, [*sorts.values(), plugins.sort_of(str)]))
    judge = hooks.probe_plausibility(cells=list(map(sheet.text, sheet.outputs)))
    return evolve(sheet, plausibility=judge) if judge else sheet


def _distinct(sheet: Sheet, file: str) -> Sheet:
    """With the first of the examples that have the same inputs, which must all agree."""
    firsts: dict[Hashable, int] = {}
    clashes = []
    for row, (inputs, output) in sheet.examples.items():
        first = firsts.setdefault(sheet.key(inputs), row)
        if not sheet.function.sort.is_equal(earlier := sheet.examples[first][1], output):
            outputs = f"{earlier!r:.60} and {output!r:.60}"
            clashes.append(f"row {first} and row {row} have the same inputs, but give {outputs}")
    if clashes:
        more = [f"and {len(clashes) - 5:,} more"] if len(clashes) > 5 else []
        listed = "; ".join([*clashes[:5], *more])
        raise ProbeError(f"the examples contradict each other: {listed}", file)
    return sheet.only(firsts.values())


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
