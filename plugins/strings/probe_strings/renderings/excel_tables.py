"""The operators of `tables` in a formula."""

from probe_core.plugin import Apply, Template, excel_text
from probe_strings.renderings.common import Entry, known, natural
from probe_strings.renderings.excel_cells import or_number
from probe_strings.tables import MONTHS, month_name, pad, unaccent, unpad

_ODD_LETTERS = (
    r"\x{149}\x{1c4}-\x{1cc}\x{1f0}-\x{1f3}\x{345}\x{390}\x{3b0}\x{587}\x{10a0}-\x{10ff}"
    r"\x{13a0}-\x{13fd}\x{1c80}-\x{1cbf}\x{1e96}-\x{1e9e}\x{1f50}-\x{1ffc}\x{2c00}-\x{2d2d}"
    r"\x{a640}-\x{abbf}\x{fb00}-\x{fb17}"
)
"""Their other case is several letters, or is newer than Excel's tables."""

_ACCENTED = "".join(each for each in map(chr, range(0x2200)) if unaccent(each) != each)

HELPERS = {
    "unaccent": f"""
        unaccent,LAMBDA(text,IF(text="","",REDUCE("",SEQUENCE(LEN(text)),LAMBDA(done,place,LET(
            letter,MID(text,place,1),
            found,IFERROR(FIND(letter,{excel_text(_ACCENTED)}),0),
            done&IF(found=0,letter,MID({excel_text(unaccent(_ACCENTED))},found,1)))))))
    """,
    "odd_letters": f'odd_letters,"[{_ODD_LETTERS}]"',
    "lower_case": """
        lower_case,LAMBDA(text,IF(REGEXTEST(text,odd_letters),NA(),
            LOWER(SUBSTITUTE(text,UNICHAR(304),"i"&UNICHAR(775)))))
    """,
    "upper_case": r"""
        upper_case,LAMBDA(text,IF(REGEXTEST(text,odd_letters&"|[\x{b5}\x{17f}]"),NA(),
            UPPER(SUBSTITUTE(SUBSTITUTE(text,"ß","SS"),UNICHAR(305),"I"))))
    """,
    # PROPER differs on the first letter of a word, on the others, and on where a word begins.
    "title_case": r"""
        title_case,LAMBDA(text,IF(REGEXTEST(text,odd_letters&
            "|(^|\P{L})[ß\x{b5}\x{131}\x{17f}]|\p{L}(\x{130}|\x{3a3}(\P{L}|$))"&
            "|[\p{Lo}\p{Lm}\p{M}\p{Nl}][\p{Lu}\p{Ll}]"),NA(),PROPER(text)))
    """,
}


def unless_empty(usual: str, otherwise: str) -> Entry:
    """Of two templates, the second is for when the second argument is empty."""
    return lambda node: usual if known(node, 1) else f'IF({{1}}="",{otherwise},{usual})'


def _nth(parts: str, node: Apply, position: int) -> str:
    n = known(node, position)
    text = f'IFERROR(INDEX(CHOOSECOLS({parts},{{{position}}}),1),"")'
    return f'IFERROR(INDEX({parts},{n}),"")' if n is not None and n > 0 else text


def _field(node: Apply) -> str:
    text = _nth("TEXTSPLIT({0},{1})", node, 2)
    return text if known(node, 1) else f'IF({{1}}="",IF(ABS({{2}})=1,{{0}},""),{text})'


def _end(function: str) -> Entry:
    def template(node: Apply) -> str:
        count = known(node, 1)
        if count is None:
            return f"{function}({{0}},IF({{1}}<0,MAX(LEN({{0}})+{{1}},0),{{1}}))"
        kept = count if count >= 0 else f"MAX(LEN({{0}}){count},0)"
        return f"{function}({{0}},{kept})"

    return template


def _drop(node: Apply) -> str:
    count = "{1}" if natural(node, 1) else "MAX({1},0)"
    return f'REPLACE({{0}},1,{count},"")'


