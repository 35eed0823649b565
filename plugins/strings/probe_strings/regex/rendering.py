"""A constant expression as a pattern of Python's `re`, which has no complement or intersection.

Any other keeps its plain functions. Either kind of value has the method `fullmatch`.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from probe_core.plugin import UNDEFINED, Apply, Rendering, Term, evaluate, variables_in
from probe_strings.regex.sort import REGLAN
from probe_strings.regex.syntax import interpret

_ALTERNATIVE, _SEQUENCE, _ATOM = range(3)


class _Pattern(NamedTuple):
    text: str
    level: int
    members: str = ""
    """If it is a class of characters, what goes between the brackets."""

    def within(self, level: int) -> str:
        return self.text if self.level >= level else f"(?:{self.text})"


def _word(text: str) -> _Pattern:
    escaped = "".join(map(_escaped, text))
    return _Pattern(escaped, _ATOM, escaped) if len(text) == 1 else _Pattern(escaped, _SEQUENCE)


def _escaped(character: str) -> str:
    if character in "\"'" or not " " <= character <= "~":
        code = ord(character)
        return f"\\x{code:02x}" if code < 256 else f"\\U{code:08x}"
    return re.escape(character)


def _class(members: str) -> _Pattern:
    return _Pattern(f"[{members}]", _ATOM, members)


def _range(first: str, last: str) -> _Pattern:
    is_empty = not (len(first) == len(last) == 1 and first <= last)
    return _NOTHING if is_empty else _class(f"{_escaped(first)}-{_escaped(last)}")


def _union(a: _Pattern, b: _Pattern) -> _Pattern:
    if a.members and b.members:
        return _class(a.members + b.members)
    return _Pattern(f"{a.text}|{b.text}", _ALTERNATIVE)


def _repeated(suffix: str, a: _Pattern) -> _Pattern:
    return _Pattern(a.within(_ATOM) + suffix, _SEQUENCE)


_NOTHING = _Pattern("(?!)", _SEQUENCE)

_PATTERNS: dict[str, Callable[..., _Pattern]] = {
    "re.none": lambda: _NOTHING,
    "re.all": lambda: _Pattern(r"[\s\S]*", _SEQUENCE),
    "re.allchar": lambda: _Pattern(r"[\s\S]", _ATOM),
    "str.to_re": _word,
    "re.range": _range,
    "re.++": lambda a, b: _Pattern(a.within(_SEQUENCE) + b.within(_SEQUENCE), _SEQUENCE),
    "re.union": _union,
    "re.*": partial(_repeated, "*"),
    "re.+": partial(_repeated, "+"),
    "re.opt": partial(_repeated, "?"),
    "re.loop": lambda low, high, a: _repeated(f"{{{low},{high}}}", a) if low <= high else _NOTHING,
    "re.^": lambda count, a: _repeated(f"{{{count}}}", a),
}


def _code(term: Term) -> str | None:
    """A raw string, as a part of a template."""
    if term.sort != REGLAN or variables_in(term) or (value := evaluate(term, {})) is UNDEFINED:
        return None
    try:
        return f'r"{interpret(value.text, _PATTERNS).text}"'
    except KeyError:
        return None


def _test(node: Apply) -> str | None:
    code = _code(node.arguments[1])
    return code and f"re.fullmatch({code}, {{0}}) is not None"


def _result(body: Term) -> str | None:
    code = _code(body)
    return code and f"re.compile({code})"


def rendering() -> Rendering:
    return Rendering({"str.in_re": _test}, result=_result, helpers={"re": "import re"})
