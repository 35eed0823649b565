"""From numbers and what became of them, to the scale, rounding and constants in between.

Rounding is inverted to an interval, and a constant is the shortest that lies in the intervals of
all the examples. Each choice costs about the bits that it takes to name, and a fit counts only if
the results have more bits than that.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, count, product
from typing import Any, NamedTuple, TypeVar

from probe_core.plugin import Declaration
from probe_numbers import floats
from probe_numbers.arithmetic import (
    absolute,
    add,
    ceil,
    divide,
    floor,
    last_place,
    multiply,
    nearest,
    nearest_even,
    subtract,
    trunc,
)
from probe_numbers.sort import places

T = TypeVar("T")
Numbers = Sequence[Fraction]
Interval = tuple[Fraction, Fraction]
Ends = Sequence[tuple[Fraction, Fraction, Fraction]]
"""Each given number, with the least and the most that it may have become."""
Operation = Declaration[..., Any]

_CONSTANT, _DIGIT = 4, math.log2(10)
_MODES: dict[Operation, float] = {nearest: 0, floor: 1, trunc: 1.2, ceil: 1.5, nearest_even: 5}
_ROUND_STEPS = {1: 0, 5: 1, 25: 2, 2: 2}
_USUAL_POWERS = (-6, -3, -2, 2, 3)
_UNIT_FACTORS = (60, 3600, 86400, 256, 65536, *(1024**n for n in range(1, 6)))
"""Between units of time, and of bytes. They are as easy to name as a single digit."""

SHORT, _ACCIDENT = 100, Fraction(1, 32)
"""Constants of two digits, as 1.8 and 32 are; and the chance at which a longer one is believed."""

_SIGNIFICANT, USUAL_DIGITS = 5, {6: 2, floats.DIGITS: -6}
"""The bits of rounding to significant digits: fewer for those of `%g`, and of a spreadsheet."""

_AS_A_RIVAL = 1
"""So few that it is offered beside rounding to fixed places, though that comes first."""

_ORIGINS: dict[Operation, Fraction] = {
    nearest: Fraction(-1, 2),
    floor: Fraction(0),
    ceil: Fraction(-1),
}
"""Where the interval begins that is rounded to a result, in steps from it."""


class Step(NamedTuple):
    operator: Operation
    constant: Fraction | None = None
    is_constant_first: bool = False

    def arranged(self, operand: T, constants: Sequence[T]) -> list[T]:
        return [*constants, operand] if self.is_constant_first else [operand, *constants]


class Fit(NamedTuple):
    bits: float
    steps: tuple[Step, ...] = ()

    def then(self, other: "Fit") -> "Fit":
        return Fit(self.bits + other.bits, self.steps + other.steps)

    def on(self, numbers: Numbers) -> list[Fraction]:
        for step in self.steps:
            constants = [] if step.constant is None else [step.constant]
            numbers = [step.operator(*step.arranged(x, constants)) for x in numbers]
        return list(numbers)


class Results:
    """The numbers in one place of the outputs."""

    def __init__(self, numbers: Numbers, unit: Fraction, width: Fraction | None = None) -> None:
        """`unit` is their last decimal place; `width` the distance to a band's other end."""
        self._numbers, self._unit = list(numbers), unit
        self._widths = [abs(width), abs(width) + unit] if width else []
        self._grid = _gcd([y - numbers[0] for y in numbers]) or abs(numbers[0]) or unit
        self._steps = self._possible_steps()

    def fits(self, given: Numbers, spent: float = 0) -> list[Fit]:
        """`spent` is the bits that it took to choose the given numbers."""
        if not _may_follow(given, self._numbers, self._grid):
            return []
        ys, examples = self._numbers, len(set(zip(given, self._numbers)))
        found = [
            scale.then(rounding)
            for scale in _scales(given, ys)
            for rounding in self._roundings(scale.on(given))
        ]
        grid = self._grid
        if examples > 1 and not any(fit.bits < 2 * _CONSTANT for fit in found):
            fitted = list(self._with_constants(given, examples))
            # 10 and 30 give 11.9 and 35.7 by a factor of 1.19, though to divide by 0.84 is shorter.
            exact = [fit for fit in fitted if len(fit.steps) == 1 and fit.on(given) == ys]
            if exact and examples > 2:  # it accounts for their grid too
                grid = self._unit
            # Some factor near 1 explains small changes, whatever made them.
            changes = sum(
                math.log2(2 + 2 * abs(y - x) / self._unit) for x, y in set(zip(given, ys))
            )
            found += exact or [fit for fit in fitted if fit.bits <= changes]
        evidence = _evidence(ys, examples, self._unit, grid)
        return [Fit(spent).then(fit) for fit in found if spent + fit.bits <= evidence]

    def _roundings(self, given: Numbers) -> Iterator[Fit]:
        """To a multiple of a step, counted from an origin; and then shifted, as a band's end is."""
        ys, unit = self._numbers, self._unit
        moves = [y - x for x, y in zip(given, ys)]
        if not any(moves):
            yield Fit(0)
            return
        for step in (step for step in self._steps if max(moves) - min(moves) <= 2 * step):
            origins = dict.fromkeys([Fraction(0), *((ys[0] + e) % step for e in (0, unit, -unit))])
            for origin, mode in product(origins, _MODES):
                if len(shifts := {y - mode(x - origin, step) for x, y in zip(given, ys)}) == 1:
                    shift = shifts.pop()
                    steps = *_plus(-origin), *self._rounding(mode, step), *_plus(shift)
                    yield Fit(self._rounding_bits(mode, step, origin, shift - origin), steps)

    def _rounding_bits(
        self, mode: Operation, step: Fraction, origin: Fraction, shift: Fraction
    ) -> float:
        unit, way = self._unit, 1 if mode is floor else -1
        # A band's other end, or a price just below a round one.
        edges = [way * step, way * (step - unit), *([-unit] if way < 0 else [])]
        bits = self._steps[step] + _MODES[mode] - 0.5 * (mode is trunc and step <= 1)
        is_from_one = origin == unit and mode in (floor, trunc, ceil)  # as the band 1-10 is
        bits += 0 if not origin else 2 if is_from_one else _bits(origin)
        return bits + (0 if not shift else 2 if shift in edges and step > unit else _bits(shift))

    def _rounding(self, mode: Operation, step: Fraction) -> tuple[Step, ...]:
        """Writing a number rounds it anyway."""
        return () if mode is nearest and step == self._unit else (Step(mode, step),)

    def _possible_steps(self) -> dict[Fraction, float]:
        """Those that divide the differences between the results, each with its bits."""
        steps = {self._grid / k: _bits(self._grid / k) for k in range(1, 7)}
        for digits, bits in _ROUND_STEPS.items():
            step = digits * self._unit
            while step <= self._grid:
                steps[step], step = bits + (step > self._unit), 10 * step
        if self._widths:  # a band is as wide as its step
            steps = {step: bits + _CONSTANT for step, bits in steps.items()}
            steps |= dict.fromkeys(self._widths, 0.0)
        return {
            step: bits
            for step, bits in steps.items()
            if step % self._unit == 0 and (self._grid % step == 0 or len(set(self._numbers)) == 1)
        }

    def _with_constants(self, given: Numbers, examples: int) -> Iterator[Fit]:
        unit = self._unit
        for mode, origin in _ORIGINS.items():
            lows = [y + origin * unit for y in self._numbers]
            ends = [(x, low, low + unit) for x, low in zip(given, lows)]
            for fit in _between(ends, examples):
                if [mode(x, unit) for x in fit.on(given)] == self._numbers:
                    yield fit.then(Fit(4 * _MODES[mode], self._rounding(mode, unit)))


