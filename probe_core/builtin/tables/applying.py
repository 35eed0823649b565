"""From a rule to the cells of a column."""

from collections.abc import Mapping

from attrs import asdict, evolve

from probe_core import Result
from probe_core.builtin.tables.outcome import Filled, TableResult
from probe_core.builtin.tables.rules import Rule
from probe_core.builtin.tables.settling import Guesses
from probe_core.builtin.tables.sheet import Inputs, Sheet
from probe_core.builtin.tables.tidying import tidying_of


def applied(rule: Rule, given: Mapping[int, str | None], force: bool) -> Filled:
    """The cells that are `given` stay as they are, and are only compared with the rule's."""
    rows = rule.sheet.open_rows
    compared = _on_rows(rule, {row: rows[row] for row in given if row in rows}, force=False)
    texts = compared.values  # where it gives a blank, the cell may have the mark for one
    exceptions = [row for row in texts if texts[row] and given[row] not in (texts[row], None)]
    rest = {row: inputs for row, inputs in rows.items() if row not in given} if given else rows
    return evolve(_on_rows(rule, rest, force), exceptions=exceptions)


def _on_rows(rule: Rule, rows: Mapping[int, Inputs], force: bool) -> Filled:
    sheet = evolve(rule.sheet, open_rows=rows)
    tidying = tidying_of(sheet)
    guesses = Guesses(evolve(rule, sheet=tidying.sheet() if tidying else sheet))
    filled = unfilled(Result(problem=sheet.problem, status="solved"), sheet)
    filled = with_cells(with_program(filled, rule), guesses, force)
    return tidying.restored(filled) if tidying else filled


def unfilled(result: Result, sheet: Sheet) -> Filled:
    spellings = [column.spellings for column in sheet.columns]
    result = TableResult(**asdict(result, recurse=False), columns=spellings)
    return Filled(result=result, cells=[column.place for column in sheet.columns])


def with_program(filled: Filled, rule: Rule) -> Filled:
    """Without the search's grammar, which may not derive it once its pieces are written out."""
    problem = evolve(rule.sheet.problem, constraints=filled.result.problem.constraints)
    bodies = {rule.sheet.function.name: rule.body}
    result = evolve(filled.result, problem=problem, bodies=bodies, doubts=tuple(rule.doubts))
    return evolve(filled, result=result)


def with_cells(filled: Filled, guesses: Guesses, force: bool) -> Filled:
    empty = {row: None for row in guesses.causes if not (force and guesses.texts[row])}
    values = guesses.texts
    if empty:
        values = {row: text for row, text in values.items() if row not in empty}
    return evolve(
        filled,
        values=values,
        empty=list(empty),
        disputed=guesses.rows("disputed"),
        unfamiliar=guesses.rows("unlike"),
        odd=guesses.rows("odd"),
        new_keys=guesses.new_keys(),
        doubt=guesses.doubt(),
    )
