"""The constants that examples suggest, for a problem that brings no grammar.

What an example's inputs explain is no constant, even if all the examples share it: five dates from
one year say nothing of the sixth.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Any

from probe_strings.scripts import is_unspaced

_TOKEN = re.compile(r"[^\W\d_]+|\d+|.", re.DOTALL)
_WORD = re.compile(r"[^\W\d_]+|\d+")
_MARK = re.compile(r"[\W_]")
_MARKS = re.compile(r"[\W_]{2,4}")
_LABEL = re.compile(r"[^\W\d_]{2,}[\W_]{1,3}")
_QUANTITY = re.compile(r"[-\d.,]+ ?([^\d\s.,-]+)")

_MOST = 20
_EXAMPLES, _LENGTH, _TOKENS = 100, 500, 40
"""Only so much is read, since the work grows with the square of an output's tokens."""


def suggest(examples: Sequence[tuple[Sequence[Any], Any]]) -> Iterator[str]:
    """The empty string, fixed parts of the outputs, separators, and labels in the inputs."""
    inputs = ["\n".join(_texts(values)) for values, _ in examples[:_EXAMPLES]]
    outputs = ["".join(_texts([output])) for _, output in examples[:_EXAMPLES]]
    cells = [_texts(values) for values, _ in examples[:_EXAMPLES]]
    half = (len(inputs) + 1) // 2
    labels = _recurring((_found(_LABEL, texts) for texts in cells), 2)
    found = [
        "",
        *_fixed_parts(inputs, outputs)[:8],
        *_categories(inputs, outputs),
        *_recurring((_found(_MARK, [*texts, output]) for texts, output in zip(cells, outputs)), 1),
        *_recurring((_found(_MARKS, texts) for texts in cells), half)[:3],
        *[label for label in labels if not all(label in output for output in outputs)][:4],
        *_keys(cells)[:2],
        *_units(cells)[:2],
        *_delimiters(inputs, outputs),
    ]
    yield from list(dict.fromkeys(found))[:_MOST]


def _texts(values: Iterable[Any]) -> list[str]:
    return [value[:_LENGTH] for value in values if isinstance(value, str)]


def _found(pattern: re.Pattern[str], texts: Iterable[str]) -> set[str]:
    return {part for text in texts for part in pattern.findall(text)}


def _support(groups: Iterable[set[str]]) -> Counter[str]:
    return Counter(part for group in groups for part in sorted(group))


def _recurring(groups: Iterable[set[str]], least: int) -> list[str]:
    return [part for part, count in _support(groups).most_common() if count >= least]


def _fixed_parts(inputs: Sequence[str], outputs: Sequence[str]) -> list[str]:
    """The longest unexplained runs of tokens that several outputs share, and their common ends."""
    inputs = [text.lower() for text in inputs]
    written = "\n".join(outputs).lower()
    firsts = (word for word in set(_WORD.findall("".join(inputs[:1]))) if word in written)
    everywhere = {word for word in firsts if all(word in text for text in inputs)}
    short = set.intersection(*map(_short_forms, inputs)) if inputs else set()
    pieces = [_unexplained(*pair, everywhere, short) for pair in zip(outputs, inputs)]
    support = _support({run for piece in own for run in _runs(piece)} for own in pieces)
    kept: list[str] = []
    for run in sorted(support, key=lambda run: (-support[run], -len(run))):
        enough = support[run] > (1 if len(run) > 1 else len(pieces) / 2) or len(pieces) == 1
        if enough and not any(run in other and support[run] == support[other] for other in kept):
            kept.append(run)
    prefix = _common_prefix([own[0] for own in pieces])
    suffix = _common_prefix([own[-1][::-1] for own in pieces])[::-1]
    return [prefix, suffix, *kept]


def _short_forms(text: str) -> set[str]:
    """The initials of its words, and its years in two digits."""
    words = _WORD.findall(text)
    years = (word for word in words if re.fullmatch(r"(19|20)\d\d", word))
    return {word[0] for word in words if word.isalpha()} | {year[2:] for year in years}


def _common_prefix(texts: Sequence[str]) -> str:
    alike = takewhile(lambda column: len(set(column)) == 1, zip(*texts))
    return "".join(column[0] for column in alike)


def _unexplained(output: str, text: str, everywhere: set[str], short: set[str]) -> list[str]:
    """The pieces of the output between the words that it has from the input."""
    if output.lower() in text:
        return [""]
    lowered = output.lower()
    words = {word for word in {*_WORD.findall(text), *short} if word in lowered}
    words |= {word for word in _WORD.findall(lowered) if len(word) > 2 and word in text}
    patterns = []
    for word in sorted(words, key=lambda word: (-len(word), word)):
        pattern = re.escape(word)
        if len(word) < (2 if word.isdigit() else 3):  # too short to be told inside another word
            pattern = rf"(?<![^\W_])0*{pattern}(?![^\W_])"
        elif word in everywhere and word.isalpha():  # the `com` of a new address is its own
            pattern = rf"(?<![a-z]\.){pattern}"
        patterns.append(pattern)
    return re.split("|".join(patterns), output, flags=re.IGNORECASE) if patterns else [output]


def _runs(text: str) -> set[str]:
    tokens = _TOKEN.findall(text)[:_TOKENS]
    return {"".join(tokens[i:j]) for j in range(len(tokens) + 1) for i in range(j)}


def _delimiters(inputs: Sequence[str], outputs: Sequence[str]) -> Iterator[str]:
    """A word that stands before the output in every input, or after it: " to ", or "市"."""
    if len(set(outputs)) < 2 or not all(
        output and output in text for text, output in zip(inputs, outputs)
    ):
        return
    befores, _, afters = zip(*map(str.partition, inputs, outputs))
    for texts, order in (([text[::-1] for text in befores], -1), (afters, 1)):
        shared = _common_prefix(texts)
        if shared and is_unspaced(shared[0]):
            yield shared[:2][::order]
        elif word := re.match(r"[\W_]{0,5}[^\W\d_]+[\W_]?", shared):
            yield word[0][::order]


def _keys(rows: Sequence[Sequence[str]]) -> list[str]:
    """The cells of a column that has only two, such as `yes` and `no`: a condition may test one."""
    columns = map(Counter, zip(*rows))
    return [key for own in columns if len(own) == 2 < own.total() for key, _ in own.most_common()]


def _units(rows: Sequence[Sequence[str]]) -> list[str]:
    """The same for a column of quantities in two units, such as `2 kg` and `500 g`."""
    found = ([_QUANTITY.fullmatch(cell) for cell in column] for column in zip(*rows))
    units = [[each[1] for each in own if each] for own in found if all(own)]
    return _keys(list(zip(*units)))


def _categories(inputs: Sequence[str], outputs: Sequence[str]) -> list[str]:
    """If the same few outputs come again and again: those, and the words that foretell them."""
    fresh = [output for output, text in zip(outputs, inputs) if output.lower() not in text.lower()]
    distinct = list(dict.fromkeys(fresh))
    if len(fresh) < 2 or len(distinct) > (len(fresh) + 1) // 2:
        return []
    words = [set(_WORD.findall(text)) for text in inputs]
    telltales = []
    for category in distinct:
        inside = [own for own, output in zip(words, outputs) if output == category]
        outside = [text for text, output in zip(inputs, outputs) if output != category]
        telling = (w for w in set.intersection(*inside) if not any(w in t for t in outside))
        if len(inside) > 1:
            telltales += sorted(telling, key=lambda word: (-len(word), word))[:1]
    return distinct + telltales
