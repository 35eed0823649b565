"""From numbers and what became of them, to the scale, rounding and constants in between.

Rounding is inverted to an interval, and a constant is the simplest that lies in the intervals of
all the examples. Each choice costs about the bits that it takes to name, and a fit counts only if
the results have more bits than that.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, count
from typing import NamedTuple

from probe_core.plugin import Declaration
from probe_numbers import arithmetic
from probe_numbers.sort import Numeric, places

Numbers = Sequence[Fraction]
Step = tuple[str, Fraction | None, bool]
"""An operator, its constant if it has one, and whether that comes first."""

_Mode = Declaration[[Numeric, Numeric], Numeric]
_MODES: dict[_Mode, float] = {
    arithmetic.nearest: 0,
    arithmetic.floor: 1,
    arithmetic.trunc: 1.2,
    arithmetic.ceil: 1.5,
    arithmetic.nearest_even: 4,
}
_BOUNDS: dict[_Mode, tuple[Fraction, Fraction]] = {
    arithmetic.nearest: (Fraction(-1, 2), Fraction(1, 2)),
    arithmetic.floor: (Fraction(0), Fraction(1)),
    arithmetic.ceil: (Fraction(-1), Fraction(0)),
}
"""Where a number was before it was rounded, in steps from the result."""

_CONSTANT, _DIGIT = 4, math.log2(10)
_ROUND_STEPS = {1: 0, 5: 1, 25: 2, 2: 2}


class Fit(NamedTuple):
    bits: float
    steps: tuple[Step, ...]


class Results:
    """The numbers in one place of the outputs."""

    def __init__(self, numbers: Numbers, unit: Fraction, width: Fraction | None = None) -> None:
        """`unit` is their last decimal place; `width` the distance to a band's other end."""
        self.numbers, self.unit = numbers, unit
        self._widths = {abs(width), abs(width) + unit} if width else set()
        self._grid = _gcd([y - numbers[0] for y in numbers]) or abs(numbers[0]) or unit
        self._steps = self._possible_steps()

    def fits(self, given: Numbers, spent: float = 0) -> list[Fit]:
        """`spent` is the bits that it took to choose the given numbers."""
        forms = (given, map(abs, given), (1 / x if x else x for x in given))
        if not any(map(self._is_near_a_line, forms)):
            return []
        pairs = set(zip(given, self.numbers))
        found = list(self._scaled(given))
        if not any(fit.bits < 2 * _CONSTANT for fit in found) and len(pairs) > 1:
            found += self._with_constants(given, len(pairs))
        spread, largest = max(self.numbers) - min(self.numbers), max(map(abs, self.numbers))
        evidence = math.log2(2 + largest / self.unit)
        evidence += (len(pairs) - 1) * math.log2(2 + spread / self._grid)
        return [Fit(bits + spent, steps) for bits, steps in found if bits + spent <= evidence]

    def _is_near_a_line(self, given: Iterable[Fraction]) -> bool:
        """A quick test, in floats, that spares most formulas the exact work."""
        points = sorted(zip(map(float, given), map(float, self.numbers)))
        (x0, y0), (x1, y1) = points[0], points[-1]
        slack = 2 * float(self._grid) + 1e-9 * max(abs(y0), abs(y1))
        return all(
            abs((y - y0) * (x1 - x0) - (y1 - y0) * (x - x0)) <= slack * (x1 - x0) for x, y in points
        )

    def _scaled(self, given: Numbers) -> Iterator[Fit]:
        """By a power of ten, or by none; and then rounded."""
        y, x = max(zip(self.numbers, given), key=lambda pair: abs(pair[0]))
        guess = round(math.log10(abs(y / x))) if x and y else 0
        signs: list[tuple[Fit, Numbers]] = [(Fit(0, ()), given)]
        if any(x * y < 0 for x, y in zip(given, self.numbers)):
            signs.append((Fit(2, (("number.abs", None, False),)), list(map(abs, given))))
            signs.append((Fit(3, (_times(Fraction(-1)),)), [-x for x in given]))
        for signed, xs in signs:
            for power in dict.fromkeys([0, guess]):
                scale = Fraction(10) ** power
                bits = signed.bits + (0 if not power else 2 if power in (-6, -3, -2, 2, 3) else 4)
                steps = signed.steps + (_times(scale),) * bool(power)
                for fit in self._rounded([x * scale for x in xs]):
                    yield Fit(bits + fit.bits, steps + fit.steps)

    def _rounded(self, given: Numbers) -> Iterator[Fit]:
        """To a multiple of a step, counted from an origin; and then shifted, as a band's end is."""
        ys, unit = self.numbers, self.unit
        moves = [y - x for x, y in zip(given, ys)]
        if not any(moves):
            yield Fit(0, ())
            return
        for step, bits in self._steps.items():
            if max(moves) - min(moves) > step:
                continue
            origins = [0, *((ys[0] + edge) % step for edge in (0, unit, -unit))]
            for origin in dict.fromkeys(origins):
                for mode, own in _MODES.items():
                    rounded = [mode(Numeric(x - origin), Numeric(step)) + origin for x in given]
                    if len(shifts := {y - each for y, each in zip(ys, rounded)}) == 1:
                        shift = shifts.pop()
                        is_edge = abs(shift) in (unit, step, step - unit) and step > unit
                        extra = 0 if not shift else 2 if is_edge else _bits(shift)
                        extra += 0 if not origin else 2 if origin == unit else _bits(origin)
                        steps = (*_plus(-origin), *self._round(mode, step), *_plus(origin + shift))
                        if shift or origin or mode is not arithmetic.trunc or step > 1:
                            yield Fit(bits + own + extra, steps)
                        else:  # digits that are cut off
                            yield Fit(bits + own - 0.5, steps)

    def _round(self, mode: _Mode, step: Fraction) -> tuple[Step, ...]:
        """Writing a number rounds it anyway."""
        is_implied = mode is arithmetic.nearest and step == self.unit
        return () if is_implied else ((mode.names[0], step, False),)

    def _possible_steps(self) -> dict[Fraction, float]:
        """Those that divide the differences between the results, each with its bits."""
        steps = {self._grid / k: _bits(self._grid / k) for k in range(1, 7)}
        for digits, bits in _ROUND_STEPS.items():
            step = digits * self.unit
            while step <= self._grid:
                steps[step], step = bits + (step > self.unit), 10 * step
        if self._widths:  # a band is as wide as its step
            steps = {step: bits + _CONSTANT for step, bits in steps.items()}
            steps |= dict.fromkeys(self._widths, 0.0)
        is_free = len(set(self.numbers)) == 1
        return {
            step: bits
            for step, bits in steps.items()
            if step % self.unit == 0 and (is_free or self._grid % step == 0)
        }

    def _with_constants(self, given: Numbers, distinct: int) -> Iterator[Fit]:
        for mode, (below, above) in _BOUNDS.items():
            spans = [(y + below * self.unit, y + above * self.unit) for y in self.numbers]
            for bits, steps in _linear(given, spans, distinct):
                exact = (applied(steps, x) for x in given)
                results = [mode(Numeric(each), Numeric(self.unit)) for each in exact]
                if results == list(self.numbers):
                    yield Fit(bits + 4 * _MODES[mode], steps + self._round(mode, self.unit))


