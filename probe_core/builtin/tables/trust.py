"""Whether a program that fits a table's examples may be trusted with the other rows at all."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from attrs import evolve

from probe_core.builtin.tables.grammars import has_pieces, is_only_text, is_piece
from probe_core.builtin.tables.hooks import Value
from probe_core.builtin.tables.learning import SHORT, ColumnSearch
from probe_core.builtin.tables.likeness import Likeness, glues_digits, is_copy, is_join
from probe_core.builtin.tables.lookups.finding import Evidence, Lookup
from probe_core.builtin.tables.settling import Guesses
from probe_core.builtin.tables.sheet import Inputs, Sheet
from probe_core.plugin import (
    UNDEFINED,
    Apply,
    Function,
    Literal,
    Term,
    Variable,
    is_operator,
    signs_of_memorising,
    substitute,
    subterms,
)

_PLAIN_TEST = 4
"""The nodes of a condition such as `(str.contains (text.lower note) "paid")`."""

_MEMORISED = 20
"""If one example adds so many nodes to the program, it surely is a slip."""

_FEW_ROWS = 4
_MOST_PARTS = 20

_DIGITS = re.compile(r"\W?\d+\W?")
_QUANTITY = re.compile(r"\D{0,3}?(-?(?:0|[1-9]\d{0,5})(?:\.\d+)?)\D{0,8}")


class Trust:
    """Judges by the examples first, and by the unfilled rows once they are computed."""

    def __init__(self, body: Term, sheet: Sheet, search: ColumnSearch) -> None:
        self._body, self._sheet, self._search = body, sheet, search
        rows, (function, program, examples) = list(sheet.examples), _over_columns(body, sheet)
        signs = signs_of_memorising(function, search.grammars.default, program, examples)
        self.singled_out = alone = [rows[at] for at in signs.singled_out]
        """The rows of the examples that have a part of the program to themselves."""
        self.doubts = list(signs.doubts([f"row {row}" for row in alone]))
        is_long = signs.program_bits > signs.output_bits and body.size > SHORT
        self.is_refused = is_long or (len(alone) > 1 and 3 * len(alone) > len(rows))
        if is_long and not self.doubts:
            self.doubts.append("the program is as long as the outputs that it explains")
        self.is_contorted = bool(self.doubts) or _has_optional_part(body, sheet)
        """It may hold only for inputs that have the very shape of an example's."""
        if not self.is_refused and (size := self._largest_unsupported()):
            self.doubts.append(f"a part of {size} nodes is longer than the text that it explains")
            self.is_refused = size > 2 * SHORT
        for doubt in _by_chance(body, sheet):
            self._refuse(doubt)
        if search.suspects(body, _MEMORISED) or self._has_slip():
            self._refuse(f"most of the program is there for row {search.suspects(body)[0]} alone")

    def weigh(self, guesses: Guesses, lookups: Sequence[Lookup]) -> None:
        """Refuses a program that makes no sense of most unfilled rows."""
        if any(each.evidence is Evidence.NONE for each in lookups):
            self._refuse("too few examples share a key to show that it is looked up")
        texts = guesses.texts
        if has_pieces(self._body):
            faults = {"empty": _unread(self._body, self._sheet, guesses.rows("nothing"))}
        else:
            faults = {"unlike all the examples": _strange(self._sheet, texts)}
        if self.is_contorted:
            faults["not settled by the examples"] = list(guesses.causes)
        for fault, rows in faults.items():
            if len(rows) >= _FEW_ROWS and 2 * len(rows) > len(texts):
                self._refuse(f"{len(rows):,} of its {len(texts):,} cells are {fault}")
                return

    def _refuse(self, doubt: str) -> None:
        self.doubts.append(doubt)
        self.is_refused = True

    def _has_slip(self) -> bool:
        """A far simpler program misses one example, although that is like the rest."""
        sheet, (simpler, rows) = self._sheet, self._search.closest()
        if simpler is None or not self._search.suspects(self._body):
            return False
        likeness = Likeness(simpler, sheet.without(rows), is_strict=not has_pieces(simpler))
        values = sheet.values([likeness.body], sheet.only(rows).inputs)
        return values[likeness.body][0] is not UNDEFINED and not any(likeness.failures(values))

    def _largest_unsupported(self) -> int:
        """Text copied from the inputs makes outputs long, which can hide a memorising part."""
        body, sheet, grammar = self._body, self._sheet, self._search.grammars.default
        parts = [part for part in subterms(body) if part.sort == body.sort and part.size > SHORT]
        for part in sorted(parts, key=lambda part: -part.size)[:_MOST_PARTS]:
            pairs = [(xs, y) for xs, y in zip(sheet.inputs, sheet.run(part)) if y is not UNDEFINED]
            if pairs and signs_of_memorising(sheet.function, grammar, part, pairs).is_too_long:
                return part.size
        return 0


def _over_columns(body: Term, sheet: Sheet) -> tuple[Function, Term, list[tuple[Inputs, Value]]]:
    """A piece of plain text counts as a column: one accent in each of two names is no slip."""
    pieces = [part for part in subterms(body) if is_piece(part) and is_only_text(part)]
    columns: dict[Term, Variable] = {piece: Variable(str(piece), piece.sort) for piece in pieces}
    function = evolve(sheet.function, parameters=(*sheet.function.parameters, *columns.values()))
    rows = zip(sheet.inputs, sheet.outputs, *map(sheet.run, columns))
    examples = [((*inputs, *texts), output) for inputs, output, *texts in rows]
    return function, substitute(body, columns), examples


