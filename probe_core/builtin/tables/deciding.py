"""From a column's examples to a rule and its cells, or to a refusal that says what to do."""

from collections.abc import Sequence
from functools import partial
from math import inf
from typing import NamedTuple

from attrs import evolve

from probe_core import Observer
from probe_core.builtin.tables.applying import unfilled, with_cells, with_program
from probe_core.builtin.tables.choosing import Choice
from probe_core.builtin.tables.learning import SHORT, ColumnSearch
from probe_core.builtin.tables.likeness import Likeness
from probe_core.builtin.tables.lookups.finding import Lookup, lookups_of
from probe_core.builtin.tables.lookups.operators import lookups_in
from probe_core.builtin.tables.outcome import Doubt, Filled
from probe_core.builtin.tables.rules import Rival, Rule
from probe_core.builtin.tables.settling import Guesses
from probe_core.builtin.tables.sheet import Sheet
from probe_core.builtin.tables.tidying import tidying_of
from probe_core.builtin.tables.trust import Trust
from probe_core.plugin import inline, variables_in

_BRIEF = 1.5
"""Where a lookup is evident, a program that makes it needless is sought for so many seconds."""

_FOR_LOOKUPS, _SHARE_FOR_LOOKUPS = 3, 0.25
"""The most seconds in which lookups are joined to other text, and the most of the timeout."""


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
    """A program that computes the cells comes first, since it says more than a lookup."""
    if tidying := tidying_of(sheet):
        sheet = tidying.sheet()
    handy = sheet.without_documents()
    search = partial(ColumnSearch, handy, memory=memory, observer=observer)
    lookups = lookups_of(handy)
    for_lookups = min(_SHARE_FOR_LOOKUPS * seconds, _FOR_LOOKUPS) if lookups else 0
    most = _BRIEF if any(each.is_evident for each in lookups) else inf
    outcome = _Attempt(sheet, search(min(seconds - for_lookups, most)), force).outcome()
    if lookups and _leaves_room_for(lookups, outcome, sheet):
        joining = search(for_lookups, lookups=[each.term for each in lookups])
        outcome = _Attempt(sheet, joining, force, lookups).instead_of(outcome)
    filled, rule = outcome
    return Outcome(tidying.restored(filled) if tidying and rule else filled, rule)


def _leaves_room_for(lookups: Sequence[Lookup], outcome: Outcome, sheet: Sheet) -> bool:
    """Unless it computes their values, in all the examples or in all but a slip."""
    filled, rule = outcome
    if rule and outcome.is_trusted:
        return any(each.is_of_kinds and each.is_spelt_in(rule.body) for each in lookups)
    if filled.closest and filled.closest.size <= SHORT and _is_slip(filled.missed, sheet):
        return any(each.is_spelt_in(filled.closest) for each in lookups)
    return not filled.result.interrupted


def _is_slip(missed: Sequence[int], sheet: Sheet) -> bool:
    return len(missed) == 1 and len(sheet.examples) > 3


class _Attempt:
    """One search, and what is made of its result."""

    def __init__(
        self, sheet: Sheet, search: ColumnSearch, force: bool, lookups: Sequence[Lookup] = ()
    ) -> None:
        self._sheet, self._search, self._force, self._lookups = sheet, search, force, lookups
        self._found = unfilled(search.learn(), sheet)

    def outcome(self) -> Outcome:
        is_solved = self._found.result.status == "solved"
        return self._by_program() if is_solved else self._by_closest(self._found)

    def instead_of(self, earlier: Outcome) -> Outcome:
        """The earlier outcome stands, unless a program with the lookups does better."""
        result, rule = self._found.result, earlier.rule
        if result.interrupted:
            return Outcome(self._found, None)
        if result.status != "solved" or not lookups_in(body := inline(result.body)):
            return earlier
        rivals = []
        if rule and not rule.doubts and set(variables_in(rule.body)) != set(variables_in(body)):
            rivals.append(Rival(rule.body, "as good"))
        outcome = self._by_program(rivals)
        return outcome if outcome.is_trusted or not earlier.is_trusted else earlier

    def _by_program(self, rivals: Sequence[Rival] = ()) -> Outcome:
        """From a result that fits all the examples, to the cells or to a refusal."""
        sheet, search = self._sheet, self._search
        choice = Choice(self._found.result, sheet, search)
        trust = Trust(choice.body, sheet, search)
        guesses = Guesses(rule := self._rule(choice, sheet, trust.is_contorted, rivals))
        trust.weigh(guesses, self._lookups)
        rule = evolve(rule, doubts=trust.doubts, is_refused=trust.is_refused)
        suspects = search.suspects(choice.body)
        exceptions = sorted({*trust.singled_out, *suspects})
        filled = evolve(with_program(self._found, rule), exceptions=exceptions)
        if not trust.is_refused or (row := _new_row(guesses, rule)) is None:
            return Outcome(with_cells(filled, guesses, self._force), rule)
        if suspects:
            if (by_closest := self._by_closest(filled)).rule:
                return by_closest
            filled = by_closest.filled
        if self._force:
            return Outcome(with_cells(filled, guesses, force=True), rule)
        reason = "the best one may only memorise the examples, or not suit the other rows"
        result = evolve(filled.result, status="unknown", reason=reason, bodies={})
        doubt = Doubt(row, (guesses.texts[row],))
        return Outcome(evolve(filled, result=result, doubt=doubt, memorising=rule.body), None)

    def _by_closest(self, filled: Filled) -> Outcome:
        """Names the closest program. If forced, it fills the cells, provided it misses one row."""
        closest, missed = self._search.closest()
        filled = evolve(filled, closest=closest and inline(closest), missed=missed)
        if not (self._force and _is_slip(missed, self._sheet)) or filled.result.interrupted:
            return Outcome(filled, None)
        sheet, result = self._sheet.without(missed), self._search.without_slip(filled.result)
        doubt = f"the program does not fit row {missed[0]}, which it takes for a slip"
        rule = self._rule(Choice(result, sheet, self._search), sheet, is_strict=False)
        rule = evolve(rule, doubts=[doubt])
        filled = with_program(evolve(filled, result=result, exceptions=missed), rule)
        return Outcome(with_cells(filled, Guesses(rule), force=True), rule)

    def _rule(
        self, choice: Choice, sheet: Sheet, is_strict: bool, rivals: Sequence[Rival] = ()
    ) -> Rule:
        body = inline(choice.body)
        by_other_keys = (rival for each in self._lookups for rival in each.rivals(body))
        rivals = [*choice.rivals(Likeness(body, sheet, is_strict)), *by_other_keys, *rivals]
        return Rule(sheet=sheet, body=body, rivals=rivals, is_strict=is_strict)


def _new_row(guesses: Guesses, rule: Rule) -> int | None:
    """None if each row repeats an example, so that to memorise them is right."""
    sheet = rule.sheet
    known, rows = set(map(sheet.key, sheet.inputs)), (*guesses.causes, *sheet.open_rows)
    if lookups_in(rule.body):  # only a key that comes again can bear one out
        rows = (*filter(guesses.texts.get, rows), *rows)
    return next((row for row in rows if sheet.key(sheet.open_rows[row]) not in known), None)
