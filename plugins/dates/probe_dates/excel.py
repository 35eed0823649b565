"""Dates in a formula: a serial number of days, and a time of day alone as a part of one."""

import re
from datetime import datetime

from probe_core.plugin import Apply, Literal, Rendering, Template, Term, excel_text
from probe_dates.reading import MONTH_STEMS, PLAIN_FIELDS, known_from
from probe_dates.sort import ANY_YEAR
from probe_dates.spans import MONTHS, SECONDS
from probe_dates.writing import FIELDS, ORDINAL, field_text, parts

_RANGE = "Excel's dates are right from March 1900 on, and to the second."
_RECENT = "The formula needs Microsoft 365, for REGEXEXTRACT or REGEXREPLACE."

_ROLLS = f"{_RECENT} It takes a date that cannot be, such as 30 February, for a later one."

_GROUPS = {"Y": r"\d\d\d\d", "y": r"\d\d", **dict.fromkeys("bBaAp", "[A-Za-z]+")}

_SECOND = "MOD(ROUND({0}*86400,0),86400)"
_HOUR = f"INT({_SECOND}/3600)"
"""HOUR may take 16:00 for a hair before it."""
_WEEKDAY = "WEEKDAY({0},2)"
_OF_YEAR = "(INT({0})-DATE(YEAR({0}),1,0))"
_NUMBERS = {
    "Y": "YEAR({0})",
    "y": "MOD(YEAR({0}),100)",
    "G": f"YEAR({{0}}+4-{_WEEKDAY})",
    "m": "MONTH({0})",
    "d": "DAY({0})",
    "H": _HOUR,
    "I": f"(MOD({_HOUR}+11,12)+1)",
    "{24}": f"IF({_SECOND}=0,24,{_HOUR})",
    "M": f"MOD(INT({_SECOND}/60),60)",
    "S": f"MOD({_SECOND},60)",
    "q": "ROUNDUP(MONTH({0})/3,0)",
    "V": "ISOWEEKNUM({0})",
    "{week}": "WEEKNUM({0},1)",
    "{monday_week}": "WEEKNUM({0},2)",
    "U": f"INT(({_OF_YEAR}+7-WEEKDAY({{0}}))/7)",
    "W": f"INT(({_OF_YEAR}+7-{_WEEKDAY})/7)",
    "j": _OF_YEAR,
    "u": _WEEKDAY,
    "w": "(WEEKDAY({0})-1)",
    "{weekday}": "WEEKDAY({0})",
    "{week_of_month}": "ROUNDUP(DAY({0})/7,0)",
    "{half}": "ROUNDUP(MONTH({0})/6,0)",
}


_NAMED = {
    "month": ("MONTH({0})", [datetime(ANY_YEAR, month, 1) for month in range(1, 13)]),
    "weekday": (_WEEKDAY, [datetime.fromisocalendar(ANY_YEAR, 1, day) for day in range(1, 8)]),
    "half of day": (f"1+({_HOUR}>11)", [datetime(ANY_YEAR, 1, 1, hour) for hour in (0, 12)]),
}
"""For each kind of name: which one applies, counted from 1, and a time that has each."""


def rendering() -> Rendering:
    time, seconds, months = "MOD({0},1)", "ROUND({0}*86400,0)", "12*YEAR({0})+MONTH({0})-1"
    return Rendering(
        {
            "date.read": _read,
            "date.parse": _parse,
            "date.count": Template(r'VALUE(REGEXEXTRACT({0},"\B-\d+|\d+"))', caveat=_RECENT),
            "date.format": _format,
            "date.format_in": _format,
            "date.span": _span,
            "date.days_between": "INT({1})-INT({0})",
            "date.add_days": "{0}+{1}",
            "date.add_months": f"EDATE(INT({{0}}),{{1}})+{time}",
            "date.add_workdays": f"WORKDAY(INT({{0}}),{{1}})+{time}",
            "date.add_minutes": lambda node: _in_days(node, f"{seconds}+60*{{1}}"),
            "date.add_seconds": lambda node: _in_days(node, f"{seconds}+{{1}}"),
            "date.floor": lambda node: _in_days(node, f"INT({seconds}/60/{{1}})*60*{{1}}"),
            "date.round": lambda node: _in_days(node, f"ROUND({seconds}/60/{{1}},0)*60*{{1}}"),
            "date.ceil": lambda node: _in_days(node, f"ROUNDUP({seconds}/60/{{1}},0)*60*{{1}}"),
            "date.start_of_week": f"INT({{0}})-MOD({_WEEKDAY}-{{1}},7)",
            "date.start_of_months": f"DATE(YEAR({{0}}),MONTH({{0}})-MOD({months},{{1}}),1)",
            "date.at": "INT({0})+MOD({1},1)",
            "date.min": "MIN({0},{1})",
            "date.max": "MAX({0},{1})",
        },
        type=Template("", caveat=_RANGE),
        literal=_literal,
    )


def _literal(literal: Literal) -> str:
    at, known = literal.value
    day = f"DATE({at.year},{at.month},{at.day})"
    if at.year < 1900:
        day = str((at - datetime(1899, 12, 30)).days)
    time = f"TIME({at.hour},{at.minute},{at.second})"
    return "+".join([day] * (known != "t") + [time] * ("t" in known))


def _constant(node: Apply, position: int) -> str:
    if not isinstance(argument := node.arguments[position], Literal):
        raise ValueError("its pattern must be a constant")
    return str(argument.value)


