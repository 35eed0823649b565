"""Characters that only look like the examples', such as a no-break space between two names."""

from collections.abc import Iterable, Sequence
from itertools import chain

from attrs import evolve, frozen

from probe_core.builtin.tables.hooks import Value
from probe_core.builtin.tables.outcome import Filled
from probe_core.builtin.tables.sheet import Sheet
from probe_core.plugin import Term, Variable, substitute, trace


@frozen
class Tidying:
    _original: Sheet
    _cell: Variable
    _tidy: Term
    """Of the cell."""

    def sheet(self) -> Sheet:
        """The one to learn from."""
        rows = self._original.open_rows
        columns = zip(self._original.function.parameters, zip(*rows.values()))
        tidied = (self._tidied(own) if p.sort == self._cell.sort else own for p, own in columns)
        return evolve(self._original, open_rows=dict(zip(rows, zip(*tidied))))

    def restored(self, filled: Filled) -> Filled:
        """A program that only copies such characters keeps them. Any other tidies its inputs."""
        sheet, body = self._original, filled.result.body
        texts = sheet.cells(body, [sheet.open_rows[row] for row in filled.values])
        if self._tidied(texts) == list(filled.values.values()):
            return evolve(filled, values=dict(zip(filled.values, texts)))
        columns = (each for each in sheet.function.parameters if each.sort == self._cell.sort)
        tidied: dict[Term, Term] = {c: substitute(self._tidy, {self._cell: c}) for c in columns}
        bodies = {sheet.function.name: substitute(body, tidied)}
        return evolve(filled, result=evolve(filled.result, bodies=bodies))

    def _tidied(self, cells: Sequence[Value]) -> list[Value]:
        return trace([self._tidy], [self._cell], list(zip(cells)))[self._tidy]


def tidying_of(sheet: Sheet) -> Tidying | None:
    """None if the unfilled rows have no such characters."""
    plugins = sheet.problem.plugins
    if (sort := plugins.sort_of(str)) is None:
        return None
    cell = Variable("cell", sort)
    new = _characters(sheet.open_rows.values()) - _characters([*sheet.inputs, sheet.outputs])
    tidy = plugins.hooks([sort]).probe_tidy(cell=cell, characters=new, apply=plugins.apply)
    return tidy and Tidying(sheet, cell, tidy)


def _characters(rows: Iterable[Iterable[Value]]) -> set[str]:
    return set(chain.from_iterable(cell for row in rows for cell in row if isinstance(cell, str)))
