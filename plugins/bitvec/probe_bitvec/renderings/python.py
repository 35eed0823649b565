"""A bit-vector is an int from 0 up to its mask. The rarer operators keep their plain functions."""

import re

from probe_bitvec.renderings import common
from probe_bitvec.renderings.common import Entry, known, numeral, operand_width
from probe_bitvec.sorts import ones, width_of
from probe_core.plugin import Apply, Rendering, Sort, Template

_HELPERS = {
    "MASK": "MASK{width} = (1 << {width}) - 1",
    "signed": """
        def signed{width}(x: int) -> int:
            return x - (1 << {width}) if x >> {top} else x
    """,
    "sdiv": """
        def sdiv{width}(x: int, y: int) -> int:
            x, y = signed{width}(x), signed{width}(y)
            quotient = abs(x) // abs(y) if y else {mask}
            return (quotient if (x < 0) == (y < 0) else -quotient) & {mask}
    """,
    "srem": """
        def srem{width}(x: int, y: int) -> int:
            x, y = signed{width}(x), signed{width}(y)
            rest = abs(x) % abs(y) if y else abs(x)
            return (-rest if x < 0 else rest) & {mask}
    """,
}


def rendering() -> Rendering:
    operators: dict[str, str | Entry] = {
        **common.operators(_cut),
        **{f"bvs{name}": _signed_order(sign) for name, sign in common.ORDERS.items()},
        "bvshl": _left_shift,
        "bvlshr": "{0} >> {1}",
        "bvashr": lambda node: _wrapped(node, f"{_signed(node, 0)} >> {{1}}"),
        "bvudiv": _quotient,
        "bvsdiv": lambda node: f"sdiv{operand_width(node)}({{0}}, {{1}})",
        "bvsrem": lambda node: f"srem{operand_width(node)}({{0}}, {{1}})",
        "bvurem": lambda node: "{0} % {1}" if known(node) else "{0} % {1} if {1} else {0}",
        "rotate_left": lambda node: _rotation(node, *node.operator.parameters[1:]),
        "rotate_right": lambda node: _rotation(node, *node.operator.parameters[:0:-1]),
        "bvcomp": "int({0} == {1})",
        "bvredor": lambda node: _reduction(node, "{0} != 0"),
        "bvredand": lambda node: _reduction(node, f"{{0}} == {_mask(operand_width(node))}"),
        "concat": lambda node: f"({{0}} << {node.operator.parameters[1]}) | {{1}}",
        "extract": _extraction,
        "zero_extend": "{0}",
        "sign_extend": lambda node: _wrapped(node, _signed(node, 0)),
        "repeat": lambda node: f"{{0}} * {numeral(node.operator.parameters[1])}",
        "ubv_to_int": "{0}",
        "sbv_to_int": lambda node: _signed(node, 0),
        "int_to_bv": lambda node: _wrapped(node, "{0}"),
    }
    return Rendering(operators, type=_type, literal=lambda x: numeral(x.value), helpers=_helper)


def _type(sort: Sort) -> Template:
    width = width_of(sort)
    return Template("int", caveat=f"A value of {width} bits is an int from 0 to 2**{width} - 1.")


def _mask(width: int) -> str:
    return f"0x{ones(width):X}" if width <= 16 else f"MASK{width}"


def _cut(sort: Sort) -> str:
    return f"{{0}} & {_mask(width_of(sort))}"


def _wrapped(node: Apply, text: str, *unfinished: int) -> Template:
    return Template(text, finish=_cut(node.sort), unfinished=unfinished)


def _signed(node: Apply, position: int) -> str:
    return f"signed{operand_width(node)}({{{position}}})"


def _signed_order(sign: str) -> Entry:
    return lambda node: f"{_signed(node, 0)} {sign} {_signed(node, 1)}"


def _left_shift(node: Apply) -> Template:
    """Python would try to hold every bit of a shift by billions."""
    amount, width = known(node), operand_width(node)
    small = amount is not None and amount <= width
    return _wrapped(node, "{0} << {1}" if small else f"{{0}} << min({{1}}, {width})", 0)


def _quotient(node: Apply) -> str:
    return "{0} // {1}" + ("" if known(node) else f" if {{1}} else {_mask(operand_width(node))}")


def _rotation(node: Apply, left: int, right: int) -> str | Template:
    return _wrapped(node, f"({{0}} << {left}) | ({{0}} >> {right})") if left else "{0}"


def _reduction(node: Apply, test: str) -> str:
    return f"int({test})" if width_of(node.sort) else test


def _extraction(node: Apply) -> Template:
    low = node.operator.parameters[1]
    return _wrapped(node, f"{{0}} >> {low}" if low else "{0}", 0)


def _helper(name: str) -> str | None:
    if not (match := re.fullmatch(r"([A-Za-z]+)(\d+)", name)) or match[1] not in _HELPERS:
        return None
    width = int(match[2])
    return _HELPERS[match[1]].format(width=width, top=width - 1, mask=_mask(width))
