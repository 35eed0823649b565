"""From an `Expression` to text."""

from probe_bitvec.expressions.syntax import BITWISE, COMPARISONS, DIVISIONS, Expression, Notation

_SUMS, _PRODUCTS = ("+", "-"), ("*", *DIVISIONS)
_ARITHMETIC = (*_SUMS, *_PRODUCTS, "<<", ">>", *BITWISE)
_NEED_NO_PARENTHESES = {
    **dict.fromkeys(_SUMS, _PRODUCTS),
    **dict.fromkeys(COMPARISONS, _SUMS + _PRODUCTS),
    **dict.fromkeys(("&&", "||"), COMPARISONS),
    "?": (*_SUMS, *_PRODUCTS, *COMPARISONS, "&&", "||"),
}
"""The operators that stand bare under each: fewer than precedence allows, for few recall it."""
_ASSOCIATE_LEFT = (*_ARITHMETIC, "&&", "||", ",")


def show(expression: Expression) -> str:
    words, pending = [], list[Expression | str](_as_argument(expression))
    pending.reverse()
    while pending:
        if isinstance(item := pending.pop(), str):
            words.append(item)
        else:
            pending += reversed(_pieces(item))
    return "".join(words)


def _pieces(expression: Expression) -> list[Expression | str]:
    def operand(position: int) -> list[Expression | str]:
        part = expression.operands[position]
        return ["(", part, ")"] if _is_grouped(expression, part, position) else [part]

    symbol, operands = expression.symbol, expression.operands
    match expression.notation:
        case Notation.PREFIX:
            return [symbol, *operand(0)]
        case Notation.POSTFIX:
            return [*operand(0), symbol]
        case Notation.INDEX:
            return [*operand(0), "[", operands[1], "]"]
        case Notation.CALL:
            listed = [p for each in operands[not symbol :] for p in (", ", *_as_argument(each))]
            return [*([symbol] if symbol else operand(0)), "(", *listed[1:], ")"]
        case Notation.INFIX if symbol == "?":
            return [*operand(0), " ? ", *operand(1), " : ", *operand(2)]
        case Notation.INFIX:
            return [*operand(0), {"**": "**", ",": ", "}.get(symbol, f" {symbol} "), *operand(1)]
    return [symbol]


def _as_argument(part: Expression) -> list[Expression | str]:
    return ["(", part, ")"] if part.symbol == "," else [part]


def _is_grouped(whole: Expression, part: Expression, position: int) -> bool:
    outer, inner = whole.symbol, part.symbol
    if part.notation not in (Notation.PREFIX, Notation.INFIX):
        return False
    if whole.notation not in (Notation.PREFIX, Notation.INFIX) or outer == "**":
        return True
    if whole.notation is Notation.PREFIX:  # C would read `--` or `&&`
        return part.notation is Notation.INFIX or outer[-1] == inner[0] in "+-&"
    if part.notation is Notation.PREFIX or inner == "**":
        return False
    if outer == "," or (outer.endswith("=") and outer not in COMPARISONS):
        return inner == "," and (outer != "," or position > 0)
    is_alike = inner == outer or (inner in _SUMS and outer in _SUMS)
    if position == 0 and is_alike and outer in _ASSOCIATE_LEFT:
        return False
    return inner not in _NEED_NO_PARENTHESES.get(outer, ())