class SignificantResults:
    """The same, if they were rounded to so many significant digits. Writing them does that."""

    def __init__(self, numbers: Numbers, digits: int) -> None:
        self._numbers = list(numbers)
        self._units = [last_place(y, digits) if y else y for y in numbers]
        is_float = digits == floats.DIGITS  # its last digit may be off
        self._errors = [unit * 2 if is_float else unit / 2 for unit in self._units]
        self._bits: float = USUAL_DIGITS.get(digits, _SIGNIFICANT)
        # Fixed places would hardly give 4.54 and 45.4, or many digits in each of several sizes.
        counts = {y / unit for y, unit in zip(numbers, self._units) if y}
        is_full = len(counts) == 1 or (digits > 4 and all(count % 10 for count in counts))
        if is_full and len(set(self._units)) > 1 and digits > 2:
            self._bits = min(self._bits, -0.5)

    def fits(self, given: Numbers, spent: float = 0) -> list[Fit]:
        ys, unit = self._numbers, max(self._units)
        if not _may_follow(given, ys, unit):
            return []
        examples = len(set(zip(given, ys)))
        # A number that is only rounded mostly is so to a decimal place.
        found = [Fit(2).then(fit) for fit in _scales(given, ys) if self._is_near(fit, given)]
        if examples > 1 and not found:
            ends = [(x, y - e, y + e) for x, y, e in zip(given, ys, self._errors)]
            found = [fit for fit in _between(ends, examples) if self._is_near(fit, given)]
        # If numbers of one size were rounded, nothing tells this from fixed places.
        is_rival = len(set(self._units)) == 1 and all(list(f.on(given)) != ys for f in found)
        spent += min(self._bits, _AS_A_RIVAL) if is_rival else self._bits
        evidence = _evidence(ys, examples, unit, unit)
        return [Fit(spent).then(fit) for fit in found if spent + fit.bits <= evidence]

    def _is_near(self, fit: Fit, given: Numbers) -> bool:
        return all(abs(x - y) <= e for x, y, e in zip(fit.on(given), self._numbers, self._errors))


