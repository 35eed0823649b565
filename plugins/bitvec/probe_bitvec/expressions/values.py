"""What expressions mean: operations on integers of any size, with wrapping as one of them.

Each value has bounds. A wrap that the bounds show to change nothing is left out, so expressions
that differ only in a needless conversion have the very same value.
"""

import operator
from collections.abc import Callable, Hashable, Sequence
from itertools import product

from attrs import frozen

from probe_bitvec.sorts import ones


def _quotient(a: int, b: int) -> int:
    """Rounded towards zero. Nothing relies on what a division by zero gives."""
    return 0 if b == 0 else abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


FUNCTIONS: dict[str, Callable[..., int]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul,
    "&": operator.and_, "|": operator.or_, "^": operator.xor,
    "<<": operator.lshift, ">>": operator.rshift,
    "/": _quotient, "%": lambda a, b: a - _quotient(a, b) * b,
    "<": lambda a, b: int(a < b), "==": lambda a, b: int(a == b),
    "?": lambda condition, a, b: a if condition else b,
}  # fmt: skip
"""A shift's count is never negative."""
ON_LOW_BITS = ("+", "-", "*", "&", "|", "^")
"""They wrap as words do, so their functions serve for NumPy's arrays and Z3's vectors too."""
_COMMUTATIVE = ("+", "*", "&", "|", "^", "==")


@frozen(eq=False, repr=False)
class Value:
    """Made by `Values`, once each, so that they compare by identity."""

    operation: str
    """One of `FUNCTIONS`; "number"; "unknown"; or "wrap", which wraps into the bounds."""
    arguments: tuple["Value", ...]
    low: int
    high: int
    serial: int

    @property
    def constant(self) -> int | None:
        return self.low if self.low == self.high else None

    @property
    def bits(self) -> int:
        """That it takes, with one for the sign only if it may be negative."""
        return self.signed_bits if self.low < 0 else max(1, self.high.bit_length())

    @property
    def signed_bits(self) -> int:
        return 1 + max(self.high, ~self.low).bit_length()

    def is_within(self, low: int, high: int) -> bool:
        return low <= self.low and self.high <= high


class Values:
    def __init__(self) -> None:
        self._made: dict[Hashable, Value] = {}

    def number(self, value: int) -> Value:
        return self._once(value, "number", (), value, value)

    def unknown(self, low: int, high: int, *key: Hashable) -> Value:
        """Any integer within the bounds, the same for the same key."""
        return self._once(("unknown", low, high, *key), "unknown", (), low, high)

    def wrap(self, value: Value, low: int, high: int) -> Value:
        """Into bounds that hold a power of two of integers."""
        if value.is_within(low, high):
            return value
        if value.constant is not None:
            return self.number(wrapped(value.constant, low, high))
        if value.operation == "wrap" and value.high - value.low >= high - low:
            return self.wrap(value.arguments[0], low, high)
        return self.overflow(value, low, high)

    def overflow(self, value: Value, low: int, high: int) -> Value:
        """A wrap that stays one, even of a constant."""
        return self._once(("wrap", low, high, value), "wrap", (value,), low, high)

    def apply(self, operation: str, *operands: Value | int) -> Value:
        arguments = tuple(self.number(v) if isinstance(v, int) else v for v in operands)
        if same := self._as_bits(operation, *arguments[-2:]):
            return same
        if operation in _COMMUTATIVE and arguments[0].serial > arguments[1].serial:
            arguments = arguments[::-1]
        if known := self._made.get((operation, arguments)):
            return known
        low, high = _bounds(operation, *arguments)
        if low == high:
            return self.number(low)
        return self._once((operation, arguments), operation, arguments, low, high)

    def like(self, value: Value, arguments: Sequence[Value]) -> Value:
        """The same operation on these."""
        match value.operation:
            case "number":
                return self.number(value.low)
            case "unknown":
                return self.unknown(value.low, value.high, value)
            case "wrap":
                return self.wrap(arguments[0], value.low, value.high)
        return self.apply(value.operation, *arguments)

    def negation(self, value: Value) -> Value:
        return self.apply("==", value, 0)

    def truth(self, value: Value) -> Value:
        return value if value.is_within(0, 1) else self.negation(self.negation(value))

    def _as_bits(self, operation: str, a: Value, b: Value) -> Value | None:
        """So that `i % 4` and `i & 3` are one value, and likewise for `/` and `<<`."""
        if operation == "<<" and b.constant is not None:
            return self.apply("*", a, 1 << b.low)
        if (
            operation in ("/", "%")
            and a.low >= 0
            and 0 < b.low == b.high
            and b.low.bit_count() == 1
        ):
            if operation == "%":
                return self.apply("&", a, b.low - 1)
            return self.apply(">>", a, b.low.bit_length() - 1)
        return None

    def _once(
        self, key: Hashable, operation: str, arguments: tuple[Value, ...], low: int, high: int
    ) -> Value:
        if key not in self._made:
            self._made[key] = Value(operation, arguments, low, high, len(self._made))
        return self._made[key]


def wrapped(value: int, low: int, high: int) -> int:
    return (value - low & high - low) + low


def _bounds(operation: str, *arguments: Value) -> tuple[int, int]:
    a, b = arguments[-2:]
    if all(each.low == each.high for each in arguments):
        value = FUNCTIONS[operation](*(each.low for each in arguments))
        return value, value
    match operation:
        case "+":
            return a.low + b.low, a.high + b.high
        case "-":
            return a.low - b.high, a.high - b.low
        case "&" if a.low >= 0 or b.low >= 0:
            return 0, min(each.high for each in arguments if each.low >= 0)
        case "|" | "^" if a.low >= 0 and b.low >= 0:
            return max(a.low, b.low) * (operation == "|"), ones(max(a.high, b.high).bit_length())
        case "&" | "|" | "^":
            high = ones(max(a.signed_bits, b.signed_bits) - 1)
            return ~high, high
        case "==":
            return int(a is b), int(a.low <= b.high and b.low <= a.high)
        case "?":
            return min(a.low, b.low), max(a.high, b.high)
        case "%":
            most = b.high - 1 if b.low > 0 else max(a.high, -a.low)
            return max(min(a.low, 0), -most), min(max(a.high, 0), most)
        case "/" if b.low <= 0:
            most = max(a.high, -a.low)
            return -most * (a.low < 0 or b.low < 0), most
    # The others are monotonic in each argument.
    corners = [FUNCTIONS[operation](x, y) for x, y in product((a.low, a.high), (b.low, b.high))]
    return min(corners), max(corners)
