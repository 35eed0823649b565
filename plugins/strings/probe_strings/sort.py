"""The sort String, and how SMT-LIB writes its values."""

import ctypes
import re
from random import Random
from typing import Any

from probe_core.plugin import Domain, Expression, SmtSort, z3
from probe_strings.constants import suggest
from probe_strings.heap import Heap

domain = Domain("strings", interface=1)

LAST_CHARACTER = 0x2FFFF


def unquoted(expression: Expression) -> str | None:
    match expression:
        case str() if expression.startswith('"'):
            escape = r"\\u(?:\{([0-2]?[0-9a-fA-F]{1,4})\}|([0-9a-fA-F]{4}))"
            text = expression[1:-1].replace('""', '"')
            if not text.isascii() and ord(max(text)) > LAST_CHARACTER:
                raise ValueError("SMT-LIB's characters end at U+2FFFF")
            return re.sub(escape, lambda m: chr(int(m[1] or m[2], 16)), text)
        case ("_", "char", str(code)) if re.fullmatch("#x[0-2]?[0-9a-fA-F]{1,4}", code):
            return chr(int(code[2:], 16))
    return None


def _escaped(text: str) -> str:
    return re.sub(r"[^ -~]|\\(?=u)", lambda m: f"\\u{{{ord(m[0]):x}}}", text)


def quoted(text: str) -> str:
    return '"' + _escaped(text).replace('"', '""') + '"'


def _to_z3(text: str) -> Any:
    return z3.StringVal(_escaped(text))


def _from_z3(value: Any) -> str:
    if value.decl().name() == "str.++":
        return "".join(map(_from_z3, value.children()))
    if value.decl().name() == "str.power":  # how a model spells a long repetition
        return _from_z3(value.arg(0)) * int(value.arg(1).as_long())
    context, ast = value.ctx_ref(), value.as_ast()
    length = z3.Z3_get_string_length(context, ast)
    codes = (ctypes.c_uint * length)()
    z3.Z3_get_string_contents(context, ast, length, codes)
    return "".join(map(chr, codes))


def _sample(random: Random) -> str:
    alphabet = random.choice(("ab", "ab ", "019", "abcAB 012-.,", 'a"\\u{}é\0'))
    return "".join(random.choices(alphabet, k=random.choice((0, 1, 1, 2, 3, 5, 8, 9, 17))))


STRING = domain.sort(
    "String",
    str,
    read=unquoted,
    show=quoted,
    smt=SmtSort(lambda: z3.StringSort(), _to_z3, _from_z3),
    codec=Heap,
    sample=_sample,
    constants=suggest,
    from_cell=str,
)
