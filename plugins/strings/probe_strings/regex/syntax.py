"""Constant regular expressions as SMT-LIB text, which are the literals of RegLan."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

from probe_core.plugin import Expression
from probe_strings.regex import languages
from probe_strings.regex.languages import Language
from probe_strings.sort import quoted, unquoted

T = TypeVar("T")

OLD_NAMES = {"str.to.re": "str.to_re", "re.nostr": "re.none"}

_TOKEN = re.compile(r'"(?:[^"]|"")*+"|[()]|[^\s()]+')


class Form(NamedTuple):
    function: Callable[..., Language]
    arguments: str
    """A pattern, with `i` for an index, `s` for a string and `r` for a regular expression."""


FORMS = {
    "re.none": Form(languages.nothing, ""),
    "re.all": Form(languages.everything, ""),
    "re.allchar": Form(languages.any_character, ""),
    "str.to_re": Form(languages.exactly, "s"),
    "re.range": Form(languages.between, "ss"),
    "re.++": Form(languages.followed, "rr+"),
    "re.union": Form(languages.either, "rr+"),
    "re.inter": Form(languages.both, "rr+"),
    "re.diff": Form(languages.without, "rr"),
    "re.comp": Form(languages.all_but, "r"),
    "re.*": Form(languages.star, "r"),
    "re.+": Form(languages.plus, "r"),
    "re.opt": Form(languages.optional, "r"),
    "re.loop": Form(languages.loop, "iir"),
    "re.^": Form(languages.power, "ir"),
}


def read(expression: Expression) -> Language | None:
    """It keeps its spelling. One that is too large is no literal, and is left to Z3."""
    try:
        text = _text(expression)
        return Language(language_of(text).automaton, text) if text else None
    except OverflowError:
        return None


def language_of(text: str) -> Language:
    return interpret(text, {name: form.function for name, form in FORMS.items()})


def strings_in(text: str) -> list[str]:
    return list(filter(None, map(unquoted, _TOKEN.findall(text))))


def interpret(text: str, functions: Mapping[str, Callable[..., T]]) -> T:
    """Applies the function for each operator, from the leaves up, to indices and arguments."""
    stack: list[list[Any]] = [[]]
    for token in _TOKEN.findall(text):
        name = OLD_NAMES.get(token, token)
        if token == "(":
            stack.append([])
        elif token == ")":
            head, *parts = stack.pop()
            stack[-1] += parts if head == "_" else [_applied(functions[head], head, parts)]
        elif token.startswith('"'):
            stack[-1].append(unquoted(token))
        elif name in FORMS and not FORMS[name].arguments:
            stack[-1].append(functions[name]())
        else:
            stack[-1].append(int(name) if name.isdigit() else name)
    result: T = stack[0][0]
    return result


def _applied(function: Callable[..., T], name: str, parts: Sequence[Any]) -> T:
    """Many operands are joined in halves, which keeps the results on the way small."""
    if len(parts) > 2 and FORMS[name].arguments.endswith("+"):
        half = len(parts) // 2
        left = _applied(function, name, parts[:half]) if half > 1 else parts[0]
        return function(left, _applied(function, name, parts[half:]))
    return function(*parts)


def _text(expression: Expression) -> str | None:
    """As a term would be printed; None unless it is a well-formed constant."""
    words, pending = list[str](), [(expression, "")]
    while pending:
        part, closing = pending.pop()
        if words and (string := unquoted(part)) is not None:
            words.append(quoted(string) + closing)
        elif (head := _head(part)) is None:
            return None
        elif isinstance(part, str):
            words.append(head + closing)
        else:
            words.append(f"({head}")
            pending += [(part[-1], f"){closing}"), *((each, "") for each in part[-2:0:-1])]
    return " ".join(words)


def _head(expression: Expression) -> str | None:
    """Its operator, if that is one of ours and takes such arguments."""
    match expression:
        case str(name):
            head, kinds, parts = name, "", list[Expression]()
        case (str(name), *parts) if parts:
            head, kinds = name, ""
        case (("_", str(name), *indices), *parts) if indices and all(map(_is_index, indices)):
            head, kinds = f"(_ {name} {' '.join(map(str, indices))})", "i" * len(indices)
        case _:
            return None
    if not (form := FORMS.get(OLD_NAMES.get(name, name))):
        return None
    kinds += "".join("r" if unquoted(part) is None else "s" for part in parts)
    return head if re.fullmatch(form.arguments, kinds) else None


def _is_index(index: Expression) -> bool:
    return isinstance(index, str) and re.fullmatch("0|[1-9][0-9]{0,4}", index) is not None
