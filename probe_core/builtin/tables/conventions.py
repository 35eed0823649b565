"""A rule reads dates and numbers as its examples spelt them. Another table may differ."""

from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice

from attrs import evolve

from probe_core.builtin.tables.hooks import Convention
from probe_core.builtin.tables.rules import Rival, Rule
from probe_core.plugin import UNDEFINED, Apply, Term, Variable, substitute, subterms

_ROWS_TRIED = 2000

_SLIPS = 0.1
"""The cells that only another convention reads are slips, if there are so few for each of ours."""


def respelt(
    texts: Sequence[str], rows: Sequence[int], typed: Container[int], column: Variable, rule: Rule
) -> Sequence[str]:
    """The column, with its typed cells spelt as the rule reads it: 1.125 may have to be `1,125`."""
    own = (each for step, each in _conventions(rule) if step.arguments[0] == column)
    if not typed or (convention := next(own, None)) is None:
        return texts

    @cache
    def spelt(text: str) -> str:
        with suppress(ValueError):
            return convention.respelt(text)
        return text

    return [spelt(text) if row in typed else text for row, text in zip(rows, texts)]


def with_other_conventions(rule: Rule) -> Rule:
    """Where a table has `03/25/2024`, a rule for days first does not settle its `04/05/2024`."""
    sheet, rivals = rule.sheet, list(rule.rivals)
    rows = list(islice(sheet.open_rows.values(), 0, None, 1 + len(sheet.open_rows) // _ROWS_TRIED))

    def read_by(step: Term) -> set[int]:
        return {at for at, value in enumerate(sheet.run(step, rows)) if value is not UNDEFINED}

    for step, convention in _conventions(rule):
        for other in convention.others:
            ours, theirs = read_by(step), read_by(other)
            if len(theirs - ours) > _SLIPS * len(ours - theirs):
                rivals.append(Rival(substitute(rule.body, {step: other}), "as good"))
    return evolve(rule, rivals=rivals)


def _conventions(rule: Rule) -> Iterator[tuple[Apply, Convention]]:
    plugins = rule.sheet.problem.plugins
    for step in dict.fromkeys(subterms(rule.body)):
        ask = plugins.hooks([step.sort]).probe_convention
        if isinstance(step, Apply) and step.arguments and (convention := ask(term=step)):
            yield step, convention
