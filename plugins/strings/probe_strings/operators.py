"""The operators, each with its kernel."""

from decimal import Decimal
from typing import Any

from probe_core.plugin import DECLINED, peek, poke, z3
from probe_strings.heap import (
    END,
    LONGEST,
    TOP,
    append,
    cut,
    find,
    intern,
    length,
    occurs_at,
    offset,
    refusal,
)
from probe_strings.sort import LAST_CHARACTER, STRING, domain


@domain.operator("str.++", smt=lambda s, t: z3.Concat(s, t), associative=True, nary="left")
def concat(left: str, right: str) -> str:
    return left + right


@concat.kernel(memory=STRING)
def _(memory: Any, left: int, right: int) -> int:
    if left == 0 or right == 0:
        return left | right
    instead = refusal(memory, length(left) + length(right))
    if instead:
        return instead
    built = append(memory, 0, offset(left), length(left))
    return intern(memory, append(memory, built, offset(right), length(right)))


@domain.operator("str.len", smt=lambda s: z3.Length(s))
def size(text: str) -> int:
    return len(text)


@size.kernel()
def _(text: int) -> int:
    return length(text)


@domain.operator("str.at", smt=lambda s, i: z3.SubString(s, i, 1))
def character_at(text: str, index: int) -> str:
    return text[index] if 0 <= index < len(text) else ""


@character_at.kernel(memory=STRING)
def _(memory: Any, text: int, index: int) -> int:
    return cut(memory, text, index, 1) if 0 <= index < length(text) else 0


@domain.operator("str.substr", smt=lambda s, i, n: z3.SubString(s, i, n))
def substring(text: str, start: int, count: int) -> str:
    return text[start : start + count] if start >= 0 and count > 0 else ""


@substring.kernel(memory=STRING)
def _(memory: Any, text: int, start: int, count: int) -> int:
    count = min(count, length(text) - start)
    return cut(memory, text, start, count) if start >= 0 and count > 0 else 0


@domain.operator("str.replace", smt=lambda s, t, u: z3.Replace(s, t, u))
def replace(text: str, old: str, new: str) -> str:
    """The first occurrence only. The empty string occurs at the start."""
    return text.replace(old, new, 1)


@replace.kernel(memory=STRING)
def _(memory: Any, text: int, old: int, new: int) -> int:
    if old == text:
        return new
    at = find(memory, text, old, 0) if old != new else -1
    if at < 0:
        return text
    end = at + length(old)
    instead = refusal(memory, length(text) - length(old) + length(new))
    if instead:
        return instead
    built = append(memory, append(memory, 0, offset(text), at), offset(new), length(new))
    return intern(memory, append(memory, built, offset(text) + end, length(text) - end))


def _replace_all_in_z3(text: Any, old: Any, new: Any) -> Any:
    """By recursion, since Z3 gives up on its own `str.replace_all`."""
    string = z3.StringSort()
    function = z3.RecFunction(str(z3.FreshConst(string, "replace_all")), *[string] * 4)
    s, t, u = (z3.FreshConst(string) for _ in range(3))
    at = z3.IndexOf(s, t, 0)
    rest = function(z3.SubString(s, at + z3.Length(t), z3.Length(s)), t, u)
    replaced = z3.Concat(z3.SubString(s, 0, at), u, rest)
    z3.RecAddDefinition(function, [s, t, u], z3.If(z3.Or(z3.Length(t) == 0, at < 0), s, replaced))
    return function(text, old, new)


@domain.operator("str.replace_all", "str.replaceall", smt=_replace_all_in_z3, default="tables")
def replace_all(text: str, old: str, new: str) -> str:
    if old and len(text) * len(new) >> 24 and text.count(old) * len(new) >> 24:
        raise OverflowError("nested three deep, this can fill any memory in one call")
    return text.replace(old, new) if old else text


