"""For `probe fill`: numbers that are read from other numerals than decimal, or written in them."""

import math
import re
from collections.abc import Iterator, Sequence

from probe_core.plugin import UNDEFINED, FillTask, Term
from probe_numbers.bases import PREFIXES
from probe_numbers.operands import Operand, is_quantity

_WORD = re.compile(r"(?i:\b(?:0[box])?[\da-f]+\b)|\b[MDCLXVI]+\b")
_WIDTHS = {2: (1, 4, 8, 16, 32), 8: (1, 3), 16: (1, 2, 4, 6, 8)}
"""For each base, the usual numbers of digits to pad to."""

_BITS = 6
"""Of such a reading. Many decimal numerals could be octal too."""

_ROMAN_LETTER = 2
"""Its bits: only a few letters can follow each."""

_EVIDENCE = 14
"""The bits that written numerals must have, since a short one is in an output by chance."""


def coded_operands(task: FillTask, read: Sequence[Operand]) -> Iterator[Operand]:
    """`read` are the decimal ones."""
    for source in (source for source in task.sources if source.sort.type is str):
        if all(_WORD.fullmatch(cell.upper().lstrip("#")) for cell in task.on_examples(source)):
            terms = [task.apply("number.parse_base", source, base) for base in PREFIXES]
            for term in (*terms, task.apply("number.parse_roman", source)):
                numbers = task.on_examples(term)
                if all(map(is_quantity, numbers)) and all(numbers != o.numbers for o in read):
                    yield Operand(term, numbers, _BITS + 2 * bool(source.arguments))


def may_be_coded(outputs: Sequence[str], inputs: Sequence[Sequence[str]]) -> bool:
    """Whether each output has such a numeral, and some are not copied from their row."""
    words = [_WORD.findall(output) for output in outputs]
    rows = ["".join(cells) for cells in zip(*inputs)] or [""] * len(outputs)
    return all(words) and any(word not in row for own, row in zip(words, rows) for word in own)


def recoded(task: FillTask, operands: Sequence[Operand]) -> Iterator[Term]:
    for each in operands:
        yield from _occurring(task, [task.apply("number.format_roman", each.term)], _ROMAN_LETTER)
        for base in (base for base in PREFIXES if max(each.numbers) >= min(base, 10)):
            upper = [task.apply("number.format_base", each.term, base, n) for n in _WIDTHS[base]]
            lower = [task.apply("text.lower", term) for term in upper if base > 10]
            yield from _occurring(task, upper + lower, math.log2(base))


def _occurring(task: FillTask, terms: Sequence[Term], letter_bits: float) -> list[Term]:
    """Those with the longest texts that the outputs have."""
    lengths, copies = {}, list(map(task.on_examples, task.sources))
    for term in terms:
        texts = task.on_examples(term)
        if texts in copies:  # `512` was read as hexadecimal, and written so again
            continue
        if UNDEFINED not in texts and all(map(str.__contains__, task.outputs, texts)):
            lengths[term] = sum(map(len, set(texts)))
    most = max(lengths.values(), default=0)
    is_evident = most * letter_bits >= _EVIDENCE
    return [term for term, length in lengths.items() if is_evident and length == most]
