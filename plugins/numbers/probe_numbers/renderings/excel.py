"""Numbers in a formula.

Excel computes in binary, where 0.3 is 2.9999999999999996 steps of 0.1. So before anything is
rounded, it is cut to the digits that can be trusted. If those do not settle the result, that is an
error.
"""

import re
from fractions import Fraction

from probe_core.plugin import Apply, Literal, Rendering, Term, excel_text, fold
from probe_numbers.bases import digits_pattern, write_base
from probe_numbers.ranges import scale_of
from probe_numbers.renderings import excel_reading
from probe_numbers.renderings.excel_reading import constants
from probe_numbers.sort import NUMERIC, Numeric, spelled
from probe_numbers.writing import Section, sections

_AS_READ, _COMPUTED, _AFTER_CANCELLING = 15, 14, 12
"""The digits to trust: the fewest where a quotient, which may never end, was added to."""

_MOST_NESTED = 50

_HELPERS = {
    "significant": """
        significant,LAMBDA(number,digits,
            IF(number=0,0*digits,ROUND(number,digits-1-INT(LOG10(ABS(number))))))
    """,
    # Two digits must be left after the point, unless the number plainly ends sooner.
    "trusted": """
        trusted,LAMBDA(number,digits,LET(cut,significant(number,digits),
            IF(OR(ABS(cut)<10^(digits-2),significant(number,15)=significant(number,11)),cut,NA())))
    """,
    # So that 0.1 + 0.2 - 0.3 is zero.
    "plus": """
        plus,LAMBDA(one,other,IF(one=0,other,
            ROUND(one+other,14-INT(LOG10(MAX(ABS(one),ABS(other)))))))
    """,
    "in_threes": """
        in_threes,LAMBDA(digits,mark,LET(first,MOD(LEN(digits)-1,3)+1,LEFT(digits,first)&
            SUBSTITUTE(REGEXREPLACE(MID(digits,first+1,LEN(digits)),"(...)","|$1"),"|",mark)))
    """,
}

_ROUNDINGS = {
    "number.round": "ROUND(steps,0)",
    "number.round_even": "IF(steps-INT(steps)=0.5,2*ROUND(steps/2,0),ROUND(steps,0))",
    "number.floor": "INT(steps)",
    "number.ceil": "-INT(-steps)",
    "number.trunc": "TRUNC(steps)",
}


def rendering() -> Rendering:
    return Rendering(
        {
            "=": lambda node: f"{_difference(node)}=0",
            "distinct": lambda node: f"{_difference(node)}<>0",
            "number.add": "plus({0},{1})",
            "number.subtract": "plus({0},-{1})",
            "number.multiply": "{0}*{1}",
            "number.divide": "{0}/{1}",
            "number.from_int": "{0}",
            "number.abs": "ABS({0})",
            "number.min": "MIN({0},{1})",
            "number.max": "MAX({0},{1})",
            **dict.fromkeys(_ROUNDINGS, _rounded),
            "number.significant": _significant,
            "number.read": excel_reading.read,
            "number.parse": excel_reading.parse_whole,
            "number.text": excel_reading.numeral_text,
            "number.mod": _remainder,
            "number.parse_base": _parse_base,
            "number.format_base": _format_base,
            "number.parse_roman": 'IF(AND({0}<>"",ROMAN(ARABIC({0}))=UPPER({0})),ARABIC({0}),NA())',
            "number.format_roman": "IF(AND({0}>0,{0}=INT({0})),ROMAN({0}),NA())",
            "number.label": _label,
            "number.format": _format,
            "number.format_significant": _format_significant,
        },
        literal=lambda literal: spelled(literal.value),
        parameter=excel_reading.parameter,
        helpers=_HELPERS | excel_reading.helpers(),
    )


def _digits(*terms: Term) -> int:
    """How many digits of these numbers can be trusted."""

    def step(node: Term, below: list[tuple[int, bool]]) -> tuple[int, bool]:
        """Those digits, and whether the number may have no last one."""
        name = node.operator.declared_as if isinstance(node, Apply) else ""
        if isinstance(node, Literal) and node.sort == NUMERIC:
            is_short = "/" not in spelled(node.value) and len(spelled(node.value)) <= _AS_READ
            return (_AS_READ if is_short else _COMPUTED), not is_short
        if name in _ROUNDINGS:
            return below[1]
        if node.sort != NUMERIC or not name:
            return _AS_READ, False
        digits, is_endless = min(each for each, _ in below), any(each for _, each in below)
        if name in ("number.add", "number.subtract"):
            return min(digits, _AFTER_CANCELLING if is_endless else _COMPUTED), is_endless
        if name == "number.divide":
            return min(digits, _COMPUTED), is_endless or not _is_power_of_ten(node.arguments[1])
        return (min(digits, _COMPUTED) if name == "number.multiply" else digits), is_endless

    return min(fold(term, step)[0] for term in terms)


def _is_power_of_ten(term: Term) -> bool:
    return isinstance(term, Literal) and bool(re.fullmatch(r"10*|0\.0*1", spelled(term.value)))


def _cut(number: str, digits: int) -> str:
    return f"{'significant' if digits == _AS_READ else 'trusted'}({number},{digits})"


def _difference(node: Apply) -> str:
    digits = _digits(*node.arguments)
    return f"plus(significant({{0}},{digits}),-significant({{1}},{digits}))"