@replace_all.kernel(memory=STRING)
def _(memory: Any, text: int, old: int, new: int) -> int:
    at = find(memory, text, old, 0)
    if old == 0 or at < 0:
        return text
    built = done = 0
    while at >= 0:
        if built + length(text) + length(new) > LONGEST or memory[TOP] >= memory[END]:
            return DECLINED
        built = append(memory, built, offset(text) + done, at - done)
        built = append(memory, built, offset(new), length(new))
        done = at + length(old)
        at = find(memory, text, old, done)
    return intern(memory, append(memory, built, offset(text) + done, length(text) - done))


@domain.operator("str.indexof", smt=lambda s, t, i: z3.IndexOf(s, t, i))
def index_of(text: str, part: str, start: int) -> int:
    return text.find(part, start) if 0 <= start <= len(text) else -1


@index_of.kernel(memory=STRING)
def _(memory: Any, text: int, part: int, start: int) -> int:
    return find(memory, text, part, start) if start >= 0 else -1


@domain.operator("str.contains", smt=lambda s, t: z3.Contains(s, t))
def contains(text: str, part: str) -> bool:
    return part in text


@contains.kernel(memory=STRING)
def _(memory: Any, text: int, part: int) -> int:
    return find(memory, text, part, 0) >= 0


@domain.operator("str.prefixof", smt=lambda s, t: z3.PrefixOf(s, t))
def is_prefix(part: str, text: str) -> bool:
    return text.startswith(part)


@is_prefix.kernel(memory=STRING)
def _(memory: Any, part: int, text: int) -> int:
    return length(part) <= length(text) and occurs_at(memory, text, part, 0)


@domain.operator("str.suffixof", smt=lambda s, t: z3.SuffixOf(s, t))
def is_suffix(part: str, text: str) -> bool:
    return text.endswith(part)


@is_suffix.kernel(memory=STRING)
def _(memory: Any, part: int, text: int) -> int:
    start = length(text) - length(part)
    return start >= 0 and occurs_at(memory, text, part, start)


# Decimal converts numerals of any length; `int` and `str` stop at 4,300 digits.
@domain.operator("str.to_int", "str.to.int", "str.to-int", smt=lambda s: z3.StrToInt(s))
def to_int(text: str) -> int:
    return int(Decimal(text)) if text.isascii() and text.isdigit() else -1


@to_int.kernel(memory=STRING)
def _(memory: Any, text: int) -> int:
    number = 0
    for i in range(length(text)):
        digit = (peek(memory, offset(text) + i) & 255) - 48
        if not 0 <= digit <= 9:
            return -1
        number = 10 * number + digit if i < 18 else DECLINED
    return number if text else -1


@domain.operator("str.from_int", "int.to.str", "str.from-int", smt=lambda n: z3.IntToStr(n))
def from_int(number: int) -> str:
    return str(Decimal(number)) if number >= 0 else ""


@from_int.kernel(memory=STRING)
def _(memory: Any, number: int) -> int:
    if number < 0:
        return 0
    digits, scale = 1, 1
    while scale <= number // 10:
        digits, scale = digits + 1, scale * 10
    instead = refusal(memory, digits)
    if instead:
        return instead
    for i in range(digits):
        poke(memory, memory[TOP] + i, 48 + number // scale % 10)
        scale //= 10
    return intern(memory, digits)


@domain.operator("str.<", smt=lambda s, t: s < t, nary="chain", default="never")
def precedes(left: str, right: str) -> bool:
    return left < right


@domain.operator("str.<=", smt=lambda s, t: s <= t, nary="chain", default="never")
def precedes_or_equals(left: str, right: str) -> bool:
    return left <= right


@domain.operator(
    "str.is_digit",
    smt=lambda s: z3.And(z3.StrToCode(s) >= 48, z3.StrToCode(s) <= 57),
    default="never",
)
def is_digit(text: str) -> bool:
    return len(text) == 1 and "0" <= text <= "9"


@domain.operator("str.to_code", smt=lambda s: z3.StrToCode(s), default="never")
def to_code(text: str) -> int:
    return ord(text) if len(text) == 1 else -1


@domain.operator("str.from_code", smt=lambda n: z3.StrFromCode(n), default="never")
def from_code(code: int) -> str:
    return chr(code) if 0 <= code <= LAST_CHARACTER else ""