def _linear(
    xs: Numbers, spans: Sequence[tuple[Fraction, Fraction]], distinct: int
) -> Iterator[Fit]:
    """Ways for each number to end up within its span."""
    ends = [(x, low, high) for x, (low, high) in zip(xs, spans)]
    for c in _simplest(*_common((low - x, high - x) for x, low, high in ends)):
        yield Fit(_bits(c), _plus(c))
    for c in _simplest(*_common((low + x, high + x) for x, low, high in ends)):
        yield Fit(_bits(c) + 1, (("number.subtract", c, True),))
    low, high = _common((low / x, high / x) for x, low, high in ends if x)
    for c in filter(None, _simplest(low, high)):
        yield Fit(_bits(c), (("number.multiply", c, False),))
    for c in _simplest(1 / high, 1 / low) if low * high > 0 else ():
        yield Fit(_bits(c) + 0.5, (("number.divide", c, False),))
    for c in _simplest(*_common((low * x, high * x) for x, low, high in ends)) if all(xs) else ():
        yield Fit(_bits(c) + 2, (("number.divide", c, True),))
    if distinct > 3:
        pairs = [(a, b) for a, b in combinations(sorted(ends), 2) if a[0] != b[0]]
        slopes = (((b[1] - a[2]) / (b[0] - a[0]), (b[2] - a[1]) / (b[0] - a[0])) for a, b in pairs)
        for slope in filter(None, _simplest_ratios(*_common(slopes))):
            times = ("number.multiply", slope, False)
            low, high = _common((low - slope * x, high - slope * x) for x, low, high in ends)
            for c in _simplest(low, high):
                yield Fit(_bits(slope) + _bits(c), (times, *_plus(c)))
            for c in _simplest(*sorted([low / slope, high / slope])) if low <= high else ():
                yield Fit(_bits(slope) + _bits(c) + 0.5, (*_plus(c), times))


