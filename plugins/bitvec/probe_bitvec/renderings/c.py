"""A bit-vector is the least unsigned type that holds it, with the spare bits zero.

Nothing here has undefined behaviour. C computes 8 and 16 bits as signed `int`, so products and
left shifts of those go through `unsigned`.
"""

import re
from string import Template as Text

from probe_bitvec.renderings import common
from probe_bitvec.renderings.common import Entry, known, numeral, operand_width
from probe_bitvec.sorts import ones, width_of
from probe_core.plugin import Apply, Rendering, Sort, Template

_SIZES = (8, 16, 32, 64)

# The body of each helper, which is named for its operator and width: `udiv64`.
_ARITHMETIC = {
    "shl": "return y < $width ? ($unsigned_x << y) & $mask : 0;",
    "lshr": "return y < $width ? x >> y : 0;",
    "ashr": "return ($signed_x >> (y < $width ? y : $top)) & $mask;",
    "udiv": "return y ? x / y : $mask;",
    "urem": "return y ? x % y : x;",
    "sdiv": """const $type quotient = udiv$width(magnitude$width(x), magnitude$width(y));
        return (x ^ y) & $sign ? -quotient & $mask : quotient;""",
    "srem": """const $type rest = urem$width(magnitude$width(x), magnitude$width(y));
        return x & $sign ? -rest & $mask : rest;""",
    "smod": """const $type rest = srem$width(x, y);
        return rest && ((x ^ y) & $sign) ? (rest + y) & $mask : rest;""",
}
_OVERFLOWS = {
    "uaddo": "return x > $mask - y;",
    "saddo": "return (~(x ^ y) & (x ^ (x + y)) & $sign) != 0;",
    "ssubo": "return ((x ^ y) & (x ^ (x - y)) & $sign) != 0;",
    "umulo": "return y && x > $mask / y;",
    "smulo": """const $type most = (x ^ y) & $sign ? $sign : $sign - 1;
        return y && magnitude$width(x) > most / magnitude$width(y);""",
    "sdivo": "return x == $sign && y == $mask;",
}
_HELPERS = {
    **{name: ("$type", "$type x, $type y", body) for name, body in _ARITHMETIC.items()},
    **{name: ("bool", "$type x, $type y", body) for name, body in _OVERFLOWS.items()},
    "magnitude": ("$type", "$type x", "return x & $sign ? -x & $mask : x;"),
    "signed": ("int64_t", "$type x", "return (int64_t)(x ^ $sign) - (int64_t)$sign;"),
}


def rendering() -> Rendering:
    operators: dict[str, str | Entry] = {
        **common.operators(_cut),
        **{f"bv{name}": _call(name) for name in (*_ARITHMETIC, *_OVERFLOWS)},
        **{f"bvs{name}": _signed_order(sign) for name, sign in common.ORDERS.items()},
        "bvmul": lambda node: _wrapped(node, f"{_unsigned(node)} * {{1}}", 0, 1),
        "bvshl": _shift("shl"),
        "bvlshr": _shift("lshr"),
        "bvashr": _shift("ashr"),
        "bvudiv": lambda node: "{0} / {1}" if known(node) else _call("udiv")(node),
        "bvurem": lambda node: "{0} % {1}" if known(node) else _call("urem")(node),
        "bvnego": lambda node: f"{{0}} == {_constant(1 << operand_width(node) - 1, node)}",
        "rotate_left": lambda node: _rotation(node, *node.operator.parameters[1:]),
        "rotate_right": lambda node: _rotation(node, *node.operator.parameters[:0:-1]),
        "bvcomp": lambda node: _test(node, "{0} == {1}"),
        "bvredor": lambda node: _test(node, "{0} != 0"),
        "bvredand": lambda node: _test(node, f"{{0}} == {_mask(operand_width(node))}"),
        "concat": lambda node: f"({_cast(node)}{{0}} << {node.operator.parameters[1]}) | {{1}}",
        "extract": _extraction,
        "zero_extend": lambda node: f"{_cast(node)}{{0}}",
        "sign_extend": lambda node: _narrowed(node, _signed(operand_width(node), "{0}")),
        "repeat": _repetition,
    }
    return Rendering(
        operators,
        type=_type,
        literal=lambda x: _literal(x.value, width_of(x.sort)),
        helpers=_helper,
    )