def _evidence(results: Numbers, examples: int, unit: Fraction, grid: Fraction) -> float:
    """The bits of one result, and of where the others lie in their range."""
    first = math.log2(2 + max(map(abs, results)) / unit)
    return first + (examples - 1) * math.log2(2 + (max(results) - min(results)) / grid)


def _may_follow(given: Numbers, results: Numbers, step: Fraction) -> bool:
    """A quick test, in floats, that spares most formulas the exact work."""
    forms = (given, map(abs, given), (1 / x if x else x for x in given))
    return any(_is_near_a_line(form, results, step) for form in forms)


def _is_near_a_line(given: Iterable[Fraction], results: Numbers, step: Fraction) -> bool:
    points = sorted(zip(map(float, given), map(float, results)))
    (x0, y0), (x1, y1) = points[0], points[-1]
    slack = (2 * float(step) + 1e-9 * max(abs(y0), abs(y1))) * (x1 - x0)
    return all(abs((y - y0) * (x1 - x0) - (y1 - y0) * (x - x0)) <= slack for x, y in points)


def _scales(given: Numbers, results: Numbers) -> Iterator[Fit]:
    """A change of sign and a power of ten, or neither."""
    signs, scales = [Fit(0)], [Fit(0)]
    if any(x * y < 0 for x, y in zip(given, results)):
        signs += [Fit(2, (Step(absolute),)), Fit(3, (Step(multiply, Fraction(-1)),))]
    y, x = max(zip(results, given), key=lambda pair: abs(pair[0]))
    if x and y and (power := round(math.log10(abs(y / x)))):
        step = Step(multiply if power > 0 else divide, Fraction(10 ** abs(power)))
        scales.append(Fit(2 if power in _USUAL_POWERS else 4, (step,)))
    return (sign.then(scale) for sign, scale in product(signs, scales))


def _between(ends: Ends, examples: int) -> Iterator[Fit]:
    """Ways for each number to come out between its two ends."""
    yield from _with_one_constant(ends)
    yield from _with_two(ends) if examples > 2 else ()