def _is_time_of_day(term: Term) -> bool:
    if isinstance(term, Apply) and term.operator.name == "date.parse":
        return known_from(_constant(term, 1)) == "t"
    if isinstance(term, Literal):
        return bool(term.value.known == "t")
    return bool(term.arguments) and _is_time_of_day(term.arguments[0])


def _in_days(node: Apply, seconds: str) -> str:
    return f"MOD({seconds},86400)/86400" if _is_time_of_day(node) else f"({seconds})/86400"


def _read(node: Apply) -> str:
    raise ValueError("a formula reads only cells that are one date each, all in one layout")


def _parse(node: Apply) -> Template:
    own = parts(_constant(node, 1))
    names = [name for _, name in own if name]
    if any(flag and name for flag, name in own) or not set(names) <= set(PLAIN_FIELDS):
        raise ValueError("its layout has a field that a formula does not read")
    pattern = ""
    for i, (text, name) in enumerate(own):
        if not name:
            pattern += re.sub(r"\s+", r"\\s+", re.sub(r"[][\\.^$*+?(){}|]", r"\\\g<0>", text))
        elif i > 0 and own[i - 1][1]:  # digits without marks lack a zero only in front
            pattern += "(" + _GROUPS.get(name, r"\d\d") + ")"
        else:
            pattern += "(" + (_GROUPS | {"y": r"\d\d?"}).get(name, r"\d\d?") + ")"

    def field(name: str, otherwise: object = None) -> str:
        if name not in names:
            return str(otherwise)
        text = f'REGEXREPLACE({{0}},{excel_text(f"(?i)^{pattern}$")},"${names.index(name) + 1}")'
        return text if name in "bBp" else f"VALUE({text})"

    named = next((name for name in "bB" if name in names), None)
    month = f'(SEARCH(LEFT({field(named)},3),"{MONTH_STEMS}")+3)/4' if named else field("m", 1)
    year = f"1969+MOD({field('y')}-69,100)" if "y" in names else field("Y", ANY_YEAR)
    afternoon = f'+12*({field("p")}="PM")' if "p" in names else ""
    hour = f"MOD({field('I')},12){afternoon}" if "I" in names else field("H", 0)
    day, time = (
        f"DATE({year},{month},{field('d', 1)})",
        f"TIME({hour},{field('M', 0)},{field('S', 0)})",
    )
    known = known_from(_constant(node, 1))
    return Template("+".join([day] * (known != "t") + [time] * ("t" in known)), caveat=_ROLLS)


def _format(node: Apply) -> str:
    """Field by field, since the letters and names of TEXT depend on the region."""
    language = _constant(node, 2) if len(node.arguments) > 2 else "en"
    own = parts(_constant(node, 1))
    texts = [
        _field(text, name, language, before) if name else excel_text(text)
        for (text, name), (_, before) in zip(own, [("", ""), *own])
    ]
    return "&".join(texts + ['""'] * (len(texts) < 2))


def _field(flag: str, name: str, language: str, before: str) -> str:
    if width := FIELDS[name].width:
        if name not in _NUMBERS:
            raise ValueError("Excel does not keep fractions of a second exactly")
        number = _NUMBERS[name]
        if flag == "_":
            return f'RIGHT("{" " * width}"&{number},{width})'
        return number if flag == "-" or width == 1 else f'TEXT({number},"{"0" * width}")'
    if name == "{:M}":
        return f'IF({_NUMBERS["M"]}=0,"",":"&TEXT({_NUMBERS["M"]},"00"))'
    if name == ORDINAL:
        if not (number := _NUMBERS.get(before, "")):
            raise ValueError("an ordinal's ending must follow a field that is a number")
        index = f"IF(ABS(MOD({number},100)-12)<2,4,MIN(MOD({number}+9,10)+1,4))"
        names = [field_text(datetime.min, flag, name, language, each) for each in "1234"]
    else:
        index, times = _NAMED[FIELDS[name].kind]
        names = [field_text(at, flag, name, language) for at in times]
    return f"CHOOSE({index},{','.join(map(excel_text, names))})"


def _span(node: Apply) -> str:
    own = re.findall("%(-?)(.)|([^%]+)", _constant(node, 2))
    units = [unit for _, unit, _ in own if unit]
    if set(units) & set(MONTHS) and set(units) - set(MONTHS):
        raise ValueError("a formula counts either months and years, or shorter units")
    if set(units) <= set(MONTHS):
        sizes, first, last = MONTHS, "MIN({0},{1})", "MAX({0},{1})"
        most = f"12*(YEAR({last})-YEAR({first}))+MONTH({last})-MONTH({first})"
        total = f"({most}-(ROUND(EDATE(INT({first}),{most})+MOD({first},1)-{last},6)>0))"
    else:
        sizes, total = SECONDS, "ABS(ROUND(({1}-{0})*86400,0))"
    sign = [f'IF(AND({{1}}<{{0}},{total}>={min(sizes[unit] for unit in units)}),"-","")']
    if _is_time_of_day(node):
        sign, total = ['""'], "MOD(ROUND(({1}-{0})*86400,0),86400)"
    texts = []
    for flag, unit, text in own:
        if unit:
            above = [sizes[other] for other in units if sizes[other] > sizes[unit]]
            amount = f"INT({f'MOD({total},{min(above)})' if above else total}/{sizes[unit]})"
        texts.append(excel_text(text) if text else amount if flag else f'TEXT({amount},"00")')
    return "&".join(sign + texts)
