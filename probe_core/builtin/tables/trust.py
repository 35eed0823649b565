"""Whether a program that fits a table's examples may be trusted with the other rows at all."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from attrs import evolve, frozen

from probe_core.builtin.tables.grammars import has_pieces, is_piece
from probe_core.builtin.tables.learning import ColumnSearch
from probe_core.builtin.tables.likeness import Likeness, is_copy, is_join
from probe_core.builtin.tables.settling import Guesses
from probe_core.builtin.tables.sheet import Sheet
from probe_core.plugin import (
    UNDEFINED,
    Apply,
    Grammar,
    Plugins,
    Term,
    Variable,
    is_operator,
    signs_of_memorising,
    subterms,
)

_SHORT = 10
"""A program of up to so many nodes can be read and judged, however little its outputs say."""

_PLAIN_TEST = 4
"""The symbols of a condition such as `(str.contains (text.lower note) "paid")`."""

_FEW_ROWS = 4
_MOST_PARTS = 20

_QUANTITY = re.compile(r"\D{0,3}?(-?(?:0|[1-9]\d{0,5})(?:\.\d+)?)\D{0,8}")


@frozen
class Trust:
    doubts: tuple[str, ...]
    singled_out: Sequence[int]
    """The rows of the examples that have a part of the program to themselves."""
    is_contorted: bool
    """It may hold only for inputs that have the very shape of an example's."""
    is_refused: bool

    def given(self, body: Term, sheet: Sheet, guesses: Guesses) -> "Trust":
        """With what the program makes of the unfilled rows."""
        texts = guesses.texts
        if has_pieces(body):
            faults = {"empty": _unread(sheet, texts)}
        else:
            faults = {"unlike all the examples": _strange(sheet, texts)}
        if self.is_contorted:
            faults["not settled by the examples"] = list(guesses.causes)
        for fault, rows in faults.items():
            if len(rows) >= _FEW_ROWS and 2 * len(rows) > len(texts):
                doubt = f"{len(rows):,} of its {len(texts):,} cells are {fault}"
                return evolve(self, doubts=(*self.doubts, doubt), is_refused=True)
        return self


def trust(body: Term, sheet: Sheet, search: ColumnSearch, plugins: Plugins) -> Trust:
    examples = [(example.inputs, example.output) for example in sheet.examples]
    grammar = search.grammars.default
    found = signs_of_memorising(sheet.function, grammar, body, examples)
    singled_out = [sheet.examples[at].row for at in found.singled_out]
    doubts = list(found.doubts([f"row {row}" for row in singled_out]))
    is_long = found.program_bits > found.output_bits and body.size > _SHORT
    is_plain = is_long or (len(singled_out) > 1 and 3 * len(singled_out) > len(examples))
    if is_long and not doubts:
        doubts.append("the program is as long as the outputs that it explains")
    is_contorted = bool(doubts) or (body.size > _SHORT and _has_optional_part(body, sheet))
    if not doubts and (size := _largest_unsupported(body, sheet, grammar)):
        doubts.append(f"a part of {size} nodes is longer than the text that it explains")
        is_plain = size > 2 * _SHORT
    grounds = [*_by_chance(body, sheet)]
    if search.is_built_around_one(body) or _has_slip(body, sheet, search, plugins):
        grounds.append(f"most of the program is there for row {search.suspects(body)[0]} alone")
    return Trust((*doubts, *grounds), singled_out, is_contorted, is_plain or bool(grounds))


def _has_slip(body: Term, sheet: Sheet, search: ColumnSearch, plugins: Plugins) -> bool:
    """A far simpler program misses one example, although that is of the same kind as the rest."""
    simpler, rows = search.closest()
    if simpler is None or not search.suspects(body):
        return False
    others = sheet.without(rows)
    [missed] = (example.inputs for example in sheet.examples if example.row in rows)
    likeness = Likeness(simpler, others, plugins, is_strict=not has_pieces(simpler))
    values = sheet.values([likeness.body], [missed])
    return values[likeness.body][0] is not UNDEFINED and not any(likeness.failures(values))


def _largest_unsupported(body: Term, sheet: Sheet, grammar: Grammar) -> int:
    """Text copied from the inputs makes outputs long, which can hide a memorising part."""
    inputs = [example.inputs for example in sheet.examples]
    parts = [part for part in subterms(body) if part.sort == body.sort and part.size > _SHORT]
    for part in sorted(parts, key=lambda part: -part.size)[:_MOST_PARTS]:
        values = sheet.run(part, inputs)
        examples = [pair for pair in zip(inputs, values) if pair[1] is not UNDEFINED]
        if examples and signs_of_memorising(sheet.function, grammar, part, examples).is_too_long:
            return part.size
    return 0


