"""The two meanings that a text may have, and the making of expressions with either."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import ClassVar

from probe_bitvec.expressions.c_types import INT, Integer, Type
from probe_bitvec.expressions.macros import macro_named
from probe_bitvec.expressions.syntax import COMPARISONS, DIVISIONS, LOGIC, Expression, Notation
from probe_bitvec.expressions.values import Value, Values
from probe_bitvec.sorts import ones

C_WIDTHS = (32, 64)
_SPARE_BITS = 1024
"""Beyond twice the width, up to which the whole of an integer is known."""


class Dialect(ABC):
    has_types: ClassVar[bool]

    def __init__(self, width: int, *, is_python: bool = False) -> None:
        self.is_python = is_python
        """Whether the text shows that it is."""
        self.word, self.values = Integer(width, True), Values()
        self._made: dict[Hashable, Expression] = {}

    @abstractmethod
    def working(self, types: Sequence[Integer]) -> Integer:
        """The type in which an operator works on operands of these."""

    @abstractmethod
    def demand(self, type_: Integer, wanted: int) -> int:
        """The bits that matter before a conversion to the type, if these matter after it."""

    def is_known(self, value: Value) -> bool:
        """Whether all of its bits are."""
        return True

    def number(self, text: str, value: int, type_: Integer) -> Expression:
        if text not in self._made:
            own = self._result(type_, self.values.number(value))
            self._made[text] = Expression(
                "number", text, Notation.LEAF, (), self.working([type_]), own
            )
        return self._made[text]

    def apply(self, symbol: str, *operands: Expression) -> Expression:
        """Its operands are integers, but for those of which only the truth matters."""
        if (key := (symbol, operands)) not in self._made:
            typed = {"<<": operands[:1], ">>": operands[:1], "?": operands[1:], ",": operands[1:]}
            types = [each.type for each in typed.get(symbol, operands)]
            working = self.working([each for each in types if isinstance(each, Integer)] or [INT])
            if symbol == "," and isinstance(types[0], Integer) and self.has_types:
                working = types[0]  # it alone does not promote
            exact = self.meaning(symbol, working, [each.value for each in operands])
            type_ = INT if symbol in COMPARISONS or symbol in LOGIC else working
            value, last = self._result(type_, exact), operands[-1].value
            self._made[key] = Expression(
                symbol,
                symbol,
                Notation.PREFIX if len(operands) == 1 else Notation.INFIX,
                operands,
                type_,
                value,
                working,
                wraps=value is not exact,
                is_partial=symbol in DIVISIONS and last.low <= 0 and last.high >= -1,
            )
        return self._made[key]

    def cast(self, symbol: str, type_: Integer, operand: Expression) -> Expression:
        """The symbol is a type's name in parentheses, or a macro's name."""
        if (key := (symbol, operand)) not in self._made:
            value = self.values.wrap(operand.value, *type_.bounds)
            wraps, notation = value is not operand.value, _notation(symbol)
            self._made[key] = Expression(
                "cast", symbol, notation, (operand,), type_, value, type_, wraps
            )
        return self._made[key]

    def macro(self, symbol: str, *operands: Expression) -> Expression | None:
        """None if there is no such macro of integers."""
        sizes = [each.type.bits for each in operands if isinstance(each.type, Integer)]
        macro = macro_named(symbol, sizes[0]) if sizes else None
        if not macro or not len(macro.arguments) == len(sizes) == len(operands):
            return None
        if (key := (symbol, operands)) not in self._made:
            value = macro.value(self.values, [each.value for each in operands])
            notation = _notation(symbol)
            self._made[key] = Expression("macro", symbol, notation, operands, macro.type, value)
        return self._made[key]

    def opaque(
        self,
        symbol: str,
        notation: Notation,
        operands: Sequence[Expression],
        type_: Type,
        *,
        moment: int = 0,
        is_effect: bool = False,
        is_partial: bool = False,
    ) -> Expression:
        """Its value is unknown, but the same for the same operands at the same moment."""
        head = (symbol, notation, type_, moment, is_effect)
        if (key := (*head, *operands)) not in self._made:
            bounds = (type_ if isinstance(type_, Integer) else self.word).bounds
            # Pointers with one address may differ in what they point to.
            own = (o.value if isinstance(o.type, Integer) else (o.type, o.value) for o in operands)
            self._made[key] = Expression(
                "opaque",
                symbol,
                notation,
                tuple(operands),
                type_,
                self.values.unknown(*bounds, *head, *own),
                moment=moment,
                is_effect=is_effect,
                is_partial=is_partial,
            )
        return self._made[key]

    def meaning(self, symbol: str, working: Integer, operands: Sequence[Value]) -> Value:
        """Before it is converted to its type."""
        apply, negation = self.values.apply, self.values.negation
        match symbol, operands:
            case "-" | "~", [a]:
                return apply("-", 0 if symbol == "-" else -1, a)
            case "!", [a]:
                return negation(self.truth(a))
            case "&&" | "||", [a, b]:
                return apply(symbol[0], self.truth(a), self.truth(b))
            case "?", [condition, a, b]:
                return apply("?", self.truth(condition), a, b)
            case ",", [_, b]:
                return b
            case ">" | "<=", [a, b]:
                return self.meaning("<" if symbol == ">" else ">=", working, [b, a])
            case ">=" | "!=", _:
                return negation(self.meaning("<" if symbol == ">=" else "==", working, operands))
            case "**", [a, b]:
                return self._power(working, a, b.low)
            case "<<" | ">>" | "/" | "//" | "%" | "<" | "==", [a, b]:
                return self._on_whole_values(symbol.replace("//", "/"), working, a, b)
        return apply(symbol, *operands)

    @abstractmethod
    def truth(self, value: Value) -> Value: ...

    @abstractmethod
    def _result(self, type_: Integer, exact: Value) -> Value: ...

    @abstractmethod
    def _on_whole_values(self, operation: str, working: Integer, a: Value, b: Value) -> Value:
        """For an operation on which the high bits of an operand bear."""

    def _power(self, working: Integer, base: Value, exponent: int) -> Value:
        power = self.values.number(1)
        for bit in f"{exponent:b}":
            for factor in (power, base)[: 1 + int(bit)]:
                power = self._result(working, self.values.apply("*", power, factor))
        return power


class C(Dialect):
    """Signed arithmetic wraps, as it does in the machine code that was decompiled."""

    has_types = True

    def working(self, types: Sequence[Integer]) -> Integer:
        return max(each.promoted for each in types)

    def demand(self, type_: Integer, wanted: int) -> int:
        has_sign = wanted >> type_.bits and not type_.is_unsigned
        return wanted & ones(type_.bits) | bool(has_sign) << type_.bits - 1

    def truth(self, value: Value) -> Value:
        return self.values.truth(value)

    def _result(self, type_: Integer, exact: Value) -> Value:
        return self.values.wrap(exact, *type_.bounds)

    def _on_whole_values(self, operation: str, working: Integer, a: Value, b: Value) -> Value:
        if operation in ("<<", ">>"):
            if not b.is_within(0, working.bits - 1):  # machines differ on what it does then
                b = self.values.unknown(0, working.bits, "count", b)
            return self.values.apply(
                operation, a if operation == "<<" else self._result(working, a), b
            )
        if operation == "==":  # so that the sign of the type makes no difference
            working = Integer(working.bits, True)
        a, b = self._result(working, a), self._result(working, b)
        if operation in DIVISIONS and b.constant == 0:
            return self.values.unknown(*working.bounds, operation, a, b)
        return self.values.apply(operation, a, b)


class Words(Dialect):
    """Arithmetic wraps at the width, or never, as in Python: what is proved holds either way.

    Both agree on the low bits. So values are exact, and an operator that reads the high bits of one
    which may not fit the width finds them unknown. A constant count or divisor never wraps.
    """

    has_types = False

    def __init__(self, width: int, *, is_python: bool) -> None:
        super().__init__(width, is_python=is_python)
        self._exact = Integer(2 * width + _SPARE_BITS, False)
        self._bounds = self._exact.bounds

    def working(self, types: Sequence[Integer]) -> Integer:
        return self._exact

    def demand(self, type_: Integer, wanted: int) -> int:
        return -1 if wanted >> self._exact.bits else wanted

    def is_known(self, value: Value) -> bool:
        return value.signed_bits < self._exact.bits

    def truth(self, value: Value) -> Value:
        zero = self.values.number(0)
        return self.values.negation(self._on_whole_values("==", self._exact, value, zero))

    def _result(self, type_: Integer, exact: Value) -> Value:
        return exact if self.is_known(exact) else self.values.overflow(exact, *self._bounds)

    def _on_whole_values(self, operation: str, working: Integer, a: Value, b: Value) -> Value:
        values, is_test = self.values, operation in ("<", "==")
        constant = b.constant if b.low >= 0 and not is_test else None
        if operation == "%" and constant and constant.bit_count() == 1:
            return values.apply("&", self._either_way(a), constant - 1)
        left, right = self._either_way(a), self._either_way(b) if constant is None else b
        if operation == "<<":
            if right.is_within(0, self._exact.bits):
                return values.apply("<<", a, right)
            return values.apply("*", a, values.unknown(*self._bounds, "<<", b))
        if not (self.is_known(a) and self.is_known(b)):
            return values.unknown(*((0, 1) if is_test else self._bounds), operation, a, b)
        # Python rounds a quotient down, and C towards zero.
        is_in_doubt = operation in DIVISIONS and (left.low < 0 or constant == 0)
        if is_in_doubt or (right.low < 0 and not is_test):
            most = 1 << max(left.bits, right.bits, self.word.bits)
            return values.unknown(-most, most, operation, a, b)
        return values.apply(operation, left, right)

    def _either_way(self, value: Value) -> Value:
        if self.word.holds(value):
            return value
        values, width = self.values, self.word.bits
        high = values.unknown(
            min(value.low >> width, 0), max(value.high >> width, 0), "high", value
        )
        low = values.apply("&", value, ones(width))
        return values.apply("+", low, values.apply("<<", high, width))


def _notation(symbol: str) -> Notation:
    return {"(": Notation.PREFIX, ".": Notation.POSTFIX}.get(symbol[0], Notation.CALL)
