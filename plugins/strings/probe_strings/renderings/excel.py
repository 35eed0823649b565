"""SMT-LIB's strings in a formula.

Excel counts from 1, compares without case, and gives an error where SMT-LIB gives "" or -1.
Engines differ on finding the empty string, so no formula here relies on that.
"""

from probe_core.plugin import Apply, Rendering, Template, Variable, excel_text
from probe_strings.renderings.common import Entry, known, least, natural
from probe_strings.renderings.excel_tables import TABLE_OPERATORS, counting, unless_empty

_ROUNDING = "Excel keeps 15 digits of a number: the formula is exact only below 10^15."
_TEXT = "The input cells must hold text: Excel takes 007 and 1/2 for numbers, and a blank for 0."

_DIGITS = "0123456789"


def rendering() -> Rendering:
    operators: dict[str, Entry] = {
        "=": "EXACT({0},{1})",
        "distinct": "NOT(EXACT({0},{1}))",
        "ite": lambda node: f"IF({{0}},{_as_text(node, 1)},{_as_text(node, 2)})",
        "str.++": "{0}&{1}",
        "str.len": counting("LEN({0})"),
        "str.at": lambda node: _middle(node, "1", True),
        "str.substr": lambda node: _middle(node, "{2}", natural(node, 2)),
        "str.replace": unless_empty("SUBSTITUTE({0},{1},{2},1)", "{2}&{0}"),
        "str.replace_all": "SUBSTITUTE({0},{1},{2})",
        "str.indexof": _search,
        "str.contains": unless_empty("ISNUMBER(FIND({1},{0}))", "TRUE"),
        "str.prefixof": "EXACT(LEFT({1},LEN({0})),{0})",
        "str.suffixof": "EXACT(RIGHT({1},LEN({0})),{0})",
        "str.to_int": Template(f"IF({_all_digits()},VALUE({{0}}),-1)", caveat=_ROUNDING),
        "str.from_int": lambda node: '{0}&""' if natural(node, 0) else 'IF({0}<0,"",TEXT({0},"0"))',
        "str.is_digit": f'IF(LEN({{0}})=1,ISNUMBER(FIND({{0}},"{_DIGITS}")),FALSE)',
        "str.to_code": counting("IF(LEN({0})=1,UNICODE({0}),-1)"),
        "str.from_code": Template(
            'IF(AND({0}>0,{0}<196608),UNICHAR({0}),"")',
            caveat="A cell cannot hold U+0000 or a surrogate.",
        ),
        "str.<": _order("{0}<{1}"),
        "str.<=": _order("{0}<={1}"),
        **TABLE_OPERATORS,
    }
    return Rendering(
        operators,
        type=Template("", caveat=_TEXT),
        literal=lambda literal: excel_text(literal.value),
    )


def _order(text: str) -> Template:
    return Template(text, caveat="Excel orders text as a dictionary does, not by code point.")


def _as_text(node: Apply, position: int) -> str:
    """A blank cell that is passed on would come out as 0."""
    return f"{{{position}}}" + '&""' * isinstance(node.arguments[position], Variable)


def _from_one(node: Apply, position: int) -> str:
    index = known(node, position)
    return f"{{{position}}}+1" if index is None else str(index + 1)


def _middle(node: Apply, count: str, count_is_natural: bool) -> Template:
    from_start = known(node, 1) == 0
    text = f"LEFT({{0}},{count})" if from_start else f"MID({{0}},{_from_one(node, 1)},{count})"
    return counting(text if natural(node, 1) and count_is_natural else f'IFERROR({text},"")')


def _search(node: Apply) -> Template:
    start = "" if known(node, 2) == 0 else f",{_from_one(node, 2)}"
    text = f"IFERROR(FIND({{1}},{{0}}{start})-1,-1)"
    if not known(node, 1):
        inside = "{2}<=LEN({0})" if least(node.arguments[2]) >= 0 else "AND({2}>=0,{2}<=LEN({0}))"
        text = f'IF({{1}}="",{f"IF({inside},{{2}},-1)" if start else 0},{text})'
    return counting(text)


def _all_digits() -> str:
    """VALUE alone would also take signs, blanks, dates and exponents."""
    each = ",".join(f'"{digit}"' for digit in _DIGITS)
    count = f'SUMPRODUCT(LEN({{0}})-LEN(SUBSTITUTE({{0}},{{{each}}},"")))'
    return f"AND(LEN({{0}})>0,{count}=LEN({{0}}))"
