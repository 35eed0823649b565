"""The macros that IDA and Ghidra print, as functions of their arguments' values."""

import re
from collections.abc import Callable
from functools import partial

from attrs import frozen

from probe_bitvec.expressions.c_types import BOOL, WIDEST, Integer
from probe_bitvec.expressions.syntax import Expression
from probe_bitvec.expressions.values import Value, Values
from probe_bitvec.sorts import ones

_PARTS = {"BYTE": 8, "WORD": 16, "DWORD": 32}
_LONGEST_IN_BYTES = WIDEST // 8


@frozen
class Macro:
    type: Integer
    """Its result wraps to this."""
    arguments: tuple[Integer, ...]
    """Each is converted to this."""
    meaning: Callable[..., Value]
    """Of the `Values` and the converted arguments."""
    read: int = 0
    """The bits that it takes, if it is a part. Which they are may depend on its argument's size."""

    def value(self, values: Values, arguments: list[Value]) -> Value:
        converted = (values.wrap(v, *type_.bounds) for v, type_ in zip(arguments, self.arguments))
        return values.wrap(self.meaning(values, *converted), *self.type.bounds)


def low_part(name: str) -> Integer | None:
    """The type that it is a cast to, if it is one such as `LOBYTE`."""
    match = re.fullmatch("(S?)LO(BYTE|WORD|DWORD)", name)
    return Integer(_PARTS[match[2]], not match[1]) if match else None


def piece(name: str) -> tuple[Integer, int] | None:
    """The type and the offset in bits of what Ghidra writes as `x._4_4_`."""
    match = re.fullmatch(r"\._([0-9]{1,3})_([1-8]|16)_", name)
    return (Integer(8 * int(match[2]), True), 8 * int(match[1])) if match else None


def rotation(name: str) -> tuple[Integer, bool] | None:
    """The word that it rotates, and whether to the left."""
    match = re.fullmatch("__RO([LR])([1248])__", name)
    return (Integer(8 * int(match[2]), True), match[1] == "L") if match else None


def macro_of(expression: Expression) -> Macro | None:
    type_ = expression.operands[0].type if expression.kind == "macro" else None
    return macro_named(expression.symbol, type_.bits) if isinstance(type_, Integer) else None


def macro_named(name: str, bits: int) -> Macro | None:
    """`bits` is the size of its first argument. A name in parentheses is that of a cast to bool."""
    if name.startswith("("):
        return Macro(BOOL, (Integer(WIDEST, True),), Values.truth)
    if match := re.fullmatch("(S?)(?:HI(BYTE|WORD|DWORD)|(BYTE|WORD|DWORD)([1-9]|1[0-5]))", name):
        part = Integer(_PARTS[match[2] or match[3]], not match[1])
        offset = part.bits * int(match[4]) if match[4] else max(bits - part.bits, part.bits)
        return _part(part, offset, bits)
    if own := piece(name):  # which Ghidra takes only of something larger
        return _part(*own, bits) if own[0].bits < bits else None
    if turn := rotation(name):
        word, is_left = turn
        return Macro(word, (word, Integer(8, True)), partial(_rotated, word.bits, is_left))
    if match := re.fullmatch("__(S?)PAIR(16|32|64|128)__", name):
        half = Integer(int(match[2]) // 2, True)
        return Macro(
            Integer(2 * half.bits, not match[1]), (half, half), partial(_joined, half.bits)
        )
    if match := re.fullmatch("(CARRY|SCARRY|SBORROW)([1248])", name):
        word = Integer(8 * int(match[2]), match[1] == "CARRY")
        operation = "-" if match[1] == "SBORROW" else "+"
        return Macro(BOOL, (word, word), partial(_overflows, word, operation))
    if match := re.fullmatch("(CONCAT|SUB|ZEXT|SEXT)([0-9]{2,4})", name):
        digits = match[2]
        splits = [(digits[:at], digits[at:]) for at in range(1, len(digits)) if digits[at] != "0"]
        macros = [macro for a, b in splits if (macro := _of_sizes(match[1], int(a), int(b), bits))]
        return macros[0] if len(macros) == 1 else None
    return None


def _of_sizes(family: str, one: int, other: int, bits: int) -> Macro | None:
    """Ghidra's names end in two sizes in bytes, with nothing between them."""
    first, second = (Integer(8 * size, family != "SEXT") for size in (one, other))
    if family == "CONCAT" and one > 0 and one + other <= _LONGEST_IN_BYTES:
        whole = Integer(first.bits + second.bits, True)
        return Macro(whole, (first, second), partial(_joined, second.bits))
    if family == "SUB" and other < one <= _LONGEST_IN_BYTES:
        return Macro(second, (first, Integer(8, True)), partial(_without_bytes, second, bits), -1)
    if family.endswith("EXT") and 0 < one < other <= _LONGEST_IN_BYTES:
        return Macro(second, (first,), lambda _, value: value)
    return None


def _part(part: Integer, offset: int, bits: int) -> Macro:
    """One past the end shows that its argument is longer than was declared: it may be anything."""

    def meaning(values: Values, whole: Value) -> Value:
        if offset + part.bits > bits:
            return values.unknown(*part.bounds, "part", offset, whole)
        return values.apply(">>", whole, offset)

    read = ones(part.bits) << offset if offset + part.bits <= bits else -1
    return Macro(part, (Integer(bits, True),), meaning, read)


def _rotated(bits: int, is_left: bool, values: Values, word: Value, count: Value) -> Value:
    left = values.apply("&", count if is_left else values.apply("-", 0, count), bits - 1)
    right = values.apply("-", bits, left)
    return values.apply("|", values.apply("<<", word, left), values.apply(">>", word, right))


def _joined(low_bits: int, values: Values, high: Value, low: Value) -> Value:
    return values.apply("|", values.apply("<<", high, low_bits), low)


def _without_bytes(part: Integer, bits: int, values: Values, whole: Value, count: Value) -> Value:
    if 8 * count.high >= bits:
        return values.unknown(*part.bounds, "part", count, whole)
    return values.apply(">>", whole, values.apply("*", count, 8))


def _overflows(word: Integer, operation: str, values: Values, a: Value, b: Value) -> Value:
    exact = values.apply(operation, a, b)
    return values.negation(values.apply("==", exact, values.wrap(exact, *word.bounds)))
