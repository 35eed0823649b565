"""Which bits of an expression's operands matter, given those of its own that do.

A *demand* is a mask of the bits that matter. It is negative if all the high ones do.
"""

from probe_bitvec.expressions.c_types import Pointer
from probe_bitvec.expressions.dialects import Dialect
from probe_bitvec.expressions.macros import macro_of
from probe_bitvec.expressions.syntax import LOGIC, RING, Expression, Notation
from probe_bitvec.sorts import WORD, ones

ALL = -1
TRUTH = None
"""In place of a demand: only whether the value is zero."""


def with_carries(demand: int) -> int:
    """And all the bits below, from which a carry may come."""
    return ALL if demand < 0 else ones(demand.bit_length())


def keeps(expression: Expression, demand: int) -> bool:
    """Whether the type of an operator or a cast makes no difference to these bits of its result."""
    return not (expression.wraps and expression.working and demand >> expression.working.bits)


def of_operands(expression: Expression, demand: int, dialect: Dialect) -> list[int | None]:
    """`demand` is within its type."""
    kind, operands, working = expression.kind, expression.operands, expression.working
    if macro := macro_of(expression):
        return [macro.read or ones(each.bits) for each in macro.arguments]
    if not working:
        is_address = isinstance(expression.type, Pointer) and not expression.is_effect
        is_offset = dialect.has_types and (is_address or expression.notation is Notation.INDEX)
        return [ones(WORD) if is_offset and expression.symbol != "?" else ALL] * len(operands)
    whole, count = dialect.demand(working, ALL), operands[-1].constant or 0
    match kind:
        case "cast" | "~":
            return [demand]
        case "?":
            return [TRUTH, demand, demand]
        case ",":
            return [ALL, demand]
        case "<<" if 0 < count < working.bits:
            return [demand >> count, ALL]
        case ">>" if 0 < count < working.bits:
            return [dialect.demand(working, demand << count), ALL]
        case "%" if count > 0 and count.bit_count() == 1 and working.is_unsigned:
            return [demand & count - 1, whole]
        case "<<" | "**":
            return [with_carries(demand), ALL]
        case ">>":
            return [whole, ALL]
    each = TRUTH if kind in LOGIC else with_carries(demand) if kind in RING else whole
    return [each] * len(operands)
