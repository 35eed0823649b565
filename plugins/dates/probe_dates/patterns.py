"""The inverse of writing: the patterns by which some dates give these outputs, or parts of them.

A state is a position in each output. A step from it is a field whose text comes next in all of
them, or a word, number or mark that they share. The best path explains the most, counted in bits,
for the least that its fields cost.
"""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache
from itertools import groupby, pairwise, permutations
from typing import NamedTuple

from probe_dates.names import month_names
from probe_dates.sort import Moment
from probe_dates.writing import FIELDS, ORDINAL, field_text, write

_TOKEN = re.compile(r"[^\W\d_]+|\d+|.?", re.DOTALL)

CHARACTER = 3.3
"""The bits in a character of an output, which is mostly a digit."""

_COMMON = 2
_RARE = ("U", "W", "w", "{weekday}", "{week_of_month}", "{half}", "{Mo}", "1N", "2N", "6N")
_BITS = {
    "q": 3, "3N": 3, "V": 4, "j": 4, "u": 4, "{:M}": 4, "{week}": 4.5, "{monday_week}": 5, "{A}": 5,
    "OB": 2.5, "Ob": 2.5, **dict.fromkeys(_RARE, 6),
}  # fmt: skip
"""What each field costs, if not `_COMMON`."""

_OFFSET = re.compile(r"\d ?[+-](\d\d:?)?$")

_RIVALRY = 1
_LONGEST = 200

Offsets = tuple[int, ...]
Spelling = tuple[str, str]
"""A field's flag and name."""


class _Step(NamedTuple):
    """Fixed text; or the spellings of one kind of field, which agree on the examples."""

    texts: tuple[str, ...]
    value: int = 0
    kind: str = ""
    spellings: tuple[Spelling, ...] = ()

    @property
    def gain(self) -> float:
        told = CHARACTER * sum(len(text.strip()) for text in set(self.texts))
        return told - min(map(_bits, self.spellings)) if self.kind else 0


class Match(NamedTuple):
    gain: float
    is_whole: bool
    texts: tuple[str, ...]
    patterns: Sequence[Sequence[str]]
    """The likeliest first. Each has a part for each value that it writes, in their order."""


def matches(
    values: Sequence[Sequence[Moment]],
    outputs: Sequence[str],
    language: str = "en",
    barred: Container[str] = (),
) -> list[Match]:
    """`values` has one row of dates, or two for the ends of a range. `barred` is no fixed text."""
    steps = [step for i, own in enumerate(values) for step in _fields(own, i, outputs, language)]
    unvarying = {step for step in steps if len(set(step.texts)) == 1 < len(outputs)}

    def is_edge(at: Offsets) -> bool:
        return not any(map(_is_inside, outputs, at))

    @cache
    def best(at: Offsets, value: int, kinds: frozenset[str]) -> tuple[float, list[_Step]] | None:
        """The second value takes over at the first kind of field that comes again."""
        options: list[tuple[float, list[_Step]]] = []
        tokens = tuple(_TOKEN.findall(output, i)[0] for output, i in zip(outputs, at))
        is_fixed = len(set(tokens)) == 1 and tokens[0] and tokens[0] not in barred and is_edge(at)
        is_in_offset = "minute" in kinds and _OFFSET.search(outputs[0], 0, at[0])
        for step in [*steps, _Step(tokens, value)] if is_fixed else steps:
            due = min(value + (step.kind in kinds), len(values) - 1)
            if step.value == due and all(map(str.startswith, outputs, step.texts, at)):
                further = tuple(i + len(text) for i, text in zip(at, step.texts))
                seen = (kinds if due == value else frozenset()) | {step.kind} - {""}
                is_again = due == value and step.kind in kinds
                # The seconds may be 0 in every example, and yet are no part of "+00:00".
                if step in unvarying and (is_again or (due == value and is_in_offset)):
                    continue
                if rest := best(further, due, seen):
                    options.append((rest[0] + step.gain - is_again, [step, *rest[1]]))
        if is_edge(at) and value == len(values) - 1:
            options.append((0, []))
        return max(options, key=lambda option: option[0], default=None)

    found, twins = [], _twins(steps)
    for at in _starts(steps, outputs) if max(map(len, outputs)) <= _LONGEST else ():
        if is_edge(at) and (path := best(at, 0, frozenset())) and path[0] > 0:
            found.append(_match(path[0], path[1], outputs, twins))
    found.sort(key=lambda match: (not match.is_whole, -match.gain))
    kept: list[Match] = []
    for match in found:
        if not any(all(map(str.__contains__, other.texts, match.texts)) for other in kept):
            kept.append(match)
    return kept


