"""The numerals in the outputs of a table, and the ways in which they may have been written."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from probe_numbers.arithmetic import last_place
from probe_numbers.fitting import Results, SignificantResults
from probe_numbers.operands import LONGEST, positions
from probe_numbers.reading import numerals, value_of
from probe_numbers.writing import patterns, sections

_USUAL_PLACES = {Fraction(1), Fraction(1, 10), Fraction(1, 100)}
"""Numbers of one size that end there have fixed places. Others may have significant digits."""


class Place(NamedTuple):
    """One numeral of each output."""

    numerals: list[re.Match[str]]
    numbers: list[Fraction]
    notation: str

    @property
    def spans(self) -> tuple[tuple[int, int], ...]:
        return tuple(numeral.span() for numeral in self.numerals)


class Writing(NamedTuple):
    pattern: str
    digits: int = 0
    """How many are significant, if it goes by those."""


Rounded = Results | SignificantResults


def places_in(outputs: Sequence[str], notation: str) -> Iterator[Place]:
    found = [numerals(output, notation) for output in outputs]
    for n in positions(list(map(len, found))):
        written = [own[n - (n > 0)] for own in found]
        is_constant = len({numeral[0] for numeral in written}) == 1 < len(set(outputs))
        if not is_constant and all(len(numeral[0]) <= LONGEST for numeral in written):
            with suppress(ValueError):
                yield Place(written, [value_of(each, notation) for each in written], notation)


def to_places(
    place: Place, written: Place, width: Fraction | None
) -> Iterator[tuple[Rounded, list[Writing]]]:
    """Its numbers as rounded by a pattern, with the patterns that there may be."""
    if not (possible := list(patterns(*written))):
        return
    section = sections(possible[0])[0]
    if section.optional:  # where no example was rounded, the places need have no limit
        possible.sort(key=lambda each: -len(sections(each)[0].optional))
    ways = [Writing(pattern) for pattern in possible]
    if not section.e:
        yield Results(place.numbers, Fraction(1, 10**section.places), width), ways
    elif any(place.numbers):
        yield SignificantResults(place.numbers, section.places + 1), ways


def to_digits(place: Place) -> Iterator[tuple[Rounded, list[Writing]]]:
    """The same for significant digits. The last may be a zero that no example shows."""
    mantissas = [re.split("[eE]", numeral[0])[0] for numeral in place.numerals]
    most = max(len(re.sub(r"\D", "", each).strip("0")) for each in mantissas)
    for digits in (most, most + 1) if most else ():
        units = {last_place(number, digits) for number in place.numbers}
        are_shares = units == {Fraction(1, 10**digits)}  # such as 0.375
        if len(units) == 1 and (digits < 3 or units <= _USUAL_PLACES or are_shares):
            continue
        if ways := [Writing(pattern, digits) for pattern in patterns(*place, digits)]:
            yield SignificantResults(place.numbers, digits), ways
