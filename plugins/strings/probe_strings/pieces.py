"""For `probe fill`: what the search would not find by joining and cutting text."""

from collections.abc import Iterable, Iterator

from probe_core.plugin import FillTask, Term
from probe_strings import accents, padding
from probe_strings.cuts import Column, Cuts
from probe_strings.patterns import copies
from probe_strings.patterns.extracting import Extraction
from probe_strings.patterns.replacing import kept_share, replacements


def pieces(task: FillTask) -> Iterator[Term]:
    """A retry's parts of the columns are passed over: a pattern finds its own part."""
    sources = (each for each in task.sources if each.sort.type is str and not each.arguments)
    columns = [Column(source, task.on_examples(source)) for source in sources]
    for at, column in enumerate(columns):
        if plain := accents.unaccented(task, column):
            columns[at] = plain
            yield plain.term
    columns = [each for each in columns if copies.are_related(each.cells, task.outputs)]
    cuts = [Cuts(column.cells, task.outputs) for column in columns]
    if any(own.give(task.outputs, steps=1) for own in cuts):
        return
    yield from padding.steps(task)
    bare = copies.without_shared_marks(task.outputs)
    for column, own in zip(columns, cuts):
        if padding.fills(task.outputs):
            yield from padding.padded(task, column, own)
        if len(set(task.outputs)) > 1 and not own.give(bare, steps=1):
            yield from _with_patterns(task, column, own)


def _with_patterns(task: FillTask, column: Column, cuts: Cuts) -> Iterator[Term]:
    extraction = Extraction(task, column, cuts)
    if whole := _whole(task, column, cuts, extraction):
        yield from whole
        return
    # These two kinds are no part of the outputs, and so become sources.
    for texts in copies.cores(task.outputs):
        spans = list(map(copies.respelt, column.cells, texts))
        if all(spans) and spans != list(texts):
            yield from extraction.one([span or "" for span in spans])
    yield from extraction.labelled_numbers()
    for parts in copies.stretches(column.cells, task.outputs):
        yield from extraction.one(parts)


def _whole(task: FillTask, column: Column, cuts: Cuts, extraction: Extraction) -> list[Term]:
    """For all that varies in the outputs. To keep some words and to drop the others are rivals."""
    one = _first(map(extraction.one, copies.cores(task.outputs)))
    if one and kept_share(task, column) < 0.5:
        return one
    lists = (
        extraction.every(texts, separator)
        for texts in copies.cores(task.outputs)
        for separator in copies.separators(texts)
    )
    replaced = [] if cuts.give(task.outputs, steps=2) else replacements(task, column)
    return [*replaced, *(one or _first(lists))]


def _first(answers: Iterable[list[Term]]) -> list[Term]:
    return next(filter(None, answers), [])
