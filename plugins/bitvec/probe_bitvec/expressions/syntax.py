"""An expression as it is written, with its type and its value."""

from enum import Enum, auto

from attrs import field, frozen

from probe_bitvec.expressions.c_types import Integer, Type
from probe_bitvec.expressions.values import Value

BITWISE = ("&", "|", "^")
RING = ("+", "-", "*", "~", "<<", "**", *BITWISE)
"""The low bits of their results depend only on the low bits of their operands, but for counts."""
DIVISIONS = ("/", "//", "%")
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
LOGIC = ("!", "&&", "||")
CONDITIONAL = ("&&", "||", "?")
"""They may leave all but their first operand unevaluated."""


class Notation(Enum):
    LEAF = auto()
    PREFIX = auto()
    POSTFIX = auto()
    INFIX = auto()
    INDEX = auto()
    CALL = auto()
    """Of the symbol, or if that is empty, of the first operand."""


@frozen(eq=False, repr=False)
class Expression:
    """Made by a `Dialect`, once for each spelling, so that they compare by identity."""

    kind: str
    """An operator on integers; "number", "cast" or "macro"; or "opaque", as a name or a call is."""
    symbol: str
    notation: Notation
    operands: tuple["Expression", ...]
    type: Type
    value: Value
    working: Integer | None = None
    """The type that an operator converts its operands to."""
    wraps: bool = False
    """Whether its type may be too small for its result."""
    moment: int = 0
    """When it happens, if it is an effect or reads what one may change."""
    is_effect: bool = False
    is_partial: bool = False
    """Whether it may trap, as a division or a read of memory may."""
    size: int = field(init=False)
    """In names, numbers, operators and casts."""
    has_effects: bool = field(init=False)
    is_safe: bool = field(init=False)
    """Whether it is harmless to evaluate it where the text does not."""

    @size.default
    def _size(self) -> int:
        return 1 + (self.symbol == "?") + sum(each.size for each in self.operands)

    @has_effects.default
    def _has_effects(self) -> bool:
        return self.is_effect or any(each.has_effects for each in self.operands)

    @is_safe.default
    def _is_safe(self) -> bool:
        return not (self.is_effect or self.is_partial) and all(o.is_safe for o in self.operands)

    @property
    def is_numeral(self) -> bool:
        """Such as `5`, `-5` or `~0xff`."""
        is_signed = self.kind in ("-", "~") and len(self.operands) == 1
        return (self.operands[0] if is_signed else self).kind == "number"

    @property
    def is_place(self) -> bool:
        """Whether it can be assigned to. IDA assigns to parts such as `LOBYTE(x)`."""
        is_part = self.kind in ("cast", "macro") and self.notation is not Notation.PREFIX
        return self.kind == "opaque" or is_part

    @property
    def constant(self) -> int | None:
        return None if self.has_effects else self.value.constant
