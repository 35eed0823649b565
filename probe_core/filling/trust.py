"""Whether a program that fits a table's examples may be trusted with the other rows."""

import re
from collections.abc import Collection, Mapping

from attrs import frozen

from probe_core.filling.learning import ColumnSearch
from probe_core.filling.pieces import has_pieces, is_piece
from probe_core.filling.sheet import Sheet
from probe_core.problem.grammar import Grammar
from probe_core.problem.sorts import UNDEFINED
from probe_core.problem.terms import Term, subterms
from probe_core.spec.doubts import signs

_SHORT = 10
"""A program of up to so many nodes can be read and judged, however little its outputs say."""

_WORDS = re.compile(r"[^\W\d_]+|[^\w\s.,:/()+-]")

_FEW_ROWS = 4
_MOST_PARTS = 20


@frozen
class Trust:
    doubts: tuple[str, ...]
    singled_out: list[int]
    """The rows of the examples that have a part of the program to themselves."""
    next_row: int | None
    """If it plainly memorises: a row that it may well get wrong."""


def trust(body: Term, sheet: Sheet, search: ColumnSearch, texts: Mapping[int, str]) -> Trust:
    """`texts` is what the program makes of each unfilled row."""
    examples = [(example.inputs, example.output) for example in sheet.examples]
    found = signs(sheet.function, search.grammars.default, body, examples)
    singled_out = [sheet.examples[at].row for at in found.singled_out]
    doubts = list(found.doubts([f"row {row}" for row in singled_out]))
    is_long = found.program_bits > found.output_bits and body.size > _SHORT
    is_plain = is_long or (len(singled_out) > 1 and 3 * len(singled_out) > len(examples))
    if is_long and not doubts:
        doubts.append("the program is as long as the outputs that it explains")
    if not doubts and (size := _largest_unsupported(body, sheet, search.grammars.default)):
        doubts.append(f"a part of {size} nodes is longer than the text that it explains")
        is_plain = size > 2 * _SHORT
    if search.is_built_around_one(body):
        doubts.append(f"most of the program is there for row {search.suspects(body)[0]} alone")
        is_plain = True
    strange = _unread(sheet, texts) if has_pieces(body) else _strange(sheet, texts)
    if len(strange) >= _FEW_ROWS and 2 * len(strange) > len(texts):
        fault = "empty" if has_pieces(body) else "unlike all the examples"
        doubts.append(f"{len(strange):,} of its {len(texts):,} cells are {fault}")
        is_plain = True
    next_row = _new_row(sheet, strange) if is_plain else None
    return Trust(tuple(doubts), singled_out, next_row)


def _largest_unsupported(body: Term, sheet: Sheet, grammar: Grammar) -> int:
    """Text copied from the inputs makes outputs long, which can hide a memorising part."""
    inputs = [example.inputs for example in sheet.examples]
    parts = [part for part in subterms(body) if part.sort == body.sort and part.size > _SHORT]
    for part in sorted(parts, key=lambda part: -part.size)[:_MOST_PARTS]:
        values = sheet.run(part, inputs)
        examples = [pair for pair in zip(inputs, values) if pair[1] is not UNDEFINED]
        if examples and signs(sheet.function, grammar, part, examples).is_too_long:
            return part.size
    return 0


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


def unfamiliar(body: Term, sheet: Sheet, rows: Collection[int]) -> list[int]:
    """The rows with a new word or unit for pieces to pass over, if the examples agree on theirs."""
    pieces = [part for part in subterms(body) if is_piece(part)] if len(sheet.examples) > 1 else []
    read = {sheet.function.parameters.index(p) for piece in pieces for p in piece.arguments}
    found = set()
    for column in read:
        words = {frozenset(_WORDS.findall(str(e.inputs[column]))) for e in sheet.examples}
        if len(words) == 1:
            known = words.pop()
            cells = ((row, str(sheet.open_rows[row][column])) for row in rows)
            found |= {row for row, cell in cells if not known.issuperset(_WORDS.findall(cell))}
    return sorted(found)


def _new_row(sheet: Sheet, strange: list[int]) -> int | None:
    """None if each row repeats an example, so that to memorise them is right."""
    call = sheet.function.call
    known = {call(example.inputs) for example in sheet.examples}
    rows = (*strange, *sheet.open_rows)
    return next((row for row in rows if call(sheet.open_rows[row]) not in known), None)
