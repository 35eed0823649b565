"""Writing a number by a pattern, and the inverse: the patterns that some numerals may have.

A pattern is a spreadsheet's, with the marks as they are to appear: "0.00", "000", "#.##0,0#",
"0.0E+00", "$#,##0;($#,##0)". After a semicolon comes the pattern for negative numbers.
"""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from random import Random
from typing import NamedTuple

from probe_numbers.arithmetic import exponent_of, significant
from probe_numbers.reading import CURRENCY, NOTATIONS, THIN_MARKS, numerals
from probe_numbers.sort import Numeric, domain, sample

_SECTION = re.compile(
    r"([^#0]*)(?:#([^#0])##)?(0+|#(?=\.0))(?:([.,])(0*)(#*))?(?:([eE]\+?)(0+))?([^#0]*)"
)
_BEFORE = re.compile(rf"(?:[-+\u2212(]?{CURRENCY} ?[-\u2212]?|(?<![\w%])[-+\u2212(])?$")

_MOST_PLACES = 10
_LEAST_PLAIN = -4
"""Below this power of ten, `%g` writes an exponent."""


class Section(NamedTuple):
    """The pattern for one sign."""

    before: str
    group: str
    zeros: str
    point: str
    fixed: str
    optional: str
    e: str
    exponent: str
    after: str

    @property
    def places(self) -> int:
        return len(self.fixed + self.optional)


@lru_cache
def sections(pattern: str) -> tuple[Section, Section]:
    """For positive numbers, and for negative ones."""
    positive, _, negative = pattern.partition(";")
    first, second = map(_SECTION.fullmatch, (positive, negative or f"-{positive}"))
    if not first or not second:
        raise ValueError(f"{pattern!r} is no pattern for numbers")
    return Section(*first.groups("")), Section(*second.groups(""))


def _in_threes(digits: str, mark: str) -> str:
    return mark.join(digits[max(end - 3, 0) : end] for end in range(len(digits), 0, -3)[::-1])


def _digits(size: Fraction, section: Section) -> str:
    places, power = section.places, 0
    if section.e and size:
        power = len(str(size.numerator)) - len(str(size.denominator)) - 1
        while size / Fraction(10) ** power >= 10 - Fraction(1, 2 * 10**places):
            power += 1
        size /= Fraction(10) ** power
    units = (2 * size.numerator * 10**places + size.denominator) // (2 * size.denominator)
    whole, rest = divmod(units, 10**places)
    text = str(whole or "").zfill(section.zeros.count("0"))
    text = _in_threes(text, section.group) if section.group else text
    if decimals := str(rest).zfill(places).rstrip("0").ljust(len(section.fixed), "0"):
        text += section.point + decimals
    if section.e:
        sign = "-" if power < 0 else section.e[1:]
        text += section.e[0] + sign + str(abs(power)).zfill(len(section.exponent))
    return text


def _sample(random: Random) -> tuple[Fraction, str]:
    patterns = ("0", "000", "0.00", "0.0##", "#,##0", "#.##0,00 €", "+0;-0", "$0;($0)", "0.0E+00")
    return sample(random), random.choice(patterns)


@domain.operator("number.format", default="never", sample=_sample)
def write(number: Numeric, pattern: str) -> str:
    """Halves are rounded away from zero, and what comes out as zero is not negative."""
    section = sections(pattern)[number < 0]
    digits = _digits(abs(number), section)
    if number < 0 and not re.search("[1-9]", digits):
        return write(Numeric(Fraction(0)), pattern)
    return section.before + digits + section.after


@domain.operator(
    "number.format_significant",
    default="never",
    sample=lambda r: (sample(r), r.randint(1, 6), r.choice(("0.#", "#.##0,0", "0.#e+00"))),
)
def write_significant(number: Numeric, digits: int, pattern: str) -> str:
    """With as many places as the digits take: "0.0" keeps zeros at the end, and "0.#" does not.

    If the pattern has an exponent, that is written only where `%g` has one.
    """
    rounded, section = significant(number, digits), sections(pattern)[number < 0]
    if section.e and beyond_plain(rounded, digits):
        places = digits - 1
    else:
        places, section = max(0, digits - 1 - exponent_of(rounded)), section._replace(e="")
    if section.fixed:
        section = section._replace(fixed="0" * places, optional="")
    else:
        section = section._replace(point=section.point or ".", optional="#" * places)
    return section.before + _digits(abs(rounded), section) + section.after


def beyond_plain(rounded: Fraction, digits: int) -> int:
    """1 if it is too large for `%g` to write it without an exponent, -1 if too small; or else 0."""
    power = exponent_of(rounded)
    return (power >= digits) - (power < _LEAST_PLAIN)


@write.inverse("pattern")
def _(result: str, number: Numeric) -> list[str]:
    found = ((each, own) for own in NOTATIONS for each in numerals(result, own))
    offered = (p for numeral, own in found for p in patterns([numeral], [number], own))
    return [pattern for pattern in dict.fromkeys(offered) if write(number, pattern) == result]


