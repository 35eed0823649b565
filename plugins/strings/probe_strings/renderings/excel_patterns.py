r"""The operators of `patterns` in a formula.

Engines differ on groups in REGEXEXTRACT, on `$` in a replacement, and on what `\w` and `\d` take.
So the classes are spelt out, and all the matches are got by REGEXREPLACE, each before a U+0001.
"""

import re

from probe_core.plugin import Apply, Template, excel_text
from probe_strings.patterns.syntax import Pattern, Token, compiled
from probe_strings.renderings.common import Entry, known

_CLASSES = {r"\d": r"\p{Nd}", r"\w": r"\p{L}\p{N}_", r"\s": r"\p{Z}\t-\r\x{1c}-\x{1f}\x{85}"}

_BOUNDARY = r"Beside a character that is not ASCII, Excel may differ on where \b matches."

HELPERS = {
    "all_matches": r"""
        all_matches,LAMBDA(text,pattern,IF(REGEXTEST(text,"\x01"),NA(),
            REGEXREPLACE(REGEXREPLACE(text,"[\s\S]*?"&pattern&"|[\s\S]+","${1}"&CHAR(1)),
                "\x01+\z","")))
    """,
    "nth_match": """
        nth_match,LAMBDA(found,place,IF(found="","",
            IFERROR(INDEX(CHOOSECOLS(TEXTSPLIT(found,CHAR(1)),place),1),"")))
    """,
    "amount": r"""
        amount,LAMBDA(text,IF(
            REGEXTEST(text,"^[^\p{Nd}.]*[0-9]+(,[0-9]{3})*(\.[0-9]+)?\P{Nd}*\z")*
                (LEN(REGEXREPLACE(text,"[^0-9]",""))<16),
            IF(LEFT(text,1)="-",-1,1)*
                NUMBERVALUE(REGEXREPLACE(text,"^[^0-9]+|,|[^0-9]+\z",""),".",","),
            NA()))
    """,
    "extreme": """
        extreme,LAMBDA(found,direction,IF(found="","",
            REDUCE(nth_match(found,1),TEXTSPLIT(found,CHAR(1)),LAMBDA(best,next,
                IF(direction*amount(next)>direction*amount(best),next,best)))))
    """,
    "only_longest": """
        only_longest,LAMBDA(found,IF(found="","",LET(
            parts,TEXTSPLIT(found,CHAR(1)),
            best,REDUCE("",parts,LAMBDA(sofar,next,IF(LEN(next)>LEN(sofar),next,sofar))),
            REDUCE(best,parts,LAMBDA(sofar,next,
                IF(AND(LEN(next)=LEN(best),NOT(EXACT(next,best))),"",sofar))))))
    """,
}


def _pattern(node: Apply) -> Pattern:
    if (pattern := known(node, 1)) is None:
        raise ValueError("its pattern is no constant")
    return compiled(pattern)


def _regex(pattern: Pattern) -> str:
    return "".join(_spelt_out(token) + token.times for token in pattern.tokens)


def _spelt_out(token: Token) -> str:
    text = token.text
    if text.lower() in _CLASSES:
        return r"\p{Nd}" if text == r"\d" else f"[{'^' * text.isupper()}{_CLASSES[text.lower()]}]"
    if text in ("$", ".", r"\b"):
        return {"$": r"\z", ".": r"[^\n]"}.get(text, text)
    return re.sub(r"(?s)\\.", lambda escape: _escape(escape[0]), text)


def _escape(text: str) -> str:
    r"""To some engines `\<` is the start of a word."""
    return _CLASSES.get(text) or (text[1] if text[1] in "<>" else text)


def _checked(pattern: Pattern, formula: str) -> Template:
    """There is no looking behind, so a guard's work is left undone: that is where matches touch."""
    if pattern.is_guarded:
        formula = f"IF(REGEXTEST({{0}},{excel_text(_regex(pattern) * 2)}),NA(),{formula})"
    return _noted(pattern, formula)


def _noted(pattern: Pattern, formula: str) -> Template:
    return Template(formula, caveat=_BOUNDARY if Token(r"\b", "") in pattern.tokens else None)


def _has_group(pattern: Pattern) -> bool:
    return pattern.regex.groups > 0


def _all(pattern: Pattern) -> str:
    regex = _regex(pattern) if _has_group(pattern) else f"({_regex(pattern)})"
    return f"all_matches({{0}},{excel_text(regex)})"


def _match(node: Apply) -> Template:
    pattern = _pattern(node)
    if known(node, 2) == 1 and not _has_group(pattern):
        return _noted(pattern, f'IFERROR(REGEXEXTRACT({{0}},{excel_text(_regex(pattern))}),"")')
    return _checked(pattern, f"nth_match({_all(pattern)},{{2}})")


def _of_matches(template: str) -> Entry:
    return lambda node: _checked(_pattern(node), template % _all(_pattern(node)))


def _replace(node: Apply) -> Template:
    pattern, replacement = _pattern(node), known(node, 2)
    start = f"REGEXREPLACE({{0}},{excel_text(_regex(pattern))},"
    if replacement is not None and not re.search(r"[$\\]", replacement):
        return _checked(pattern, start + "{2})")
    formula = f"SUBSTITUTE({start}CHAR(1)),CHAR(1),{{2}})"
    return _checked(pattern, rf'IF(REGEXTEST({{0}},"\x01"),NA(),{formula})')


OPERATORS: dict[str, Entry] = {
    "text.match": _match,
    "text.matches": _of_matches("SUBSTITUTE(%s,CHAR(1),{2})"),
    "text.largest": _of_matches("extreme(%s,1)"),
    "text.smallest": _of_matches("extreme(%s,-1)"),
    "text.longest": _of_matches("only_longest(%s)"),
    "text.replace_matches": _replace,
}