@write.inverse("pattern")
def _(result: str, value: Moment) -> list[str]:
    wholes = (match for match in matches([[value]], [result]) if match.is_whole)
    return [pattern for match in wholes for (pattern,) in match.patterns]


def _fields(
    values: Sequence[Moment], index: int, outputs: Sequence[str], language: str
) -> Iterator[_Step]:
    known = set.intersection(*(set(value.known) for value in values))
    known |= {"t"} if any("t" in value.known for value in values) else set()
    has_words = all(any(map(str.isalpha, output)) for output in outputs)
    alike: dict[tuple[tuple[str, ...], str], list[Spelling]] = defaultdict(list)
    for name, field in FIELDS.items():
        if known.issuperset(field.needs) and (field.width or has_words) and name != ORDINAL:
            for flag in _flags(name, language):
                texts = tuple(field_text(value.at, flag, name, language) for value in values)
                is_shown = any(texts) and (name != "{:M}" or not all(texts))
                if field.kind == "fraction" and not any(map(int, texts)):  # as "+02:00" has not
                    is_shown = all(re.search(rf"\d[.,]{texts[0]}", output) for output in outputs)
                if is_shown and all(map(str.__contains__, outputs, texts)):
                    alike[texts, field.kind].append((flag, name))
    yield from (_Step(texts, index, kind, tuple(own)) for (texts, kind), own in alike.items())
    for numbers, _ in (key for key in alike if has_words and "".join(key[0]).isdigit()):
        for flag in ("", "^"):
            texts = tuple(field_text(datetime.min, flag, ORDINAL, "", each) for each in numbers)
            if all(a + b in output for a, b, output in zip(numbers, texts, outputs)):
                yield _Step(texts, index, "ordinal", ((flag, ORDINAL),))


def _flags(name: str, language: str) -> list[str]:
    """Those to try with a field; none if it only repeats another in this language."""
    field = FIELDS[name]
    if field.width:
        return [""] if field.width == 1 or field.kind in ("year", "fraction") else ["", "-", "_"]
    if name.startswith("O") and month_names(language, name) == month_names(language, name[1:]):
        return []
    is_lower = field_text(datetime.min, "", name, language).islower()
    return ["", "^", "*" if is_lower else "#"]


def _is_inside(text: str, at: int) -> bool:
    pair = text[max(at - 1, 0) : at + 1]
    return len(pair) == 2 and (pair.isalpha() or pair.isdigit())


def _starts(steps: Sequence[_Step], outputs: Sequence[str]) -> list[Offsets]:
    """The outputs' own, and where each field's text comes first and last."""
    starts = [(0,) * len(outputs)]
    for step in steps:
        places = list(map(_occurrences, step.texts, outputs))
        starts += [tuple(own[n] for own in places) for n in (0, -1) if all(places)]
    return list(dict.fromkeys(starts))


def _occurrences(text: str, output: str) -> list[int]:
    places = (at for at in range(len(output)) if output.startswith(text, at))
    return [at for at in places if not _is_inside(output, at)]


def _bits(spelling: Spelling) -> float:
    flag, name = spelling
    return _BITS.get(name, _COMMON) + {"_": 3, "^": 1.5, "#": 1.5, "*": 1.5}.get(flag, 0)


def _twins(steps: Sequence[_Step]) -> dict[_Step, _Step]:
    """Days and months that every example has alike, as 3 March has."""
    own = [step for step in steps if step.kind in ("day", "month")]
    return {a: b for a, b in permutations(own, 2) if (a.texts, a.value) == (b.texts, b.value)}


