"""Numbers in Python and in a formula. In Python, what is left out here keeps its plain function."""

import re

from probe_core.plugin import Apply, Literal, Rendering, Template, excel_text
from probe_numbers.reading import (
    ACCOUNTING,
    MINUS_BEFORE,
    NOTATIONS,
    THIN_MARKS,
    numeral_pattern,
)
from probe_numbers.sort import spelled
from probe_numbers.writing import Section, sections

_SIGNS = {"number.add": "+", "number.subtract": "-", "number.multiply": "*", "number.divide": "/"}

_INEXACT = "Excel keeps 15 digits of a number, and may round an exact half the other way."
_RECENT = "The formula needs Microsoft 365, for REGEXTEST and its like."
_REGION = "Excel's region must write numbers as 1,234.5."


def python() -> Rendering:
    operators = {name: f"{{0}} {sign} {{1}}" for name, sign in _SIGNS.items()}
    operators |= {"number.abs": "abs({0})", "number.min": "min({0}, {1})"}
    operators |= {"number.max": "max({0}, {1})"}
    return Rendering(
        operators,
        type="Fraction",
        literal=lambda literal: f'Fraction("{spelled(literal.value)}")',
        helpers={"Fraction": "from fractions import Fraction"},
    )


def excel() -> Rendering:
    steps = "ROUND({0}/{1},9)"  # or 0.3 would be 2.9999999999999996 steps of 0.1
    operators = {name: f"{{0}}{sign}{{1}}" for name, sign in _SIGNS.items()}
    operators |= {
        "number.from_int": "{0}",
        "number.abs": "ABS({0})",
        "number.min": "MIN({0},{1})",
        "number.max": "MAX({0},{1})",
        "number.round": f"ROUND({steps},0)*{{1}}",
        "number.round_even": f"IF(MOD({steps},1)=0.5,2*ROUND({steps}/2,0),ROUND({steps},0))*{{1}}",
        "number.floor": f"INT({steps})*{{1}}",
        "number.ceil": f"-INT(-{steps})*{{1}}",
        "number.significant": "IF({0}=0,0,ROUND({0},{1}-1-INT(LOG10(ABS({0})))))",
        "number.trunc": f"TRUNC({steps})*{{1}}",
    }
    return Rendering(
        {
            **operators,
            "number.read": _read,
            "number.parse": _parse,
            "number.text": _text,
            "number.format": _format,
        },
        type=Template("", caveat=_INEXACT),
        literal=lambda literal: spelled(literal.value),
    )


def _constants(node: Apply) -> list[Literal]:
    constants = [each for each in node.arguments[1:] if isinstance(each, Literal)]
    if len(constants) < len(node.arguments) - 1:
        raise ValueError("all its arguments but the first must be constants")
    return constants


def _regex(pattern: str) -> str:
    """With the escapes that Excel's engine knows."""
    pattern = re.sub(r"\\u(\w{4})", r"\\x{\1}", pattern)
    return excel_text("".join(c if c.isprintable() else f"\\x{{{ord(c):x}}}" for c in pattern))


def _part(node: Apply, group: int) -> str:
    """The text before the numeral as group 1, and the numeral as group 2."""
    notation, n = _notation(node), _constants(node)[1].value
    if n < -1 or n == 0:
        raise ValueError("of the numerals from the end, a formula finds only the last")
    numeral, gap = numeral_pattern(notation), r"(?:\.\.+|\D)*?"
    skipped = "" if n == 1 else rf"(?:{gap}{numeral})" + ("*?" if n < 0 else f"{{{n - 1}}}")
    pattern = rf"(?s)^({skipped}{gap})({numeral})" + (r"\D*$" if n < 0 else ".*$")
    return f'REGEXREPLACE({{0}},{_regex(pattern)},"${group}")'


def _text(node: Apply) -> Template:
    return Template(_part(node, 2), caveat=_RECENT)


def _read(node: Apply) -> Template:
    tests = [(_part(node, 1), MINUS_BEFORE), ("{0}", ACCOUNTING)]
    is_negative = ",".join(f"REGEXTEST({text},{_regex(pattern)})" for text, pattern in tests)
    return _signed(node, f"OR({is_negative})", _part(node, 2))


def _parse(node: Apply) -> Template:
    """Shorter, since there is no other numeral to pass over."""
    minus = _regex(rf"{MINUS_BEFORE.removesuffix('$')}\.?\d|{ACCOUNTING}")
    numeral = _regex(numeral_pattern(_notation(node)))
    return _signed(node, f"REGEXTEST({{0}},{minus})", f"REGEXEXTRACT({{0}},{numeral})")


def _signed(node: Apply, is_negative: str, numeral: str) -> Template:
    group, point = _notation(node)[1], _notation(node)[5]
    digits = f'REGEXREPLACE({numeral},{_regex(f"[{group}{THIN_MARKS}]")},"")'
    value = f'NUMBERVALUE({digits},"{point}","{group}")'
    return Template(f"IF({is_negative},-1,1)*{value}", caveat=_RECENT)


def _notation(node: Apply) -> str:
    if (notation := _constants(node)[0].value) not in NOTATIONS:
        raise ValueError("a formula reads numbers in one notation only")
    return str(notation)


def _format(node: Apply) -> Template:
    positive, negative = sections(_constants(node)[0].value)
    if positive.e or negative.e:
        raise ValueError("Excel writes exponents otherwise")
    rounded = f"ROUND(ROUND({{0}},{negative.places + 6}),{negative.places})"
    if not positive.before and negative == positive._replace(before="-"):
        return Template(_section(positive, rounded), caveat=_REGION)
    cases = _section(negative, f"-{rounded}"), _section(positive, f"ABS({rounded})")
    return Template(f"IF({rounded}<0,{cases[0]},{cases[1]})", caveat=_REGION)


def _section(section: Section, number: str) -> str:
    if section.group and len(section.zeros) > 1:
        raise ValueError("Excel does not both pad and group digits")
    decimals = section.fixed + section.optional
    pattern = "#,##" * bool(section.group) + section.zeros + "." * bool(decimals) + decimals
    text = f'TEXT({number},"{pattern}")'
    if section.optional and not section.fixed:  # TEXT would leave a point at the end
        text = f'SUBSTITUTE(SUBSTITUTE({text}&"|",".|",""),"|","")'
    marks = {",": "|", ".": section.point or ".", "|": section.group} if section.group else {}
    if section.group in ("", ",") and section.point != ",":
        marks = {}
    for old, new in (marks or {".": section.point or "."}).items():
        text = text if old == new else f'SUBSTITUTE({text},"{old}",{excel_text(new)})'
    affixes = excel_text(section.before), text, excel_text(section.after)
    return "&".join(part for part in affixes if part != '""')
