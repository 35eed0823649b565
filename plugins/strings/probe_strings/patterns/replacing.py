"""Learning a pattern whose matches the outputs lack, or have a constant for."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from itertools import chain, product

from probe_core.plugin import FillTask, Term
from probe_strings import tables
from probe_strings.cuts import Column, Step
from probe_strings.patterns import copies, operators
from probe_strings.patterns.contexts import Place
from probe_strings.patterns.shapes import (
    BRACKETS,
    Shape,
    bracketed,
    escaped,
    is_in_word,
    one_of,
    shapes,
)

_FEWEST_TEXTS = 3
"""Fewer different texts are replaced one by one, with no pattern."""

_LEAST_KEPT = 0.25
"""If the outputs keep a smaller share of the cells, a pattern for all the rest fits by chance.
Only tags and the like take so much room."""


def replacements(task: FillTask, column: Column) -> list[Term]:
    """Terms for the whole outputs, the likeliest first."""
    cased = max(column.in_each_case(task), key=lambda each: _shared(each.cells, task.outputs))
    changes = [each for pair in zip(cased.cells, task.outputs) for each in _changes(*pair)]
    if not changes or not _shared(cased.cells, task.outputs):
        return []
    written = Counter(new.strip() or new for _, new in changes)
    commonest = [*written.most_common(1), *Counter("".join(written.elements())).most_common(1)]
    constants = dict.fromkeys(["", *(text for text, _ in commonest), " ", changes[0][0].text[0]])
    places = [place for place, _ in changes]
    candidates = _brackets(cased.cells, places)
    if kept_share(task, column) >= _LEAST_KEPT:
        candidates = chain(_marks(changes), _words(cased.cells, places))
    for shape, constant in product(candidates, constants):
        if _fitting(task, cased, shape.pattern, constant):
            patterns = dict.fromkeys([shape.pattern, *shape.looser])
            return [term for each in patterns for term in _fitting(task, cased, each, constant)]
    return []


def kept_share(task: FillTask, column: Column) -> float:
    return sum(map(len, task.outputs)) / max(sum(map(len, column.cells)), 1)


def _shared(cells: Sequence[str], outputs: Sequence[str]) -> int:
    """How many of the outputs' words their cells have."""
    pairs = ((set(copies.tokens(cell)), copies.tokens(text)) for cell, text in zip(cells, outputs))
    return sum(is_in_word(each[0]) and each in own for own, words in pairs for each in words)


def _changes(cell: str, output: str) -> Iterator[tuple[Place, str]]:
    """Each part of the cell that the output lacks, with what it has instead."""
    old, new = copies.tokens(cell), copies.tokens(output)
    # Marks recur, so only words anchor the comparison.
    matcher = SequenceMatcher(lambda token: not is_in_word(token[0]), old, new, autojunk=False)
    for _, start, end, new_start, new_end in matcher.get_opcodes():
        while start < end and new_start < new_end and old[end - 1] == new[new_end - 1]:
            end, new_end = end - 1, new_end - 1
        while start < end and new_start < new_end and old[start] == new[new_start]:
            start, new_start = start + 1, new_start + 1
        if start < end:
            place = Place("".join(old[:start]), "".join(old[start:end]), "".join(old[end:]))
            yield place, "".join(new[new_start:new_end])


def _marks(changes: Sequence[tuple[Place, str]]) -> Iterator[Shape]:
    """If only marks are lost. The word around one changes too, as `it's` does to `its`."""
    lost = {
        each for old, new in changes for each in old.text if not each.isalnum() or each not in new
    }
    if any(" " in old.text and new.isalnum() for old, new in changes):
        return  # the words run together, and a pattern for what is kept says that better
    if lost - {" "} and not any(map(str.isalnum, lost)):
        listed = one_of(lost - {" "})
        yield Shape(r"[^\w\s]", [listed])
        yield Shape(r"\W+", [one_of(lost) + "+"])
        yield from (Shape(listed), Shape(one_of(lost) + "+"))


def _words(cells: Sequence[str], changed: Sequence[Place]) -> Iterator[Shape]:
    places = [place for place in changed if place.text.strip()]
    texts = [place.text.strip() for place in places]
    if not any(map(is_in_word, "".join(texts))):
        return
    found = list(shapes(texts, is_labelled=False))
    if all(not place.before.strip() for place in places):
        yield from (Shape(f"^{shape.pattern}", [shape.pattern]) for shape in found)
    if all(not place.after.strip() for place in places):
        yield from (Shape(f"{shape.pattern}$", [shape.pattern]) for shape in found)
    yield from _brackets(cells, places)
    yield from found
    yield from (Shape(rf"\b{shape.pattern}\b") for shape in found)
    yield from map(Shape, (r"\d", r"\d+", r"[^ -~]"))


def _brackets(cells: Sequence[str], changed: Sequence[Place]) -> Iterator[Shape]:
    """A comparison may cut `<b>b</b>` anywhere, so these are not left to it."""
    for opening in sorted(BRACKETS.keys() & "".join(place.text for place in changed)):
        closing, pattern = BRACKETS[opening], bracketed(opening)
        enclosed = [text for cell in cells for text in operators.found(cell, pattern)]
        is_numbered = all(text[1:-1].isdecimal() for text in enclosed)
        numbered = rf"{escaped(opening)}\d+{escaped(closing)}"
        if is_numbered:  # such as footnotes, so that other brackets may be meant to stay
            yield Shape(numbered, [pattern])
        yield from (Shape(pattern), Shape(numbered))


def _fitting(task: FillTask, column: Column, pattern: str, constant: str) -> list[Term]:
    """With each way to tidy the blanks that fits. If none need tidying, none are."""
    task.on_examples(column.term)  # it raises when the time is up
    found: list[Column] = []
    with suppress(ValueError):
        texts = {text for cell in column.cells for text in operators.found(cell, pattern)}
        if len(texts) < (_FEWEST_TEXTS if all(len(text) == 1 for text in texts) else 2):
            return []
        for each in [pattern] if constant or "^" in pattern[:1] else [pattern, f" ?{pattern}"]:
            replaced = column.then(Step(operators.replace_matches, [each, constant]), task)
            found += [replaced, replaced.then(Step(tables.trim), task)]
    fitting = [each for each in found if each.cells == list(task.outputs)]
    if fitting and fitting[0] is found[0]:
        return [found[0].term]
    return [each.term for each in sorted(fitting, key=lambda each: each.term.size)]
