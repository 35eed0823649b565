"""Outputs that are slices in which a mark was then replaced, or deleted, wherever it occurred."""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from probe_core.plugin import Term
from probe_strings.slices.vocabulary import Vocabulary

_MOST_REPLACED = 12


class Replaced(NamedTuple):
    slices: tuple[str, ...]
    """What each output was before."""
    edits: Sequence[tuple[Term, Term]]
    """For each `str.replace`, the old text and the new."""


def before_replacing(
    outputs: Sequence[str], texts: Sequence[str], words: Vocabulary
) -> Iterator[Replaced]:
    """One mark gives way to another, or all marks that no output has are deleted."""
    if "str.replace" not in words.names or all(map(str.__contains__, texts, outputs)):
        return
    gone = [m for m in words.marks if len(m) == 1 and not any(m in each for each in outputs)]
    news = [new for new in words.texts if new and any(new in each for each in outputs)]
    skipped = f"[{re.escape(''.join(gone))}]*"
    deletions = (re.search(skipped.join(map(re.escape, o)), t) for o, t in zip(outputs, texts))
    slices = [match[0] for match in deletions if match] if gone else []
    if len(slices) == len(outputs):
        yield from _undone(slices, dict.fromkeys(gone, words.fillers[""]), words)
    for old, new in product(gone, news):
        slices = [output.replace(new, old) for output in outputs]
        if all(map(str.__contains__, texts, slices)):
            yield from _undone(slices, {old: words.texts[new]}, words)


def _undone(slices: list[str], changes: dict[str, Term], words: Vocabulary) -> Iterator[Replaced]:
    counts = {old: max(each.count(old) for each in slices) for old in changes}
    edits = [(words.texts[old], changes[old]) for old in changes for _ in range(counts[old])]
    if len(edits) <= _MOST_REPLACED:
        yield Replaced(tuple(slices), edits)
