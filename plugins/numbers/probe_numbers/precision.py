"""Whether the examples settle a rounded number down to its last digit.

They bound a fitted factor only to an interval. If 3 gives 6.61 and 10 gives 22.05, the factor lies
between 2.2045 and 2.205, and 900 may give anything from 1984.05 to 1984.50.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from probe_core.plugin import Apply, Literal, Term
from probe_numbers.arithmetic import ceil, floor, nearest, significant
from probe_numbers.fitting import SHORT, Operation, as_short_as, is_no_accident
from probe_numbers.reading import CURRENCY
from probe_numbers.sort import Numeric
from probe_numbers.writing import beyond_plain, sections, write, write_significant

Examples = Sequence[Sequence[Any]]
Test = Callable[..., bool]

ROUNDINGS: dict[str, Operation] = {
    each.names[0]: each for each in (write, write_significant, nearest, floor, ceil)
}

_IF_EXACT = 8
"""A constant is so many times likelier if it needs no rounding to give the examples."""

_HALVINGS = 70
"""They find an end of the interval to 21 digits."""


class _Constant(NamedTuple):
    value: Fraction
    varied: Callable[[Fraction, Fraction], Fraction]
    """What a computed number becomes, if the constant is so many times as large."""


def rounding_test(term: Apply, examples: Examples) -> Test | None:
    """Each example has the result, the number, and the constants that say how it is rounded."""
    rounding = ROUNDINGS[term.operator.declared_as]
    is_exact = all(_is_exact(rounding, *values) for values in examples)
    constants = _fitted(term.arguments[0], is_exact)
    tests = [_of_constant(rounding, constant, examples, is_exact) for constant in constants]
    if is_exact and rounding in (write, write_significant):
        tests.append(_of_unrounded(rounding, examples))
    if rounding is write_significant:
        tests.append(_of_size(examples))
    given = [test for test in tests if test]
    return (lambda *values: all(test(*values) for test in given)) if given else None


def _is_exact(rounding: Operation, result: Any, number: Numeric, *constants: Any) -> bool:
    if rounding is write_significant:
        return bool(significant(number, constants[0]) == number)
    if rounding is not write:
        return bool(result == number)
    section = sections(constants[0])[number < 0]
    if section.e:
        return significant(number, section.places + 1) == number
    return pow(10, section.places, number.denominator) == 0


def _of_unrounded(rounding: Operation, examples: Examples) -> Test | None:
    """No example shows whether to round, unless its places are plainly fixed, as in `4.50`."""
    if rounding is write and (section := sections(examples[0][2])[0]).fixed:
        padding = re.compile(
            rf"{CURRENCY}|\d[{section.point}]\d{{{len(section.fixed) - 1}}}0(?!\d)"
        )
        if any(padding.search(text) for text, *_ in examples):
            return None
    return lambda *values: _is_exact(rounding, *values)


def _of_size(examples: Examples) -> Test:
    """A very large or very small number may be wanted with an exponent."""

    def size(_: str, number: Numeric, digits: int, __: str) -> int:
        return beyond_plain(significant(number, digits), digits)

    shown = {0, *(size(*values) for values in examples)}
    return lambda *values: size(*values) in shown


def _fitted(term: Term, is_exact: bool, offset: Fraction = Fraction(0)) -> Iterator[_Constant]:
    """The factor that a term ends with, and what it adds after that, if they may be off."""
    constants = [each.value for each in term.arguments if isinstance(each, Literal)]
    name = term.operator.declared_as if isinstance(term, Apply) and constants else ""
    if name in ("number.multiply", "number.divide"):
        if as_short_as(constants[0]) > (SHORT if is_exact else 1):
            yield _Constant(constants[0], lambda number, scale: (number - offset) * scale + offset)
    elif name in ("number.add", "number.subtract"):
        is_taken_off = name == "number.subtract" and isinstance(term.arguments[1], Literal)
        added = -constants[0] if is_taken_off else constants[0]
        if as_short_as(added) > SHORT and not is_exact:
            yield _Constant(added, lambda number, scale: number + added * (scale - 1))
        yield from _fitted(term.arguments[0], is_exact, offset + added)


def _of_constant(
    rounding: Operation, constant: _Constant, examples: Examples, is_exact: bool
) -> Test | None:
    def holds(scale: Fraction, result: Any, number: Fraction, *others: Any) -> bool:
        return bool(rounding(constant.varied(number, scale), *others) == result)

    least, most = (_furthest(holds, examples, scale) for scale in (Fraction(1, 2), Fraction(2)))
    width = abs(constant.value) * (most - least)
    if is_no_accident(constant.value, width / _IF_EXACT if is_exact else width):
        return None
    return lambda *values: holds(least, *values) and holds(most, *values)


def _furthest(holds: Test, examples: Examples, scale: Fraction) -> Fraction:
    """The scale, drawn towards 1 until it holds for every example."""
    for values in examples:
        if not holds(scale, *values):
            good, bad = Fraction(1), scale
            for _ in range(_HALVINGS):
                middle = (good + bad) / 2
                good, bad = (middle, bad) if holds(middle, *values) else (good, middle)
            scale = good
    return scale
