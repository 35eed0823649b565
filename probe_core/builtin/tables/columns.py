"""Filling one column: by learning from its examples, or by a rule that was learned before."""

from collections.abc import Mapping, Sequence
from functools import partial
from math import inf
from typing import NamedTuple

from attrs import asdict, evolve

from probe_core import Observer, Result
from probe_core.builtin.tables.choosing import Choice
from probe_core.builtin.tables.learning import ColumnSearch
from probe_core.builtin.tables.likeness import Likeness
from probe_core.builtin.tables.lookups.finding import Lookup, lookups_of
from probe_core.builtin.tables.lookups.operators import lookups_in
from probe_core.builtin.tables.outcome import Doubt, Filled, TableResult
from probe_core.builtin.tables.rules import Rival, Rule
from probe_core.builtin.tables.settling import Guesses
from probe_core.builtin.tables.sheet import Inputs, Sheet
from probe_core.builtin.tables.tidying import tidying_of
from probe_core.builtin.tables.trust import SHORT, Trust
from probe_core.plugin import inline, variables_in

_BRIEF = 1.5
"""Seconds to join lookups to other text; and to seek a program, where a lookup is evident."""


class Outcome(NamedTuple):
    filled: Filled
    rule: Rule | None
    """None if the column is not filled."""

    @property
    def is_trusted(self) -> bool:
        return self.rule is not None and not self.rule.is_refused


def learned(
    sheet: Sheet, seconds: float, memory: int | str | None, observer: Observer, force: bool
) -> Outcome:
    if tidying := tidying_of(sheet):
        sheet = tidying.sheet()
    search = partial(ColumnSearch, sheet, memory=memory, observer=observer)
    lookups = lookups_of(sheet)
    for_lookups = min(seconds / 4, _BRIEF) if lookups else 0
    is_evident = any(each.is_evident for each in lookups)
    own = search(min(seconds - for_lookups, _BRIEF if is_evident else inf))
    filled = _with_result(own.learn(), sheet)
    complete = _by_program if filled.result.status == "solved" else _by_closest
    outcome = complete(filled, sheet, own, force)
    if lookups and not filled.result.interrupted and _may_be_looked_up(outcome, lookups, sheet):
        joining = search(for_lookups, lookups=[each.term for each in lookups])
        outcome = _by_lookups(outcome, lookups, sheet, joining, force)
    filled, rule = outcome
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


def _by_program(
    filled: Filled,
    sheet: Sheet,
    search: ColumnSearch,
    force: bool,
    lookups: Sequence[Lookup] = (),
    others: Sequence[Rival] = (),
) -> Outcome:
    """From a result that fits all the examples, to the cells or to a refusal."""
    choice = Choice(filled.result, sheet, search)
    trust = Trust(choice.body, sheet, search)
    rule = _rule(choice, sheet, trust.is_contorted)
    by_other_keys = (rival for each in lookups for rival in each.rivals(rule.body))
    rule = evolve(rule, rivals=[*rule.rivals, *by_other_keys, *others])
    guesses = Guesses(rule)
    trust.weigh(guesses, lookups)
    rule = evolve(rule, doubts=trust.doubts, is_refused=trust.is_refused)
    suspects = search.suspects(choice.body)
    filled = evolve(_with_program(filled, rule), exceptions=sorted({*trust.singled_out, *suspects}))
    if not trust.is_refused or (row := _new_row(guesses, rule)) is None:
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


def _may_be_looked_up(outcome: Outcome, lookups: Sequence[Lookup], sheet: Sheet) -> bool:
    """A program that computes the values says more than a lookup, and so does finding a slip."""
    filled, rule = outcome
    if rule and outcome.is_trusted:
        return any(each.is_of_kinds and each.is_spelt_in(rule.body) for each in lookups)
    if filled.closest and filled.closest.size <= SHORT and _is_slip(filled.missed, sheet):
        return any(each.is_spelt_in(filled.closest) for each in lookups)
    return True


def _by_lookups(
    before: Outcome, lookups: Sequence[Lookup], sheet: Sheet, search: ColumnSearch, force: bool
) -> Outcome:
    """The outcome stays as it was `before`, unless a program with the lookups does better."""
    result = search.learn()
    if result.status != "solved" or not lookups_in(body := inline(result.body)):
        return before
    others = []
    if (rule := before.rule) and not rule.doubts and variables_in(rule.body) != variables_in(body):
        others.append(Rival(rule.body, "as good"))
    outcome = _by_program(_with_result(result, sheet), sheet, search, force, lookups, others)
    return outcome if outcome.is_trusted or not before.is_trusted else before


def _is_slip(missed: Sequence[int], sheet: Sheet) -> bool:
    return len(missed) == 1 and len(sheet.examples) > 3


def _by_closest(filled: Filled, sheet: Sheet, search: ColumnSearch, force: bool) -> Outcome:
    """Names the closest program. If forced, it fills the cells, provided that it misses one row."""
    closest, missed = search.closest()
    filled = evolve(filled, closest=closest and inline(closest), missed=missed)
    if not (force and _is_slip(missed, sheet)) or filled.result.interrupted:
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


def _new_row(guesses: Guesses, rule: Rule) -> int | None:
    """None if each row repeats an example, so that to memorise them is right."""
    sheet = rule.sheet
    known, rows = set(map(sheet.key, sheet.inputs)), (*guesses.causes, *sheet.open_rows)
    if lookups_in(rule.body):  # only a key that comes again can bear one out
        rows = (*filter(guesses.texts.get, rows), *rows)
    return next((row for row in rows if sheet.key(sheet.open_rows[row]) not in known), None)
