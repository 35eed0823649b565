"""Patterns that some texts all match, from `INV-\\d+` to "words joined by full stops"."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from probe_strings.scripts import is_letter, is_unspaced, letters_like, script

BRACKETS = dict(zip("([{<\"'`“„«‹（［【「『《", ")]}>\"'`”“»›）］】」』》"))  # noqa: RUF001

NUMERAL = r"\d+(?:[.,]\d+){0,5}"

_FORMATS = (
    r"[\w.+-]+@[\w-]+(?:\.[\w-]+)+",
    r"https?://[\w/-]+(?:[.,:;!?=&#%+~@]+[\w/-]+)*",
    r"[\dA-Fa-f]{8}(?:-[\dA-Fa-f]{4}){3}-[\dA-Fa-f]{12}",
)
"""An email address, a URL and a UUID. A few examples seldom show all that these may have."""

_PHONE = r"\+?\(?\d(?:[ ().-]{0,2}\d){6,14}"


class Shape(NamedTuple):
    pattern: str
    looser: Sequence[str] = ()
    """Other readings that so few texts may not rule out, such as `[A-Z]+` for `[A-Z]`."""


class _Style(NamedTuple):
    """How much of what the texts share is kept."""

    letter_counts: bool = False
    digit_counts: bool = False
    slack: int | None = None
    """If given, runs of varied length keep their least length, less so much."""
    any_word: bool = False
    r"""An ordinary word is `\w+`, whatever its script and case."""


def shapes(texts: Sequence[str], is_labelled: bool) -> Iterator[Shape]:
    """The likeliest first. If a label marks the texts out, their lengths need not."""
    yield from (Shape(each) for each in _FORMATS if _all_match(each, texts))
    if enclosed := _enclosed(texts):
        yield Shape(enclosed)
    if suffixed := _suffixed(texts):
        yield Shape(suffixed)
    parts = [_parts(text) for text in texts]
    is_numeral = _all_match(NUMERAL, texts)
    if len(set(map(len, parts))) == 1:
        columns = list(zip(*parts))
        is_labelled = is_labelled or any(_is_label(words) for words in columns[1::2])
        is_fixed = len(set(map(len, texts))) == 1 and not is_labelled
        for any_word in (True, False):
            # Several numbers of fixed lengths are a format, as a phone number is.
            style = _Style(digit_counts=is_fixed and len(columns) > 3, any_word=any_word)
            loose = [_in_columns(columns, style), *[NUMERAL] * is_numeral]
            yield Shape(_in_columns(columns, _Style(True, is_fixed, any_word=any_word)), loose)
        yield Shape(_in_columns(columns, _Style(True, True)))
        long, shorter = (_in_columns(columns, _Style(True, True, slack)) for slack in (0, 1))
        yield Shape(long, [shorter])
    elif min(map(len, parts)) > 1:
        yield from map(Shape, [*_quantity(texts), *_joined(parts)])
    if _all_match(_PHONE, texts):
        yield Shape(_PHONE)
    if not any(character.isspace() for text in texts for character in text):
        yield Shape(r"\S+")


def escaped(text: str) -> str:
    """With a backslash only where one is needed."""
    special = re.sub(r"[][\\(){}|?*+^$.]", r"\\\g<0>", text)
    return special.replace("\n", r"\n").replace("\t", r"\t")


def one_of(marks: Iterable[str], is_negated: bool = False) -> str:
    ordered = "".join(sorted(set(marks), key=lambda mark: (mark == "-", mark)))
    if len(ordered) == 1 and not is_negated:
        return escaped(ordered)
    members = re.sub(r"[][\\^]|^-", r"\\\g<0>", ordered).replace("\n", r"\n").replace("\t", r"\t")
    return f"[{'^' * is_negated}{members}]"


def bracketed(opening: str) -> str:
    """For that bracket, its partner, and any text between them."""
    closing = BRACKETS[opening]
    return f"{escaped(opening)}{one_of(opening + closing, is_negated=True)}+{escaped(closing)}"


def gap(texts: Sequence[str]) -> str:
    """For the marks and blanks between two words."""
    if len(set(texts)) == 1:
        return escaped(texts[0])
    is_single, is_optional = max(map(len, texts)) == 1, not all(texts)
    counts = ("", "?") if is_single else ("+", "*")
    return one_of("".join(texts)) + counts[is_optional]


def is_in_word(character: str) -> bool:
    return character.isdecimal() or character == "_" or is_letter(character)


def _all_match(pattern: str, texts: Sequence[str]) -> bool:
    return all(re.fullmatch(pattern, text) for text in texts)


def _enclosed(texts: Sequence[str]) -> str | None:
    opening = texts[0][0]
    if opening not in BRACKETS:
        return None
    pattern = bracketed(opening)
    return pattern if _all_match(pattern, texts) else None


def _suffixed(texts: Sequence[str]) -> str | None:
    """Names that end in the word for their kind, as "横浜市" does, where no blank parts the two."""
    suffix = texts[0][-1]
    if not is_unspaced(suffix) and script(suffix) != "HANGUL":
        return None
    pattern = rf"[^\s{suffix}]+{suffix}"
    return pattern if _all_match(pattern, texts) else None


def _quantity(texts: Sequence[str]) -> Iterator[str]:
    """A number with a unit, where only some have decimals."""
    units = [re.fullmatch(rf"{NUMERAL}( ?)([^\W\d_]+)", text) for text in texts]
    if all(units):
        blanks, words = zip(*(unit.groups() for unit in units if unit))
        yield NUMERAL + gap(blanks) + _run(words, _Style(), is_code=True)


def _parts(text: str) -> list[str]:
    """Gaps and words in turn. The first and the last are gaps, and may be empty."""
    runs = ["".join(run) for _, run in groupby(text, is_in_word)]
    return [""] * is_in_word(text[0]) + runs + [""] * is_in_word(text[-1])


def _runs(word: str) -> list[str]:
    return ["".join(run) for _, run in groupby(word, lambda each: (each.isdecimal(), each == "_"))]


def _is_label(words: Sequence[str]) -> bool:
    """Whether they all begin with the same letters."""
    first, *others = {_runs(word)[0] for word in words}
    return not others and first.isalpha() and len(first) > 1


def _in_columns(columns: Sequence[Sequence[str]], style: _Style) -> str:
    return "".join(_word(own, style) if at % 2 else gap(own) for at, own in enumerate(columns))


def _joined(parts: Sequence[Sequence[str]]) -> Iterator[str]:
    """For texts with different numbers of words."""
    before, after = gap([own[0] for own in parts]), gap([own[-1] for own in parts])
    joint = gap([each for own in parts for each in own[2:-1:2]])
    firsts, others = [own[1] for own in parts], [word for own in parts for word in own[3::2]]
    least = min(map(len, parts)) // 2 - 1
    for style in (_Style(any_word=True), _Style()):
        later = _word(others, style) if len(set(others)) > 1 else _mixed(others, style)
        first = _word(firsts, style)
        # Before more of a pattern, only a bounded repetition is matched in linear time.
        for count in ("+", "{1,5}") if least else ("*", "{0,5}"):
            yield f"{before}{first}(?:{joint}{later}){count}{after}"


def _word(words: Sequence[str], style: _Style) -> str:
    runs = [_runs(word) for word in words]
    if len({tuple(run.isdecimal() for run in own) for own in runs}) > 1:
        return _mixed(words, style)
    if len(runs[0]) > 1:
        style = style._replace(any_word=False)
    return "".join(_run(column, style, is_code=len(runs[0]) > 1) for column in zip(*runs))


def _run(runs: Sequence[str], style: _Style, is_code: bool) -> str:
    """For digits, or for letters. Digits that are all the same are still no constant."""
    letters = "".join(runs)
    if letters.isdecimal():
        return r"\d" + _count(runs, style.digit_counts, style.slack)
    if len(set(runs)) == 1:
        return runs[0]
    if is_code or (letters.isascii() and letters.isupper()):
        return _class(letters) + _count(runs, style.letter_counts, style.slack)
    if not style.any_word and _all_match(r"[A-Z][^A-Z]\w*", runs):
        return r"[A-Z]\w+"
    return _mixed(runs, style)


def _mixed(words: Sequence[str], style: _Style) -> str:
    """For words that have no order of letters and digits in common."""
    characters = "".join(words)
    letters = "".join(filter(is_letter, characters))
    has_digits = any(map(str.isdecimal, characters))
    if has_digits and style.letter_counts and len(set(map(len, words))) == 1:
        return _class(characters) + _count(words, True, None)
    if letters and all(any(map(str.isdecimal, word)) for word in words) and "_" not in characters:
        count = "*" if any(word[0].isdecimal() for word in words) else "+"
        return rf"{_class(letters)}{count}\d{_class(characters)}*"
    if style.any_word and letters and not letters.isupper():
        signs = sorted({letters_like(each) for each in letters if not each.isalpha()})
        return rf"[\w{''.join(signs)}]+" if signs else r"\w+"
    return f"{_class(characters)}+"


def _class(characters: str) -> str:
    members = {_member(each) for each in set(characters)}
    if any(each.startswith("A-Za-z") for each in members):
        members -= {"A-Z", "a-z"}
    return r"\d" if members == {r"\d"} else f"[{''.join(sorted(members))}]"


def _member(character: str) -> str:
    if character.isdecimal():
        return r"\d"
    if not character.isascii():
        return letters_like(character)
    return "A-Z" if character.isupper() else "a-z" if character.islower() else character


def _count(runs: Sequence[str], is_kept: bool, slack: int | None) -> str:
    least, most = min(map(len, runs)), max(map(len, runs))
    if is_kept and least == most:
        return f"{{{least}}}" if least > 1 else ""
    return "+" if slack is None or least - slack < 2 else f"{{{least - slack},}}"
