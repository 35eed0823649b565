"""`fill`: a table is read, each of its targets is filled, and it is written."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from numbers import Real
from typing import Any

from attrs import evolve

from probe_core import Observer, load_plugins
from probe_core.builtin.tables.applying import applied
from probe_core.builtin.tables.deciding import Outcome, learned
from probe_core.builtin.tables.formats.opening import check_apart, is_same_file, opened
from probe_core.builtin.tables.formats.table import Addition, Table, places_of
from probe_core.builtin.tables.outcome import Filled
from probe_core.builtin.tables.posing import Posing
from probe_core.builtin.tables.rule_files import FilePath, RuleFile, load_rules
from probe_core.builtin.tables.rules import Rule
from probe_core.builtin.tables.sheet import Sheet
from probe_core.plugin import OutputFile, Plugins, ProbeError, warn


def fill(
    table: Any,
    target: str | Sequence[str] | None = None,
    *,
    output: FilePath | None = None,
    inputs: Sequence[str] = (),
    types: Mapping[str, str] | None = None,
    blank: str | None = None,
    sheet: str | None = None,
    rule: FilePath | None = None,
    save_rule: FilePath | None = None,
    encoding: str | None = None,
    plugins: Iterable[object] = (),
    timeout: float | None = 10,
    memory: int | str | None = None,
    observer: Observer | None = None,
    name: str = "<input>",
    force: bool = False,
) -> Filled:
    """Fills the empty cells of each `target` column, from its examples or by a saved `rule`.

    The table is a data frame, or the path or the bytes of a CSV file or a workbook. `inputs` are
    the columns that a program may read; by default, all the others. `types` gives the columns that
    are not text their sorts. `output` is written only if there is a program to trust. A cell that
    the examples do not settle stays empty, unless `force` asks for a guess.
    """
    targets, inputs = _names(target), _names(inputs)
    seconds = math.inf if timeout is None else timeout
    if not (isinstance(seconds, Real) and seconds >= 0):
        raise ProbeError(f"the timeout must be a number of seconds, not {timeout!r}")
    if rule is None and not targets:
        raise ProbeError("name a target column to fill, or a saved rule")
    if rule is not None and (inputs or types):
        raise ProbeError("a saved rule has its own inputs and types")
    if rule is not None and save_rule is not None:
        raise ProbeError("a rule is either applied, or learned and saved")
    types = {str(own): getattr(kind, "__name__", str(kind)) for own, kind in (types or {}).items()}
    check_apart("the rule", rule or save_rule, {"the table": table, "the output": output})
    output_file = None if output is None else OutputFile(output)
    saving_file = None if save_rule is None else RuleFile(save_rule)
    registry = load_plugins(*plugins)
    registry.load("fill")
    try:
        saved = {} if rule is None else _chosen(rule, targets, registry)
        parsed = opened(table, name, _known_column(saved, targets), encoding, sheet)
        if output is not None:
            parsed.check_output(os.fspath(output), is_source=is_same_file(output, table))
        posing = Posing(
            parsed, registry, list(saved) or targets, None if blank is None else str(blank)
        )
        given = {own: posing.given(own) for own in saved}
        rules = {own: posing.to_apply(each, given[own]) for own, each in saved.items()}
        sheets = {own: posing.to_learn(own, inputs, types) for own in targets if not saved}
    finally:
        registry.warn_of_failures()
    outcomes = {}
    for own, known in rules.items():
        outcomes[own] = Outcome(applied(known, given[own], force), known)
    for own, each in sheets.items():
        outcomes[own] = learned(each, seconds, memory, observer or Observer(), force)
        if outcomes[own].filled.result.interrupted:
            return _whole({own: outcomes[own].filled}, parsed)
    filled = _written(outcomes, sheets, parsed)
    if output_file and filled.data is not None:
        output_file.write(filled.data)
    if saving_file:
        _save(outcomes, parsed, saving_file)
    return filled


def _names(given: object) -> list[str]:
    """A frame's columns may be numbered."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(dict.fromkeys(map(str, given)))
    return [] if given is None else [str(given)]


def _chosen(path: FilePath, targets: Sequence[str], plugins: Plugins) -> dict[str, Rule]:
    """The rules for those targets, or else all that the file has."""
    rules = load_rules(path, plugins)
    headings = [each.sheet.target for each in rules]
    for target in targets:
        if not places_of(target, headings):
            cause = f"the rule fills {', '.join(map(repr, headings))}, and not {target!r}"
            raise ProbeError(cause, os.fspath(path))
    return {target: rules[places_of(target, headings)[0]] for target in targets or headings}


def _known_column(saved: Mapping[str, Rule], targets: Sequence[str]) -> str:
    """One that the table must have. It may lack the target of a rule."""
    read = (column.heading for rule in saved.values() for column in rule.needed_columns)
    return next(read, None) or next(iter(saved or targets))


def _written(outcomes: Mapping[str, Outcome], sheets: Mapping[str, Sheet], table: Table) -> Filled:
    """With the new cells of each target that has a rule. The others stay as they are."""
    columns, additions = {}, []
    for target, (filled, rule) in outcomes.items():
        if rule:
            sheet = rule.sheet
            examples = sheet.texts(sheet.outputs)
            inputs = [column.heading for column in rule.needed_columns]
            addition = Addition(sheet.target, filled.values, sheet.style, examples, inputs)
            filled = _without(table.misfits(addition), filled)
            additions.append(addition._replace(texts=filled.values))
        columns[target] = filled
    if not additions:
        return _whole(columns, table)
    content = table.written(additions)
    holder = {"data" if isinstance(content, bytes) else "frame": content}
    for target in (target for target, outcome in outcomes.items() if outcome.rule):
        columns[target] = evolve(columns[target], **holder)
    left = (columns[t].empty if rule else sheets[t].open_rows for t, (_, rule) in outcomes.items())
    return evolve(_whole(columns, table), empty=list(dict.fromkeys(chain(*left))), **holder)


def _without(misfits: Sequence[int], filled: Filled) -> Filled:
    if not (rows := set(misfits)):
        return filled
    values = {row: text for row, text in filled.values.items() if row not in rows}
    return evolve(filled, values=values, empty=[*filled.empty, *misfits], misfits=misfits)


def _whole(columns: Mapping[str, Filled], table: Table) -> Filled:
    columns = {target: evolve(each, encoding=table.encoding) for target, each in columns.items()}
    return evolve(next(iter(columns.values())), columns=columns)


def _save(outcomes: Mapping[str, Outcome], table: Table, file: RuleFile) -> None:
    """A rule for just some of the targets would pass for one that fills them all."""
    rules = [outcome.rule for outcome in outcomes.values() if outcome.rule]
    if not (lacking := [target for target, each in outcomes.items() if not each.is_trusted]):
        file.save(rules, table)
    elif rules:
        warn(f"no rule is saved, since {lacking[0]!r} has no program to trust with other rows")
