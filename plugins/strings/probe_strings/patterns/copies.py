"""The parts of the outputs that are copied from a column's cells, and where they stand there."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, starmap, takewhile

from probe_strings.patterns.contexts import Place
from probe_strings.patterns.shapes import is_in_word
from probe_strings.scripts import is_unspaced

_MOST_SEPARATORS, _MOST_STRETCHES = 4, 4


def tokens(text: str) -> list[str]:
    """Its runs of letters, its runs of digits, and each other character."""
    found: list[str] = []
    for kind, run in groupby(text, _kind):
        characters = "".join(run)
        found += [characters] if kind else characters
    return found


def _kind(character: str) -> str:
    if not is_in_word(character) or character == "_" or is_unspaced(character):
        return ""
    return "digit" if character.isdecimal() else "letter"


def places(cell: str, part: str) -> list[Place]:
    """Where the cell has the part: best as it is spelt and whole, else in another case."""
    for flags in (re.NOFLAG, re.IGNORECASE):
        spans = (each.span() for each in re.finditer(re.escape(part), cell, flags))
        found = [Place(cell[:start], cell[start:end], cell[end:]) for start, end in spans]
        if whole := list(filter(_is_whole, found)):
            return whole
    return [each for each in found if each.text == part] or found


def _is_whole(place: Place) -> bool:
    seams = (place.before[-1:] + place.text[0], place.text[-1] + place.after[:1])
    return all(len(tokens(seam)) == len(seam) for seam in seams)


def are_related(cells: Sequence[str], outputs: Sequence[str]) -> bool:
    """Whether at least half of the outputs have something of their cells. It spares wide tables."""
    pairs = [(cell.lower(), output.lower()) for cell, output in zip(cells, outputs) if output]
    return sum(starmap(_is_related, pairs)) >= len(pairs) / 2


def _is_related(cell: str, output: str) -> bool:
    pairs = [*((each, output) for each in tokens(cell)), *((each, cell) for each in tokens(output))]
    return set(output) <= set(cell) or any(is_in_word(w[0]) and w in text for w, text in pairs)


def cores(outputs: Sequence[str]) -> list[Sequence[str]]:
    """The outputs, and then without what they all begin and end with."""
    inner = _inner(outputs, lambda _: True)
    return [outputs] if inner == list(outputs) else [outputs, inner]


def without_shared_marks(outputs: Sequence[str]) -> list[str]:
    return _inner(outputs, lambda token: not is_in_word(token[0]))


def _inner(outputs: Sequence[str], may_go: Callable[[str], bool]) -> list[str]:
    def shared(lists: list[list[str]]) -> int:
        alike = takewhile(lambda own: len(set(own)) == 1 and may_go(own[0]), zip(*lists))
        return sum(len(own[0]) for own in alike)

    split = [tokens(output) for output in outputs if output]
    start, end = shared(split), shared([own[::-1] for own in split])
    inner = [output[start : len(output) - end] for output in outputs]
    return inner if list(map(bool, inner)) == list(map(bool, outputs)) else list(outputs)


def separators(outputs: Sequence[str]) -> list[str]:
    """What may stand between the items of lists: ", ", or " " in "#a #b", or nothing."""
    gaps = Counter(each for output in outputs for each in re.findall(r"(?<=\w)\W+(?=\w)", output))
    parts = Counter[str]()
    for marks, count in gaps.items():
        parts.update(dict.fromkeys([marks, marks[:-1], marks[1:], marks[1:-1]], count))
    return [*[each for each, _ in parts.most_common() if each][:_MOST_SEPARATORS], ""]


def stretches(cells: Sequence[str], outputs: Sequence[str]) -> Iterator[list[str]]:
    """The first stretch that each output has from its cell, the second, and so on."""
    found = [list(_stretches(cell, output)) for cell, output in zip(cells, outputs)]
    counts = set(map(len, found))
    if min(counts) and max(counts) <= _MOST_STRETCHES:
        for at in range(min(counts)) if len(counts) == 1 else (0, -1):
            yield [own[at] for own in found]


def _stretches(cell: str, output: str) -> Iterator[str]:
    rest, text = tokens(output), "\0".join(["", *tokens(cell.lower()), ""])
    while rest:
        count = 0
        while count < len(rest) and "\0".join(["", *rest[: count + 1], ""]).lower() in text:
            count += 1
        while count and not is_in_word(rest[count - 1][0]):
            count -= 1
        count *= is_in_word(rest[0][0])
        if count:
            yield "".join(rest[:count])
        rest = rest[count or 1 :]


def respelt(cell: str, output: str) -> str | None:
    """The part of the cell that has the output's letters and digits, with other marks between."""
    characters = [re.escape(each) for each in output if each.isalnum()]
    found = re.search(r"\W{0,3}".join(characters), cell, re.IGNORECASE)
    if not found or not characters:
        return None
    is_opened = cell[: found.start()].endswith("(") and ")" in found[0]
    return "(" * is_opened + found[0]
