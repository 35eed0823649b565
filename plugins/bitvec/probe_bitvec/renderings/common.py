"""What Python and C have in common: operators whose excess bits can be cut off later."""

from collections.abc import Callable

from probe_bitvec.sorts import width_of
from probe_core.plugin import Apply, Literal, Sort, Template, Term

Entry = Callable[[Apply], str | Template | None]

_WRAPPING = {
    "bvneg": "-{0}",
    "bvnot": "~{0}",
    "bvadd": "{0} + {1}",
    "bvsub": "{0} - {1}",
    "bvmul": "{0} * {1}",
    "bvnand": "~({0} & {1})",
    "bvnor": "~({0} | {1})",
    "bvxnor": "~({0} ^ {1})",
}
ORDERS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}


def operators(cut: Callable[[Sort], str | None]) -> dict[str, str | Entry]:
    """`cut` gives the template that drops the bits beyond a sort's width, if any can arise."""

    def wrapping(text: str) -> Entry:
        return lambda node: Template(text, finish=cut(node.sort), unfinished=(0, 1))

    def bitwise(text: str) -> Entry:
        return lambda node: wrapping(text)(node) if any(map(_wraps, node.arguments)) else text

    def conjunction(node: Apply) -> Template:
        """One operand that is in range cuts the other."""
        return Template("{0} & {1}", unfinished=(1 if _wraps(node.arguments[1]) else 0,))

    return {
        **{name: wrapping(text) for name, text in _WRAPPING.items()},
        "bvand": conjunction,
        "bvor": bitwise("{0} | {1}"),
        "bvxor": bitwise("{0} ^ {1}"),
        **{f"bvu{name}": f"{{0}} {sign} {{1}}" for name, sign in ORDERS.items()},
        "bvusubo": "{0} < {1}",
    }


def operand_width(node: Apply) -> int:
    return width_of(node.arguments[0].sort)


def known(node: Apply) -> int | None:
    """The second operand, if it is a literal."""
    operand = node.arguments[1]
    return operand.value if isinstance(operand, Literal) else None


def numeral(value: int) -> str:
    return str(value) if value <= 64 else f"0x{value:X}"


def _wraps(term: Term) -> bool:
    return isinstance(term, Apply) and term.operator.declared_as in (*_WRAPPING, "bvshl")
