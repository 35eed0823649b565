"""A table as a task: typed columns, the examples, and the rows that wait to be filled."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice, zip_longest
from typing import NamedTuple

from attrs import evolve, field, frozen

from probe_core.builtin.tables.formats.table import Style
from probe_core.builtin.tables.hooks import Plausibility, Value
from probe_core.plugin import (
    UNDEFINED,
    Function,
    Plugins,
    Problem,
    Sort,
    Term,
    read_literal,
    trace,
    variables_in,
)

Inputs = tuple[Value, ...]
Values = Mapping[Term, Sequence[Value]]
"""For each part of some programs, its value in each of some rows."""

SAMPLED_ROWS = 100
_FEWEST_IN_BATCH, _MOST_IN_BATCH, _CHARACTERS_IN_BATCH = 256, 8192, 1 << 20
_DOCUMENT = 10_000
_WIDE = 20
"""With so many columns, it pays to pick out those that a program reads before it is run."""


class Column(NamedTuple):
    heading: str
    place: str = ""
    """Where a formula finds it in the first row, such as `A2`."""
    spellings: Sequence[str] = ()
    """Its distinct cells, with their accents as the table has them."""


@frozen
class Sheet:
    """Rows are known by their numbers."""

    problem: Problem
    """The column as a function to find. Each search adds a grammar and some of the examples."""
    columns: Sequence[Column]
    """One for each parameter."""
    target: str
    examples: Mapping[int, tuple[Inputs, Value]]
    """Each distinct one once."""
    open_rows: Mapping[int, Inputs]
    """A typed cell that is blank is UNDEFINED."""
    counts: Mapping[int, int] = field(factory=dict)
    """How often the table has each example."""
    totals: Mapping[int, str] = field(factory=dict)
    """The rows that sum up others, each with the heading of the column that says so."""
    style: Style = field(factory=Style)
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

    @cached_property
    def blanks(self) -> set[int]:
        """The examples whose wanted cell is blank."""
        if self.function.sort.type is not str:
            return set()
        return {row for row, output in zip(self.examples, self.outputs) if not output}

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
        for start in range(0, len(rows), _FEWEST_IN_BATCH):
            yield from self.values([body], rows[start : start + _FEWEST_IN_BATCH])[body]

    @cached_property
    def _longest(self) -> int:
        return max((max(map(len, each.spellings), default=0) for each in self.columns), default=0)

    def without_documents(self) -> "Sheet":
        """Without the unfilled rows so long that to read them would use up a search's time."""
        if self._longest <= _DOCUMENT:
            return self
        rows = self.open_rows.items()
        short = {row: own for row, own in rows if max(map(len, map(str, own))) <= _DOCUMENT}
        return evolve(self, open_rows=short)

    def batches(self) -> Iterator[list[int]]:
        """The unfilled rows, as many at a time as have room for the values of a program's parts."""
        room = _CHARACTERS_IN_BATCH // (self._longest + 1)
        size = max(_FEWEST_IN_BATCH, min(_MOST_IN_BATCH, room))
        rows = iter(self.open_rows)
        while batch := list(islice(rows, size)):
            yield batch

    def run(self, body: Term, rows: Sequence[Inputs] | None = None) -> list[Value]:
        """On these rows, or else on the examples."""
        return list(self._each_value(body, self.inputs if rows is None else rows))

    def cells(self, body: Term, rows: Sequence[Inputs]) -> list[str]:
        return self.texts(self._each_value(body, rows))

    def misses(self, body: Term) -> Iterator[int]:
        """To give nothing is right where a blank is wanted."""
        values = self._each_value(body, self.inputs)
        for row, value, output in zip(self.examples, values, self.outputs):
            fits = row in self.blanks if value is UNDEFINED else body.sort.is_equal(value, output)
            if not fits:
                yield row

    def key(self, inputs: Inputs) -> Hashable:
        """The same for equal inputs, whose values may not be hashable themselves."""
        return tuple(p.sort.key_of(v) for p, v in zip(self.function.parameters, inputs))

    def is_whole_copy(self, text: Value, inputs: Inputs) -> bool:
        """Whether it is a part of the row's text that cuts no word in two."""
        if text is UNDEFINED or not text:
            return False
        is_copy = any(isinstance(cell, str) and text in cell for cell in inputs)
        return is_copy and not self.plausibility.is_fragment(text, inputs)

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
        in_turn = chain.from_iterable(zip_longest(*ordered))
        return list(islice((row for row in in_turn if row is not None), count))

    def texts(self, values: Iterable[Value]) -> list[str]:
        if self.function.sort.from_cell is str:
            return ["" if value is UNDEFINED else value for value in values]
        return list(map(self.text, values))

    def text(self, value: Value) -> str:
        if self.truths and value in self.truths:
            return self.truths[value]
        return cell_of(value, self.function.sort)


def cell_of(value: Value, sort: Sort) -> str:
    """A sort that has no notation for cells is written as its literals are."""
    return "" if value is UNDEFINED else (sort.to_cell if sort.from_cell else sort.show)(value)


def value_in(cell: str, sort: Sort, plugins: Plugins) -> Value:
    """Raises ValueError if the cell is not of the sort."""
    return sort.from_cell(cell) if sort.from_cell else read_literal(cell, sort, plugins)
