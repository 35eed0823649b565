"""From a table's cells to a sheet: the task of filling one of its columns."""

import re
from collections import Counter
from collections.abc import Container, Hashable, Iterable, Mapping, Sequence
from functools import cache, cached_property, partial
from itertools import repeat
from unicodedata import normalize

from attrs import evolve, frozen

from probe_core.builtin.tables.conventions import respelt, with_other_conventions
from probe_core.builtin.tables.formats.table import Table
from probe_core.builtin.tables.hooks import Plausibility, Value
from probe_core.builtin.tables.labels import totals_among
from probe_core.builtin.tables.rules import Rule
from probe_core.builtin.tables.sheet import Column, Inputs, Sheet, value_in
from probe_core.plugin import (
    UNDEFINED,
    Function,
    Plugins,
    ProbeError,
    Problem,
    Sort,
    Variable,
    excel_cell,
    read_sort,
)

_PLAIN_NAMES = {"text": "String", "string": "String", "str": "String", "int": "Int", "bool": "Bool"}

Cells = Mapping[int, Sequence[str]]
"""For some columns, the text in each row of the table."""


@frozen
class Posing:
    """Makes the sheets of one table."""

    table: Table
    plugins: Plugins
    targets: Sequence[str]
    """None is read to fill another, since it has empty cells."""
    blank: str | None
    """What stands for a blank in an example."""

    def to_learn(self, target: str, inputs: Sequence[str], types: Mapping[str, str]) -> Sheet:
        """With the table's own examples. Without `inputs`, any other column may be read."""
        table, goal = self.table, self.table.column(target)
        target, given = table.columns[goal], self.given(target)
        wanted = {row: text for row, text in given.items() if text is not None}
        if not any(wanted.values()):
            cause = f"{target!r} has no examples: fill in a few rows first"
            unknown = "; a total, an error or a formula that was saved without its value is none"
            raise ProbeError(cause + unknown * (len(wanted) < len(given)), table.name)
        cells = self._input_cells(inputs)
        if not cells:
            raise ProbeError(f"there is no other column to compute {target!r} from", table.name)
        function = self._function(goal, list(cells), types)
        rows = self._inputs(cells, function.parameters, needed=wanted)
        blank_rows, totals = self._starts(list(cells), cells)
        wanted = {row: text for row, text in wanted.items() if row not in blank_rows}
        if not any(wanted.values()):
            raise ProbeError(f"the rows that have {target!r} have nothing else", table.name)
        outputs = self._values(goal, function.sort, wanted, list(wanted.values()), needed=wanted)
        sheet = Sheet(
            Problem((function,), (), plugins=self.plugins),
            self._columns(cells),
            target,
            examples={row: (rows[row], output) for row, output in zip(wanted, outputs)},
            open_rows={
                row: own for row, own in rows.items() if row not in given and row not in blank_rows
            },
            totals=totals,
            style=table.style(goal, [row for row, text in wanted.items() if text]),
            truths=dict(zip(outputs, wanted.values())) if function.sort.type is bool else {},
        )
        return _with_plausibility(_distinct(sheet, table.name))

    def to_apply(self, rule: Rule, given: Mapping[int, str | None]) -> Rule:
        """With all the table's rows open, even those whose cell is `given`."""
        table, rule = self.table, rule.narrowed(lambda column: self.table.has(column.heading))
        sheet, columns = rule.sheet, [table.column(each.heading) for each in rule.sheet.columns]
        if len(set(columns).intersection(self._others)) < len(columns):
            raise ProbeError("the rule takes one column for two of its own", table.name)
        cells = dict(zip(columns, table.cells(columns, table.rows)))
        as_read = {
            column: respelt(texts, table.rows, table.typed_rows(column), parameter, rule)
            for (column, texts), parameter in zip(cells.items(), sheet.function.parameters)
        }
        if filled := [row for row, text in given.items() if text]:
            sheet = evolve(sheet, style=table.style(table.column(sheet.target), filled))
        sheet = evolve(
            sheet,
            columns=self._columns(cells),
            open_rows=self._inputs(as_read, sheet.function.parameters, needed=()),
            totals={**sheet.totals, **self._starts(self._others, cells)[1]},
        )
        return with_other_conventions(evolve(rule, sheet=_with_plausibility(sheet)))

    def given(self, target: str) -> dict[int, str | None]:
        """The cells that are filled in, by row. One whose value cannot be known is None."""
        cells = self.table.given(self.table.column(target)) if self.table.has(target) else {}
        return {row: text and self._wanted(text) for row, text in cells.items()}

    def _wanted(self, text: str) -> str:
        text = normalize("NFC", text)
        is_marked = self.blank is not None and text.strip() == normalize("NFC", self.blank.strip())
        return "" if is_marked else text

    @cached_property
    def _others(self) -> list[int]:
        goals = Counter(self.table.column(each) for each in self.targets if self.table.has(each))
        for column in (column for column, count in goals.items() if count > 1):
            raise ProbeError(f"{self.table.columns[column]!r} is a target twice", self.table.name)
        return [column for column in range(len(self.table.columns)) if column not in goals]

    def _input_cells(self, inputs: Sequence[str]) -> Cells:
        table, others = self.table, self._others
        named = list(dict.fromkeys(map(table.column, inputs)))
        for column in set(named).difference(others):
            cause = f"{table.columns[column]!r} cannot be both the target and an input"
            raise ProbeError(cause, table.name)
        # Until a target is filled, a formula that reads it has a value that means nothing.
        later = table.computed_from([table.column(target) for target in self.targets])
        for column in (column for column in named if column in later):
            cause = f"{table.columns[column]!r} is computed from a target, and cannot be an input"
            raise ProbeError(cause, table.name)
        columns = named or [column for column in others if column not in later]
        cells = zip(columns, table.cells(columns, table.rows))
        return {column: texts for column, texts in cells if named or any(map(str.strip, texts))}

    def _function(self, goal: int, columns: Sequence[int], types: Mapping[str, str]) -> Function:
        sort = cache(partial(_sort, plugins=self.plugins))  # a table may have thousands of columns
        typed = {self.table.column(name): sort(spelling) for name, spelling in types.items()}
        symbols = _symbols(self.table.columns)
        result, *parameters = (
            Variable(symbols[column], typed.get(column) or sort("text"))
            for column in (goal, *columns)
        )
        return Function(result.name, tuple(parameters), result.sort)

    def _columns(self, cells: Cells) -> list[Column]:
        table = self.table
        return [
            Column(table.columns[column], table.place(column), tuple(dict.fromkeys(texts)))
            for column, texts in cells.items()
        ]

    def _inputs(
        self, cells: Cells, parameters: Sequence[Variable], needed: Container[int]
    ) -> dict[int, Inputs]:
        rows = self.table.rows
        columns = [
            self._values(column, parameter.sort, rows, texts, needed)
            for (column, texts), parameter in zip(cells.items(), parameters)
        ]
        return dict(zip(rows, zip(*columns) if columns else repeat(())))

    def _values(
        self,
        column: int,
        sort: Sort,
        rows: Iterable[int],
        texts: Sequence[str],
        needed: Container[int],
    ) -> list[Value]:
        """A typed cell may be blank, unless its row is `needed` as an example."""

        def value(row: int, text: str) -> Value:
            try:
                return value_in(text, sort, self.plugins)
            except ValueError as error:
                if row not in needed and not text.strip():
                    return UNDEFINED
                place = f"row {row}, column {self.table.columns[column]!r}"
                cause = f"{place}: {text!r:.60} is no {sort}: {error}"
                raise ProbeError(cause, self.table.name) from None

        composed = map(partial(normalize, "NFC"), texts)
        return list(composed if sort.from_cell is str else map(value, rows, composed))

    def _starts(self, columns: Sequence[int], read: Cells) -> tuple[set[int], dict[int, str]]:
        """The rows that are blank in those columns; and the totals, each with its label's column.

        The label of a total is the first cell of its row that is not blank.
        """
        table, rows, totals = self.table, self.table.rows, dict[int, str]()
        # Most rows start in the first column, so that only a few need be read whole.
        for some in (columns[:1], columns[1:]):
            is_read = rows is table.rows and all(column in read for column in some)
            cells = [read[column] for column in some] if is_read else table.cells(some, rows)
            places: Sequence[int] = range(len(rows))
            for column, texts in zip(some, cells):
                labels = totals_among(map(texts.__getitem__, places))
                totals |= {rows[at]: table.columns[column] for at in places if texts[at] in labels}
                places = [at for at in places if not texts[at].strip()]
            rows = [rows[at] for at in places]
        return set(rows), totals


