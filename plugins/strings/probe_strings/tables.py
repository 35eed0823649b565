"""Operators for the text in tables, which SMT-LIB lacks.

Parts count from 1, or from -1 at the end, and one that is missing is empty. Where two programs are
equally good, `probe fill` prefers the operators that come first here.
"""

import re
import unicodedata

from probe_strings.sort import domain

MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip

_WIDEST = 255


def nth(parts: list[str], n: int) -> str:
    return parts[n - 1 if n > 0 else n] if 0 < abs(n) <= len(parts) else ""


def joined(parts: list[str], separator: str) -> str:
    if len(parts) * len(separator) >> 24:
        raise OverflowError("with a whole text as the separator, this can fill any memory")
    return separator.join(parts)


@domain.operator("text.before", default="tables")
def before(text: str, separator: str) -> str:
    return text.partition(separator)[0] if separator else text


@domain.operator("text.after_last", default="tables")
def after_last(text: str, separator: str) -> str:
    return text.split(separator)[-1] if separator else text


@domain.operator("text.after", default="tables")
def after(text: str, separator: str) -> str:
    return text.partition(separator)[2] if separator else ""


@domain.operator("text.before_last", default="tables")
def before_last(text: str, separator: str) -> str:
    """All of the text if it has no separator, as a file's name may have no extension."""
    parts = text.split(separator) if separator else [text]
    return separator.join(parts[:-1] or parts)


@domain.operator("text.field", default="tables")
def field(text: str, separator: str, n: int) -> str:
    return nth(text.split(separator) if separator else [text], n)


@domain.operator("text.number", default="tables")
def number(text: str, n: int) -> str:
    """The n-th run of digits."""
    return nth(re.findall("[0-9]+", text), n)


@domain.operator("text.digits", default="tables")
def digits(text: str) -> str:
    return re.sub("[^0-9]", "", text)


@domain.operator("text.trim", default="tables")
def trim(text: str) -> str:
    """With no blanks at the ends, and single ones between words."""
    return " ".join(filter(None, text.split(" ")))


@domain.operator("text.lower", default="tables")
def lower(text: str) -> str:
    return text.lower()


@domain.operator("text.upper", default="tables")
def upper(text: str) -> str:
    return text.upper()


@domain.operator("text.title", default="tables")
def title(text: str) -> str:
    return text.title()


@domain.operator("text.capitalize", default="tables")
def capitalize(text: str) -> str:
    return text.capitalize()


@domain.operator("text.unpad", default="tables")
def unpad(text: str) -> str:
    """Without leading zeros, though "00" is "0"."""
    return text.lstrip("0") or text[:1]


@domain.operator("text.pad", default="tables")
def pad(text: str, width: int) -> str:
    """With zeros in front."""
    return text.rjust(max(0, min(width, _WIDEST)), "0")


@domain.operator("text.left", default="tables")
def left(text: str, count: int) -> str:
    """A negative count takes all but so many."""
    return text[:count]


@domain.operator("text.right", default="tables")
def right(text: str, count: int) -> str:
    """A negative count takes all but so many."""
    return text[-count:] if count else ""


@domain.operator("text.drop", default="tables")
def drop(text: str, count: int) -> str:
    return text[max(count, 0) :]


@domain.operator("text.letters", default="tables")
def letters(text: str) -> str:
    return "".join(filter(str.isalpha, text))


@domain.operator("text.initials", default="tables")
def initials(text: str, separator: str) -> str:
    return joined([word[0] for word in text.split(" ") if word], separator)


@domain.operator("text.spaced", default="tables")
def spaced(text: str, separator: str) -> str:
    """With the separator wherever a capital follows a small letter, as in "AdaLovelace"."""
    return joined(re.split("(?<=[a-z])(?=[A-Z])", text), separator)


@domain.operator("text.month_name", default="tables")
def month_name(text: str) -> str:
    """From "3" or "03", "March"."""
    return MONTHS[int(text) - 1] if re.fullmatch("0?[1-9]|1[012]", text) else ""


@domain.operator("text.month_number", default="tables")
def month_number(text: str) -> str:
    """From "mar" or "March", "03"."""
    short = [month[:3].lower() for month in MONTHS]
    return f"{short.index(text[:3].lower()) + 1:02}" if text[:3].lower() in short else ""


@domain.operator("text.pad_left", default="never")
def pad_left(text: str, width: int, fill: str) -> str:
    """With the first character of the fill, if it has one."""
    return fill[:1] * max(min(width, _WIDEST) - len(text), 0) + text


@domain.operator("text.pad_right", default="never")
def pad_right(text: str, width: int, fill: str) -> str:
    return text + fill[:1] * max(min(width, _WIDEST) - len(text), 0)


@domain.operator("text.unaccent", default="never")
def unaccent(text: str) -> str:
    """Only of Latin and Greek letters: in other scripts a mark makes another letter, as in "й"."""
    return text if text.isascii() else "".join(map(_base_letter, text))


def _base_letter(letter: str) -> str:
    base = unicodedata.normalize("NFD", letter)[0]
    return base if base.isalpha() and base < "\u0400" else letter