def _has_day_amid(path: Sequence[_Step]) -> bool:
    order = [step.kind for step in path if step.kind in ("year", "month", "day")]
    return order[:3] == ["year", "day", "month"]


def _match(
    gain: float, path: list[_Step], outputs: Sequence[str], twins: Mapping[_Step, _Step]
) -> Match:
    def texts() -> tuple[str, ...]:
        return tuple(map("".join, zip(*(step.texts for step in path))))

    if not (is_whole := texts() == tuple(outputs)):
        places = [i for i, step in enumerate(path) if step.kind]
        path = path[places[0] : places[-1] + 1]
    ranked = [_ranked(step, path) for step in path]
    likeliest = [own[0] for own in ranked]
    choices = [likeliest]
    for rivals in dict.fromkeys(tuple(own) for own in ranked):  # both ends of a range change alike
        choices += [
            [rival if list(rivals) == own else own[0] for own in ranked] for rival in rivals[1:]
        ]
    swapped = [twins.get(step, step) for step in path]
    says_as_much = len({step.kind for step in swapped}) == len({step.kind for step in path})
    if swapped != path and says_as_much and not _has_day_amid(swapped):
        choices.append([_ranked(step, swapped)[0] for step in swapped])
    groups = [list(own) for _, own in groupby(range(len(path)), lambda i: path[i].value)]
    patterns = [["".join(choice[i] for i in group) for group in groups] for choice in choices]
    return Match(gain - 3 * _has_day_amid(path), is_whole, texts(), patterns)


def _ranked(step: _Step, path: Sequence[_Step]) -> list[str]:
    """Its likeliest spelling, and those that are about as likely, given the rest of the pattern."""
    if not step.kind:
        return [step.texts[0].replace("%", "%%")]
    kinds = {other.kind for other in path}
    is_padded, certainty = _padding(step, path)

    is_iso = any(name == "V" for other in path for _, name in other.spellings)
    ends_day = step.value > 0 and not kinds & {"minute", "half of day"}  # as in "18-24"
    against = {
        "H": 5 if "half of day" in kinds else 0.5 * ends_day,
        "I": 5 * ("half of day" not in kinds),
        "{24}": 5 * (not ends_day),
        "Y": 0.5 * is_iso,
        "G": 5 * (not is_iso),
    }

    def bits(spelling: Spelling) -> float:
        flag, name = spelling
        is_mispadded = FIELDS[name].width > 1 and (flag != "-") != is_padded
        return _bits(spelling) + against.get(name, 0) + certainty * is_mispadded

    ordered = sorted(step.spellings, key=bits)
    close = (each for each in ordered if bits(each) <= bits(ordered[0]) + _RIVALRY)
    return [f"%{flag}{name}" for flag, name in close]


def _padding(step: _Step, path: Sequence[_Step]) -> tuple[bool, float]:
    """Whether a number is likely to be padded where no example shows it, and by how many bits."""

    def shown(kinds: Container[str]) -> list[bool]:
        numbers = (s for s in path if s.kind in kinds and FIELDS[s.spellings[0][1]].width)
        flags = ({flag for flag, _ in other.spellings} for other in numbers)
        return ["" in own for own in flags if not own >= {"", "-"}]

    kinds = {other.kind for other in path if other.kind}
    if peers := shown([step.kind]) or (step.kind in ("day", "month") and shown(["day", "month"])):
        return peers[0], 2
    if "ordinal" in (b.kind for a, b in pairwise(path) if a is step):
        return False, 2
    if step.kind == "year" or (step.kind in ("minute", "second") and len(kinds) > 1):
        return True, 2
    is_named = any(s.kind in ("month", "ordinal") and s.texts[0].isalpha() for s in path)
    if step.kind == "hour":
        others = [] if is_named else shown(["day", "month"])
        is_padded = "half of day" not in kinds and "minute" in kinds and all(others)
        return is_padded, 2 if is_padded and others else 0.5
    marks = {other.texts[0] for other in path if not other.kind}
    is_in_date = (
        step.kind in ("day", "month", "week") and len(kinds & {"year", "month", "day", "week"}) > 1
    )
    return is_in_date and (not is_named or " " not in marks), 0.5
