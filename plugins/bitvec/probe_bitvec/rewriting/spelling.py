"""Writing an operation or a number so that it means what it should, with no needless cast."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations

from probe_bitvec.expressions.c_types import INT, STANDARD_NAMES, Integer, literal_type
from probe_bitvec.expressions.dialects import Dialect
from probe_bitvec.expressions.macros import macro_of
from probe_bitvec.expressions.syntax import LOGIC, RING, Expression, Notation
from probe_bitvec.expressions.walks import parts_of
from probe_bitvec.sorts import WORD, ones, to_signed

_DECIMAL = 1 << 24
"""Larger numbers are written in hexadecimal, as are masks."""
_COMPLEMENTED = 1 << 16
"""A long mask that lacks only bits below this is written with `~`."""
_SUFFIXES = {INT: "", Integer(32, True): "u", Integer(64, False): "LL", Integer(64, True): "ULL"}


class Unwritable(Exception):
    """The dialect has no such type or number."""


class Speller:
    """It prefers the numerals and the names of types that the text has."""

    def __init__(self, dialect: Dialect, text: Expression) -> None:
        self.dialect = dialect
        parts = parts_of(text)[::-1]
        numerals = sorted((e for e in parts if e.is_numeral), key=lambda each: -each.size)
        self._numerals = {e.constant: e for e in numerals if abs(e.value.low) > 9 and _is_apt(e)}
        casts = (e for e in parts if e.kind == "cast" and e.notation is Notation.PREFIX)
        self.type_names = {e.working: e.symbol for e in casts if e.working}
        kinds = {each.kind for each in parts}
        symbols = ["//"] * dialect.is_python + ["/"] * dialect.has_types
        self.division = next(iter(sorted(kinds & {"/", "//"}) or symbols), None)
        """None if it may be either: Python's `/` is not C's."""
        self.has_logic = dialect.has_types or not kinds.isdisjoint((*LOGIC, "?"))
        """Python has no `!`, `&&`, `||` or `?`."""

    def number(self, value: int, demand: int = -1, *, is_mask: bool = False) -> Expression:
        """One that has the demanded bits of the value."""
        mask = ones(demand.bit_length())
        if demand >= 0 and (value := value & mask) not in self._numerals:
            signed = to_signed(mask, value)
            is_small = -signed < min(value, _DECIMAL) and not is_mask
            if is_small or signed in self._numerals or value >> max(WORD, self.dialect.word.bits):
                value = signed
            elif is_mask and value >> 32 and 0 < -signed <= _COMPLEMENTED:
                return self.dialect.apply("~", self._numeral(~signed, is_hex=True))
        if value in self._numerals:
            return self._numerals[value]
        if value >= 0:
            return self._numeral(value, is_hex=value >= (10 if is_mask else _DECIMAL))
        if self.dialect.has_types and value <= -1 << WORD - 1:
            raise Unwritable
        # C takes `0x80000000` as unsigned, and so its negation too. A decimal is signed.
        return self.dialect.apply("-", self._numeral(-value, is_hex=False))

    def operand_for(self, other: Expression, value: int) -> Expression:
        """A number that has this value once C converts it to the other's type, as `-1` may."""
        type_ = other.type.promoted if isinstance(other.type, Integer) else INT
        is_converted = (
            self.dialect.has_types and type_.is_unsigned and type_.wrapped(value) == value
        )
        number = self.number(value, ones(type_.bits) if is_converted else -1)
        is_alike = number.constant == value or self.dialect.apply("+", other, number).type == type_
        return number if is_alike else self.number(value)

    def converted(self, type_: Integer, expression: Expression, demand: int) -> Expression:
        """With the demanded bits that a cast would give it."""
        if demand >> type_.bits == 0 or type_.holds(expression.value):
            return expression
        if expression.constant is not None:
            return self.number(type_.wrapped(expression.constant), demand)
        return self.cast(type_, expression)

    def cast(self, type_: Integer, expression: Expression) -> Expression:
        """A number gets a suffix instead, if there is one."""
        if expression.type == type_:
            return expression
        name = self.type_names.get(type_) or f"({STANDARD_NAMES.get(type_)})"
        if not self.dialect.has_types or not (type_ in self.type_names or type_ in STANDARD_NAMES):
            raise Unwritable
        if expression.constant is not None and type_ in _SUFFIXES:
            value = type_.wrapped(expression.constant)
            is_hex = expression.symbol[:2] in ("0x", "0X") or value >= _DECIMAL
            number = self._numeral(abs(value), _SUFFIXES[type_], is_hex=is_hex)
            if number.type == type_:
                return self.dialect.apply("-", number) if value < 0 else number
        while expression.kind == "cast" and _bits(expression) >= type_.bits:
            (expression,) = expression.operands
        if expression.type == type_:
            return expression
        return self.dialect.cast(name, type_, expression)

    def computed(
        self, symbol: str, working: Integer, operands: Sequence[Expression], demand: int
    ) -> Expression:
        """With the demanded bits that the operator gives when it works in that type."""
        if symbol in LOGIC:
            return self.dialect.apply(symbol, *operands)
        if symbol == ",":
            first, last = operands
            return self.dialect.apply(",", first, self.converted(working, last, demand))
        least = sum(each.size for each in operands) + 1 + (symbol == "?")
        found = []
        for variant in self._variants(symbol, working, operands, demand):
            made = self.dialect.apply(symbol, *variant)
            if self._works_alike(made, working, operands, demand):
                with suppress(Unwritable):
                    found.append(self.converted(working, made, demand))
                    if found[-1].size <= least:
                        break
        if not found:
            raise Unwritable
        return min(found, key=lambda each: each.size)

    def rebuilt(self, old: Expression, operands: Sequence[Expression], demand: int) -> Expression:
        """On operands that have the bits that mattered of the old ones, but perhaps other types."""
        if old.kind == "cast":
            (operand,) = operands
            assert isinstance(old.type, Integer)
            if demand >> old.type.bits == 0 or old.type.holds(operand.value):
                return operand
            return self.dialect.cast(old.symbol, old.type, operand)
        if old.working:
            return self.computed(old.symbol, old.working, operands, demand)
        is_changed = (old.is_effect and old.symbol) or old.symbol == "&"
        if is_changed and old.operands[0].kind != "opaque":  # it must stay a place
            operands = [old.operands[0], *operands[1:]]
        macro = macro_of(old)
        if (macro and macro.read) or old.symbol in ("/=", "%="):  # the type matters too
            operands = list(map(self._typed_as, old.operands, operands))
        elif old.is_effect and old.notation is Notation.CALL:
            operands = list(map(self._argument, old.operands, operands))
        return (macro and self.dialect.macro(old.symbol, *operands)) or self.dialect.opaque(
            old.symbol,
            old.notation,
            operands,
            old.type,
            moment=old.moment,
            is_effect=old.is_effect,
            is_partial=old.is_partial,
        )

    def _typed_as(self, old: Expression, new: Expression) -> Expression:
        return (
            self.cast(old.type, new)
            if self.dialect.has_types and isinstance(old.type, Integer)
            else new
        )

    def _argument(self, old: Expression, new: Expression) -> Expression:
        """`printf` needs its promoted type, and a macro such as `LZCOUNT` the type of its cast."""
        if old.kind != "cast" and isinstance(old.type, Integer) and isinstance(new.type, Integer):
            is_natural = new.kind == "number" and new.value.low >= 0
            if is_natural or new.type.promoted == old.type.promoted:
                return new
        return self._typed_as(old, new)

    def _variants(
        self, symbol: str, working: Integer, operands: Sequence[Expression], demand: int
    ) -> Iterator[Sequence[Expression]]:
        """The operands as they are, and then with casts."""
        yield operands
        if symbol in RING and symbol != "<<" and working.bits > WORD and demand >> WORD == 0:
            working = Integer(WORD, True)
        places = {"<<": [0], ">>": [0], "?": [1, 2]}.get(symbol, list(range(len(operands))))
        for chosen in (*combinations(places, 1), *combinations(places, 2)):
            with suppress(Unwritable):
                yield [self.cast(working, e) if i in chosen else e for i, e in enumerate(operands)]

    def _works_alike(
        self, made: Expression, working: Integer, operands: Sequence[Expression], demand: int
    ) -> bool:
        """But for a conversion of the result to that type."""
        if made.working == working:
            return True
        if made.kind in RING or made.kind == "?":
            bits = _bits(made)
            is_count_safe = made.kind != "<<" or (
                bits == working.bits or operands[1].value.is_within(0, min(bits, working.bits) - 1)
            )
            is_enough = not made.wraps or bits >= working.bits or demand >> bits == 0
            return is_count_safe and is_enough
        if made.kind == "%" and made.working and not made.working.is_unsigned:
            a, b = (each.value for each in made.operands)
            if a.low == made.working.bounds[0] and b.low <= -1 <= b.high:  # that would trap
                return False
        wanted = self.dialect.meaning(made.kind, working, [each.value for each in operands])
        return made.value is wanted

    def _numeral(self, value: int, suffix: str = "", *, is_hex: bool) -> Expression:
        if self.dialect.has_types and value >> WORD:
            raise Unwritable
        is_hex = is_hex and value > 9
        type_ = literal_type(
            value, is_decimal=not is_hex, is_unsigned="u" in suffix.lower(), is_long="L" in suffix
        )
        return self.dialect.number(f"{hex(value) if is_hex else value}{suffix}", value, type_)


def _is_apt(numeral: Expression) -> bool:
    """`~0xFFFF0000` is no way to write a new 65535."""
    return not numeral.operands or not 0 <= numeral.value.low < _DECIMAL


def _bits(expression: Expression) -> int:
    assert expression.working
    return expression.working.bits
