"""The operators of `tables` in a formula."""

from probe_core.plugin import Apply, Template
from probe_strings.renderings.common import Entry, known, natural
from probe_strings.tables import MONTHS

_RECENT = "The formula needs Microsoft 365, for TEXTSPLIT, REGEXREPLACE or their like."
_CASE = "Excel may change the case of a few letters, such as ß, otherwise than Probe does."
_PAIRS = "Excel may count a character beyond U+FFFF, such as an emoji, as two."


def counting(text: str) -> Template:
    return Template(text, caveat=_PAIRS)


def _recent(text: str) -> Template:
    return Template(text, caveat=_RECENT)


def _cased(text: str) -> Template:
    return Template(text, caveat=_CASE)


def unless_empty(usual: str, otherwise: str, caveat: str | None = None) -> Entry:
    """Of two templates, the second is for when the second argument is empty."""
    guarded = f'IF({{1}}="",{otherwise},{usual})'
    return lambda node: Template(usual if known(node, 1) else guarded, caveat=caveat)


def _nth(parts: str, node: Apply, position: int) -> str:
    n = known(node, position)
    text = f'IFERROR(INDEX(CHOOSECOLS({parts},{{{position}}}),1),"")'
    return f'IFERROR(INDEX({parts},{n}),"")' if n is not None and n > 0 else text


def _field(node: Apply) -> Template:
    text = _nth("TEXTSPLIT({0},{1})", node, 2)
    return _recent(text if known(node, 1) else f'IF({{1}}="",IF(ABS({{2}})=1,{{0}}&"",""),{text})')


def _end(function: str) -> Entry:
    def template(node: Apply) -> Template:
        count = known(node, 1)
        if count is None:
            return counting(f"{function}({{0}},IF({{1}}<0,MAX(LEN({{0}})+{{1}},0),{{1}}))")
        kept = count if count >= 0 else f"MAX(LEN({{0}}){count},0)"
        return counting(f"{function}({{0}},{kept})")

    return template


def _drop(node: Apply) -> Template:
    count = "{1}" if natural(node, 1) else "MAX({1},0)"
    return counting(f'REPLACE({{0}},1,{count},"")')


def _spaced(node: Apply) -> Template:
    """A backslash or a dollar sign would mean something in the replacement."""
    pattern = 'REGEXREPLACE({0},"([a-z])([A-Z])",'
    if known(node, 1) in (" ", "-", "."):
        return _recent(f'{pattern}"$1{known(node, 1)}$2")')
    text = f'SUBSTITUTE({pattern}"$1"&CHAR(1)&"$2"),CHAR(1),{{1}})'
    return Template(text, caveat=f"{_RECENT} It takes the text to be free of U+0001.")


def _pad(node: Apply) -> Template:
    width = "{1}" if 0 < (known(node, 1) or 0) < 256 else "MIN({1},255)"
    return counting(f'REPT("0",MAX({width}-LEN({{0}}),0))&{{0}}')


_LAST = "INDEX(CHOOSECOLS(TEXTSPLIT({0},{1}),-1),1)"
_NAMES = ",".join(f'"{month}"' for month in MONTHS)
_SHORT = "".join(f"|{month[:3].lower()}" for month in MONTHS)

TABLE_OPERATORS: dict[str, Entry] = {
    "text.before": unless_empty('IFERROR(LEFT({0},FIND({1},{0})-1),{0}&"")', '{0}&""'),
    "text.after": unless_empty('IFERROR(MID({0},FIND({1},{0})+LEN({1}),LEN({0})),"")', '""'),
    "text.after_last": unless_empty(f'IFERROR({_LAST},"")', '{0}&""', _RECENT),
    "text.before_last": unless_empty(
        f'IFERROR(LEFT({{0}},LEN({{0}})-LEN({{1}}&{_LAST})),{{0}}&"")', '{0}&""', _RECENT
    ),
    "text.field": _field,
    "text.number": lambda node: _recent(
        _nth('TEXTSPLIT(TRIM(REGEXREPLACE({0},"[^0-9]"," "))," ")', node, 1)
    ),
    "text.digits": _recent('REGEXREPLACE({0},"[^0-9]","")'),
    "text.letters": _recent(r'REGEXREPLACE({0},"\P{L}","")'),
    "text.trim": "TRIM({0})",
    "text.lower": _cased("LOWER({0})"),
    "text.upper": _cased("UPPER({0})"),
    "text.title": _cased("PROPER({0})"),
    "text.capitalize": _cased("UPPER(LEFT({0},1))&LOWER(MID({0},2,LEN({0})))"),
    "text.initials": _recent('SUBSTITUTE(REGEXREPLACE(TRIM({0}),"([^ ])[^ ]*","$1")," ",{1})'),
    "text.spaced": _spaced,
    "text.month_name": _recent(
        f'IF(REGEXTEST({{0}},"^(0?[1-9]|1[012])\\z"),CHOOSE(VALUE({{0}}),{_NAMES}),"")'
    ),
    "text.month_number": (
        f'IFERROR(TEXT((FIND("|"&LOWER(LEFT({{0}},3))&"|","{_SHORT}|")+3)/4,"00"),"")'
    ),
    "text.unpad": _recent('REGEXREPLACE({0},"(?s)^0+(.)","$1")'),
    "text.pad": _pad,
    "text.left": _end("LEFT"),
    "text.drop": _drop,
    "text.right": _end("RIGHT"),
}
