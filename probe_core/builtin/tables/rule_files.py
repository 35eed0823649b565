"""Rule files, which carry what was learned to another table on another day."""

import json
import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, get_args

from attrs import evolve

from probe_core.builtin.tables.formats.table import Style, Table, places_of
from probe_core.builtin.tables.formats.typed import Kind
from probe_core.builtin.tables.rules import Rival, Rule, Standing, readable
from probe_core.builtin.tables.sheet import Column, Sheet, cell_of, value_in
from probe_core.plugin import (
    Function,
    OutputFile,
    Plugins,
    ProbeError,
    Problem,
    Sort,
    Term,
    Variable,
    read_existing,
    read_sort,
    read_term,
    read_versioned,
)

FilePath = str | os.PathLike[str]

VERSION = 1

_MOST_EXAMPLES, _MOST_CHARACTERS = 1000, 1 << 20
"""A rule keeps no more of its examples. With fewer of them, fewer rows are like one."""
_MOST_RIVALS, _LARGEST_PROGRAM = 300, 2000

_JSON_NAMES = {str: "text", list: "a list", dict: "an object", bool: "true or false"}


class RuleFile:
    """One that is to be saved to. It is refused at once if it holds anything but a rule."""

    def __init__(self, path: FilePath) -> None:
        self._file = OutputFile(path)
        self._earlier = read_existing(path, "a rule", _entries) or []

    def save(self, rules: Sequence[Rule], table: Table) -> None:
        """What it has for the table's other columns stays."""
        entries = {rule.sheet.target: _content(rule, table) for rule in rules}
        earlier = {_target(entry): entry for entry in self._earlier if table.has(_target(entry))}
        listed = ", ".join(map(_laid_out, (earlier | entries).values()))
        text = f'{{"version": {VERSION}, "rule": [{listed}]}}\n'
        self._file.write(text.encode(errors="backslashreplace"))  # as JSON writes a lone surrogate


def load_rules(path: FilePath, plugins: Plugins) -> list[Rule]:
    rules = []
    for number, content in enumerate(_entries(path), 1):
        try:
            rules.append(_rule(content, plugins))
        except ValueError as error:
            raise ProbeError(f"entry {number}: {error}", os.fspath(path)) from None
    return rules


def _entries(path: FilePath) -> list[Any]:
    listed = read_versioned(path, "rule", VERSION)["rule"]
    try:
        if isinstance(listed, list) and list(map(_target, listed)):
            return listed
    except ValueError as error:
        raise ProbeError(f"in each entry, {error}", os.fspath(path)) from None
    raise ProbeError('"rule" must be a list with an entry for each column', os.fspath(path))


def _target(entry: object) -> str:
    return str(_field(_field(entry, "target", dict), "column", str))


def _laid_out(entry: Mapping[str, Any]) -> str:
    """A line for each field, and for each item of a list."""
    dumps, lines = partial(json.dumps, ensure_ascii=False), []
    for name, value in entry.items():
        if isinstance(value, list) and value:
            items = ",".join(f"\n    {dumps(item)}" for item in value)
            lines.append(f'\n  "{name}": [{items}\n  ]')
        else:
            lines.append(f'\n  "{name}": {dumps(value)}')
    return "{" + ",".join(lines) + "\n}"


def _content(rule: Rule, table: Table) -> dict[str, Any]:
    def has_a_name(column: Column) -> bool:
        return bool(column.heading) and len(places_of(column.heading, table.columns)) == 1

    rule = rule.narrowed(has_a_name)
    sheet, function = rule.sheet, rule.sheet.function
    for column in (each for each in sheet.columns if not has_a_name(each)):
        cause = f"a rule finds columns by name: give the one of {column.place} a name of its own"
        raise ProbeError(cause, table.name)
    inputs = zip(sheet.columns, function.parameters)
    return {
        "target": _column(sheet.target, function.name, function.sort),
        "inputs": [_column(column.heading, each.name, each.sort) for column, each in inputs],
        "program": readable(rule.body),
        "doubts": list(rule.doubts),
        "strict": rule.is_strict,
        "style": sheet.style._asdict(),
        "examples": _examples(sheet),
        "rivals": [
            {
                "program": readable(rival.body),
                "standing": rival.standing,
                "whole_parts": list(map(readable, rival.whole_parts)),
            }
            for rival in rule.rivals
        ],
    }


def _column(heading: str, name: str, sort: Sort) -> dict[str, str]:
    return {"column": heading, "name": name, "type": str(sort)}


def _examples(sheet: Sheet) -> list[dict[str, Any]]:
    sorts = [parameter.sort for parameter in sheet.function.parameters]
    kept, room = {}, _MOST_CHARACTERS
    for row in sheet.varied(zip(sheet.examples, sheet.inputs), _MOST_EXAMPLES):
        inputs, output = sheet.examples[row]
        cells, wanted = list(map(cell_of, inputs, sorts)), sheet.text(output)
        total = {"total_in": sheet.totals[row]} if row in sheet.totals else {}
        kept[row] = {"inputs": cells, "output": wanted, **total}
        if (room := room - sum(map(len, [*cells, wanted]))) < 0:
            break
    return [kept[row] for row in sorted(kept)]