def _rounded(node: Apply) -> str:
    step = node.arguments[1]
    digits = min(_digits(*node.arguments), _AS_READ if _is_power_of_ten(step) else _COMPUTED)
    count = _ROUNDINGS[node.operator.declared_as]
    text = f"LET(steps,{_cut('{0}/{1}', digits)},{count}*{{1}})"
    return text if isinstance(step, Literal) and step.value > 0 else f"IF({{1}}>0,{text},NA())"


def _remainder(node: Apply) -> str:
    steps = _cut("{0}/{1}", min(_digits(*node.arguments), _COMPUTED))
    return f"IF({{1}}>0,plus({{0}},-INT({steps})*{{1}}),NA())"


def _parse_base(node: Apply) -> str:
    pattern = excel_text(f"^{digits_pattern(constants(node)[0].value)}$")
    number = f'DECIMAL(REGEXREPLACE(LOWER({{0}}),{pattern},"$1"),{{1}})'
    return (
        f"IF(REGEXTEST(LOWER({{0}}),{pattern}),LET(whole,{number},IF(whole<10^15,whole,NA())),NA())"
    )


def _format_base(node: Apply) -> str:
    base, width = (each.value for each in constants(node))
    write_base(Numeric(Fraction(0)), base, width)  # it raises if they are no base or width
    return "IF({0}=INT({0}),BASE({0},{1},{2}),NA())"


def _significant(node: Apply) -> str:
    digits = _digits(node.arguments[0])
    is_known = f"OR({{1}}<={digits - 2},significant({{0}},15)=significant({{0}},11))"
    allowed = "AND({1}>0,{1}<=100" + f",{is_known}" * (digits < _AS_READ) + ")"
    return f"IF({allowed},significant(significant({{0}},{digits}),MIN({{1}},15)),NA())"


def _label(node: Apply) -> str:
    labels, bounds = scale_of(constants(node)[0].value)
    if len(bounds) > _MOST_NESTED:
        raise ValueError("a formula cannot nest so many ranges")
    text = excel_text(labels[-1])
    for label, bound in reversed(list(zip(labels, bounds))):
        text = f"IF(amount<{spelled(bound)},{excel_text(label)},{text})"
    return f"LET(amount,{_cut('{0}', _digits(node.arguments[0]))},{text})"


def _format(node: Apply) -> str:
    """From the digits alone, since the marks in a pattern of TEXT depend on the region."""
    positive, negative = sections(constants(node)[0].value)
    if positive.e or negative.e:
        raise ValueError("a formula does not write exponents")
    digits = _digits(node.arguments[0])
    if negative._replace(before="", after="") == positive._replace(before="", after=""):
        before = _by_sign(positive.before, negative.before)
        after = _by_sign(positive.after, negative.after)
        return f"LET(units,{_units(positive, digits)},{_written(positive, before, after)})"
    plain, minus = (
        _written(each, excel_text(each.before), excel_text(each.after))
        for each in (positive, negative)
    )
    return (
        f"LET(units,IF({{0}}<0,{_units(negative, digits)},{_units(positive, digits)}),"
        f"IF(units<0,{minus},{plain}))"
    )


def _format_significant(node: Apply) -> str:
    count, pattern = (each.value for each in constants(node))
    positive, negative = sections(pattern)
    if positive.e or negative._replace(before="", after="") != positive._replace(
        before="", after=""
    ):
        raise ValueError("a formula writes significant digits in one form, and with no exponent")
    trusted = _digits(node.arguments[0])
    if count > (trusted if trusted == _AS_READ else trusted - 2):
        raise ValueError(f"Excel does not compute {count} digits exactly")
    whole = "LEFT(digits,LEN(digits)-places)"
    if positive.group:
        whole = f"in_threes({whole},{excel_text(positive.group)})"
    decimals = f'IF(places>0,"{positive.point or "."}"&RIGHT(digits,places),"")'
    if not positive.fixed:
        decimals = rf'REGEXREPLACE({decimals},"\D?0*$","")'
    before = _by_sign(positive.before, negative.before)
    after = _by_sign(positive.after, negative.after)
    return (
        f"LET(rounded,{_significant(node)},"
        "places,MAX(0,{1}-1-IF(rounded=0,0,INT(LOG10(ABS(rounded))))),"
        "units,ROUND(rounded*10^places,0),"
        f'digits,TEXT(ABS(units),REPT("0",places+{positive.zeros.count("0")})),'
        + "&".join(part for part in (before, whole, decimals, after) if part != '""')
        + ")"
    )


def _by_sign(positive: str, negative: str) -> str:
    if positive == negative:
        return excel_text(positive)
    return f"IF(units<0,{excel_text(negative)},{excel_text(positive)})"


def _units(section: Section, digits: int) -> str:
    """The number, in units of its last decimal place."""
    scaled = f"{{0}}*10^{section.places}" if section.places else "{0}"
    return f"ROUND({_cut(scaled, digits)},0)"


def _written(section: Section, before: str, after: str) -> str:
    places, zeros = section.places, section.zeros.count("0")
    whole = f"LEFT(digits,LEN(digits)-{places})" if places else "digits"
    if section.group:
        whole = f"in_threes({whole},{excel_text(section.group)})"
    decimals = f'"{section.point}"&RIGHT(digits,{places})' if places else '""'
    if section.optional:
        spare = f"0{{1,{len(section.optional)}}}$" if section.fixed else r"\D?0*$"
        decimals = f'REGEXREPLACE({decimals},"{spare}","")'
    text = "&".join(part for part in (before, whole, decimals, after) if part != '""')
    return f'LET(digits,TEXT(ABS(units),"{"0" * (zeros + places)}"),{text})'