def _spaced(node: Apply) -> str:
    """A backslash or a dollar sign would mean something in the replacement."""
    pattern = 'REGEXREPLACE({0},"([a-z])([A-Z])",'
    if known(node, 1) in (" ", "-", "."):
        return f'{pattern}"$1{known(node, 1)}$2")'
    text = f'SUBSTITUTE({pattern}"$1"&CHAR(1)&"$2"),CHAR(1),{{1}})'
    return f'IF(REGEXTEST({{0}},"\\x01"),NA(),{text})'


def _pad(node: Apply) -> str | Template:
    if not 0 < (width := known(node, 1) or 0) < 256:
        return 'REPT("0",MAX(MIN({1},255)-LEN({0}),0))&{0}'
    text = f'REPT("0",MAX({width}-LEN({{0}}),0))&{{0}}'
    return or_number(node, text, lambda digits: pad(unpad(digits), width) == pad(digits, width))


def _filling(node: Apply) -> str:
    width = "{1}" if 0 < (known(node, 1) or 0) < 256 else "MIN({1},255)"
    fill = "{2}" if len(known(node, 2) or "") == 1 else "LEFT({2},1)"
    return f"REPT({fill},MAX({width}-LEN({{0}}),0))"


_LAST = "INDEX(CHOOSECOLS(TEXTSPLIT({0},{1}),-1),1)"
_NAMES = ",".join(f'"{month}"' for month in MONTHS)
_SHORT = "".join(f"|{month[:3].lower()}" for month in MONTHS)

TABLE_OPERATORS: dict[str, Entry] = {
    "text.before": unless_empty("IFERROR(LEFT({0},FIND({1},{0})-1),{0})", "{0}"),
    "text.after": unless_empty('IFERROR(MID({0},FIND({1},{0})+LEN({1}),LEN({0})),"")', '""'),
    "text.after_last": unless_empty(f'IFERROR({_LAST},"")', "{0}"),
    "text.before_last": unless_empty(
        f"IFERROR(LEFT({{0}},LEN({{0}})-LEN({{1}}&{_LAST})),{{0}})", "{0}"
    ),
    "text.field": _field,
    "text.number": lambda node: _nth(
        'TEXTSPLIT(TRIM(REGEXREPLACE({0},"[^0-9]"," "))," ")', node, 1
    ),
    "text.digits": 'REGEXREPLACE({0},"[^0-9]","")',
    "text.letters": r'REGEXREPLACE({0},"\P{L}","")',
    "text.trim": "TRIM({0})",
    "text.lower": "lower_case({0})",
    "text.upper": "upper_case({0})",
    "text.title": "title_case({0})",
    "text.capitalize": (
        'title_case(LEFT({0},1))&REPLACE(lower_case({0}),1,LEN(lower_case(LEFT({0},1))),"")'
    ),
    "text.initials": 'SUBSTITUTE(REGEXREPLACE(TRIM({0}),"([^ ])[^ ]*","$1")," ",{1})',
    "text.spaced": _spaced,
    "text.month_name": lambda node: or_number(
        node,
        f'IF(REGEXTEST({{0}},"^(0?[1-9]|1[012])\\z"),CHOOSE(VALUE({{0}}),{_NAMES}),"")',
        lambda digits: month_name(unpad(digits)) == month_name(digits),
    ),
    "text.month_number": (
        f'IFERROR(TEXT((FIND("|"&LOWER(LEFT({{0}},3))&"|","{_SHORT}|")+3)/4,"00"),"")'
    ),
    "text.unpad": lambda node: or_number(
        node, 'REGEXREPLACE({0},"(?s)^0+(.)","$1")', lambda _: True
    ),
    "text.pad": _pad,
    "text.pad_left": lambda node: f"{_filling(node)}&{{0}}",
    "text.pad_right": lambda node: f"{{0}}&{_filling(node)}",
    "text.unaccent": "unaccent({0})",
    "text.left": _end("LEFT"),
    "text.drop": _drop,
    "text.right": _end("RIGHT"),
}
