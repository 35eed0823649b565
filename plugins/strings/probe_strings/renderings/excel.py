"""SMT-LIB's strings in a formula.

Excel counts from 1, compares without case, and gives an error where SMT-LIB gives "" or -1.
Engines differ on finding the empty string, so no formula here relies on that.
"""

from probe_core.plugin import Apply, Literal, Rendering, Template, excel_text
from probe_strings.renderings import excel_cells, excel_patterns, excel_tables
from probe_strings.renderings.common import Entry, known, least, natural
from probe_strings.renderings.excel_cells import or_number
from probe_strings.renderings.excel_tables import TABLE_OPERATORS, unless_empty

_PAIRS = "The workbook needs compatibility version 2, or Excel counts an emoji as two characters."

_DECIMAL = 'TEXT({0},"0")'

_HELPERS = {
    # VALUE alone would also take signs, blanks, dates and exponents.
    "to_int": r"""
        to_int,LAMBDA(text,
            IF(REGEXTEST(text,"^[0-9]+\z"),IF(VALUE(text)<10^14,VALUE(text),NA()),-1))
    """,
    # Excel's own order is a dictionary's.
    "precedes": """
        precedes,LAMBDA(one,other,LET(
            start,REDUCE(1,SEQUENCE(LEN(one)+1),
                LAMBDA(found,size,IF(EXACT(LEFT(one,size),LEFT(other,size)),size+1,found))),
            IF(start>MIN(LEN(one),LEN(other)),
                LEN(one)<LEN(other),
                UNICODE(MID(one,start,2))<UNICODE(MID(other,start,2)))))
    """,
}


def rendering() -> Rendering:
    operators: dict[str, Entry] = {
        "=": "EXACT({0},{1})",
        "distinct": "NOT(EXACT({0},{1}))",
        "str.++": "{0}&{1}",
        "str.len": "LEN({0})",
        "str.at": lambda node: _middle(node, "1"),
        "str.substr": lambda node: _middle(node, "{2}" if natural(node, 2) else "MAX({2},0)"),
        "str.replace": unless_empty("SUBSTITUTE({0},{1},{2},1)", "{2}&{0}"),
        "str.replace_all": "SUBSTITUTE({0},{1},{2})",
        "str.indexof": _search,
        "str.contains": unless_empty("ISNUMBER(FIND({1},{0}))", "TRUE"),
        "str.prefixof": "EXACT(LEFT({1},LEN({0})),{0})",
        "str.suffixof": "EXACT(RIGHT({1},LEN({0})),{0})",
        "str.to_int": lambda node: or_number(node, "to_int({0})", lambda _: True),
        "str.from_int": lambda node: _DECIMAL if natural(node, 0) else f'IF({{0}}<0,"",{_DECIMAL})',
        "str.is_digit": r'REGEXTEST({0},"^[0-9]\z")',
        "str.to_code": "IF(LEN({0})=1,UNICODE({0}),-1)",
        "str.from_code": Template(
            'IF(AND({0}>=0,{0}<196608),IFERROR(UNICHAR({0}),NA()),"")', caveat=_PAIRS
        ),
        "str.<": "precedes({0},{1})",
        "str.<=": "NOT(precedes({1},{0}))",
        **TABLE_OPERATORS,
        **excel_patterns.OPERATORS,
    }
    return Rendering(
        operators,
        literal=_literal,
        parameter=excel_cells.parameter,
        helpers=_HELPERS | excel_cells.HELPERS | excel_tables.HELPERS | excel_patterns.HELPERS,
        total=[*TABLE_OPERATORS, *excel_patterns.OPERATORS],
    )


def _literal(literal: Literal) -> Template:
    has_pairs = any(ord(character) > 0xFFFF for character in literal.value)
    return Template(excel_text(literal.value), caveat=_PAIRS if has_pairs else None)


def _from_one(node: Apply, position: int) -> str:
    index = known(node, position)
    return f"{{{position}}}+1" if index is None else str(index + 1)


def _middle(node: Apply, count: str) -> str:
    if known(node, 1) == 0:
        return f"LEFT({{0}},{count})"
    text = f"MID({{0}},{_from_one(node, 1)},{count})"
    return text if natural(node, 1) else f'IF({{1}}<0,"",{text})'


def _search(node: Apply) -> str:
    start = "" if known(node, 2) == 0 else f",{_from_one(node, 2)}"
    text = f"IFERROR(FIND({{1}},{{0}}{start})-1,-1)"
    if not known(node, 1):
        inside = "{2}<=LEN({0})" if least(node.arguments[2]) >= 0 else "AND({2}>=0,{2}<=LEN({0}))"
        text = f'IF({{1}}="",{f"IF({inside},{{2}},-1)" if start else 0},{text})'
    return text
