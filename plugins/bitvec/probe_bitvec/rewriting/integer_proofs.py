"""Values as Z3's integers. A division by a constant is linear there, and a hard circuit in bits."""

from typing import Any

from probe_bitvec.expressions.values import FUNCTIONS, Value
from probe_bitvec.expressions.walks import computed
from probe_core.plugin import z3


def difference(a: Value, b: Value, demand: int, context: Any) -> list[Any]:
    """Formulas that can hold if any bit differs, up to the highest that is demanded.

    An operation that is not linear gives any integer within its bounds.
    """
    formulas, numbers = [], dict[Value, Any]()

    def number(value: Value) -> Any:
        if value.operation == "number":
            return z3.IntVal(value.low, context)
        if (found := _linear(value, [numbers[each] for each in value.arguments])) is None:
            found = z3.Int(f"n{value.serial}", context)
            formulas.extend([value.low <= found, found <= value.high])
        return found

    x, y = (computed(each, lambda value: value.arguments, number, numbers) for each in (a, b))
    return [*formulas, x != y if demand < 0 else (x - y) % (1 << demand.bit_length()) != 0]


def _linear(value: Value, operands: list[Any]) -> Any:
    constants = [each.constant for each in value.arguments]
    match value.operation, operands, constants:
        case "wrap", [a], _:
            return (a - value.low) % (value.high - value.low + 1) + value.low
        case ("+" | "-", [a, b], _) | ("*", [a, b], [int(), _] | [_, int()]):
            return FUNCTIONS[value.operation](a, b)
        case "<" | "==", [a, b], _:
            return z3.If(a < b if value.operation == "<" else a == b, 1, 0)
        case "?", [condition, a, b], _:
            return z3.If(condition == 1, a, b)
        case ">>", [a, _], [_, int(count)] if count < value.arguments[0].signed_bits:
            return a / (1 << count)
        case ("&", [a, _], [_, int(mask)]) | ("&", [_, a], [int(mask), _]):
            lowest = mask & -mask
            if (end := mask + lowest) & end - 1 == 0:  # one run of ones
                return (a % end if end else a) - a % lowest
        case "/" | "%", [a, b], [_, int(divisor)] if divisor:
            quotient = z3.If(a < 0, -(-a / b), a / b) if value.arguments[0].low < 0 else a / b
            return quotient if value.operation == "/" else a - quotient * b
    return None
