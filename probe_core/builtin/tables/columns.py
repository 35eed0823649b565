"""Filling one column: by learning from its examples, or by a rule that was learned before."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from attrs import asdict, evolve

from probe_core import Observer, Result
from probe_core.builtin.tables.choosing import Choice
from probe_core.builtin.tables.learning import ColumnSearch
from probe_core.builtin.tables.likeness import Likeness
from probe_core.builtin.tables.outcome import Doubt, Filled, TableResult
from probe_core.builtin.tables.rules import Rule
from probe_core.builtin.tables.settling import Guesses
from probe_core.builtin.tables.sheet import Inputs, Sheet
from probe_core.builtin.tables.tidying import tidying_of
from probe_core.builtin.tables.trust import Trust
from probe_core.plugin import inline


class Outcome(NamedTuple):
    filled: Filled
    rule: Rule | None
    """None if there is no program to trust."""


def learned(
    sheet: Sheet, seconds: float, memory: int | str | None, observer: Observer, force: bool
) -> Outcome:
    if tidying := tidying_of(sheet):
        sheet = tidying.sheet()
    search = ColumnSearch(sheet, seconds, memory, observer)
    filled = _with_result(search.learn(), sheet)
    complete = _by_program if filled.result.status == "solved" else _by_closest
    filled, rule = complete(filled, sheet, search, force)
    return Outcome(tidying.restored(filled) if tidying and rule else filled, rule)


def applied(rule: Rule, given: Mapping[int, str | None], force: bool) -> Outcome:
    """The cells that are `given` stay as they are, and are only compared with the rule's."""
    rows = rule.sheet.open_rows
    compared = _by_rule(rule, {row: rows[row] for row in given if row in rows}, force=False)
    exceptions = [row for row, text in compared.values.items() if given[row] not in (text, None)]
    rest = {row: inputs for row, inputs in rows.items() if row not in given} if given else rows
    return Outcome(evolve(_by_rule(rule, rest, force), exceptions=exceptions), rule)


def _by_rule(rule: Rule, rows: Mapping[int, Inputs], force: bool) -> Filled:
    sheet = evolve(rule.sheet, open_rows=rows)
    tidying = tidying_of(sheet)
    guesses = Guesses(evolve(rule, sheet=tidying.sheet() if tidying else sheet))
    filled = _with_result(Result(problem=sheet.problem, status="solved"), sheet)
    filled = _with_cells(_with_program(filled, rule), guesses, force)
    return tidying.restored(filled) if tidying else filled


def _with_result(result: Result, sheet: Sheet) -> Filled:
    spellings = [column.spellings for column in sheet.columns]
    result = TableResult(**asdict(result, recurse=False), columns=spellings)
    return Filled(result=result, cells=[column.place for column in sheet.columns])


def _by_program(filled: Filled, sheet: Sheet, search: ColumnSearch, force: bool) -> Outcome:
    """From a result that fits all the examples, to the cells or to a refusal."""
    choice = Choice(filled.result, sheet, search)
    trust = Trust(choice.body, sheet, search)
    rule = _rule(choice, sheet, trust.is_contorted)
    guesses = Guesses(rule)
    trust.weigh(guesses)
    rule, suspects = evolve(rule, doubts=trust.doubts), search.suspects(choice.body)
    filled = evolve(_with_program(filled, rule), exceptions=sorted({*trust.singled_out, *suspects}))
    if not trust.is_refused or (row := _new_row(guesses, sheet)) is None:
        return Outcome(_with_cells(filled, guesses, force), rule)
    if suspects:
        by_closest = _by_closest(filled, sheet, search, force)
        if by_closest.rule:
            return by_closest
        filled = by_closest.filled
    if force:
        return Outcome(_with_cells(filled, guesses, force), rule)
    reason = "the best one may only memorise the examples, or not suit the other rows"
    result = evolve(filled.result, status="unknown", reason=reason, bodies={})
    doubt = Doubt(row, (guesses.texts[row],))
    return Outcome(evolve(filled, result=result, doubt=doubt, memorising=rule.body), None)


def _by_closest(filled: Filled, sheet: Sheet, search: ColumnSearch, force: bool) -> Outcome:
    """Names the closest program. If forced, it fills the cells, provided that it misses one row."""
    closest, missed = search.closest()
    filled = evolve(filled, closest=closest and inline(closest), missed=missed)
    is_slip = len(missed) == 1 and len(sheet.examples) > 3
    if not (force and is_slip) or filled.result.interrupted:
        return Outcome(filled, None)
    sheet, result = sheet.without(missed), search.without_slip(filled.result)
    doubt = f"the program does not fit row {missed[0]}, which it takes for a slip"
    rule = _rule(Choice(result, sheet, search), sheet, is_strict=False, doubts=[doubt])
    filled = _with_program(evolve(filled, result=result, exceptions=missed), rule)
    return Outcome(_with_cells(filled, Guesses(rule), force), rule)


def _rule(choice: Choice, sheet: Sheet, is_strict: bool, doubts: Sequence[str] = ()) -> Rule:
    body = inline(choice.body)
    rivals = choice.rivals(Likeness(body, sheet, is_strict))
    return Rule(sheet=sheet, body=body, rivals=rivals, is_strict=is_strict, doubts=doubts)


def _with_program(filled: Filled, rule: Rule) -> Filled:
    """Without the search's grammar, which may not derive it once its pieces are written out."""
    problem = evolve(rule.sheet.problem, constraints=filled.result.problem.constraints)
    bodies = {rule.sheet.function.name: rule.body}
    result = evolve(filled.result, problem=problem, bodies=bodies, doubts=tuple(rule.doubts))
    return evolve(filled, result=result)


def _with_cells(filled: Filled, guesses: Guesses, force: bool) -> Filled:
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


def _new_row(guesses: Guesses, sheet: Sheet) -> int | None:
    """None if each row repeats an example, so that to memorise them is right."""
    known, rows = set(map(sheet.key, sheet.inputs)), (*guesses.causes, *sheet.open_rows)
    return next((row for row in rows if sheet.key(sheet.open_rows[row]) not in known), None)