def _rule(content: object, plugins: Plugins) -> Rule:
    target, result = _variable(_field(content, "target", dict), plugins)
    inputs = [_variable(each, plugins) for each in _field(content, "inputs", list)]
    parameters = tuple(variable for _, variable in inputs)
    if len({each.name for each in parameters}) < len(parameters):
        raise ValueError('two inputs have the same "name"')
    function = Function(result.name, parameters, result.sort)
    columns = [Column(heading) for heading, _ in inputs]
    problem = Problem((function,), (), plugins=plugins)
    sheet = _sheet(_field(content, "examples", list), problem, columns, target)
    rivals = _field(content, "rivals", list)
    if len(rivals) > _MOST_RIVALS:
        raise ValueError(f"there may be at most {_MOST_RIVALS} rivals")
    rule = Rule(
        sheet=evolve(sheet, style=_style(_field(content, "style", dict))),
        body=_program(content, problem),
        rivals=[_rival(each, problem) for each in rivals],
        is_strict=_field(content, "strict", bool),
        doubts=_texts(content, "doubts"),
    )
    for row in sheet.misses(rule.body):
        raise ValueError(f"the program does not give the output of example {-row}")
    # An example that was added by hand rules some out.
    return evolve(rule, rivals=[each for each in rule.rivals if not any(sheet.misses(each.body))])


def _sheet(listed: list[Any], problem: Problem, columns: list[Column], target: str) -> Sheet:
    """Its examples are rows -1, -2 and so on, which no table has."""
    function, plugins = problem.functions[0], problem.plugins
    if not 0 < len(listed) <= _MOST_EXAMPLES:
        raise ValueError(f"there must be from 1 to {_MOST_EXAMPLES:,} examples")
    examples, totals, truths = {}, dict[int, str](), dict[bool, str]()
    for number, content in enumerate(listed, 1):
        try:
            cells, wanted = _texts(content, "inputs"), _field(content, "output", str)
            if len(cells) != len(columns):
                raise ValueError("it must have one cell for each input")
            inputs = (value_in(c, p.sort, plugins) for c, p in zip(cells, function.parameters))
            output = value_in(wanted, function.sort, plugins)
            examples[-number] = tuple(inputs), output
            totals |= {-number: _field(content, "total_in", str)} if "total_in" in content else {}
            truths |= {output: wanted} if function.sort.type is bool else {}
        except ValueError as error:
            raise ValueError(f"example {number}: {error}") from None
    return Sheet(problem, columns, target, examples, {}, totals=totals, truths=truths)


def _variable(content: object, plugins: Plugins) -> tuple[str, Variable]:
    """With its column's heading."""
    heading, name = _field(content, "column", str), _field(content, "name", str)
    if not (heading.strip() and name and name.isprintable()) or {"|", "\\"} & set(name):
        raise ValueError(f"{heading!r:.60} and {name!r:.60} are no column and name")
    return heading, Variable(name, read_sort(_field(content, "type", str), plugins))


def _program(content: object, problem: Problem) -> Term:
    term, sort = _term(_field(content, "program", str), problem), problem.functions[0].sort
    if term.sort != sort:
        raise ValueError(f"a program gives {term.sort}, and the target is {sort}")
    return term


def _term(text: str, problem: Problem) -> Term:
    try:
        term = read_term(text, problem.functions[0].parameters, problem.plugins)
    except ValueError as error:
        raise ValueError(f"{text!r:.60}: {error}") from None
    if term.size > _LARGEST_PROGRAM:
        raise ValueError(f"a program may have at most {_LARGEST_PROGRAM:,} nodes")
    return term


def _rival(content: object, problem: Problem) -> Rival:
    return Rival(
        _program(content, problem),
        _one_of(content, "standing", get_args(Standing)),
        [_term(text, problem) for text in _texts(content, "whole_parts")],
    )


def _style(content: object) -> Style:
    kind = _one_of(content, "kind", get_args(Kind))
    return Style(kind, _field(content, "number_format", str), _field(content, "guarded", str))


def _field(content: object, name: str, kind: type) -> Any:
    if not isinstance(content, dict) or not isinstance(content.get(name), kind):
        raise ValueError(f'expected "{name}" with {_JSON_NAMES[kind]}')
    return content[name]


def _texts(content: object, name: str) -> list[str]:
    texts: list[str] = _field(content, name, list)
    if not all(isinstance(each, str) for each in texts):
        raise ValueError(f'expected "{name}" with a list of texts')
    return texts


def _one_of(content: object, name: str, choices: Sequence[str]) -> Any:
    if (choice := _field(content, name, str)) not in choices:
        raise ValueError(f'"{name}" must be one of {", ".join(map(repr, choices))}')
    return choice