def _joins(body: Term) -> Iterator[Term]:
    return filter(is_join, subterms(body))


def _has_optional_part(body: Term, sheet: Sheet) -> bool:
    """In a long program, a part that only some examples have is a condition in disguise."""
    columns = (sheet.run(part) for join in _joins(body) for part in join.arguments)
    return body.size > SHORT and any(any(texts) and not all(texts) for texts in columns)


def _by_chance(body: Term, sheet: Sheet) -> Iterator[str]:
    if any(_splices_a_word(join, sheet) for join in _joins(body)):
        yield "it pieces together a word or number that the input has whole"
    if glues_digits(body, sheet):
        yield "it joins digits to some of the numbers, and the examples may mean arithmetic"
    conditions = [part.arguments[0] for part in subterms(body) if is_operator(part, "ite")]
    if any(_is_far_fetched(condition, sheet) for condition in conditions):
        yield "its condition is so intricate that it may part the examples by chance"
    if any(_seeks_digits(condition, sheet) for condition in conditions):
        yield "its condition looks for digits, which so few examples may share by chance"
    if any(_compares_digits(condition, sheet) for condition in conditions):
        yield "it tells numbers apart by their digits, and the examples may mean their size"


def _splices_a_word(join: Term, sheet: Sheet) -> bool:
    """Its text is always a copy from the inputs, and yet has a seam inside a word."""
    judge, inputs, texts = sheet.plausibility, sheet.inputs, sheet.run(join)
    if not all(is_copy(text, *row) for text, row in zip(texts, inputs)):
        return False
    return any(
        judge.is_fragment(part, [text]) and not judge.is_fragment(text, row)
        for argument in join.arguments
        for part, text, row in zip(sheet.run(argument), texts, inputs)
    )


def _is_far_fetched(condition: Term, sheet: Sheet) -> bool:
    """An example says one bit of a condition, and there are thousands of such tests on text."""
    parts = list(subterms(condition))
    symbols = len({part.operator if isinstance(part, Apply) else part for part in parts})
    reads_text = any(_uses_as_text(condition, sheet))
    return reads_text and condition.size > _PLAIN_TEST and len(sheet.examples) < 2 * symbols


def _seeks_digits(condition: Term, sheet: Sheet) -> bool:
    """A code may be known by its first digits. Others recur in any few dates or amounts."""
    constants = (part.value for part in subterms(condition) if isinstance(part, Literal))
    sought = [each for each in constants if isinstance(each, str) and _DIGITS.fullmatch(each)]
    if not sought or len(sheet.examples) >= 2 * _PLAIN_TEST:
        return False
    cells = [cell for column in _uses_as_text(condition, sheet) for cell in sheet.run(column)]
    return any(
        digits in cell and not cell.startswith(digits) for digits in sought for cell in cells
    )


def _uses_as_text(condition: Term, sheet: Sheet) -> Iterator[Variable]:
    """The columns of text that it does not just read as a number or a date."""
    for part in subterms(condition):
        for column in (each for each in part.arguments if isinstance(each, Variable)):
            if column.sort.type is str and not (is_piece(part) or _converts(part, column, sheet)):
                yield column


def _compares_digits(condition: Term, sheet: Sheet) -> bool:
    """Whether it reads a number as text, where a threshold would part the examples as well."""
    truths = sheet.run(condition)
    for column in _uses_as_text(condition, sheet):
        cells = sheet.run(column)
        if all(numerals := list(map(_QUANTITY.fullmatch, cells))) and not _are_cases(cells, truths):
            ordered = sorted(zip((float(each[1]) for each in numerals if each), truths))
            if len(list(groupby(truth for _, truth in ordered))) <= 2:
                return True
    return False


def _converts(part: Term, column: Term, sheet: Sheet) -> bool:
    return part.sort.type is int and list(map(str, sheet.run(part))) == sheet.run(column)


def _are_cases(cells: Sequence[str], truths: Sequence[bool]) -> bool:
    """Whether a sign or a unit tells them apart, whatever their digits."""
    kinds = {(re.sub(r"\d+", "0", cell), truth) for cell, truth in zip(cells, truths)}
    return len(dict(kinds)) == len(kinds)


def _strange(sheet: Sheet, texts: Mapping[int, str]) -> list[int]:
    """The rows whose cell is broken; or has another shape, where all the examples have one."""
    judge, shapes = sheet.plausibility, sheet.output_shapes
    is_uniform = len(shapes) == 1 and len(sheet.examples) >= _FEW_ROWS
    return [
        row
        for row, text in texts.items()
        if judge.is_broken(text, sheet.open_rows[row])
        or (is_uniform and judge.shape(text) not in shapes)
    ]


def _unread(body: Term, sheet: Sheet, empty: Sequence[int]) -> list[int]:
    """For pieces, shapes say little: a number's changes with its sign and size.

    What counts is the rows that could not be read although they have digits, as "n/a" has not.
    A row in which a piece found nothing was read: most notes may have no invoice number.
    """
    rows = [row for row in empty if any(map(str.isdigit, str(sheet.open_rows[row])))]
    values = sheet.run(body, [sheet.open_rows[row] for row in rows])
    return [row for row, value in zip(rows, values) if value is UNDEFINED]