class _AllowingBlanks(Plausibility):
    """For a column in which an example is blank."""

    def __init__(self, judge: Plausibility) -> None:
        self._judge = judge

    def shape(self, text: str) -> Hashable:
        return self._judge.shape(text)

    def is_broken(self, text: str, inputs: Sequence[Value]) -> bool:
        return bool(text) and self._judge.is_broken(text, inputs)

    def is_fragment(self, value: Value, inputs: Sequence[Value]) -> bool:
        return self._judge.is_fragment(value, inputs)


def _with_plausibility(sheet: Sheet) -> Sheet:
    function, plugins = sheet.function, sheet.problem.plugins
    # Whatever their sorts, cells are written as text.
    sorts = [function.sort, *(each.sort for each in function.parameters), plugins.sort_of(str)]
    cells = list(filter(None, sheet.texts(sheet.outputs)))
    judge = plugins.hooks(filter(None, sorts)).probe_plausibility(cells=cells) or Plausibility()
    return evolve(sheet, plausibility=_AllowingBlanks(judge) if sheet.blanks else judge)


def _distinct(sheet: Sheet, file: str) -> Sheet:
    """With the first of the examples that have the same inputs, which must all agree."""
    firsts: dict[Hashable, int] = {}
    counts, clashes = Counter[int](), []
    for row, (inputs, output) in sheet.examples.items():
        first = firsts.setdefault(sheet.key(inputs), row)
        counts[first] += 1
        if not sheet.function.sort.is_equal(earlier := sheet.examples[first][1], output):
            outputs = f"{earlier!r:.60} and {output!r:.60}"
            clashes.append(f"row {first} and row {row} have the same inputs, but give {outputs}")
    if clashes:
        more = [f"and {len(clashes) - 5:,} more"] if len(clashes) > 5 else []
        listed = "; ".join([*clashes[:5], *more])
        raise ProbeError(f"the examples contradict each other: {listed}", file)
    return evolve(sheet.only(counts), counts=counts)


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