def applied(steps: Sequence[Step], number: Fraction) -> Fraction:
    for name, constant, is_first in steps:
        [operator] = (d for d in arithmetic.domain.declarations if name in d.names)
        arguments = [number] if constant is None else [number, constant][:: -1 if is_first else 1]
        number = operator(*arguments)
    return number


def _common(spans: Iterator[tuple[Fraction, Fraction]]) -> tuple[Fraction, Fraction]:
    """The ends of their intersection, which are crossed if there is none."""
    ordered = [sorted(span) for span in spans] or [[Fraction(1), Fraction(0)]]
    return max(low for low, _ in ordered), min(high for _, high in ordered)


def _simplest(low: Fraction, high: Fraction) -> list[Fraction]:
    """The shortest decimals in the interval and near its ends. Examples may not tell them apart."""
    if low >= high:
        return [low] * (low == high)
    third = (high - low) / 3
    parts = ((low, high), (low, low + third), (high - third, high))
    return list(dict.fromkeys(_shortest(*part) for part in parts))


def _shortest(low: Fraction, high: Fraction) -> Fraction:
    steps = (Fraction(10) ** -n for n in count(-len(str(int(max(abs(low), abs(high)))))))
    middles = (round((low + high) / 2 / step) * step for step in steps)
    return next(middle for middle in middles if low <= middle <= high)


def _simplest_ratios(low: Fraction, high: Fraction) -> list[Fraction]:
    """Also a ratio such as 5/9, which no decimal is."""
    ratios = (((low + high) / 2).limit_denominator(limit) for limit in (3, 12))
    return [*_simplest(low, high)[:1], *(ratio for ratio in ratios if low <= ratio <= high)]


def _bits(constant: Fraction) -> float:
    if (count := places(constant)) is None:
        return _CONSTANT + math.log2(abs(constant.numerator) * constant.denominator)
    return _CONSTANT + _DIGIT * len(str(abs(constant) * 10**count).strip("0"))


def _gcd(numbers: Numbers) -> Fraction:
    denominator = math.lcm(*(number.denominator for number in numbers))
    return Fraction(math.gcd(*(int(number * denominator) for number in numbers)), denominator)


def _plus(constant: Fraction | int) -> tuple[Step, ...]:
    name = "number.add" if constant > 0 else "number.subtract"
    return ((name, Fraction(abs(constant)), False),) if constant else ()


def _times(constant: Fraction) -> Step:
    if 0 < constant < 1:
        return "number.divide", 1 / constant, False
    return "number.multiply", constant, False