def _storage(width: int) -> str:
    if width > _SIZES[-1]:
        raise ValueError(f"C has no integer type of {width} bits")
    return f"uint{next(size for size in _SIZES if size >= width)}_t"


def _type(sort: Sort) -> Template:
    width = width_of(sort)
    note = f"A value of {width} bits is a {_storage(width)} whose other bits are zero."
    return Template(_storage(width), caveat=None if width in _SIZES else note)


def _literal(value: int, width: int) -> str:
    return numeral(value) + ("ULL" if _storage(width) == "uint64_t" else "u")


def _constant(value: int, node: Apply) -> str:
    return _literal(value, operand_width(node))


def _mask(width: int) -> str:
    return f"UINT{width}_MAX" if width in _SIZES else _literal(ones(width), width)


def _cast(node: Apply) -> str:
    return f"({_storage(width_of(node.sort))})"


def _cut(sort: Sort) -> str | None:
    width = width_of(sort)
    if width not in _SIZES:
        return f"{{0}} & {_mask(width)}"
    return f"({_storage(width)}){{0}}" if width < 32 else None


def _wrapped(node: Apply, text: str, *unfinished: int) -> Template:
    return Template(text, finish=_cut(node.sort), unfinished=unfinished)


def _narrowed(node: Apply, operand: str) -> str | Template:
    text = _cast(node) + operand
    return text if width_of(node.sort) in _SIZES else _wrapped(node, text)


def _unsigned(node: Apply) -> str:
    return "(unsigned){0}" if operand_width(node) <= 16 else "{0}"


def _signed(width: int, operand: str) -> str:
    return f"(int{width}_t){operand}" if width in _SIZES else f"signed{width}({operand})"


def _signed_order(sign: str) -> Entry:
    return lambda node: f" {sign} ".join(_signed(operand_width(node), x) for x in ("{0}", "{1}"))


def _call(name: str) -> Entry:
    return lambda node: f"{name}{operand_width(node)}({{0}}, {{1}})"


def _shift(name: str) -> Entry:
    def template(node: Apply) -> str | Template | None:
        amount, width = known(node), operand_width(node)
        if amount is None or amount >= width:
            return _call(name)(node)
        if name == "ashr":
            return _narrowed(node, f"({_signed(width, '{0}')} >> {amount})")
        if name == "shl":
            return _wrapped(node, f"{_unsigned(node)} << {amount}", 0)
        return f"{{0}} >> {amount}"

    return template


def _rotation(node: Apply, left: int, right: int) -> str | Template:
    return _wrapped(node, f"({_unsigned(node)} << {left}) | ({{0}} >> {right})") if left else "{0}"


def _test(node: Apply, condition: str) -> str:
    return f"{condition} ? 1u : 0u" if width_of(node.sort) else condition


def _extraction(node: Apply) -> str | Template:
    low = node.operator.parameters[1]
    return _narrowed(node, f"({{0}} >> {low})" if low else "{0}")


def _repetition(node: Apply) -> str:
    return f"{{0}} * {_literal(node.operator.parameters[1], width_of(node.sort))}"


def _helper(name: str) -> str | None:
    if re.fullmatch(r"u?int\d+_t|UINT\d+_MAX", name):
        return "#include <stdint.h>"
    match = re.fullmatch(r"([a-z]+)(\d+)", name)
    if not match or match[1] not in _HELPERS:
        return None
    width = int(match[2])
    result, parameters, body = _HELPERS[match[1]]
    if width >= 32 and width in _SIZES:
        body = re.sub(r"return \((.*)\) & \$mask;", r"return \1;", body).replace(" & $mask", "")
    lines = "".join(f"    {line.strip()}\n" for line in body.splitlines())
    return Text(f"static {result} {name}({parameters})\n{{\n{lines}}}").substitute(
        type=_storage(width),
        width=width,
        top=width - 1,
        mask=_mask(width),
        sign=_literal(1 << width - 1, width),
        unsigned_x="(unsigned)x" if width <= 16 else "x",
        signed_x=_signed(width, "x"),
    )