def _joins(body: Term) -> Iterator[Term]:
    return filter(is_join, subterms(body))


def _has_optional_part(body: Term, sheet: Sheet) -> bool:
    """A part that only some examples have is a condition in disguise."""
    inputs = [example.inputs for example in sheet.examples]
    columns = (sheet.run(part, inputs) for join in _joins(body) for part in join.arguments)
    return any(any(texts) and not all(texts) for texts in columns)


def _by_chance(body: Term, sheet: Sheet) -> Iterator[str]:
    if any(_splices_a_word(join, sheet) for join in _joins(body)):
        yield "it pieces together a word or number that the input has whole"
    conditions = [part.arguments[0] for part in subterms(body) if is_operator(part, "ite")]
    if any(_is_far_fetched(condition, sheet) for condition in conditions):
        yield "its condition is so intricate that it may part the examples by chance"
    if any(_compares_digits(condition, sheet) for condition in conditions):
        yield "it tells numbers apart by their digits, and the examples may mean their size"


def _splices_a_word(join: Term, sheet: Sheet) -> bool:
    """Its text is always a copy from the inputs, and yet has a seam inside a word."""
    judge, inputs = sheet.plausibility, [example.inputs for example in sheet.examples]
    texts = sheet.run(join, inputs)
    if not all(is_copy(text, *row) for text, row in zip(texts, inputs)):
        return False
    return any(
        judge.is_fragment(part, [text]) and not judge.is_fragment(text, row)
        for argument in join.arguments
        for part, text, row in zip(sheet.run(argument, inputs), texts, inputs)
    )


def _is_far_fetched(condition: Term, sheet: Sheet) -> bool:
    """An example says one bit of a condition, and there are thousands of such tests on text."""
    parts = list(subterms(condition))
    symbols = len({part.operator if isinstance(part, Apply) else part for part in parts})
    reads_text = any(_uses_as_text(condition, sheet))
    return reads_text and symbols > _PLAIN_TEST and len(sheet.examples) < 2 * symbols


def _uses_as_text(condition: Term, sheet: Sheet) -> Iterator[Variable]:
    """The columns of text that it does not just read as a number or a date."""
    for part in subterms(condition):
        for column in (each for each in part.arguments if isinstance(each, Variable)):
            if column.sort.type is str and not (is_piece(part) or _converts(part, column, sheet)):
                yield column


def _compares_digits(condition: Term, sheet: Sheet) -> bool:
    """Whether it reads a number as text, where a threshold would part the examples as well."""
    truths = sheet.run(condition, [example.inputs for example in sheet.examples])
    for column in _uses_as_text(condition, sheet):
        cells = sheet.run(column, [example.inputs for example in sheet.examples])
        if all(numerals := list(map(_QUANTITY.fullmatch, cells))) and not _are_cases(cells, truths):
            ordered = sorted(zip((float(each[1]) for each in numerals if each), truths))
            if len(list(groupby(truth for _, truth in ordered))) <= 2:
                return True
    return False


def _converts(part: Term, column: Term, sheet: Sheet) -> bool:
    inputs = [example.inputs for example in sheet.examples]
    texts = map(str, sheet.run(part, inputs))
    return part.sort.type is int and list(texts) == sheet.run(column, inputs)


def _are_cases(cells: Sequence[str], truths: Sequence[bool]) -> bool:
    """Whether a sign or a unit tells them apart, whatever their digits."""
    kinds = {(re.sub(r"\d+", "0", cell), truth) for cell, truth in zip(cells, truths)}
    return len(dict(kinds)) == len(kinds)


def _strange(sheet: Sheet, texts: Mapping[int, str]) -> list[int]:
    """The rows whose cell is broken; or has another shape, where all the examples have one."""
    judge = sheet.plausibility
    shapes = {judge.shape(sheet.text(example.output)) for example in sheet.examples}
    is_uniform = len(shapes) == 1 and len(sheet.examples) >= _FEW_ROWS
    return [
        row
        for row, text in texts.items()
        if judge.is_broken(text, sheet.open_rows[row])
        or (is_uniform and judge.shape(text) not in shapes)
    ]


def _unread(sheet: Sheet, texts: Mapping[int, str]) -> list[int]:
    """For pieces, shapes say little: a number's changes with its sign and size.

    What counts is the rows that were left empty although they have digits, as "n/a" has not.
    """
    empty = (row for row, text in texts.items() if not text)
    return [row for row in empty if any(map(str.isdigit, str(sheet.open_rows[row])))]