def _with_one_constant(ends: Ends) -> Iterator[Fit]:
    for c in _short(_common((low - x, high - x) for x, low, high in ends)):
        yield Fit(_bits(c), _plus(c))
    for c in _short(_common((low + x, high + x) for x, low, high in ends)):
        yield Fit(_bits(c) + 1, (Step(subtract, c, True),))
    least, most = _common((low / x, high / x) for x, low, high in ends if x)
    for c in filter(None, _short((least, most))):
        yield Fit(_bits(c), (Step(multiply, c),))
    for c in _short((1 / most, 1 / least)) if least * most > 0 else ():
        yield Fit(_bits(c) + 0.5, (Step(divide, c),))
    if all(x for x, _, _ in ends):
        for c in _short(_common((low * x, high * x) for x, low, high in ends)):
            yield Fit(_bits(c) + 2, (Step(divide, c, True),))


def _with_two(ends: Ends) -> Iterator[Fit]:
    """A factor, which may be a ratio such as 5/9, with a constant added before it or after."""
    least, most = _common(
        ((b_low - a_high) / (b - a), (b_high - a_low) / (b - a))
        for (a, a_low, a_high), (b, b_low, b_high) in combinations(ends, 2)
        if a != b
    )
    ratios = (((least + most) / 2).limit_denominator(limit) for limit in (3, 12))
    for slope in dict.fromkeys([*_short((least, most))[:1], *ratios]):
        low, high = _common((low - slope * x, high - slope * x) for x, low, high in ends)
        # With two long constants, each makes up for an error in the other.
        is_sure = as_short_as(slope) <= SHORT or is_no_accident(slope, most - least)
        if slope and low <= high and is_sure:
            times = Fit(_bits(slope), (Step(multiply, slope),))
            yield from (times.then(Fit(_bits(c), _plus(c))) for c in _short((low, high)))
            before = _short(_common([(low / slope, high / slope)]))
            yield from (Fit(_bits(c) + 0.5, _plus(c)).then(times) for c in before)


def _common(intervals: Iterable[Interval]) -> Interval:
    """Each may be given from either end. Where they have nothing in common, the ends cross."""
    ordered = [sorted(each) for each in intervals] or [[Fraction(1), Fraction(0)]]
    return max(low for low, _ in ordered), min(high for _, high in ordered)


def _short(interval: Interval) -> list[Fraction]:
    """The shortest decimals in it and near its ends, which the examples do not tell apart."""
    low, high = interval
    if low >= high:
        return [low] * (low == high)
    third = (high - low) / 3
    parts = (interval, (low, low + third), (high - third, high))
    usual = (Fraction(factor) for factor in _UNIT_FACTORS if low <= factor <= high)
    return list(dict.fromkeys([*(shortest(*part) for part in parts), *usual]))


def shortest(low: Fraction, high: Fraction) -> Fraction:
    steps = (Fraction(10) ** -n for n in count(-len(str(int(max(abs(low), abs(high)))))))
    middles = (round((low + high) / 2 / step) * step for step in steps)
    return next(middle for middle in middles if low <= middle <= high)


def as_short_as(constant: Fraction) -> int:
    """About how many constants of its size are no longer: 119 for 1.19, and 45 for 5/9."""
    if constant in _UNIT_FACTORS:
        return 1
    if (decimals := places(constant)) is None:
        return abs(constant.numerator) * constant.denominator
    return int(str(abs(constant) * 10**decimals).rstrip("0") or 0)


def is_no_accident(constant: Fraction, width: Fraction) -> bool:
    """Whether an interval so narrow would seldom have a constant so short in it."""
    return width * as_short_as(constant) < _ACCIDENT * abs(constant)


def _bits(constant: Fraction) -> float:
    if places(constant) is None:
        return _CONSTANT + math.log2(as_short_as(constant))
    return _CONSTANT + _DIGIT * len(str(as_short_as(constant) or ""))


def _gcd(numbers: Numbers) -> Fraction:
    denominator = math.lcm(*(number.denominator for number in numbers))
    return Fraction(math.gcd(*(int(number * denominator) for number in numbers)), denominator)


def _plus(constant: Fraction) -> tuple[Step, ...]:
    return (Step(add if constant > 0 else subtract, abs(constant)),) if constant else ()