def patterns(
    written: Sequence[re.Match[str]], numbers: Sequence[Fraction], notation: str, digits: int = 0
) -> Iterator[str]:
    """The patterns that give each number its numeral, with sign and currency; likeliest first.

    With `digits`, they are for `write_significant`.
    """
    around: dict[bool, set[tuple[str, str]]] = {False: set(), True: set()}
    for numeral, number in zip(written, numbers):
        around[number < 0].add(_affixes(numeral, number < 0))
    before, after = min(around[False], default=(None, ""))
    minus, closing = min(around[True], default=("-", "") if before == "+" else (None, ""))
    if before is None:
        before = re.sub(r"[-\u2212(]", "", minus or "")
    for body in _bodies(written, notation, before, digits):
        if not _SECTION.fullmatch(pattern := before + body + after):
            continue
        if minus is not None and (minus, closing) != (f"-{before}", ""):
            pattern += f";{minus}{body}{closing}"
        texts = (
            write_significant(number, digits, pattern) if digits else write(number, pattern)
            for number in map(Numeric, numbers)
        )
        if all(
            numeral[0].join(_affixes(numeral, number < 0)) == text
            for numeral, number, text in zip(written, numbers, texts)
        ):
            yield pattern


def _affixes(numeral: re.Match[str], is_negative: bool) -> tuple[str, str]:
    before = _BEFORE.findall(numeral.string[: numeral.start()])[0]
    if not is_negative:
        return re.sub(r"^[-\u2212(]", "", before), ""
    after = numeral.string[numeral.end() :]
    return before, "" if re.search(r"[-\u2212]", before) else after.rstrip()


def _bodies(
    written: Sequence[re.Match[str]], notation: str, before: str, digits: int
) -> Iterator[str]:
    point = notation[5]
    parts = re.compile(rf"([^{point}eE]*)[{point}]?(\d*)(?:([eE]\+?)-?(\d+))?")
    wholes, decimals, es, exponents = zip(*(parts.findall(each[0])[0] for each in written))
    marks = {mark for whole in wholes for mark in whole if mark in notation[1] + THIN_MARKS}
    groups = [f"#{mark}##" for mark in sorted(marks)] or ["", f"#{notation[1]}##"]
    if not marks and re.search(CURRENCY, before):  # money is mostly grouped, once it is large
        groups.reverse()
    padded = [len(whole) for whole in wholes if whole.startswith("0")]
    if all(
        len(w) == 2 and re.search(r"\d:$", n.string[: n.start()]) for w, n in zip(wholes, written)
    ):
        padded = [2]  # as minutes are on a clock
    zeros = "0" * max(padded, default=1) if all(wholes) else "#"
    tails = [f"{point}#", f"{point}0"] if digits else _tails(decimals, point, bool(before))
    power = max(es) + "0" * min(filter(None, map(len, exponents)), default=0)
    return (group + zeros + tail + power for tail, group in product(tails, groups))


def _tails(decimals: Sequence[str], point: str, has_prefix: bool) -> list[str]:
    """Places may come and go. If they all have as many, that is unlikely after a currency mark."""
    fewest, most = min(map(len, decimals)), max(map(len, decimals))
    needed = max((len(each) for each in decimals if each.endswith("0")), default=0)
    tails = [point * bool(most) + "0" * most] if fewest == most else []
    if fewest < most or (most > 0 and not has_prefix):
        for fixed, length in product(dict.fromkeys([needed, fewest]), (most, _MOST_PLACES)):
            if length > fixed and (fewest < most or fixed == needed):
                tails.append(point + ("0" * fixed).ljust(length, "#"))
    return tails


@domain.operator("number.format_short", default="never", sample=lambda r: (*_sample(r), "K|M|B"))
def write_short(number: Numeric, pattern: str, units: str) -> str:
    """In the largest of the units, which are for thousands, millions and so on: "K|M|B"."""
    for power, unit in reversed(list(enumerate(units.split("|"), 1))):
        if abs(number) >= 1000**power:
            return write(Numeric(number / 1000**power), pattern) + unit
    whole = re.sub(r"(?<=0)[.,][0#]+", "", pattern)
    return write(number, whole if number.denominator == 1 else pattern)


@domain.operator("number.ordinal", default="never")
def ordinal(number: Numeric) -> str:
    if number.denominator > 1 or number < 0:
        raise ValueError("only a natural number has an ordinal")
    last = 0 if int(number) % 100 in (11, 12, 13) else int(number) % 10
    return str(number) + {1: "st", 2: "nd", 3: "rd"}.get(last, "th")


@domain.operator("number.group", default="never", sample=lambda r: (f"{r.random() * 1e5:.2f}", ","))
def grouped(text: str, mark: str) -> str:
    """A plain numeral with its thousands marked, and its decimal places as they were."""
    if not (found := re.fullmatch(r"([-+]?)(0|[1-9]\d*)(\.\d+)?", text)):
        raise ValueError("that is no plain numeral")
    return found[1] + _in_threes(found[2], mark) + (found[3] or "")
